"""Find the surnames in a report, with or without capitals, and with no roster to go by."""

from collections.abc import Collection, Iterator, Sequence

from listener.language.caller_report.finding import Finding
from listener.language.caller_report.lexicon import FIRST_NAMES, is_everyday, is_never_a_name
from listener.language.utterance import Span, Utterance, word_set

PARTNERS = word_set("partner probie buddy officer rookie nozzleman")

_INTRODUCTIONS = (["this", "is"], ["name", "is"], ["name", "s"], ["it", "s"], ["it", "is"], ["i", "am"])
_PREFIXES = word_set("o mc mac de la van von del di st le")
_PLACES = word_set("side street avenue road command corner")
_BEFORE_A_THING = word_set("the a an my our some in to by of on at")
_TO_A_UNIT = word_set("on with from of off")
_VERBS = word_set("is s has was went fell got just passed collapsed needs did never took broke ran can he she here")
_LONGEST_ABBREVIATION = 4  # letters, as in "Capt."


class Names:
    def __init__(self, said: Utterance, text: str, ranks: Collection[Span]) -> None:
        self._said, self._text, self._ranks = said, text, ranks
        self._taken = {at for span in (*ranks, *said.marked["unit"]) for at in range(*span)}

    def __iter__(self) -> Iterator[Finding]:
        """Each finding's words begin with the rank, if one was said."""
        words, resume = self._said.words, 0
        for at in range(len(words)):
            if at < resume or at in self._taken:
                continue
            rank, (first, after) = self._rank_before(at), self._extent(at)
            if self._is_name(at, after, titled=rank is not None):
                resume = after
                surname = self._text[words[first].start : words[after - 1].end].removesuffix("'s").removesuffix("’s")
                yield Finding(surname.title() if surname.islower() else surname, at if rank is None else rank, after)

    def _rank_before(self, at: int) -> int | None:
        first = min((first for first, after in self._ranks if after == at), default=None)
        if first is None:
            return None
        mark = self._said.words[at - 1].mark
        is_abbreviation = mark == "." and len(self._said.texts[first]) <= _LONGEST_ABBREVIATION
        return first if not mark or is_abbreviation or self._is_capitalised(at) else None

    def _extent(self, at: int) -> Span:
        """The words of the surname: without a first name, and with a prefix or a hyphen."""
        said, following = self._said, self._said.following(at + 1)
        if not following.isalpha() or at + 1 in self._taken or is_never_a_name(following):
            return at, at + 1
        if said.texts[at] in _PREFIXES or self._text[said.words[at].end : said.words[at + 1].start] == "-":
            return at, at + 2
        is_surname = self._is_capitalised(at + 1) or not is_everyday(following)
        return (at + 1, at + 2) if said.texts[at] in FIRST_NAMES and is_surname else (at, at + 1)

    def _is_capitalised(self, at: int) -> bool:
        """In mid-sentence, where a capital means something."""
        words = self._said.words
        written = self._text[words[at].start : words[at].end]
        return written[:1].isupper() and not written.isupper() and at > 0 and words[at - 1].mark not in (".", "?")

    def _is_name(self, at: int, after: int, titled: bool) -> bool:
        said, is_cased = self._said, not self._text.islower()
        word, previous, following = said.texts[after - 1], said.texts[max(at - 2, 0) : at], said.following(after)
        if not word.isalpha() or len(word) < 2 or is_never_a_name(word) or following in _PLACES:
            return False
        is_capitalised = self._is_capitalised(at)
        if titled or "name" in previous or previous[-1:] == ["who"]:
            return is_capitalised or not is_everyday(word, surnames_too=False)
        written = self._text[said.words[at].start : said.words[after - 1].end]
        if word in _PLACES or (written.isupper() and not self._text.isupper()):  # capitals are a post, such as "OV"
            return False
        if is_everyday(word, surnames_too=not (is_capitalised or (is_cased and self._is_by_unit(at, after)))):
            return False
        if previous in _INTRODUCTIONS:
            return is_capitalised or previous == ["this", "is"] or (not is_cased and previous != ["i", "am"])
        if _BEFORE_A_THING.intersection(said.before(at, 1)):
            return is_capitalised and previous[-1] in ("on", "to")  # "the wall fell on Ruiz"
        return is_capitalised or self._is_by_unit(at, after) or self._stands_as_a_person(at, after, previous, is_cased)

    def _is_by_unit(self, at: int, after: int) -> bool:
        linked = after + (self._said.following(after) in _TO_A_UNIT)
        return any(first in (after, linked) or end == at for first, end in self._said.marked["unit"])

    def _stands_as_a_person(self, at: int, after: int, previous: Sequence[str], is_cased: bool) -> bool:
        said, last = self._said, "".join(previous[-1:])
        opens = at == 0 or last in ("mayday", "day")
        if last in PARTNERS or last in ("for", "find"):
            return not is_cased
        if said.following(after) in _VERBS:
            return opens or not said.before(at, 1) or last in ("but", "and")
        return opens and is_cased and said.words[after - 1].mark == ","
