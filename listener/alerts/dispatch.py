"""The service's way out: puts each event in the outbox as it is logged, and escalates what nobody has seen."""

import hashlib
import socket
import time
from collections.abc import Callable
from contextlib import suppress

from listener.alerts.alert import Alert
from listener.alerts.courier import Courier
from listener.alerts.destination import Destination
from listener.alerts.outbox import Outbox
from listener.alerts.routing import Routing
from listener.alerts.unseen import ENDINGS, Unseen
from listener.incident.events import DISPATCHER, EVERYONE, Event
from listener.incident.mayday import State
from listener.runtime.context import Context
from listener.runtime.health import Problem
from listener.runtime.views import MaydayRecord, MaydayView
from listener.runtime.worker import Shift, Worker
from listener.store.archive import Entry, put_state
from listener.store.deliveries import Delivery, put_delivery, remove_deliveries
from listener.store.writer import Write

KEPT_S = 30 * 86400

_CHECK_S = 0.1
_TIDY_S = 60


class Dispatch:
    def __init__(self, context: Context, record: Callable[[int], MaydayRecord | None]) -> None:
        """Raises WatchdeskError if a route cannot be used."""
        self._context, self._record = context, record
        settings = context.configuration.alerts
        self.routing = Routing(settings, context.configuration.incidents)
        self.outbox = Outbox(context, self.routing)
        self.couriers = [
            Courier(context, self.outbox, Destination(route, settings.timeout_s), self.routing.channels[route.name])
            for route in settings.routes
        ]
        self.unseen = Unseen(settings.unseen_s, context.archive.state("unseen"))
        self._planned: dict[int, tuple[Alert, list[Delivery]]] = {}
        self._quiet_until: dict[str, float] = {}
        watcher = Worker("the unseen alerts", self._watch, context.configuration.health.hang_s)
        self.workers = [watcher, *(courier.worker for courier in self.couriers)]
        self.outbox.restore()

    def start(self) -> None:
        for courier in self.couriers:
            place = f"{socket.gethostname()} {self._context.configuration.data.absolute()} {courier.route.name}"
            courier.destination.sender.open(hashlib.sha256(place.encode(errors="replace")).hexdigest())
        for worker in self.workers:
            worker.start()

    def close(self, wait_s: float) -> None:
        """Routes that work get this long for their last alerts. What is left goes at the next start."""
        outbox = self.outbox
        working = [courier.route.name for courier in self.couriers if courier.worker.is_running]
        with outbox.changed:
            outbox.changed.wait_for(
                lambda: all(route in outbox.failing or not outbox.waiting(route) for route in working), wait_s
            )
            for worker in self.workers:
                worker.stop()
            outbox.changed.notify_all()
        deadline = time.monotonic() + 0.5
        for worker in self.workers:
            worker.join(deadline)
        for courier in self.couriers:
            with suppress(Exception):
                courier.destination.sender.close()

    def check(self) -> list[Problem]:
        return [problem for worker in self.workers for problem in worker.check()]

    def plan(self, event: Event, entry: Entry) -> list[Write]:
        """These are committed with the event, so no kill can leave one logged and not queued."""
        alert = Alert(entry.body)
        writes: list[Write] = []
        if routes := self.couriers and self._routes_of(alert):
            self._planned[entry.id] = alert, (deliveries := [self.outbox.new(alert, route) for route in routes])
            writes += map(put_delivery, deliveries)
        if self.unseen.note(event, self._context.clock.now()):
            writes.append(put_state("unseen", self.unseen.saved()))
        return writes

    def release(self, event: Event, entry: Entry) -> None:
        """Once the event is logged, or the disk has had its chance."""
        if planned := self._planned.pop(entry.id, None):
            with self.outbox.changed:
                for delivery in planned[1]:
                    self.outbox.add(delivery, planned[0])

    def _routes_of(self, alert: Alert) -> list[str]:
        routes, mayday = self.routing.first(alert), alert.fields.get("mayday")
        if alert.type == "alert.unseen":
            routes += alert.fields["contacts"]
        elif mayday is not None and alert.type.partition(".")[2] in ENDINGS:
            # A contact who was called in must also hear that it is over.
            ours = (delivery for delivery in self.outbox.everything() if delivery.mayday == mayday)
            called = (delivery.route for delivery in ours if delivery.in_place_of or delivery.type == "alert.unseen")
            routes += [route for route in called if route in self.routing.channels]
        return list(dict.fromkeys(routes))

    def _watch(self, shift: Shift) -> None:
        tidy_at = 0.0
        while shift.goes_on(after_s=_CHECK_S):
            now = self._context.clock.now()
            for mayday, number in self.unseen.due(now):
                record = self._record(mayday)
                if record and record.mayday.state in (State.WAITING, State.UNACKNOWLEDGED):
                    self._raise_unseen(record.mayday, number)
                else:
                    self.unseen.drop(mayday)
            if now >= tidy_at and self.couriers:
                tidy_at = now + _TIDY_S
                self._context.writer.write([remove_deliveries(now - KEPT_S)])
            self._tell_of_losses()

    def _raise_unseen(self, mayday: MaydayView, number: int) -> None:
        rounds = self.routing.contacts(set(mayday.channels), mayday.drill)
        contacts = rounds[number - 1] if number <= len(rounds) else []
        what = "Mayday" if mayday.spoken else "emergency button"
        message = f"NOT SEEN: nobody has seen or answered the {what} from {mayday.who} on channel {mayday.channel}."
        message += f" It goes on to {' and '.join(contacts)}." if contacts else ""
        self._context.journal.announce(
            "alert.unseen",
            "DRILL: " * mayday.drill + message,
            mayday.channel,
            mayday=mayday.id,
            drill=mayday.drill,
            to=list(EVERYONE),
            round=number,
            contacts=contacts,
            last=number >= len(rounds),
        )

    def _tell_of_losses(self) -> None:
        """At most once a minute for a route, or a queue that overflows would flood the others."""
        now = self._context.clock.now()
        with self.outbox.changed:
            ripe = [route for route in self.outbox.given_up if now >= self._quiet_until.get(route, 0.0)]
            losses = {route: self.outbox.given_up.pop(route) for route in ripe}
        for route, count in losses.items():
            self._quiet_until[route] = now + _TIDY_S
            message = f"Watchdesk has given up {count} alert{'s' * (count > 1)} for {route}."
            channels = sorted(self.routing.channels.get(route, ()))
            self._context.journal.announce(
                "alert.failed", message, route=route, given_up=count, channels=channels, to=list(DISPATCHER)
            )
