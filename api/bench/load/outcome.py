"""What one live run found, and whether its channels held."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from api.bench.load.dispatcher import Arrival
from api.bench.load.subject import channel_name
from api.bench.load.traffic import Cue

LATEST_S = 25.0
"""After a call's end. Anything later is not taken for a catch."""
_WAYS = {"fully": ("alone", "batch"), "roughly": ("rough",), "put off": ("put_off",)}


@dataclass(frozen=True)
class Call:
    channel: int
    cue: Cue
    delay_s: float | None
    """From the end of the phrase to the client. None if it was missed."""
    mayday: int | None = None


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
    scan_catches: int | None = None
    answers: int = 0
    """The calls that Command answers in the audio."""
    scan_answers: int | None = None
    answer_delays_s: tuple[float, ...] = ()
    """From the end of each answer that was heard in time to the client."""
    lost_answers: tuple[str, ...] = ()
    """The answers that were not heard in time, though `scan` hears them in the same audio."""
    false: tuple[str, ...] = ()
    """The extra Maydays that `scan` does not declare."""
    memory_limit_mb: float = 2000
    driver_cores: float = 0.0
    """What the benchmark itself took, most of it to send."""
    stopped_for: str = ""
    """Why it was cut short."""
    fault_messages: tuple[str, ...] = ()
    """The first of each kind, with its time."""

    def percentile(self, rank: float) -> float | None:
        return float(np.percentile(self.delays_s, rank)) if self.delays_s else None

    @property
    def kept_up(self) -> bool:
        return not self.faults and self.recovered_s is not None and self.recovered_s <= LATEST_S

    @property
    def held(self) -> bool:
        p95 = self.percentile(95)
        is_right = not (self.lost or self.lost_answers or self.false) and self.memory_mb <= self.memory_limit_mb
        return self.kept_up and is_right and p95 is not None and p95 <= self.budget_s

    @property
    def warned_and_recovered(self) -> bool:
        return bool({"overload", "delay"} & {*self.faults}) and self.delay_after_s is not None

    @property
    def routine_shares(self) -> dict[str, float]:
        """Of routine transmissions. They are no part of holding."""
        counts = {name: sum(self.transcribed.get(way, 0) for way in ways) for name, ways in _WAYS.items()}
        return {name: count / max(1, sum(counts.values())) for name, count in counts.items()}


def calls_in(programmes: Sequence[Sequence[Cue]]) -> list[tuple[int, Cue]]:
    """Each with its channel."""
    return [(index, cue) for index, cues in enumerate(programmes) for cue in cues if cue.clip.phrase_end is not None]


def match(programmes: Sequence[Sequence[Cue]], declared: Sequence[Arrival], until: float) -> list[Call]:
    """Every call that was played whole by `until`."""
    played = ((channel, cue) for channel, cue in calls_in(programmes) if cue.at + cue.clip.length_s <= until)
    return [_call(channel, cue, declared) for channel, cue in played]


def delay_of(channel: int, cue: Cue, declared: Sequence[Arrival]) -> float | None:
    return _call(channel, cue, declared).delay_s


def _call(channel: int, cue: Cue, declared: Sequence[Arrival]) -> Call:
    own = (arrival for arrival in declared if arrival.event["channel"] == channel_name(channel))
    timely = (arrival for arrival in own if 0 <= arrival.at - cue.at <= cue.clip.length_s + LATEST_S)
    if (first := min(timely, key=lambda arrival: arrival.at, default=None)) is None:
        return Call(channel, cue, None)
    return Call(channel, cue, first.at - cue.at - (cue.clip.phrase_end or 0), first.event.get("mayday"))


def answer_delay_of(call: Call, arrivals: Sequence[Arrival]) -> float | None:
    """From the end of the answer to the client. None unless it was heard, and the Mayday was never escalated."""
    own = {each.event["type"]: each.at for each in reversed(arrivals) if each.event.get("mayday") == call.mayday}
    answer = call.cue.clip.answer
    if not answer or call.mayday is None or "mayday.unacknowledged" in own or "mayday.acknowledged" not in own:
        return None
    return own["mayday.acknowledged"] - (call.cue.at + answer.at + (answer.clip.length_s + answer.clip.spoken_s) / 2)


def is_past_the_budget(delays_s: Sequence[float], planned: int, budget_s: float) -> bool:
    """Even if every call that is still to come were caught at the earliest."""
    best = [*delays_s, *[min([0.0, *delays_s])] * (planned - len(delays_s))]
    return bool(best) and float(np.percentile(best, 95)) > budget_s
