"""The two ends of the way from a radio to a person: whether anything is heard, and whether anybody attends."""

import time
from collections.abc import Callable, Collection, Sequence

from listener.alerts.dispatch import Dispatch
from listener.alerts.hearing import channels_in_words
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


class Coverage:
    """A route or a phone may serve only some channels. It must not hide that the others reach nobody."""

    def __init__(
        self,
        context: Context,
        alerts: Dispatch,
        channels: Callable[[], Collection[str]],
        is_shown_elsewhere: Callable[[], bool],
    ) -> None:
        self._context, self._alerts = context, alerts
        self._channels, self._is_shown_elsewhere = channels, is_shown_elsewhere
        self._unreached_since: dict[str, float] = {}
        self._is_raised = False

    def check(self) -> list[Problem]:
        channels, now = set(self._channels()), time.monotonic()
        unreached = self._unreached(channels, now)
        self._unreached_since = {channel: self._unreached_since.get(channel, now) for channel in unreached}
        overdue = sorted(channel for channel, since in self._unreached_since.items() if now - since >= UNATTENDED_S)
        # With nobody there at all, the whole service is mute. That does not raise this fault, nor end it.
        is_anybody_there = unreached != channels or self._context.screens.present > 0
        self._is_raised = bool(overdue) and (self._is_raised or is_anybody_there)
        if not self._is_raised:
            return []
        message = (
            f"Nobody would be told of a Mayday on {channels_in_words(overdue)}: no screen shows it, and no working "
            "route takes it. Open the console, or add or mend a route in Set-up."
        )
        return [Problem(Trouble.MUTE, "some channels", message, tuple(overdue))]

    def _unreached(self, channels: set[str], now: float) -> set[str]:
        screens = self._context.screens
        is_read = screens.readers > 0 or now - screens.polled_at < UNATTENDED_S
        if self._is_shown_elsewhere() or (is_read and not self._context.configuration.alerts.routes):
            return set()
        for screen in screens.listed():
            channels = channels.difference(screen.channels or channels)
        return self._alerts.uncarried(channels)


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
