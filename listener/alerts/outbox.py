"""Every route's queue. It works from memory and SQLite follows, so a full disk holds back no alert.

Nothing here raises an event or waits: the journal calls in while it holds its own lock.
"""

import threading
from collections import Counter
from dataclasses import replace

from cachetools import FIFOCache

from listener.alerts.alert import Alert
from listener.alerts.followers import STATE, Followers
from listener.alerts.last_words import LastWords
from listener.alerts.routing import Routing
from listener.alerts.sharing import Sharing
from listener.runtime.context import Context
from listener.store.deliveries import Delivery, DeliveryState, load_deliveries, load_reached, put_delivery, put_reached

MAX_WAITING = 1000
"""On each route."""
ENDED_AT_HAND = 1000
_REMOVED = "the route is no longer configured"


class Outbox:
    def __init__(self, context: Context, routing: Routing) -> None:
        self._context, self._routing = context, routing
        self.changed = threading.Condition()
        self._queues: dict[str, dict[str, tuple[Delivery, Alert]]] = {route: {} for route in routing.channels}
        self._ended: FIFOCache[tuple[str, str], Delivery] = FIFOCache(ENDED_AT_HAND)
        self._reached: dict[tuple[str, str], frozenset[str]] = {}
        self.followers = Followers(context.archive.state(STATE))
        self._last_words = LastWords()
        self.sharing = Sharing(context.clock.now)
        self.failing: dict[str, str] = {}
        """The cause, by route."""
        self.given_up: Counter[str] = Counter()
        """By route, until that has been announced."""

    def restore(self) -> None:
        with self.changed:
            self._reached = load_reached(self._context.archive.folder)
            deliveries = load_deliveries(self._context.archive.folder, ENDED_AT_HAND)
            for delivery in deliveries:
                self.followers.note(delivery)  # in case their own list is lost, or from before it was kept
                if delivery.state in ("delivered", "by_partner") or self.reached(delivery):
                    self._last_words.note(delivery)
                if delivery.body is None:
                    self._ended[delivery.key] = delivery
                elif delivery.route in self._queues:
                    self._queues[delivery.route][delivery.alert_id] = delivery, Alert(delivery.body)
                else:
                    self.end(delivery, "failed", _REMOVED)
            for route in self._queues:
                self._drop_outdated(route)
                if error := next((delivery.error for delivery, _ in self.waiting(route) if delivery.error), None):
                    self.fail(route, error)

    def reroute(self, routing: Routing) -> None:
        """A route that keeps its name keeps its queue."""
        with self.changed:
            for route in self._queues.keys() - routing.channels.keys():
                self.failing.pop(route, None)
                for delivery, _ in self.waiting(route):
                    self.end(delivery, "failed", _REMOVED)
            self._routing, self._queues = routing, {route: self._queues.get(route, {}) for route in routing.channels}
            for route in self.failing:  # its next contact may be new
                for _, alert in self.waiting(route):
                    self._pass_on(route, alert)
            self.changed.notify_all()

    def new(self, alert: Alert, route: str, in_place_of: str | None = None) -> Delivery:
        fields, now = alert.fields, self._context.clock.now()
        about = fields["id"], alert.type, fields["channel"], fields.get("mayday")
        return Delivery(alert.id, route, *about, in_place_of, "waiting", 0, None, queued_at=now, body=alert.event)

    def add(self, delivery: Delivery, alert: Alert) -> None:
        """The caller has written it."""
        with self.changed:
            if (queue := self._queues.get(route := delivery.route)) is None:
                self.end(delivery, "failed", _REMOVED)
                return
            for earlier, its_alert in list(queue.values()) if alert.move else ():
                if alert.outdates(its_alert):
                    self.end(earlier, "replaced", earlier.error)
            queue[delivery.alert_id] = delivery, alert
            if len(queue) > MAX_WAITING:
                least = min(queue.values(), key=lambda item: (item[1].is_urgent, item[0].event))
                self.end(least[0], "failed", "too many alerts were waiting")
            if route in self.failing:
                self._pass_on(route, alert)
            self.changed.notify_all()

    def waiting(self, route: str) -> list[tuple[Delivery, Alert]]:
        """In the order of sending: real Maydays first."""
        with self.changed:
            queue = self._queues.get(route, {})
            return sorted(queue.values(), key=lambda item: (not item[1].is_urgent, item[0].event))

    def everything(self) -> list[Delivery]:
        """All that wait and the last to end, newest first."""
        with self.changed:
            waiting = [delivery for queue in self._queues.values() for delivery, _ in queue.values()]
            return sorted([*waiting, *self._ended.values()], key=lambda delivery: -delivery.event)

    def reached(self, delivery: Delivery) -> frozenset[str]:
        """The recipients who have it, while it waits for others."""
        return self._reached.get(delivery.key, frozenset())

    def reach(self, delivery: Delivery, recipient: str) -> None:
        with self.changed:
            if self.is_waiting(delivery):
                self._reached[delivery.key] = self.reached(delivery) | {recipient}
                self._context.writer.write([put_reached(delivery, self.reached(delivery))])
                self.arrived(delivery)

    def arrived(self, delivery: Delivery) -> None:
        """Someone on its route has this news, so what it outdates must not follow."""
        with self.changed:
            self._last_words.note(delivery)
            self._drop_outdated(delivery.route)

    def tried(self, delivery: Delivery, alert: Alert, error: str | None) -> None:
        delivery = replace(delivery, attempts=delivery.attempts + 1, error=error)
        with self.changed:
            if error is None:
                self.end(delivery, "delivered", None)
                self.arrived(delivery)
            elif self.is_waiting(delivery):
                self._queues[delivery.route][delivery.alert_id] = delivery, alert
                self._context.writer.write([put_delivery(delivery)])

    def end(self, delivery: Delivery, state: DeliveryState, error: str | None) -> None:
        with self.changed:
            self._queues.get(delivery.route, {}).pop(delivery.alert_id, None)
            ended = replace(delivery, state=state, error=error, body=None, ended_at=self._context.clock.now())
            self._ended[delivery.key] = ended
            if state == "failed":
                self.given_up[delivery.route] += 1
            forget = [put_reached(delivery, ())] if self._reached.pop(delivery.key, None) else []
            self._context.writer.write([put_delivery(ended), *forget])
            self.changed.notify_all()

    def fail(self, route: str, cause: str) -> bool:
        """Until it recovers, its alerts also go to the next contact. True if this is news."""
        with self.changed:
            is_news, self.failing[route] = route not in self.failing, cause
            if is_news:
                for _, alert in self.waiting(route):
                    self._pass_on(route, alert)
            return is_news

    def recover(self, route: str) -> bool:
        """True if it was failing, and nothing that failed still waits."""
        with self.changed:
            if route not in self.failing or any(delivery.error for delivery, _ in self._queues[route].values()):
                return False
            del self.failing[route]
            return True

    def is_waiting(self, delivery: Delivery) -> bool:
        return delivery.alert_id in self._queues.get(delivery.route, {})

    def _drop_outdated(self, route: str) -> None:
        for delivery, _ in list(self._queues.get(route, {}).values()):
            if self._last_words.outdate(delivery):
                self.end(delivery, "replaced", delivery.error)

    def _pass_on(self, route: str, alert: Alert) -> None:
        contact = self._routing.after(route, alert)
        if contact and alert.id not in self._queues[contact] and (alert.id, contact) not in self._ended:
            delivery = self.new(alert, contact, in_place_of=route)
            if self._last_words.outdate(delivery):
                return
            self.followers.note(delivery)
            self._context.writer.write([put_delivery(delivery), *self.followers.writes()])
            self.add(delivery, alert)
