"""Others often say clearly the name or unit that the caller could not. It must fit what was heard of the caller."""

from listener.incident.events import Event
from listener.incident.vetoes import Case
from listener.language.context import Link
from listener.language.identity import Identity
from listener.language.meaning import Mark
from listener.language.words import plain


def name_from_the_answer(case: Case) -> list[Event]:
    known, turn, hailed = case.mayday.identity, case.turn, case.reading.marked(Mark.ADDRESSEE)
    if known.member or case.others or not case.is_direct or not hailed:
        return []
    said = turn.addressee(case.reading)
    if said.member is None:
        fits = bool(known and said.unit and not known.unit)
    elif known.odds and not _is_exact(said):
        fits = said.member == known.likeliest  # otherwise two near misses of one name are more likely a stranger's
    else:
        # A caller known only by a post, such as "Roof", may have called for the member whom Command names.
        is_blank = not (known.name or known.unit or case.mayday.call_sign) and case.reading.has_word
        fits = said.member in (*known.candidates, known.likeliest) or (is_blank and _is_exact(said))
    is_theirs = fits and not any(Link.ECHO in case.reading.links[at] for at in hailed)
    return turn.board.identify(case.mayday, said, turn.now) if is_theirs else []


def name_from_a_read_back(case: Case) -> list[Event]:
    """Later talk names crewmates and rescuers too, so only one whom the caller's own voice favoured counts."""
    known, turn, reading = case.mayday.identity, case.turn, case.reading
    if known.member or not known.odds or case.others or not case.mayday.is_open:
        return []
    tokens = (token for index, token in enumerate(reading.tokens) if index not in reading.marked(Mark.SPEAKER))
    member, words = known.likeliest, {token.text for token in tokens}
    if member is None or not words.issuperset(plain(member.last_name)):
        return []
    said = turn.board.roster.identify(turn.speech.text)
    return turn.board.identify(case.mayday, said, turn.now) if said.member == member else []


def _is_exact(said: Identity) -> bool:
    return "".join(plain(said.name)) in "".join(plain(said.heard))
