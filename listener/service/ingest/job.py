"""What the pool does: a job has an urgency, a time by which it matters, and a place on its channel."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from enum import IntEnum
from typing import Self


class Urgency(IntEnum):
    """The most urgent first. docs/capacity.md states this order."""

    LOOK = 1
    """The second stage's, at a transmission that is still being spoken."""
    SPOT = 2
    """A recorded call, through the spotter."""
    MAYDAY = 3
    """The words of a call for help, or of an incident with a Mayday open."""
    CHECK = 4
    """Of a transmission that stirred the spotter, or whose routine words read like trouble."""
    LATE = 5
    """Words from before a Mayday, or that someone has asked for."""
    FAINT = 6
    """A check of one word that the spotter is not sure of, or the extra looks that a transmission is still owed."""
    ROUTINE = 7
    OLD = 8
    """A recorded call that is too old to raise an alarm."""


Ending = Callable[[], bool]
"""Makes a result known. True if the job is done, and False if it has another step."""


class Job(ABC):
    def __init__(self, channel: str, at: float, due: float = math.inf) -> None:
        self.channel, self.at, self.due = channel, at, due
        """`at` is when it was on the air. Past `due`, it is asked whether it `still_matters`."""
        self.not_before = -math.inf
        self.failures = 0

    @abstractmethod
    def urgency(self) -> Urgency:
        """It must be quick, and take no lock."""

    @abstractmethod
    def run(self, companions: Sequence[Self], beat: Callable[[], None]) -> list[Ending]:
        """An ending for each job, its own first. Only those may tell anyone, since a hung worker may wake."""

    @abstractmethod
    def give_up(self, why: str) -> None:
        """Aloud. `why` is as in "hearing it failed twice"."""

    def still_matters(self, *, is_in_hand: bool) -> bool:
        """With the pool's lock held. On False the pool forgets it, so it must have said what became of it."""
        return True

    def line(self) -> Hashable:
        return type(self), self.channel

    def waits_for(self, earlier: Urgency) -> bool:
        """For a job of its `line` that was on the air before it. That one then gains its urgency."""
        return False

    def precedence(self) -> float:
        """Among jobs of one urgency, the lowest goes first."""
        return self.due

    def companions(self, ready: Sequence[Self]) -> list[Self]:
        """Those of `ready`, which are of its own class, that it takes along in a batch."""
        return []
