"""Puts a new configuration in force while the service listens."""

import threading
from collections.abc import Callable, Collection

from listener.alerts.destination import Destination
from listener.config.configuration import Configuration
from listener.hearing.setup import Setup
from listener.incident.observations import RefusedError
from listener.runtime.health import Trouble
from listener.service.monitor.expected import Part, parts_of
from listener.service.parts import Parts
from listener.service.start import CONFIGURATION, PROCEDURE, ROSTER, procedure_file

LIVE_SETTINGS = (
    *("sources", "talkgroups", "incidents", "alerts", "procedure", "tuning"),
    *("roster", "shifts", "department_shifts", "time_zone", "retention", "setup"),
)
"""The others are read at the start."""


class Applier:
    def __init__(self, parts: Parts) -> None:
        self._parts, self._lock, self._is_closing = parts, threading.Lock(), False

    def apply(
        self,
        wanted: Configuration,
        setup: Setup | None = None,
        keep: Callable[[], None] = lambda: None,
        written: Configuration | None = None,
        check: Callable[[], None] = lambda: None,
    ) -> None:
        """Go on with the `LIVE_SETTINGS` of `wanted`, and with `setup` if the models or the procedure are new.

        `keep` is called once all is known to work. If it or anything before it raises, what was running goes on.
        `written` is the file before this change: what it already lacked was not taken out by whoever makes it.
        `check` may refuse the change before any source is touched. Do not call this from the event loop.
        """
        parts = self._parts
        with self._lock, parts.names.moving:
            if self._is_closing:
                raise RefusedError("Watchdesk is stopping. Make the change when it runs again.")
            old = parts.configuration
            new = old.model_copy(update={key: getattr(wanted, key) for key in LIVE_SETTINGS})
            new = parts.names.now.under(new).in_force(new)
            for route in new.alerts.routes:
                if route not in old.alerts.routes:
                    Destination(route, new.alerts.timeout_s)  # raises if it cannot be used, and opens nothing
            supervisors = parts.sources.planned(new.sources)
            check()
            with parts.sources.swapping(supervisors):
                keep()
                parts.names.follow(new)
                parts.context.configuration = new
            self.expect(removed=parts_of(written or old) - parts_of(new))
            parts.files.settle(CONFIGURATION)
            parts.files.follow(PROCEDURE.role, procedure_file(new))
            if new.roster != old.roster:
                parts.files.follow(ROSTER.role, new.roster)
            if setup and setup.recognizer is not parts.context.setup.recognizer:
                parts.files.lacking_models = None
            if setup:
                parts.rosters.carry_into(setup)
                parts.self_test.hurry()
            if setup or new.incidents != old.incidents:
                parts.keeper.follow_configuration()
            parts.keeper.change(parts.keeper.incidents.follow_renames)
            if (new.incidents, new.talkgroups) != (old.incidents, old.talkgroups):
                parts.channels.follow_configuration()
            if (new.incidents, new.alerts) != (old.incidents, old.alerts):
                parts.alerts.apply(new.alerts, new.incidents)

    def close(self) -> None:
        """Waits for a change that is under way, and refuses all further ones."""
        with self._lock:
            self._is_closing = True

    def expect(self, removed: Collection[Part] = ()) -> None:
        """Notes what the file has, so that a later start can miss it."""
        parts = self._parts
        sources = (each for each in parts.supervisors if each.intake.source.is_from_a_file)
        written: dict[Part, tuple[str, ...]] = {(Trouble.SOURCE_GONE, it.name): it.source.channels for it in sources}
        if parts.files.has(CONFIGURATION):
            written |= {part: () for part in parts_of(parts.configuration) if part[0] is not Trouble.SOURCE_GONE}
        parts.expected.follow(written, {*removed, *((Trouble.SOURCE_GONE, it) for it in parts.names.renamed_sources)})
