"""The pattern language in which a profile writes what to listen for. docs/procedures.md teaches it.

radio silence        these words, in any of their forms
PAR                  in capitals: only this form, also when spelled out
send|deploy RIC      one word or the other
(set off, turn on)   one phrase or the other
[the] [right now]    may be left out
send ... RIC         a few other words may come between
#                    any number
<rescue_team>        any phrase of a named list
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from listener.language.utterance import Span, Utterance
from listener.language.words import plain

MOST_SKIPPED = 5
"""The words that "..." can stand for."""

_LONGEST_PATTERN = 400  # characters
_DEEPEST = 12  # brackets and lists, one inside another
_PIECE = re.compile(r"\.\.\.|…|<[^<>]*>|[()\[\]|,#]|[\w'’%-]+|[^\s.?!]")
_CLOSERS = {"(": ")", "[": "]"}


class Phrase(Protocol):
    def spans(self, said: Utterance) -> set[Span]:
        """Every stretch of words that fits."""


@dataclass(frozen=True)
class _Word:
    text: str
    exact: bool

    def spans(self, said: Utterance) -> set[Span]:
        return said.places_of(self.text, self.exact)


@dataclass(frozen=True)
class _Marked:
    """What the caller of the matcher has found by other means: numbers and units."""

    name: str

    def spans(self, said: Utterance) -> set[Span]:
        return said.marked.get(self.name, set())


@dataclass(frozen=True, eq=False)
class _Choice:
    options: tuple[Phrase, ...]

    def spans(self, said: Utterance) -> set[Span]:
        if self not in said.remembered:
            said.remembered[self] = {span for option in self.options for span in option.spans(said)}
        return said.remembered[self]


@dataclass(frozen=True)
class _Link:
    phrase: Phrase
    optional: bool
    reach: int
    """How many other words may come before it."""


@dataclass(frozen=True)
class _Chain:
    links: tuple[_Link, ...]

    def spans(self, said: Utterance) -> set[Span]:
        so_far: set[Span] = set()
        may_begin = True
        for link in self.links:
            places = link.phrase.spans(said)
            longer = {
                (first, end) for first, after in so_far for start, end in places if said.joins(after, start, link.reach)
            }
            so_far = longer | (places if may_begin else set()) | (so_far if link.optional else set())
            may_begin = may_begin and link.optional
            if not so_far and not may_begin:
                break
        return so_far


class UnknownListError(ValueError):
    def __init__(self, name: str, known: Sequence[str]) -> None:
        super().__init__(f"there is no list named <{name}>")
        self.name, self.known = name, known


class Phrasebook:
    """Compiles patterns that share named lists. A mistake raises ValueError, worded for the pattern's author."""

    def __init__(self, lists: Mapping[str, Sequence[str]]) -> None:
        self._lists = lists
        self._named: dict[str, Phrase] = {"unit": _Marked("unit")}
        self._depth = 0
        self.words: set[str] = set()
        """Every word of the patterns. One of these is never taken for a mishearing of another."""

    def compile(self, patterns: Sequence[str]) -> Phrase:
        return _Choice(tuple(self._pattern(pattern) for pattern in patterns))

    def _pattern(self, pattern: str) -> Phrase:
        if len(pattern) > _LONGEST_PATTERN:
            raise ValueError(f"it is over {_LONGEST_PATTERN} characters long, so split it")
        return self._phrases(_PIECE.findall(pattern)[::-1], closer="")

    def _phrases(self, pieces: list[str], closer: str) -> Phrase:
        """Takes pieces from the end of the list, up to and including `closer`."""
        if self._depth >= _DEEPEST:
            raise ValueError("its brackets or lists go too deep, or a list includes itself")
        self._depth += 1
        try:
            options = [self._chain(pieces)]
            while closer and pieces[-1:] == [","]:
                pieces.pop()
                options.append(self._chain(pieces))
        finally:
            self._depth -= 1
        found = pieces.pop() if pieces else ""
        if found == ",":
            raise ValueError("a comma belongs only between choices in brackets")
        if found != closer:
            raise ValueError(f'a "{closer}" is missing' if closer else f'a "{found}" closes nothing')
        return _Choice(tuple(options)) if len(options) > 1 else options[0]

    def _chain(self, pieces: list[str]) -> Phrase:
        links = tuple(self._links(pieces))
        if all(link.optional for link in links):
            raise ValueError("it needs a word that must be said")
        return _Chain(links) if len(links) > 1 else links[0].phrase

    def _links(self, pieces: list[str]) -> Iterator[_Link]:
        reach = 0
        while pieces and pieces[-1] not in (",", ")", "]"):
            if pieces[-1] in ("...", "…"):
                pieces.pop()
                reach += MOST_SKIPPED
                continue
            optional = pieces[-1] == "["
            options = [self._atom(pieces)]
            while pieces[-1:] == ["|"]:
                pieces.pop()
                options.append(self._atom(pieces))
            yield _Link(_Choice(tuple(options)) if len(options) > 1 else options[0], optional, reach)
            reach = reach if optional else 0

    def _atom(self, pieces: list[str]) -> Phrase:
        piece = pieces.pop() if pieces else "|"
        if piece in _CLOSERS:
            return self._phrases(pieces, _CLOSERS[piece])
        if piece == "#":
            return _Marked("number")
        if piece.startswith("<") and piece.endswith(">"):
            return self._list(piece[1:-1])
        if not (texts := plain(piece)):
            raise ValueError(f'a word belongs where "{piece}" is')
        self.words.update(texts)
        links = tuple(_Link(_Word(text, piece.isupper()), False, 0) for text in texts)
        return _Chain(links) if len(links) > 1 else links[0].phrase

    def _list(self, name: str) -> Phrase:
        if name not in self._named:
            if name not in self._lists:
                raise UnknownListError(name, [*self._lists, "unit"])
            self._named[name] = self.compile(self._lists[name])
        return self._named[name]


def longest(spans: set[Span]) -> list[Span]:
    """In order, without those that lie inside another."""
    kept: list[Span] = []
    for first, after in sorted(spans, key=lambda span: (span[0], -span[1])):
        if not kept or after > kept[-1][1]:
            kept.append((first, after))
    return kept


def asserted(phrase: Phrase, said: Utterance) -> list[Span]:
    """Where the phrase is said and meant: neither denied nor only supposed."""
    return [span for span in longest(phrase.spans(said)) if not said.denies(span[0])]
