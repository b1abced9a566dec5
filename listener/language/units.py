"""Find units and ranks among words: "engine forty-one", "E-41" and "E41" are one unit; "Lieu" and "LT" one rank."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from listener.language import thresholds
from listener.language.identity import Unit
from listener.language.sounds import likeness, sound
from listener.language.vocabulary import Vocabulary
from listener.language.words import Word, plain

_MISHEARD_DIGITS = {
    "won": "1",
    "to": "2",
    "too": "2",
    "tree": "3",
    "for": "4",
    "fore": "4",
    "ate": "8",
    "ii": "2",
    "iii": "3",
    "iv": "4",
}
_NEVER_A_UNIT = {"a", "s", "badge"}  # "a 24-foot ladder", "it's 20 feet"
_NOT_BEFORE_A_NUMBER = {"the", "a", "all", "me", "you", "us", "your", "my", "him", "her", "them", "that"}
_SHORTEST_BY_SOUND = 5
_SHORTEST_MISHEARD = 6


@dataclass(frozen=True)
class Found:
    unit: Unit
    first: int
    after: int


class Terms:
    """Names with their other forms, found by spelling or else by sound."""

    def __init__(self, forms: Iterable[tuple[str, Sequence[str]]]) -> None:
        self._names = {plain(form): name for name, others in forms for form in (*others, name)}
        self._longest = max(map(len, self._names), default=0)
        spelled = (("".join(form), name) for form, name in self._names.items())
        self._spoken = {form: name for form, name in spelled if len(sound(form)) >= _SHORTEST_BY_SOUND}

    def exactly(self, form: Sequence[str]) -> str | None:
        return self._names.get(tuple(form))

    def at(self, words: Sequence[Word], index: int) -> tuple[str, int] | None:
        """The name that is spelled from `index` on, and the index after it."""
        for after in range(min(len(words), index + self._longest), index, -1):
            if name := self.exactly([word.text for word in words[index:after]]):
                return name, after
        return None

    def by_sound(self, spelling: str, at_least: float) -> str | None:
        score, name = _nearest(self, spelling)
        return name if score >= at_least else None

    def nearest(self, spelling: str) -> tuple[float, str | None]:
        return max(((likeness(spelling, form), name) for form, name in self._spoken.items()), default=(0, None))

    def misheard_at(self, words: Sequence[Word], index: int, at_least: float) -> tuple[str, int] | None:
        """Like `at`, for a long name written as a word or two that sound like it."""
        first, following = words[index], words[index + 1 : index + 2]
        options = [(first.text, at_least, index + 1)]
        if following and not first.mark and not self.by_sound(following[0].text, at_least):
            options.append((first.text + following[0].text, at_least + 0.04, index + 2))
        for spelling, needed, after in options:
            name = self.by_sound(spelling, needed) if len(spelling) >= _SHORTEST_MISHEARD else None
            # "Dispatched" is another word, not a mishearing.
            if name and not any(spelling.startswith(form) and spelling[len(form) :] != "s" for form in self._spoken):
                return name, after
        return None


def terms(forms: Mapping[str, Sequence[str]]) -> Terms:
    return _terms(tuple((name, tuple(others)) for name, others in forms.items()))


_terms = lru_cache(maxsize=64)(Terms)
_nearest = lru_cache(maxsize=20_000)(Terms.nearest)


def parse_unit(text: str, vocabulary: Vocabulary) -> Unit | None:
    """A unit as a roster writes it. A type that the procedure does not know keeps its own spelling."""
    words = plain(text)
    if not words:
        return None
    index = next((index for index, word in enumerate(words) if word.isdecimal()), len(words))
    if bare := re.fullmatch(r"(\d+)[ -]?([a-d]|(?<=\D)\d\d?)", " ".join(words)):
        return Unit("", f"{bare[1]}-{bare[2].upper()}")
    label = words[:index] or words[index + 1 :]
    kind = terms(vocabulary.units).exactly(label) or " ".join(label).title()
    part = "".join(words[index + 1 :]) if index else ""  # of "Engine 23-1" or "Medic 841B"
    is_a_part = 0 < len(part) <= (2 if part.isdecimal() else 1)
    return Unit(kind, "".join(words[index : index + 1]) + f"-{part.upper()}" * is_a_part)


def parse_rank(text: str, vocabulary: Vocabulary) -> str:
    words, ranks = plain(text), terms(vocabulary.ranks)
    parts = (ranks.exactly([word]) for word in words)  # of "Acting Captain" or "Firefighter/Paramedic"
    return ranks.exactly(words) or next(filter(None, parts), None) or " ".join(words).title()


def find_units(words: Sequence[Word], vocabulary: Vocabulary) -> list[Found]:
    kinds, found, index = terms(vocabulary.units), [], 0
    while index < len(words) - 1:
        kind, after = kinds.at(words, index) or (None, index + 1)
        if kind is None and words[after].is_number and len(words[index].text) > 3 and not words[index].mark:
            # The longer a word, the less likely that it sounds like a unit type by chance.
            kind = kinds.by_sound(words[index].text, thresholds.UNIT_TYPE - 0.08 * (len(words[index].text) > 6))
        number, end = _number(words, after, vocabulary) if kind else ("", after)
        if kind and number and words[index].text not in _NEVER_A_UNIT and words[after - 1].mark != "?":
            found.append(Found(Unit(kind, number), index, end))
            index = end
        else:
            index += 1
    return found


def find_ranks(words: Sequence[Word], vocabulary: Vocabulary) -> list[tuple[str, int, int]]:
    """Each rank, with the index of its first word and the index after it."""
    ranks, found, index = terms(vocabulary.ranks), [], 0
    while index < len(words):
        match = ranks.at(words, index) or ranks.misheard_at(words, index, thresholds.RANK)
        if match:
            found.append((match[0], index, match[1]))
        index = match[1] if match else index + 1
    return found


def easily_confused(first: Unit, second: Unit) -> bool:
    """Fifteen and fifty, or the same number on another type."""
    short, long = sorted((first.number, second.number))
    teen_or_tens = len(short) == len(long) == 2 and short[0] == "1" and long == short[1] + "0"
    return first.number == second.number or (teen_or_tens and Unit(first.kind, "").may_be(Unit(second.kind, "")))


def _number(words: Sequence[Word], index: int, vocabulary: Vocabulary) -> tuple[str, int]:
    if index >= len(words):
        return "", index
    word, following = words[index], words[index + 1 : index + 2]
    if word.is_number:
        return word.text, index + 1
    digit = _MISHEARD_DIGITS.get(word.text, "")
    if not digit or not following or word.mark:
        return digit, index + 1
    if following[0].is_number and len(following[0].text) == 1:
        return digit + following[0].text, index + 2
    # "Engine to Command" has no number; "Battalion to copies" has.
    parties = terms({"party": (*vocabulary.command, *vocabulary.dispatch, *vocabulary.units, *vocabulary.ranks)})
    is_preposition = following[0].text in _NOT_BEFORE_A_NUMBER or following[0].is_number or parties.at(words, index + 1)
    return ("", index) if is_preposition else (digit, index + 1)
