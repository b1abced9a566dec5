"""Parse the labelled radio exchanges that the reader learns from. Their folder's README gives the format."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from models import WatchdeskError

SPEAKERS = ("caller", "caller2", "command", "dispatch", "crew")
_OPENS = {"{": "speaker", "<": "addressee", "[": "holder", "~": "subject"}
_CLOSES = {"}": "speaker", ">": "addressee", "]": "holder", "~": "subject"}
_LINE = re.compile(rf"({'|'.join(SPEAKERS)}) +(\w+) *\| *(.+)")


@dataclass(frozen=True)
class Piece:
    """What stands between two spaces."""

    text: str
    marks: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Turn:
    speaker: str
    intent: str
    pieces: tuple[Piece, ...]

    @property
    def text(self) -> str:
        return " ".join(piece.text for piece in self.pieces)

    def marks_at(self, position: int) -> frozenset[str]:
        """Of the piece that holds this character of `text`."""
        for piece in self.pieces:
            position -= len(piece.text) + 1
            if position < 0:
                return piece.marks
        return frozenset()


@dataclass(frozen=True)
class Exchange:
    roster: tuple[str, ...]
    """Each member as "Captain Bell, Ladder 4"."""
    turns: tuple[Turn, ...]


@dataclass(frozen=True)
class Lesson:
    """One line as the reader is shown it, and what it should make of it."""

    line: Sequence[Sequence[str]]
    intent: str
    speaker: str
    marks: Sequence[frozenset[str]]


def parse_exchanges(text: str, where: str) -> list[Exchange]:
    exchanges: list[Exchange] = []
    roster: tuple[str, ...] = ()
    turns: list[Turn] = []
    for number, line in enumerate([*map(str.strip, text.split("\n")), ""], 1):
        if line.startswith("="):
            roster = tuple(member.strip() for member in line[1:].split(";"))
        elif parts := _LINE.fullmatch(line):
            turns.append(Turn(parts[1], parts[2], tuple(_pieces(parts[3], f"{where}, line {number}"))))
        elif line:
            raise WatchdeskError(f"{where}, line {number}: write a speaker, an act, a bar and the words.")
        elif turns:
            exchanges.append(Exchange(roster, tuple(turns)))
            roster, turns = (), []
    return exchanges


def _pieces(marked: str, where: str) -> Iterator[Piece]:
    inside: set[str] = set()
    for piece in marked.split():
        marks: set[str] = set()
        for letter in piece:
            if _CLOSES.get(letter) in inside:
                inside.remove(_CLOSES[letter])
            elif letter in _OPENS:
                inside.add(_OPENS[letter])
            elif letter.isalnum():
                marks |= inside
        yield Piece(re.sub(r"[][{}<>~]", "", piece), frozenset(marks))
    if inside:
        raise WatchdeskError(f"{where}: the mark around the {min(inside)} is never closed. Close it.")
