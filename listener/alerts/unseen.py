"""Which unanswered or unconfirmed Maydays nobody has seen yet, and when to tell the next contact."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from pydantic import TypeAdapter, ValidationError

from listener.alerts.alert import ENDINGS as ENDINGS
from listener.alerts.alert import move_of
from listener.incident.events import Event
from listener.incident.evidence import Evidence

_ALARMS = ("declared", "button", "unacknowledged", "reopened")


@dataclass(frozen=True)
class Watch:
    channel: str
    since: float
    due: float | None
    """None once there is nobody else to tell."""
    rounds: int = 0
    contacts: tuple[str, ...] = ()
    unconfirmed: bool = False
    seen: bool = False
    """Only an unconfirmed one is kept once it is seen, so that its later prompts count as reminders."""


_SAVED = TypeAdapter(dict[int, Watch])


class Unseen:
    def __init__(self, wait_s: float, saved: bytes | None, is_sounding: Callable[[int], bool] = lambda _: True) -> None:
        self.wait_s, self._is_sounding = wait_s, is_sounding
        self._changing = threading.Lock()
        self.watched: dict[int, Watch] = {}
        """By Mayday. Replaced whole, never changed."""
        with suppress(ValidationError):
            self.watched = _SAVED.validate_json(saved or b"{}")

    def note(self, event: Event, now: float) -> bool:
        """True if anything changed. Whoever acts on a Mayday has seen it, but its escalation is a new alert."""
        if (mayday := event.mayday) is None:
            return False
        with self._changing:
            before, watch = self.watched, self.watched.get(mayday)
            self._put(mayday, self._after(event, watch, now))
            survivor = event.details.get("merged_into")
            if survivor is not None and watch and not watch.seen and event.details.get("evidence") != Evidence.RETOLD:
                self._inherit(survivor, watch)
            return self.watched != before

    def drop(self, mayday: int) -> None:
        with self._changing:
            self._put(mayday, None)

    def due(self, now: float) -> list[tuple[int, int]]:
        """Each Mayday, with the number of its round."""
        return [(mayday, it.rounds + 1) for mayday, it in self.watched.items() if it.due is not None and it.due <= now]

    def saved(self) -> bytes:
        return _SAVED.dump_json(self.watched)

    def _after(self, event: Event, watch: Watch | None, now: float) -> Watch | None:
        move, details = move_of(event.type), event.details
        fresh, unseen = Watch(event.channel, now, now + self.wait_s), None if watch and watch.seen else watch
        if event.type == "alert.unseen" and unseen:
            due, contacts = None if details["last"] else fresh.due, (*unseen.contacts, *details["contacts"])
            return replace(unseen, due=due, rounds=details["round"], contacts=contacts)
        if move in ENDINGS:
            return None
        if details.get("by"):
            is_still_prompted = watch and watch.unconfirmed and move not in _ALARMS
            return replace(fresh, due=None, unconfirmed=True, seen=True) if is_still_prompted else None
        if move == "unconfirmed":
            return replace(watch or fresh, unconfirmed=True)
        if move in _ALARMS:
            return replace(unseen or fresh, unconfirmed=False)
        return watch

    def _inherit(self, survivor: int, watch: Watch) -> None:
        """A call that nobody has seen is still unseen under its new number. The earlier time wins."""
        if (own := self.watched.get(survivor)) and not own.seen:
            watch = replace(own, due=min(own.due, watch.due)) if own.due and watch.due else own
        if self._is_sounding(survivor):
            self._put(survivor, watch)

    def _put(self, mayday: int, watch: Watch | None) -> None:
        self.watched = {number: it for number, it in (self.watched | {mayday: watch}).items() if it}
