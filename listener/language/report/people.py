"""Whom a report is about: the speaker, or someone else."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from listener.language.phrases import asserted, longest
from listener.language.report.finding import Finding, corrects
from listener.language.report.lexicon import FIRST_NAMES, is_everyday, is_never_a_name
from listener.language.report.phrasing import CUES
from listener.language.utterance import Span, Utterance, word_set

_FIRST_PERSON = word_set("i we me us myself")
_THIRD_PERSON = word_set("is s has was went fell got just passed collapsed needs did never took broke ran can he she")
_INTRODUCTIONS = (["this", "is"], ["name", "is"], ["name", "s"], ["it", "s"], ["it", "is"], ["i", "am"])
_ABOUT = word_set("for find found locate located reach raise with lost missing of on")
_PARTNERS = word_set("partner probie buddy officer rookie nozzleman")
_PREFIXES = word_set("o mc mac de la van von del di st le")
_NEAR = 7  # words from a person to what is wrong with them


@dataclass(frozen=True)
class _Name(Finding):
    is_speaker: bool
    is_other: bool


def subject_of(
    said: Utterance, text: str, ranks: Collection[Span], troubles: Sequence[Finding]
) -> tuple[Finding | None, bool]:
    """The surname of the one in trouble, if it is said, and whether that is someone other than the speaker."""
    names = list(_names(said, text, ranks))
    mates = longest(CUES["mate"].spans(said))
    others = [*mates, *(name.span for name in names if name.is_other)]
    is_own = any(_is_own(said, trouble, others) for trouble in troubles if trouble.value != "missing")
    is_others = any(trouble.value == "missing" or _follows(said, others, trouble) for trouble in troubles)
    if not (asserted(CUES["someone else"], said) or (is_others and not is_own)):
        return _settled(said, [name for name in names if not name.is_other] or names[:0]), False
    named = [name for name in names if name.is_other]
    # A name that nothing marks is the victim's only once the report has turned to someone else.
    turn = min((span[0] for span in [*mates, *CUES["someone else"].spans(said)]), default=len(said.texts))
    later = [name for name in names if not name.is_speaker and (name.first >= turn or _is_followed(name, mates))]
    if not named and not later and not mates:
        later = [name for name in names if not name.is_speaker][-1:]
    return _settled(said, named or later), True


def _is_followed(name: _Name, mates: Sequence[Span]) -> bool:
    return any(span == (name.after, name.after + 1) for span in mates)


def _settled(said: Utterance, names: Sequence[_Name]) -> Finding | None:
    chosen = names[0] if names else None
    for name in names[1:]:
        if chosen and corrects(said, chosen, name):
            chosen = name
    return chosen


def _follows(said: Utterance, people: Sequence[Span], trouble: Finding) -> bool:
    return any(
        first <= trouble.after - 1
        and trouble.first - after <= _NEAR
        and not _FIRST_PERSON.intersection(said.texts[after : trouble.first])
        for first, after in people
    )


def _is_own(said: Utterance, trouble: Finding, others: Sequence[Span]) -> bool:
    start = max([trouble.first - 4, 0, *(after for _, after in others if after <= trouble.first)])
    return bool({"i", "we"}.intersection(said.texts[start : trouble.first]))


def _names(said: Utterance, text: str, ranks: Collection[Span]) -> Iterator[_Name]:
    taken = {at for span in (*ranks, *said.marked["unit"]) for at in range(*span)}
    after = 0
    for at in range(len(said.texts)):
        if at < after or at in taken:
            continue
        rank = next((first for first, end in ranks if end == at and said.words[at - 1].mark != "."), None)
        rank = next((first for first, end in ranks if end == at and len(said.texts[first]) <= 4), rank)  # "Lt. Ruiz"
        opening = at if rank is None else rank
        first, after_name = _extent(said, text, at, taken)
        if _is_name(said, text, at, after_name, titled=rank is not None and not _is_parted(said, text, at)):
            after = after_name
            written = text[said.words[first].start : said.words[after - 1].end]
            surname = written.removesuffix("'s").removesuffix("’s")
            yield _Name(surname.title() if surname.islower() else surname, opening, after, *_role(said, opening, after))


def _is_parted(said: Utterance, text: str, at: int) -> bool:
    return said.words[at - 1].mark == "," and not _is_capitalised(said, text, at)


def _extent(said: Utterance, text: str, at: int, taken: Collection[int]) -> Span:
    """The words of the surname, without a first name and with a prefix or a hyphen."""
    following = said.following(at + 1)
    if not following.isalpha() or at + 1 in taken or is_never_a_name(following):
        return at, at + 1
    if said.texts[at] in _PREFIXES or text[said.words[at].end : said.words[at + 1].start] == "-":
        return at, at + 2
    is_surname = _is_capitalised(said, text, at + 1) or not is_everyday(following)
    return (at + 1, at + 2) if said.texts[at] in FIRST_NAMES and is_surname else (at, at + 1)


def _is_capitalised(said: Utterance, text: str, at: int) -> bool:
    """In mid-sentence, where a capital means something."""
    written = text[said.words[at].start : said.words[at].end]
    return written[:1].isupper() and not written.isupper() and at > 0 and said.words[at - 1].mark not in (".", "?")


def _is_name(said: Utterance, text: str, at: int, after: int, titled: bool) -> bool:
    word = said.texts[at] if after == at + 1 else said.texts[after - 1]
    if not word.isalpha() or len(word) < 2 or is_never_a_name(word):
        return False
    if said.following(after) in ("side", "street", "avenue", "road", "command", "corner"):
        return False
    previous = said.texts[max(at - 2, 0) : at]
    if titled or "name" in previous or previous[-1:] == ["who"]:
        return _is_capitalised(said, text, at) or not is_everyday(word, surnames_too=False)
    is_capitalised = _is_capitalised(said, text, at)
    if is_everyday(word, surnames_too=not is_capitalised and bool(text.islower() or said.following(after))):
        return False
    if previous in _INTRODUCTIONS:
        return is_capitalised or previous == ["this", "is"] or (text.islower() and previous != ["i", "am"])
    if said.before(at, 1) and said.texts[at - 1] in word_set("the a an my our some in to by of on at"):
        return False
    by_unit = any(after == first or at == end for first, end in said.marked["unit"])
    by_unit = by_unit or any(first == after + 1 for first, _ in said.marked["unit"] if said.texts[after] in _ABOUT)
    is_told_of = said.following(after) in _THIRD_PERSON and (not said.before(at, 1) or said.texts[at - 1] == "day")
    is_opening = (at == 0 or said.texts[at - 1] in ("mayday", "day")) and not text.islower()
    is_addressed = previous[-1:] != [] and previous[-1] in _PARTNERS | word_set("for find mayday")
    is_alone = is_opening and (said.words[after - 1].mark == "," or said.following(after) == "here")
    return is_capitalised or by_unit or is_told_of or is_addressed or is_alone


def _role(said: Utterance, opening: int, after: int) -> tuple[bool, bool]:
    """Whether the words around a name show it to be the speaker's, and whether someone else's."""
    previous = said.texts[max(opening - 2, 0) : opening]
    if previous in (["this", "is"], ["name", "is"], ["i", "am"]) or said.following(after) == "here":
        return True, False
    is_about = bool(said.before(opening, 1)) and previous[-1] in _ABOUT - {"on", "of", "with", "lost"}
    is_about = is_about or previous == ["contact", "with"] or (previous[-1:] == ["lost"] and previous[0] in ("i", "we"))
    is_mate = bool(previous) and (previous[-1] in _PARTNERS | {"my", "our"} or previous[0] in ("my", "our"))
    following = said.following(after)
    is_told_of = following in _THIRD_PERSON - {"fell", "got", "just", "can", "went", "broke", "ran", "took"}
    is_told_of = is_told_of or said.text_at(after) in ("he", "she") or said.texts[after : after + 2] == ["that", "s"]
    is_told_of = (
        is_told_of
        and (said.text_at(after), said.text_at(after + 2)) != ("that", "")
        and not (said.text_at(after) == "that" and any(first == after + 2 for first, _ in said.marked["unit"]))
    )
    is_subject = following in ("fell", "went", "just", "got", "broke", "ran") and said.words[after - 1].mark == ""
    return False, is_about or is_mate or is_told_of or (is_subject and any(word.mark for word in said.words))
