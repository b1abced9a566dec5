"""What is usual for a source, learned from it, so that a dead one is told from a quiet one. Reads no clock."""

import math
from contextlib import suppress
from dataclasses import dataclass, field

from pydantic import TypeAdapter

from listener.runtime.clock import spoken_duration

MAX_SENDERS = 32
STEADY_S = 55.0
"""A minute, less what its first packets may have been late by."""
LEAST_GAPS = 20
SHORTEST_SILENCE_S = 300.0
FAR_BEYOND = 3

_JITTER_S = 3.0
_LEAST_COVERED = 0.9  # of the time, by audio: packets get lost
_STOPS_TO_UNLEARN = 3
_DAY_S = 86400
_DAYS_REMEMBERED = 14
_GONE_S = 7 * _DAY_S


@dataclass
class Gaps:
    last: float
    count: int = 0
    longest: dict[int, float] = field(default_factory=dict)
    """By day."""

    @property
    def usual_s(self) -> float | None:
        """The longest of an ordinary day. Once there are days enough, the worst is left out: it may be an outage."""
        return sorted(self.longest.values())[-2 if len(self.longest) > 2 else -1] if self.count >= LEAST_GAPS else None

    def add(self, gap_s: float, now: float) -> None:
        day = int(now // _DAY_S)
        self.count, self.longest[day] = self.count + 1, max(gap_s, self.longest.get(day, 0.0))
        self.longest = dict(sorted(self.longest.items())[-_DAYS_REMEMBERED:])


@dataclass
class _Learned:
    stops_left: int = 0
    """How many more times a pause is a fault, unless it is steady again in between."""
    senders: dict[str, Gaps] = field(default_factory=dict)


_LEARNED = TypeAdapter(_Learned)


class TrafficWatch:
    """A sender is "" for the whole source, or one of the systems that upload. Not thread-safe."""

    def __init__(self, saved: bytes | None, started: float, stall_s: float) -> None:
        self._learned, self._started, self._stall_s = _Learned(), started, stall_s
        with suppress(ValueError):
            self._learned = _LEARNED.validate_json(saved or b"{}")
        self._last_sign = self._steady_since = -math.inf
        self._missing_s = self._idle_s = 0.0

    @property
    def saved(self) -> bytes:
        return _LEARNED.dump_json(self._learned)

    @property
    def is_steady(self) -> bool:
        return self._learned.stops_left > 0

    @property
    def last_traffic(self) -> float | None:
        return max((gaps.last for gaps in self._learned.senders.values()), default=None)

    @property
    def usual_gap_s(self) -> float | None:
        return max(filter(None, (gaps.usual_s for gaps in self._learned.senders.values())), default=None)

    def flowed(self, now: float, audio_s: float | None, is_idle: bool) -> None:
        """Live audio has come, or with None a packet that stands for silence. `is_idle` if nobody is speaking."""
        learned, gap_s = self._learned, min(now - self._last_sign, _DAY_S)
        if gap_s > self._stall_s and self._last_sign > -math.inf:
            learned.stops_left = max(0, learned.stops_left - 1)
        covered_s = gap_s if audio_s is None else audio_s
        self._last_sign, self._idle_s = now, self._idle_s + covered_s * is_idle
        self._missing_s = max(0.0, self._missing_s + _LEAST_COVERED * gap_s - covered_s)
        if gap_s > self._stall_s or self._missing_s > _JITTER_S:
            self._steady_since, self._missing_s, self._idle_s = now, 0.0, 0.0
        elif now - self._steady_since >= STEADY_S:
            # A minute of unbroken talk may have come through a squelch. One of silence cannot have.
            is_proven = self._idle_s > (now - self._steady_since) / 2
            learned.stops_left = max(learned.stops_left, _STOPS_TO_UNLEARN if is_proven else 1)

    def heard(self, sender: str, now: float) -> None:
        senders = self._learned.senders
        gaps = senders.pop(sender, None) or Gaps(now)
        if self._started <= gaps.last <= now - 1:  # time in which nobody listened is no gap
            gaps.add(now - gaps.last, now)
        gaps.last, senders[sender] = now, gaps
        if len(senders) > MAX_SENDERS:
            del senders[next(iter(senders))]

    def is_silent(self, now: float) -> bool:
        """All its senders are, each far beyond its usual gaps. Unlike `silences`, this never gives up on one."""
        learned = [(gaps.usual_s, gaps.last) for gaps in self._learned.senders.values() if gaps.usual_s is not None]
        return all(
            now - self._started >= usual_s and now - last > max(SHORTEST_SILENCE_S, FAR_BEYOND * usual_s)
            for usual_s, last in learned
        )

    def silences(self, now: float) -> dict[str, str]:
        """For each sender that is silent far beyond its usual gaps, the words that say so."""
        found = {}
        for sender, gaps in self._learned.senders.items():
            usual_s, silent_s = gaps.usual_s, now - gaps.last
            if usual_s is None or now - self._started < usual_s or (sender and silent_s > max(_GONE_S, 9 * usual_s)):
                continue
            if silent_s > max(SHORTEST_SILENCE_S, FAR_BEYOND * usual_s):
                found[sender] = f"{spoken_duration(silent_s)}, though it is seldom quiet for {spoken_duration(usual_s)}"
        return found
