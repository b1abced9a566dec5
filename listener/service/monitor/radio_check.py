"""A person keys a real radio and says the drill phrase, and each stage is watched from the cable to the last route."""

import threading
from collections import deque
from contextlib import ExitStack, suppress
from typing import Literal

from pydantic import ValidationError

from listener.alerts.alert import DRILL_CHANNEL
from listener.alerts.dispatch import Dispatch
from listener.config.time_zone import zone_of
from listener.incident.events import Event
from listener.incident.observations import RefusedError
from listener.runtime.context import Context
from listener.runtime.views import View
from listener.service.ingest.channels import Channels
from listener.service.monitor.check_stages import Seen, Stage, shortfalls
from listener.service.state.live_desk import DeskKeeper
from listener.store.rows import Entry
from listener.store.statements import put_state

SPEAK_S = 90.0
REACH_S = 20.0
"""For screens and routes, once the drill is declared."""
WITHOUT_SHIFTS_S = 24 * 3600
_SETTLE_S = 1.0  # the caller's name follows the declaration
_MOST_EVENTS = 1000
_LATEST, _PASSED, _EACH_SHIFT = "radio check", "radio check passed", "radio check each shift"

Result = Literal["running", "passed", "failed", "stopped"]


class RadioCheck(View):
    channel: str
    by: str
    phrase: str
    started_at: str
    ends_at: str
    """While it runs, the latest that it can end."""
    result: Result
    summary: str
    drill: int | None
    """The ID of the drill that it raised."""
    stages: list[Stage]


