"""Matches what a person types against the log, however either spells a name, a rank or a unit."""

import re
import string
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence

from listener.language.vocabulary import Vocabulary
from listener.language.words import spelled_out

_APOSTROPHES = "'’‘ʼʻ`´′"
_SEPARATORS = '.,;:_/"“”„()-‐‑–—'
_WITHOUT_DECOMPOSITION = {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ħ": "h", "ı": "i", "þ": "th", "æ": "ae", "œ": "oe"}
_PUNCTUATION = str.maketrans(_SEPARATORS, " " * len(_SEPARATORS), _APOSTROPHES)
_NOT_LETTERS = (_APOSTROPHES + _SEPARATORS + string.whitespace).encode("ascii", "ignore")
_LETTERS = str.maketrans(_WITHOUT_DECOMPOSITION)
_UNIT = re.compile(r"([a-z]+) ?([0-9]{1,4})")
_SHORT = 2
"""An abbreviation of this many letters, such as Lt, is found only as a word of its own."""


def folded(text: str) -> str:
    """In lower case, with no accents or apostrophes, and with one space between its words."""
    text = text.casefold().translate(_PUNCTUATION)
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text).casefold().translate(_LETTERS)
        text = "".join(letter for letter in letters if unicodedata.category(letter) not in ("Mn", "Cf"))
    return " ".join(text.split())


class Wanted:
    """Every word of a search, in any order."""

    def __init__(self, typed: str, vocabulary: Vocabulary) -> None:
        self._units = _synonyms(vocabulary.units)
        self._titles = _synonyms(vocabulary.ranks, vocabulary.units)
        words = [word for part in re.split(r"[\s,]+|(?<=\w\w)\.", typed) if (word := folded(part))]
        terms = list(self._terms(words))
        self._patterns = [re.compile(self._pattern(term)) for term in terms]
        only_spelling = (term.replace(" ", "") for term in terms if not self._has_synonyms(term))
        self._longest = max(only_spelling, key=len, default="").encode()

    def __bool__(self) -> bool:
        return bool(self._patterns)

    def is_in(self, text: str) -> bool:
        text = folded(text)
        return all(pattern.search(text) for pattern in self._patterns)

    def is_in_stored(self, text: bytes) -> bool:
        """The same, for each row of a long log. Most are plain ASCII, and are ruled out without being folded."""
        if text.isascii() and self._longest not in text.translate(None, _NOT_LETTERS).lower():
            return False
        return self.is_in(text.decode(errors="replace"))

    def _has_synonyms(self, term: str) -> bool:
        return term.replace(" ", "") in self._titles or bool(_UNIT.fullmatch(term))

    def _terms(self, words: list[str]) -> Iterator[str]:
        """A unit's type and its number are one."""
        while words:
            is_a_unit = len(words) > 1 and words[0] in self._units and _UNIT.fullmatch(" ".join(words[:2]))
            length = 2 if is_a_unit else 1
            yield " ".join(words[:length])
            words = words[length:]

    def _pattern(self, term: str) -> str:
        if (unit := _UNIT.fullmatch(term)) and unit[1] in self._units:
            return rf"\b{_any_of(self._units[unit[1]])} ?{_any_of([unit[2], spelled_out(unit[2])])}\b"
        bare = term.replace(" ", "")
        synonyms = [form for form in self._titles.get(bare, ()) if len(form) > 1] if len(bare) > 1 else []
        whole_words = rf"\b{_any_of([bare, *synonyms])}\b"
        if synonyms and len(bare) <= _SHORT:
            return whole_words
        return f"{re.escape(term)}|{whole_words}"


def _synonyms(*tables: Mapping[str, Sequence[str]]) -> dict[str, set[str]]:
    """From each form of a rank or a unit's type to all of them, without their spaces."""
    synonyms: dict[str, set[str]] = {}
    for name, others in (row for table in tables for row in table.items()):
        forms = {folded(form).replace(" ", "") for form in (name, *others)} - {""}
        for form in forms:
            synonyms.setdefault(form, set()).update(forms)
    return synonyms


def _any_of(forms: Iterable[str]) -> str:
    """With or without a space between any two letters, so that OBrien is also O Brien."""
    spaced = (" ?".join(map(re.escape, form.replace(" ", ""))) for form in sorted(forms))
    return f"(?:{'|'.join(spaced)})"
