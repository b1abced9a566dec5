"""One transcript, indexed so that phrases can be found in it by word stem and by sound."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache

from listener.language.sounds import blurred, likeness, sound
from listener.language.words import Word

Span = tuple[int, int]
"""The index of a first word, and the index after the last."""

MOST_WORDS = 400
"""Over two minutes of speech. The rest of a longer transcript is not searched."""


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


ORDINALS = (  # noqa: SIM905
    "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth fourteenth "
    "fifteenth sixteenth seventeenth eighteenth nineteenth twentieth"
).split()

_SMALL_WORDS = word_set("the a an my your his her our their some that this these those")
_DENIALS = word_set("not no never without negative nobody nothing neither nor cancel cancelled canceled disregard")
_SUPPOSITIONS = word_set("if unless before until whether case risk potential danger prevent avoid prepare watch")
# What may stand between a denial and the thing denied, as in "we do not have any sign of a collapse".
_SEE_THROUGH = _SMALL_WORDS | word_set(
    "any have has had got is are am was were been be being get getting going gonna to for of on in at really even yet "
    "sign signs evidence indication report reports need needed want think see seeing more longer feel seem actually "
    "reach find activate turn able"
)
_SUBJECTS = word_set("i we you he she they it there anyone anybody")
_IRREGULAR = {
    "sent": "send", "got": "get", "gotten": "get", "gave": "give", "given": "give", "went": "go", "gone": "go",
    "came": "come", "fell": "fall", "fallen": "fall", "broke": "break", "broken": "break", "took": "take",
    "taken": "take", "ran": "run", "held": "hold", "kept": "keep", "found": "find", "lost": "lose", "made": "make",
    "brought": "bring", "struck": "strike", "blew": "blow", "blown": "blow", "lit": "light", "heard": "hear",
    "threw": "throw", "men": "man", "feet": "foot", "froze": "freeze", "frozen": "freeze", "going": "go",
    "u": "you", "r": "are", "ur": "your",
}  # fmt: skip
_ENDINGS = (("ies", "y"), ("ied", "y"), ("ing", ""), ("ing", "e"), ("ed", ""), ("ed", "e"), ("es", ""), ("s", ""))
# Common enough to be taken as written, however like a cue they sound.
_EVERYDAY = word_set(
    "later letter better little leader battle middle people coming getting putting pulling pushing telling talking "
    "taking making looking working walking calling filling feeling falling fueling backing parking packing picking "
    "tipping topping dipping messing opened panel cattle model metal street number morning warning turning running "
    "person around ground behind inside outside though through thought pretty should really tripped dropped tracked"
)
_SHORTEST_MISHEARD = 6  # letters: shorter words have too many neighbours
_LONG_WORD = 9
_MOST_JOINED = 4


@lru_cache(maxsize=20_000)
def stems(text: str) -> frozenset[str]:
    """The word, and each word that it may be a form of."""
    found = {text, _IRREGULAR.get(text, text)}
    for ending, replacement in _ENDINGS:
        stem = text.removesuffix(ending)
        if stem != text and len(stem + replacement) > 2 and not (ending == "s" and stem.endswith("s")):
            found.add(stem + replacement)
            if stem[-1] == stem[-2] and ending in ("ing", "ed"):
                found.add(stem[:-1])
    return frozenset(found)


def _spelled(text: str) -> str:
    rank = text[:-2]
    is_ordinal = rank.isdecimal() and text[-2:] in ("st", "nd", "rd", "th") and len(rank) < 3
    return ORDINALS[int(rank) - 1] if is_ordinal and 0 < int(rank) <= len(ORDINALS) else text


class Utterance:
    def __init__(
        self, words: Sequence[Word], known: Collection[str], units: Iterable[Span] = (), hidden: Collection[int] = ()
    ) -> None:
        """`known` words are taken as written. The words at `hidden` match no word of a pattern."""
        self.words = words[:MOST_WORDS]
        self.texts = [_spelled(word.text) for word in self.words]
        numbers = {(at, at + 1) for at, word in enumerate(self.words) if word.is_number and at not in hidden}
        self.marked = {"number": numbers, "unit": {span for span in units if span[1] <= len(self.words)}}
        self.remembered: dict[object, set[Span]] = {}
        self._written: dict[str, set[Span]] = defaultdict(set)
        self._stems: dict[str, set[Span]] = defaultdict(set)
        self._doubtful: list[tuple[str, bool, Span]] = []
        for first in range(len(self.words)):
            self._index(first, known, hidden)

    def _index(self, first: int, known: Collection[str], hidden: Collection[int]) -> None:
        """A recognizer splits words, as in "flash over" and "R I T", so runs of words are indexed too."""
        for after in range(first + 1, min(first + _MOST_JOINED, len(self.words)) + 1):
            parts = self.texts[first:after]
            if after - 1 in hidden or (len(parts) > 1 and self.words[after - 2].mark and len(parts[-2]) > 1):
                return
            text = "".join(parts)
            is_spelled_out = len(text) == len(parts)
            if len(parts) > 1 and not is_spelled_out and (len(parts) > 2 or min(map(len, parts)) < 2):
                continue
            self._written[text].add((first, after))
            for stem in stems(text):
                self._stems[stem].add((first, after))
            may_be_misheard = len(parts) == 1 and len(text) >= _SHORTEST_MISHEARD - 1 and text not in _EVERYDAY
            if may_be_misheard and text not in known:
                self._doubtful.append((text, any(stem in known for stem in stems(text)), (first, after)))

    def places_of(self, text: str, exact: bool) -> set[Span]:
        if exact:
            return self._written.get(text, set())
        places = self._stems.get(_spelled(text), set())
        if len(text) < _SHORTEST_MISHEARD:
            return places
        return places | {span for heard, is_a_form, span in self._doubtful if _sounds_like(heard, text, is_a_form)}

    def text_at(self, index: int) -> str:
        return self.texts[index] if 0 <= index < len(self.texts) else ""

    def before(self, index: int, count: int) -> list[str]:
        """Up to `count` words before `index` with no punctuation after them, nearest first."""
        found: list[str] = []
        while index > 0 and len(found) < count and not self.words[index - 1].mark:
            index -= 1
            found.append(self.texts[index])
        return found

    def following(self, after: int) -> str:
        """The word at `after`, unless punctuation comes first."""
        return "" if self.words[after - 1].mark else self.text_at(after)

    def joins(self, after: int, start: int, reach: int) -> bool:
        """Whether a phrase can go on at `start`. Small words come free; a full stop or a denial breaks it."""
        if not 0 <= start - after <= reach + 2:
            return False
        between = self.texts[after:start]
        if any(word.mark in (".", "?") for word in self.words[after - 1 : start]) or _DENIALS.intersection(between):
            return False
        return sum(text not in _SMALL_WORDS for text in between) <= reach

    def denies(self, first: int) -> bool:
        """Whether what begins at `first` is denied ("no sign of") or only supposed ("if we have")."""
        has_subject = self.text_at(first) in _SUBJECTS
        previous = self.before(first, 6)
        for text, earlier in zip(previous, [*previous[1:], ""], strict=False):
            if text in _SUPPOSITIONS or (text in _DENIALS and not has_subject) or (earlier, text) == ("no", "1"):
                return True
            if text in _SUBJECTS:
                has_subject = True  # "no I am trapped" denies nothing
            elif text not in _SEE_THROUGH:
                return False
        return False


@lru_cache(maxsize=10_000)
def _sounds_like(heard: str, meant: str, is_a_form: bool) -> bool:
    """What looks like a form of another known word must sound just the same."""
    if is_a_form:
        return sound(heard) == sound(meant)
    if abs(len(heard) - len(meant)) > 2 or blurred(heard)[:1] != blurred(meant)[:1]:
        return False
    return likeness(heard, meant) >= 0.89 and (blurred(heard) == blurred(meant) or len(meant) >= _LONG_WORD)
