"""The routes that were told of a Mayday, and must hear what ends or corrects that whatever their `events` say."""

from contextlib import suppress
from dataclasses import dataclass

from pydantic import TypeAdapter, ValidationError

from listener.alerts.alert import CLOSINGS, ENDINGS, Alert, is_alarm, is_relief, move_of
from listener.store.deliveries import Delivery
from listener.store.statements import put_state
from listener.store.writer import Write

STATE = "told"
MAX_FOLLOWED = 1000
"""Open Maydays. The oldest is forgotten first."""
MAX_CLOSED = 50
"""They are followed on, since a closing can be undone."""


@dataclass(frozen=True)
class _Told:
    """The last that one route was sent about the state of one Mayday."""

    event: int
    type: str
    was_alarmed: bool

    def is_owed(self, alert: Alert) -> bool:
        if alert.move in ENDINGS:
            return self.was_alarmed
        if alert.move == "unacknowledged":
            return is_relief(self.type) or move_of(self.type) == "unconfirmed"
        return alert.move in ("reopened", "unconfirmed") and is_relief(self.type)


_SAVED = TypeAdapter(dict[int, dict[str, _Told]])


class Followers:
    """Use it with the outbox's lock held."""

    def __init__(self, saved: bytes | None) -> None:
        self._by_mayday: dict[int, dict[str, _Told]] = {}
        self._saved = saved
        with suppress(ValidationError):
            self._by_mayday = _SAVED.validate_json(saved or b"{}")

    def note(self, delivery: Delivery) -> None:
        """Deliveries may be noted in any order, and more than once."""
        if delivery.mayday is None or not (is_alarm(delivery.type) or is_relief(delivery.type)):
            return
        routes = self._of(delivery.mayday)
        told = _Told(delivery.event, delivery.type, is_alarm(delivery.type))
        routes[delivery.route] = _joined(told, routes.get(delivery.route, told))

    def take(self, alert: Alert) -> list[str]:
        """Those that are owed this alert. Where one Mayday gives way to another, they follow that one."""
        if alert.mayday is None or not (routes := self._by_mayday.get(alert.mayday)):
            return []
        if (successor := alert.fields.get("merged_into") or alert.fields.get("joined_to")) is not None:
            heirs = self._of(successor)
            for route, told in routes.items():
                heirs[route] = _joined(told, heirs.get(route, told))
        return sorted(route for route, told in routes.items() if told.is_owed(alert))

    def writes(self) -> list[Write]:
        """What the disk needs to catch up."""
        closed = [mayday for mayday, routes in self._by_mayday.items() if _is_closed(routes)]
        for mayday in sorted(closed)[:-MAX_CLOSED]:
            del self._by_mayday[mayday]
        before, self._saved = self._saved, _SAVED.dump_json(self._by_mayday)
        return [put_state(STATE, self._saved)] if self._saved != before else []

    def _of(self, mayday: int) -> dict[str, _Told]:
        if mayday not in self._by_mayday and len(self._by_mayday) >= MAX_FOLLOWED:
            del self._by_mayday[min(self._by_mayday)]
        return self._by_mayday.setdefault(mayday, {})


def _joined(one: _Told, other: _Told) -> _Told:
    last = max(one, other, key=lambda told: told.event)
    return _Told(last.event, last.type, one.was_alarmed or other.was_alarmed)


def _is_closed(routes: dict[str, _Told]) -> bool:
    return move_of(max(routes.values(), key=lambda told: told.event).type) in CLOSINGS
