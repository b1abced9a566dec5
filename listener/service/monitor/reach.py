"""The two ends of the way from a radio to a person: whether anything is heard, and whether anybody attends."""

import time
from collections.abc import Callable, Sequence

from listener.runtime.clock import spoken_duration
from listener.runtime.context import Context
from listener.runtime.health import Problem, Trouble
from listener.service.ingest.intake import Intake
from listener.service.ingest.traffic_watch import SHORTEST_SILENCE_S

UNATTENDED_S = 60.0


class Attendance:
    """For a site with no alert route. One whose routes fail is found to be mute by the alerts themselves."""

    def __init__(self, context: Context, is_shown_elsewhere: Callable[[], bool]) -> None:
        self._context, self._is_shown_elsewhere = context, is_shown_elsewhere
        self._attended_at: float | None = None

    def check(self) -> list[Problem]:
        screens, now = self._context.screens, time.monotonic()
        has_routes = bool(self._context.configuration.alerts.routes)
        if self._attended_at is None or has_routes or screens.present or screens.readers or self._is_shown_elsewhere():
            self._attended_at = now
        if now - max(self._attended_at, screens.polled_at) < UNATTENDED_S:
            return []
        message = (
            "Nobody would be told of a Mayday: no screen is connected, no program reads the events, and there is no "
            "alert route. Open the console, or add a route."
        )
        return [Problem(Trouble.MUTE, "alerts", message)]


def silence_everywhere(intakes: Sequence[Intake], now: float) -> list[Problem]:
    """One quiet source may be a quiet night. All of them at once is more likely an antenna, a switch or a cable."""
    learned = [intake for intake in intakes if intake.usual_gap_s is not None]
    if not learned or not all(intake.is_unusually_silent for intake in learned):
        return []
    silent_s = now - max(intake.last_traffic or 0.0 for intake in intakes)
    if silent_s < SHORTEST_SILENCE_S:
        return []
    message = (
        f"Nothing has been heard on any source for {spoken_duration(silent_s)}, which is far longer than usual. "
        "Check the receivers and the network, and do a radio check."
    )
    return [Problem(Trouble.ALL_SILENT, "every source", message)]
