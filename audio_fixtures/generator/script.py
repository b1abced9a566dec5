"""A recording before it is made: who transmits what, and what each transmission means."""

import csv
from dataclasses import dataclass
from functools import cache
from typing import Literal

from audio_fixtures import ROSTER

_UNIT_TYPES = {"E": "Engine", "T": "Truck", "L": "Ladder", "R": "Rescue"}


@dataclass(frozen=True)
class Person:
    rank: str
    last_name: str
    unit: str
    radio_id: int | None = None
    """None for someone who is not on the roster."""

    @property
    def name(self) -> str:
        return f"{self.rank} {self.last_name}"

    @property
    def company(self) -> str:
        return f"{_UNIT_TYPES[self.unit[0]]} {self.unit[1:]}"


@dataclass(frozen=True)
class Line:
    speaker: Literal["caller", "command", "dispatch", "crew"]
    text: str
    gap_s: float = 1.3
    """The silence before it."""
    marks: Literal["call", "repeat", "answer", "ending"] | None = None
    """What it is to the latest Mayday."""
    person: Person | None = None
    """Who makes a call. Later lines of the speaker "caller" are theirs too."""
    mishap: str = ""
    """One of `MISHAPS`, if it meets one."""


@dataclass(frozen=True)
class Signal:
    kind: Literal["emergency_button", "warble", "alert_tone"]
    gap_s: float = 1.0
    radio_id: int | None = None


@dataclass(frozen=True)
class Script:
    name: str
    """The recording's path in `audio_fixtures`, without a suffix. It also seeds the voices and the radio."""
    kind: str
    condition: str
    parts: tuple[Line | Signal, ...]
    group: str = ""
    """What its results are grouped under, if not its radio's condition."""


@cache
def roster() -> tuple[Person, ...]:
    with ROSTER.open(newline="") as file:
        rows = list(csv.DictReader(file))
    return tuple(Person(row["rank"], row["last_name"], row["unit"], int(row["radio_id"])) for row in rows)


def member(last_name: str, unit: str) -> Person:
    return next(person for person in roster() if (person.last_name, person.unit) == (last_name, unit))
