"""Turn a transcript into plain words, so that "Engine forty-one", "engine 4 1" and "Engine 41" compare equal."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

_TOKEN = re.compile(r"\d{1,3}(?:,\d{3})+(?!\d)|\d+(?:st|nd|rd|th)\b|\d+|[^\W\d_]+(?:['’][^\W\d_]+)*|%")
_SMALL = "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen"
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_NUMBERS = {
    **{word: value for value, word in enumerate(f"{_SMALL} sixteen seventeen eighteen nineteen".split())},
    **{word: 20 + 10 * index for index, word in enumerate(_TENS.split())},
    "niner": 9,
}
_SCALES = {"hundred": 100, "thousand": 1000}
NUMBER_WORDS = (*_NUMBERS, *_SCALES, "oh")
_CONTRACTIONS = {"m": "am", "re": "are", "ve": "have", "ll": "will", "d": "would", "s": "s"}
_IRREGULAR = {
    "cant": "can not",
    "cannot": "can not",
    "wont": "will not",
    "aint": "is not",
    "im": "i am",
    "ive": "i have",
}
_NEGATED = re.compile(r"(do|does|did|is|are|was|were|has|have|had|could|would|should)nt")
_FILLERS = {"uh", "um", "er", "ah", "uhh", "umm"}
_LONGEST_NUMBER = 9  # digits
UNKNOWN = "unk"
"""Vosk writes "[unk]" for any word that it does not have. It keeps its place, and is never a name or an echo."""


@dataclass(frozen=True)
class Word:
    text: str
    """Lower case with no accents. A number is its digits; "we're" is two words, and a possessive's "s" is its own."""
    start: int
    end: int
    """Where it stands in the transcript, in characters."""
    mark: str = ""
    """The punctuation after it: "," or "." or "?", else empty. Some recognizers write none."""

    @property
    def is_number(self) -> bool:
        return self.text.isdecimal()


def words_of(text: str) -> tuple[Word, ...]:
    return tuple(_with_numbers(list(_split(text))))


def plain(text: str) -> tuple[str, ...]:
    return tuple(word.text for word in words_of(text))


def quote(text: str, words: Sequence[Word]) -> str:
    """The stretch of `text` that `words` came from."""
    return text[words[0].start : words[-1].end] if words else ""


def _split(text: str) -> Iterator[Word]:
    matches = list(_TOKEN.finditer(text))
    for match, following in zip(matches, [*matches[1:], None], strict=False):
        gap = text[match.end() : following.start() if following else None]
        mark = "?" if "?" in gap else "." if set(gap) & set(".!") else "," if set(gap) & set(",;:—") else ""
        parts = [part for part in _expand(match.group()) if part not in _FILLERS]
        for index, part in enumerate(parts, 1):
            yield Word(part, match.start(), match.end(), mark if index == len(parts) else "")


def _expand(token: str) -> list[str]:
    letters = unicodedata.normalize("NFKD", token.casefold().replace("’", "'").replace(",", ""))
    token = "".join(letter for letter in letters if not unicodedata.combining(letter))
    bare = token.replace("'", "")
    stem, apostrophe, ending = token.rpartition("'")
    if bare in _IRREGULAR:
        return _IRREGULAR[bare].split()
    if negated := _NEGATED.fullmatch(bare):
        return [negated[1], "not"]
    if apostrophe and ending in _CONTRACTIONS:
        return [stem.replace("'", ""), _CONTRACTIONS[ending]]
    return ["percent" if bare == "%" else bare]


def _with_numbers(words: list[Word]) -> Iterator[Word]:
    index = 0
    while index < len(words):
        digits, after = _number(words, index)
        yield replace(words[after - 1], text=digits, start=words[index].start) if digits else words[index]
        index = max(after, index + 1)


def _number(words: list[Word], start: int) -> tuple[str, int]:
    """The number that begins at `start`, and the index after it. Radio numbers are often read digit by digit."""

    def joined(index: int) -> str:
        return words[index].text if index < len(words) and not words[index - 1].mark else ""

    def below_hundred(index: int, text: str) -> tuple[int | None, int]:
        value = _value(text)
        unit = _value(joined(index + 1))
        if value in range(20, 100, 10) and value and unit and unit < 10:
            return value + unit, index + 2
        return value, index + 1

    value, after = below_hundred(start, words[start].text)
    if words[start].text in _SCALES:
        value, after = 1, start
    if value is None:
        return "", start
    if after == start or joined(after) in _SCALES:
        total = 0
        while value is not None and (scale := _SCALES.get(words[after].text if after == start else joined(after))):
            total, after = total + value * scale, after + 1
            rest = after + (joined(after) == "and")
            value, end = below_hundred(rest, joined(rest))
            after = after if value is None else end
        return str(total + (value or 0)), after
    digits = str(value)
    while value is not None and value < 10 and len(digits) < 4:
        nought = joined(after) in ("oh", "o") and _value(joined(after + 1)) is not None
        value, end = (0, after + 1) if nought else below_hundred(after, joined(after))
        if value is not None and value < 100 and joined(end) not in _SCALES:
            digits, after = digits + str(value), end
        else:
            break
    return digits, after


def _value(text: str) -> int | None:
    return int(text) if text.isdecimal() and len(text) <= _LONGEST_NUMBER else _NUMBERS.get(text)


def spelled_out(text: str) -> str:
    """With numbers as they are said on the radio: 41 is "forty one", and 102 is "one oh two"."""
    names = {value: word for word, value in reversed(_NUMBERS.items())}

    def spell(digits: str) -> str:
        if len(digits) > 2:
            return f"{spell(digits[:-2])} {spell(digits[-2:])}"
        if len(digits) == 2 and digits[0] == "0":
            return "hundred" if digits == "00" else f"oh {spell(digits[1])}"
        value = int(digits)
        return names.get(value) or f"{names[value // 10 * 10]} {names[value % 10]}"

    return re.sub(r"[0-9]{1,9}", lambda digits: spell(digits.group()), text)
