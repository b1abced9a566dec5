"""What one live run found, and whether its channels held."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from api.bench.load.dispatcher import Arrival
from api.bench.load.subject import channel_name
from api.bench.load.traffic import Cue

LATEST_S = 25.0
"""After a call's end. Anything later is not taken for a catch."""


@dataclass(frozen=True)
class Call:
    channel: int
    cue: Cue
    delay_s: float | None
    """From the end of the phrase to the client. None if it was missed."""


@dataclass(frozen=True)
class Outcome:
    listener: str
    channels: int
    played_s: float
    busy: float
    budget_s: float
    maydays: int
    delays_s: tuple[float, ...]
    lost: tuple[str, ...]
    """The calls that were missed, though `scan` catches them in the same audio."""
    extra: int
    transcribed: dict[str, int]
    """How many transmissions went each way."""
    faults: tuple[str, ...]
    first_fault_s: float | None
    memory_mb: float
    cores: float
    recovered_s: float | None
    """From the end of the traffic until there was no fault and nothing waited. None if that never came."""
    delay_after_s: float | None
    """Of one more Mayday, played after that."""

    def percentile(self, rank: float) -> float | None:
        return float(np.percentile(self.delays_s, rank)) if self.delays_s else None

    @property
    def kept_up(self) -> bool:
        return not self.faults and self.recovered_s is not None and self.recovered_s <= LATEST_S

    @property
    def held(self) -> bool:
        p95 = self.percentile(95)
        return self.kept_up and not self.lost and p95 is not None and p95 <= self.budget_s


def calls_in(programmes: Sequence[Sequence[Cue]]) -> list[tuple[int, Cue]]:
    """Each with its channel."""
    return [(index, cue) for index, cues in enumerate(programmes) for cue in cues if cue.clip.phrase_end is not None]


def match(programmes: Sequence[Sequence[Cue]], declared: Sequence[Arrival], until: float) -> list[Call]:
    """Every call that was played whole by `until`."""
    return [
        Call(channel, cue, delay_of(channel, cue, declared))
        for channel, cue in calls_in(programmes)
        if cue.at + cue.clip.length_s <= until
    ]


def delay_of(channel: int, cue: Cue, declared: Sequence[Arrival]) -> float | None:
    times = (arrival.at - cue.at for arrival in declared if arrival.event["channel"] == channel_name(channel))
    first = min((time for time in times if 0 <= time <= cue.clip.length_s + LATEST_S), default=None)
    return None if first is None else first - (cue.clip.phrase_end or 0)
