"""What each route last had about each Mayday, so that nothing which this outdates can arrive after it."""

from cachetools import LRUCache

from listener.alerts.alert import is_alarm, is_relief
from listener.store.deliveries import Delivery

_REMEMBERED = 10_000


class LastWords:
    """Use it with the outbox's lock held."""

    def __init__(self) -> None:
        self._alarms: LRUCache[tuple[str, int | None], int] = LRUCache(_REMEMBERED)
        self._reliefs: LRUCache[tuple[str, int | None], int] = LRUCache(_REMEMBERED)

    def note(self, delivery: Delivery) -> None:
        """It has reached someone, from this listener or its partner."""
        key = delivery.route, delivery.mayday
        if is_alarm(delivery.type):
            self._alarms[key] = max(delivery.event, self._alarms.get(key, 0))
        elif is_relief(delivery.type):
            self._reliefs[key] = max(delivery.event, self._reliefs.get(key, 0))

    def outdate(self, delivery: Delivery) -> bool:
        """An alarm is still true after a later alarm."""
        key = delivery.route, delivery.mayday
        if is_alarm(delivery.type):
            return delivery.event < self._reliefs.get(key, 0)
        return is_relief(delivery.type) and delivery.event < max(self._reliefs.get(key, 0), self._alarms.get(key, 0))
