"""Others often say clearly the name or unit that the caller could not. It must fit what was heard of the caller."""

from listener.incident import moves
from listener.incident.line import Case
from listener.incident.speakers import addressee_of
from listener.language.context import Link
from listener.language.identity import Identity
from listener.language.introduction import OFFICER
from listener.language.meaning import Mark
from listener.language.words import plain


def name_from_the_answer(case: Case) -> None:
    known, setting, hailed = case.mayday.identity, case.line.setting, case.reading.marked(Mark.ADDRESSEE)
    if known.member or case.rivals or not case.is_direct or not hailed:
        return
    said = addressee_of(case.reading, setting.roster)
    # A caller known only by a post, such as "Roof", may have called for the member whom Command names.
    is_blank = not (known.name or known.unit or case.mayday.call_sign)
    if said.member and is_blank and not known.likeliest and OFFICER.lower() in plain(said.heard):
        # A post cannot be a misheard surname, so an echo of the caller's words only bears it out.
        if case.reading.has_word or not case.mayday.traffic_since_call:
            moves.identify(case.mayday, said, setting)
        return
    if said.member is None:
        fits = bool(said.unit and not known.unit and (known or (is_blank and case.reading.has_word)))
    elif known.odds and not _is_exact(said):
        fits = said.member == known.likeliest  # otherwise two near misses of one name are more likely a stranger's
    else:
        is_named_outright = is_blank and case.reading.has_word and _is_exact(said)
        fits = said.member in (*known.candidates, known.likeliest) or is_named_outright
    if fits and not any(Link.ECHO in case.reading.links[at] for at in hailed):
        moves.identify(case.mayday, said, setting)


def name_from_a_read_back(case: Case) -> None:
    """Later talk names crewmates and rescuers too, so only one whom the caller's own voice favoured counts."""
    known, setting, reading = case.mayday.identity, case.line.setting, case.reading
    if known.member or not known.odds or case.rivals or not case.mayday.is_open:
        return
    tokens = (token for index, token in enumerate(reading.tokens) if index not in reading.marked(Mark.SPEAKER))
    member, words = known.likeliest, {token.text for token in tokens}
    if member is None or not words.issuperset(plain(member.last_name)):
        return
    if (said := setting.roster.identify(reading.text)).member == member:
        moves.identify(case.mayday, said, setting)


def _is_exact(said: Identity) -> bool:
    return "".join(plain(said.name)) in "".join(plain(said.heard))
