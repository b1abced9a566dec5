"""Whether anybody could be told of a Mayday. A Watchdesk that is mute is no better than one that is deaf."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

START_GRACE_S = 15.0
"""For the screens to find a service that has just started."""
GRACE_S = 10.0
"""For a screen that reconnects, or a route that fails once."""


@dataclass(frozen=True)
class Lack:
    is_fault: bool
    message: str


class Audience:
    def __init__(self, now: Callable[[], float], screens: Callable[[], int]) -> None:
        """`screens` counts those that are present. The grace at the start runs from the first check."""
        self._now, self._screens = now, screens
        self._settled_at: float | None = None
        self._heard_at = 0.0

    def check(self, has_routes: bool, urgent: Mapping[str, bool]) -> Lack | None:
        """`urgent` says, of each route that would carry a Mayday, whether it works."""
        now, screens = self._now(), self._screens()
        if self._settled_at is None:
            self._settled_at = now + START_GRACE_S
        if screens or any(urgent.values()) or not has_routes:
            self._heard_at = now
        if now < self._settled_at:
            return None
        if not has_routes:  # no fault: its events may be read by a program, and a heartbeat must not hang on one tab
            who = "only an open screen is" if screens else "with no screen connected, nobody would be"
            return Lack(False, f"No alert route is configured, so {who} told of a Mayday. Add one in Set-up.")
        if now - self._heard_at < GRACE_S:
            return None
        cause = "no route for Maydays works" if urgent else "no route takes Maydays"
        remedy = "test and mend a route in Set-up" if urgent else "add a route in Set-up"
        message = f"Nobody would be told of a Mayday: no screen is connected, and {cause}."
        return Lack(True, f"{message} Open the console, or {remedy}.")
