"""When a recorded call ended, given clocks that may be wrong, and whether a recorder's clock is. Reads no clock."""

from dataclasses import dataclass

from cachetools import LRUCache

from listener.runtime.clock import spoken_duration
from listener.runtime.health import Problem, Trouble
from listener.sources.base import EARLIEST_TIME, RecordedCall

MAX_SYSTEMS = 64
_PLAINLY_LATER_S = 30.0  # a recorder stops a little after the last word
_FAST_BY_S = 60.0
_SAME_LAG_S = 15.0
_TIME_ZONE_S = 3600
_FAULT_STAYS_S = 3600.0


def age_of(call: RecordedCall, wall: float) -> float:
    """Never below 0: a recorder's fast clock must not put off a deadline."""
    later = [hint for hint in call.end_hints if call.ended + _PLAINLY_LATER_S < hint < wall + _FAST_BY_S]
    ended = max(later, default=call.ended)
    return 0.0 if ended < EARLIEST_TIME else max(0.0, wall - ended)


@dataclass(frozen=True)
class _OldCall:
    arrived: float
    age_s: float
    is_the_clock: bool


class ClockWatch:
    """A backlog gets younger as it drains. Calls from a recorder with a slow clock are all equally old."""

    def __init__(self, source: str, alarm_age_s: float) -> None:
        self._source, self._alarm_age_s = source, alarm_age_s
        self._latest: LRUCache[str, _OldCall] = LRUCache(MAX_SYSTEMS)

    def note(self, system: str, age_s: float, now: float) -> None:
        last = self._latest.pop(system, None)
        if age_s > self._alarm_age_s:
            is_a_zone = (age_s + _SAME_LAG_S) % _TIME_ZONE_S < 3 * _SAME_LAG_S and age_s < 26 * _TIME_ZONE_S
            keeps_pace = last is not None and abs(age_s - last.age_s) < _SAME_LAG_S + (now - last.arrived) / 2
            self._latest[system] = _OldCall(now, age_s, is_a_zone or keeps_pace or bool(last and last.is_the_clock))

    def problems(self, now: float) -> list[Problem]:
        slow = [
            (name, it) for name, it in self._latest.items() if it.is_the_clock and now - it.arrived < _FAULT_STAYS_S
        ]
        if not slow:
            return []
        system, call = slow[0]
        message = (
            f"The calls of {system or self._source} keep arriving {spoken_duration(call.age_s)} old, so no Mayday in "
            "them can raise an alarm. Set the recorder's clock and time zone."
        )
        return [Problem(Trouble.RECORDER_CLOCK, f"{self._source}'s clock", message)]
