"""Known faults that an operator has shelved for a while.

Shelving stops a fault's tone on the screens, and nothing else. It is still a fault to `/healthz`, the heartbeat, the
metrics and the alert routes, since Watchdesk is no less deaf for someone knowing why.
"""

import threading
from contextlib import suppress
from dataclasses import dataclass

from pydantic import TypeAdapter, ValidationError

from listener.incident.events import EVERYONE, Event
from listener.incident.observations import RefusedError
from listener.runtime.clock import spoken_duration
from listener.runtime.context import Context
from listener.runtime.health import Health
from listener.store.statements import put_state

LONGEST_MINUTES = 24 * 60
MAX_SHELVED = 200
MENDED_S = 300.0
"""A fault that has been gone this long is mended, so that its next failure sounds. A shorter gap is flapping."""
_STATE = "shelved faults"


@dataclass(frozen=True)
class Shelved:
    kind: str
    subject: str
    channels: tuple[str, ...]
    reason: str
    by: str
    since: float
    until: float


_SAVED = TypeAdapter(tuple[Shelved, ...])


class Shelving:
    def __init__(self, context: Context, health: Health) -> None:
        self._context, self._health = context, health
        self._changing = threading.Lock()
        self._shelved: tuple[Shelved, ...] = ()
        """Replaced whole, never changed."""
        self._last_there: dict[Shelved, float] = {}
        with suppress(ValidationError):  # then every fault sounds
            self._shelved = _SAVED.validate_json(context.archive.state(_STATE) or b"[]")

    def in_force(self) -> list[Shelved]:
        now = self._context.clock.now()
        return [shelved for shelved in self._shelved if now < shelved.until]

    def shelve(self, kind: str, subject: str, reason: str, minutes: float, by: str) -> Shelved:
        """Shelving one again replaces its reason and its end."""
        with self._changing:
            if not (problem := self._health.found(kind, subject)):
                raise RefusedError(
                    "There is no such fault now. Give the `kind` and `subject` of one in /api/v1/health."
                )
            earlier, now = self._find(kind, subject), self._context.clock.now()
            if not earlier and len(self._shelved) >= MAX_SHELVED:
                raise RefusedError(f"The limit is {MAX_SHELVED} shelved faults. Unshelve one first.")
            shelved = Shelved(kind, subject, problem.channels, reason, by, now, now + minutes * 60)
            message = f"Shelved by {by} for {spoken_duration(minutes * 60)} (“{reason}”): {problem.message}"
            until = self._context.clock.stamp(shelved.until)
            self._replace(earlier, shelved, self._event("shelved", shelved, message, by=by, reason=reason, until=until))
            return shelved

    def unshelve(self, kind: str, subject: str, by: str) -> None:
        with self._changing:
            if not (shelved := self._find(kind, subject)):
                raise RefusedError("That fault is not shelved.")
            self._end(shelved, f"{by} ended that", by=by)

    def review(self) -> None:
        """Call after each health check."""
        with self._changing:
            now = self._context.clock.now()
            for shelved in self._shelved:
                if problem := self._health.found(shelved.kind, shelved.subject):
                    self._last_there[shelved] = now
                if now >= shelved.until:
                    self._end(shelved, "its time is up")
                elif problem and not set(problem.channels) <= set(shelved.channels):
                    self._end(shelved, "it has spread to another channel")
                elif now - self._last_there.setdefault(shelved, now) >= MENDED_S:
                    self._end(shelved, "it is mended")

    def _find(self, kind: str, subject: str) -> Shelved | None:
        return next((each for each in self._shelved if (each.kind, each.subject) == (kind, subject)), None)

    def _end(self, shelved: Shelved, why: str, **details: object) -> None:
        message = f"The fault of {shelved.subject} is no longer shelved: {why}."
        if problem := self._health.found(shelved.kind, shelved.subject):
            message += f" {problem.message}"
        self._replace(shelved, None, self._event("unshelved", shelved, message, **details))

    def _replace(self, old: Shelved | None, new: Shelved | None, event: Event) -> None:
        self._shelved = tuple(each for each in (*self._shelved, new) if each and each is not old)
        self._last_there = {each: at for each, at in self._last_there.items() if each is not old}
        self._context.journal.publish([event], [put_state(_STATE, _SAVED.dump_json(self._shelved))])

    def _event(self, kind: str, shelved: Shelved, message: str, **details: object) -> Event:
        about = {"problem": shelved.kind, "subject": shelved.subject, "channels": list(shelved.channels)}
        channel, now = next(iter(shelved.channels), ""), self._context.clock.now()
        return Event(f"health.{kind}", now, channel, message, {**about, "to": list(EVERYONE), **details})
