"""The routes that were told of a Mayday, and must hear what became of it whatever their `events` say."""

from contextlib import suppress
from dataclasses import dataclass, field

from pydantic import TypeAdapter, ValidationError

from listener.alerts.alert import CLOSINGS, ENDINGS, PROMPT_OUTCOMES, Alert
from listener.store.archive import put_state
from listener.store.deliveries import Delivery
from listener.store.writer import Write

STATE = "followers"
MAX_FOLLOWED = 1000
"""Open Maydays. The oldest is forgotten first."""


@dataclass
class _Routes:
    called_in: set[str] = field(default_factory=set)
    """They were told that it is unseen, or stood in for a route that failed. They hear each ending."""
    prompted: set[str] = field(default_factory=set)
    """They were told that its answer is unconfirmed. They hear how that turns out."""


_SAVED = TypeAdapter(dict[int, _Routes])


class Followers:
    """Use it with the outbox's lock held."""

    def __init__(self, saved: bytes | None) -> None:
        self._by_mayday: dict[int, _Routes] = {}
        self._saved = saved
        with suppress(ValidationError):
            self._by_mayday = _SAVED.validate_json(saved or b"{}")

    def recall(self, deliveries: list[Delivery]) -> None:
        """The first release kept no list, but its deliveries show who was called in."""
        for delivery in deliveries if self._saved is None else ():
            if delivery.mayday is not None and (delivery.in_place_of or delivery.type == "alert.unseen"):
                self._of(delivery.mayday).called_in.add(delivery.route)

    def note(self, delivery: Delivery, alert: Alert) -> None:
        if delivery.mayday is None or alert.move in CLOSINGS:
            return
        if delivery.in_place_of or alert.type == "alert.unseen":
            self._of(delivery.mayday).called_in.add(delivery.route)
        if alert.is_prompt:
            self._of(delivery.mayday).prompted.add(delivery.route)

    def take(self, alert: Alert) -> list[str]:
        """Those that are owed this alert. Where one Mayday gives way to another, they follow that one."""
        if alert.mayday is None or not (routes := self._by_mayday.get(alert.mayday)):
            return []
        owed = set(routes.called_in if alert.move in ENDINGS else ())
        if (successor := alert.fields.get("merged_into") or alert.fields.get("joined_to")) is not None:
            self._of(successor).called_in |= routes.called_in
            self._of(successor).prompted |= routes.prompted
        if alert.move in PROMPT_OUTCOMES:
            owed, routes.prompted = owed | routes.prompted, set()
        if alert.move in CLOSINGS or not (routes.called_in or routes.prompted):
            self._by_mayday.pop(alert.mayday, None)
        return sorted(owed)

    def writes(self) -> list[Write]:
        """What the disk needs to catch up."""
        before, self._saved = self._saved, _SAVED.dump_json(self._by_mayday)
        return [put_state(STATE, self._saved)] if self._saved != before else []

    def _of(self, mayday: int) -> _Routes:
        if mayday not in self._by_mayday and len(self._by_mayday) >= MAX_FOLLOWED:
            del self._by_mayday[min(self._by_mayday)]
        return self._by_mayday.setdefault(mayday, _Routes())
