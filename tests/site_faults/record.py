"""What was done to a site, and what came of it. Times are the wall clock's, which all its listeners share here."""

import math
import random
from dataclasses import dataclass, field

from tests.site.support import NAMES, SOUTH, A, B

CHANNELS = {"north": (A, B), "valley": (SOUTH,)}
ANSWER_S = 8
"""The recorded answer ends 4.5 s after its call, and its words take a while more."""
KILL, FREEZE, KILL_BROKER, STALL, BREAK, CUT_FEED = KINDS = (
    *("kill", "freeze", "kill the broker"),
    *("stall its link", "break its link", "cut its radio feed"),
)


@dataclass
class Fault:
    kind: str
    target: str
    after_s: float = 0.0
    """From the start of the one before, so faults overlap. One waits while its target has another."""
    lasts_s: float = 0.0
    once_open_at: str | None = None
    """It also waits until this listener has a Mayday open."""
    start: float = math.inf
    end: float = math.inf
    """When it was mended, and a listener that was killed is up again."""

    def touches(self, start, end):
        return self.start <= end and start <= self.end


@dataclass
class Call:
    channel: str
    start: float
    end: float
    """When its recording began, and when the caller stopped speaking."""
    is_answered: bool
    """In the recording."""
    faltered: bool = False
    """The script itself was late with its audio."""


@dataclass
class Record:
    faults: list = field(default_factory=list)
    calls: list = field(default_factory=list)
    calm_until: float = math.inf
    """Nothing was broken before this."""
    alerts: list = field(default_factory=list)
    """As the receiver got them, each with `arrived`."""
    logs: dict = field(default_factory=dict)
    maydays: dict = field(default_factory=dict)
    """These two are by listener."""
    mishaps: list = field(default_factory=list)


def plan(number, seed):
    chance, faults = random.Random(seed), []
    for kind in chance.choices(KINDS, (3, 1, 2, 2, 1, 1), k=number):
        target = "broker" if kind == KILL_BROKER else chance.choice((A, B) if kind == CUT_FEED else (A, B, *NAMES))
        faults.append(Fault(kind, target, chance.uniform(3, 9), chance.uniform(2, 9)))
    return faults