class RadioChecks:
    """One at a time. Call `review` several times a second."""

    def __init__(self, context: Context, keeper: DeskKeeper, channels: Channels, alerts: Dispatch) -> None:
        self._context, self._keeper, self._channels, self._alerts = context, keeper, channels, alerts
        self._changing = threading.Lock()
        self._seen: Seen | None = None
        self._listening = ExitStack()
        self._events: deque[tuple[float, Event, int]] = deque(maxlen=_MOST_EVENTS)
        self._passed_at: float | None = context.archive.state(_PASSED)
        self.each_shift = bool(context.archive.state(_EACH_SHIFT))
        self.latest: RadioCheck | None = None
        with suppress(ValidationError):
            self.latest = RadioCheck.model_validate_json(context.archive.state(_LATEST) or "")

    @property
    def phrase(self) -> str | None:
        return next(iter(self._context.setup.profile.words.drill), None)

    @property
    def is_due(self) -> bool:
        """None has passed since this shift came on."""
        if not self.each_shift or self._passed_at is None:
            return self.each_shift
        configuration, clock = self._context.configuration, self._context.clock
        tour = configuration.shifts.tour_at(clock.wall(), zone_of(configuration.time_zone))
        return self._passed_at - clock.lead < (tour.start if tour else clock.wall() - WITHOUT_SHIFTS_S)

    def is_running_on(self, channel: str) -> bool:
        seen = self._seen
        return seen is not None and seen.channel == channel

    def ask_each_shift(self, wanted: bool, by: str) -> None:
        self.each_shift = wanted
        message = f"{by} turned the request for a radio check each shift {'on' if wanted else 'off'}."
        event = Event("radio_check.reminder", self._context.clock.now(), "", message, {"each_shift": wanted, "by": by})
        self._context.journal.publish([event], [put_state(_EACH_SHIFT, wanted)])

    def start(self, channel: str, by: str) -> RadioCheck:
        with self._changing:
            if self._seen:
                raise RefusedError(f"A radio check is running on {self._seen.channel}. Wait for its end, or stop it.")
            if not (phrase := self.phrase):
                raise RefusedError("The procedure has no drill phrase. Add one to its words.drill.")
            state, incidents = self._channels.get(channel), self._context.configuration.incidents
            named = {*self._context.configuration.talkgroups.names.values()}
            named.update(name for incident in incidents for name in incident.channels)
            if channel == DRILL_CHANNEL or not (state or channel in named):
                raise RefusedError(f"No radio is heard on a channel {channel}. Choose one that the console lists.")
            if channel in self._keeper.alarmed:
                raise RefusedError(f"A Mayday or a drill is open on {channel}. Wait for its end.")
            now = self._context.clock.now()
            self._seen = seen = Seen(channel, by, phrase, now, state.transmissions if state else 0)
            self._events.clear()
            self._listening.enter_context(self._context.journal.listening(self._note))
            return self._log("started", self._view(seen, "running", f"{by} started a radio check on {channel}."))

    def stop(self, by: str) -> RadioCheck:
        with self._changing:
            if not self._seen:
                raise RefusedError("No radio check is running.")
            return self._finish(self._seen, "stopped", f"was stopped by {by}")

    def review(self) -> None:
        with self._changing:
            if seen := self._seen:
                self._follow(seen)
            elif self.latest and self.latest.result == "running":
                summary = f"The radio check on {self.latest.channel} was cut short by a restart."
                self._log(
                    "finished", self.latest.model_copy(update={"result": "stopped", "summary": summary, "stages": []})
                )

    def _note(self, event: Event, entry: Entry) -> None:
        if event.type in ("transcript", "mayday.declared", "mayday.identified") and self.is_running_on(event.channel):
            self._events.append((self._context.clock.now(), event, entry.id))

    def _follow(self, seen: Seen) -> None:
        while self._events:
            at, event, number = self._events.popleft()
            if event.type == "transcript":
                if event.details["end"] > seen.started:
                    seen.transcripts.append((at, event))
            elif event.type == "mayday.declared" and not event.details["drill"]:
                self._finish(seen, "stopped", "gave way to a real Mayday")
                return
            elif event.type == "mayday.declared":
                seen.declared = seen.declared or (at, event, number)
            elif event.mayday == seen.drill and event.details.get("member"):
                seen.named = seen.named or (at, event)
        self._look(seen)
        now, self.latest = self._context.clock.now(), self._view(seen, "running", "")
        lacking = shortfalls(self.latest.stages)
        if not lacking and seen.declared and now > seen.declared[0] + _SETTLE_S:
            self._finish(seen, "passed", "passed")
        elif now >= _deadline(seen):
            self._finish(seen, "failed", f"FAILED. Not confirmed: {', '.join(lacking)}")

    def _look(self, seen: Seen) -> None:
        if state := self._channels.get(seen.channel):
            seen.transmissions = max(0, state.transmissions - seen.transmissions_before)
            if seen.transmissions and state.last_heard:
                seen.ends.add(state.last_heard)
            levels = [feed.level_db for feed in list(state.feeds.values()) if feed.is_open]
            seen.peak_db = max(levels + ([] if seen.peak_db is None else [seen.peak_db]), default=None)
        if seen.drill and (record := self._keeper.maydays.at_hand(seen.drill)):
            seen.call_start = record.mayday.call.start
        screens = self._context.screens
        # One that was closed is owed nothing. One that fell asleep is.
        seen.screens = {key: each for key, each in seen.screens.items() if key in seen.shown or screens.knows(key)}
        for key, screen in screens.by_key().items():
            if not screen.channels or seen.channel in screen.channels:
                seen.screens[key] = screen
                if seen.drill and seen.drill in screen.showing:
                    seen.shown.setdefault(key, screen.showing[seen.drill])

    def _view(self, seen: Seen, result: Result, summary: str) -> RadioCheck:
        clock, is_over = self._context.clock, result != "running"
        stages = seen.stages(self._alerts, result in ("passed", "failed"))
        if result == "stopped":  # what had not happened yet was not given its time, and is at no fault
            stages = [_not_reached(stage) if stage.status == "waiting" else stage for stage in stages]
        return RadioCheck(
            channel=seen.channel,
            by=seen.by,
            phrase=seen.phrase,
            started_at=clock.stamp(seen.started),
            ends_at=clock.stamp(clock.now() if is_over else _deadline(seen)),
            result=result,
            summary=summary,
            drill=seen.drill,
            stages=stages,
        )

    def _finish(self, seen: Seen, result: Result, what: str) -> RadioCheck:
        self._listening.close()
        self._seen = None
        if result == "passed":
            self._passed_at = self._context.clock.now()
        return self._log("finished", self._view(seen, result, f"The radio check on {seen.channel} {what}."))

    def _log(self, kind: str, check: RadioCheck) -> RadioCheck:
        self.latest, details = check, {"check": check.model_dump()}
        event = Event(f"radio_check.{kind}", self._context.clock.now(), check.channel, check.summary, details)
        writes = [put_state(_LATEST, check.model_dump_json()), put_state(_PASSED, self._passed_at)]
        self._context.journal.publish([event], writes)
        return check


def _not_reached(stage: Stage) -> Stage:
    return stage.model_copy(update={"status": "untested", "detail": "The check was stopped first.", "seconds": None})


def _deadline(seen: Seen) -> float:
    return seen.declared[0] + REACH_S if seen.declared else seen.started + SPEAK_S
