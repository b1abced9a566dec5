"""The desk's clock: the wall clock at the start, and from then on only the time that really passes."""

import time
from collections.abc import Callable
from datetime import UTC, datetime


class Clock:
    def __init__(self, wall: Callable[[], float] = time.time, monotonic: Callable[[], float] = time.monotonic) -> None:
        self.wall = wall
        self._monotonic = monotonic
        self._origin = wall() - monotonic()
        self._shown_lead = 0.0

    def now(self) -> float:
        return self._origin + self._monotonic()

    @property
    def lead(self) -> float:
        """How far this is ahead of the wall clock. It changes when someone sets that."""
        return self.now() - self.wall()

    def stamp(self, at: float) -> str:
        """A time on this clock, as the wall clock would now give it."""
        if abs(self.lead - self._shown_lead) > 0.25:  # else one time would read differently from call to call
            self._shown_lead = self.lead
        return rfc3339(at - self._shown_lead)

    def resume(self, last: float, lead: float) -> None:
        """Carry on from an earlier run, even if the wall clock was set during it or has been lost since."""
        self._origin = max(last, self.wall() + lead) - self._monotonic()


def rfc3339(unix_s: float) -> str:
    return datetime.fromtimestamp(unix_s, UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def spoken_duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} minutes" if seconds < 7200 else f"{seconds / 3600:.0f} hours"
