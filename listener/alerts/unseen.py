"""Which unanswered Maydays nobody has seen yet, and when to tell the next contact."""

import threading
from contextlib import suppress
from dataclasses import dataclass, replace

from pydantic import TypeAdapter, ValidationError

from listener.incident.events import Event

ENDINGS = ("acknowledged", "cleared", "joined")
_ALARMS = ("declared", "button", "unacknowledged", "reopened")


@dataclass(frozen=True)
class Watch:
    channel: str
    since: float
    due: float | None
    """None once there is nobody else to tell."""
    rounds: int = 0
    contacts: tuple[str, ...] = ()


_SAVED = TypeAdapter(dict[int, Watch])


class Unseen:
    def __init__(self, wait_s: float, saved: bytes | None) -> None:
        self._wait_s = wait_s
        self._changing = threading.Lock()
        self.watched: dict[int, Watch] = {}
        """By Mayday. Replaced whole, never changed."""
        with suppress(ValidationError):
            self.watched = _SAVED.validate_json(saved or b"{}")

    def note(self, event: Event, now: float) -> bool:
        """True if anything changed. Whoever acts on a Mayday has seen it, but its escalation is a new alert."""
        if (mayday := event.mayday) is None:
            return False
        (family, _, kind), details = event.type.partition("."), event.details
        its_own = family in ("mayday", "emergency")
        with self._changing:
            before = watch = self.watched.get(mayday)
            if event.type == "alert.unseen" and watch:
                due, contacts = None if details["last"] else now + self._wait_s, (*watch.contacts, *details["contacts"])
                watch = replace(watch, due=due, rounds=details["round"], contacts=contacts)
            elif details.get("by") or (its_own and kind in ENDINGS):
                watch = None
            elif its_own and kind in _ALARMS:
                watch = watch or Watch(event.channel, now, now + self._wait_s)
            self._put(mayday, watch)
        return watch != before

    def drop(self, mayday: int) -> None:
        with self._changing:
            self._put(mayday, None)

    def due(self, now: float) -> list[tuple[int, int]]:
        """Each Mayday, with the number of its round."""
        return [(mayday, it.rounds + 1) for mayday, it in self.watched.items() if it.due is not None and it.due <= now]

    def saved(self) -> bytes:
        return _SAVED.dump_json(self.watched)

    def _put(self, mayday: int, watch: Watch | None) -> None:
        self.watched = {number: it for number, it in (self.watched | {mayday: watch}).items() if it}
