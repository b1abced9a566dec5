"""Whom a report is about: the speaker, or someone else."""

from collections.abc import Sequence

from listener.language.caller_report.finding import Finding, corrects
from listener.language.caller_report.names import PARTNERS
from listener.language.caller_report.phrasing import CUES
from listener.language.phrases import asserted, longest
from listener.language.utterance import Span, Utterance, word_set

_FIRST_PERSON = word_set("i we me us myself")
_TOLD_OF = word_set("is s has was passed collapsed needs did never")
# With no punctuation, "smith fell through the floor" is as likely Smith's own clipped report.
_PERHAPS_TOLD_OF = word_set("fell went just got broke ran")
_SOUGHT = word_set("for find found locate located reach raise missing")
_NEAR = 7  # words from a person to what is wrong with them


def subject_of(said: Utterance, names: Sequence[Finding], troubles: Sequence[Finding]) -> tuple[Finding | None, bool]:
    """The surname of the one in trouble, if it is said, and whether that is someone other than the speaker."""
    third_parties = [name for name in names if _is_third_party(said, name)]
    # The officer in "separated from my officer" is not the one in trouble.
    mates = [span for span in longest(CUES["mate"].spans(said)) if "from" not in said.before(span[0], 1)]
    others = [*mates, *(name.span for name in third_parties)]
    is_own = any(_is_own(said, trouble, others) for trouble in troubles if trouble.value != "missing")
    is_others = any(trouble.value == "missing" or _follows(said, others, trouble) for trouble in troubles)
    turns = asserted(CUES["someone else"], said)
    if not turns and (is_own or not is_others):
        return _settled(said, [name for name in names if name not in third_parties]), False
    # A name that nothing marks is the victim's only once the report has turned to someone else.
    unmarked = [name for name in names if not _is_speaker(said, name)]
    turn = min((first for first, _ in (*mates, *turns)), default=0)
    later = [name for name in unmarked if name.after > turn]
    return _settled(said, third_parties or (later if mates or turns else later[-1:])), True


def _settled(said: Utterance, names: Sequence[Finding]) -> Finding | None:
    chosen = names[0] if names else None
    for name in names[1:]:
        if chosen and corrects(said, chosen, name):
            chosen = name
    return chosen


def _follows(said: Utterance, people: Sequence[Span], trouble: Finding) -> bool:
    return any(
        first < trouble.after
        and trouble.first - after <= _NEAR
        and not _FIRST_PERSON.intersection(said.texts[after : trouble.first])
        for first, after in people
    )


def _is_own(said: Utterance, trouble: Finding, others: Sequence[Span]) -> bool:
    if any(said.texts[max(first - 2, 0) : first] == ["me", "and"] for first, _ in others):
        return True
    start = max([trouble.first - 4, 0, *(after for _, after in others if after <= trouble.first)])
    return bool({"i", "we"}.intersection(said.texts[start : trouble.first + 1]))


def _is_speaker(said: Utterance, name: Finding) -> bool:
    previous = said.texts[max(name.first - 2, 0) : name.first]
    return previous in (["this", "is"], ["name", "is"], ["i", "am"]) or said.following(name.after) == "here"


def _is_third_party(said: Utterance, name: Finding) -> bool:
    if _is_speaker(said, name):
        return False
    previous, following = said.texts[max(name.first - 2, 0) : name.first], said.following(name.after)
    is_sought = bool(_SOUGHT.intersection(said.before(name.first, 1))) or previous in (
        ["contact", "with"],
["am", "with"], ["i", "lost"], ["we", "lost"], ["fell", "on"], ["down", "on"],
    )  # fmt: skip
    is_mate = bool({"my", "our"}.intersection(previous) or PARTNERS.intersection(previous[-1:]))
    is_told_of = following in _TOLD_OF or said.text_at(name.after) in ("he", "she")
    is_picked_out = following in ("that", "who") and said.text_at(name.after + 1) in (
        "s",
        "is",
    )  # "it's Ruiz that's down"
    is_companion = following == "and" and said.text_at(name.after + 1) in ("i", "me")
    is_subject = following in _PERHAPS_TOLD_OF and any(word.mark for word in said.words)
    return is_sought or is_mate or is_told_of or is_picked_out or is_companion or is_subject
