"""The service's way out: puts each event in the outbox as it is logged, and escalates what nobody has seen."""

import hashlib
import socket
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

from listener.alerts import hearing
from listener.alerts.alert import Alert
from listener.alerts.audience import Audience, Lack
from listener.alerts.courier import Courier
from listener.alerts.destination import Destination
from listener.alerts.outbox import Outbox
from listener.alerts.routing import Routing
from listener.alerts.unseen import Unseen
from listener.config.alert_settings import AlertSettings, Route
from listener.config.configuration import IncidentSettings
from listener.incident.events import DISPATCHER, EVERYONE, Event
from listener.incident.mayday import State
from listener.runtime.context import Context
from listener.runtime.health import Problem, Trouble
from listener.runtime.views import MaydayRecord, MaydayView
from listener.runtime.worker import Shift, Worker
from listener.store.deliveries import Delivery, put_delivery, remove_deliveries
from listener.store.rows import Entry
from listener.store.statements import put_state
from listener.store.writer import Write

KEPT_S = 30 * 86400

_CHECK_S = 0.1
_TIDY_S = 60
_LAST_ATTEMPT_S = 0.5


class Dispatch:
    def __init__(self, context: Context, record: Callable[[int], MaydayRecord | None]) -> None:
        """Raises WatchdeskError if a route cannot be used, or on a first run if it has any mistake."""
        self._context, self._record = context, record
        settings = context.configuration.alerts
        self.routing = Routing(settings, context.configuration.incidents, lambda: context.directory)
        self.outbox = Outbox(context, self.routing)
        self.couriers = [self._courier(route, self.routing) for route in settings.routes]
        for courier in () if context.files.has_worked else self.couriers:
            courier.destination.refuse_mistake()
        self._hearing = hearing.Hearing(context.archive.state(hearing.STATE), context.clock.now())
        self.unseen = Unseen(settings.unseen_s, context.archive.state("unseen"), lambda it: bool(self._sounding(it)))
        self._planned: dict[int, tuple[Alert, list[Delivery]]] = {}
        self._quiet_until: dict[str, float] = {}
        self._watcher = Worker("the unseen alerts", self._watch, context.configuration.health.hang_s)
        self._audience = Audience(context.clock.now, lambda: context.screens.present)
        self._applying = threading.Lock()
        self._is_running = False
        self.outbox.restore()

    @property
    def workers(self) -> list[Worker]:
        return [self._watcher, *(courier.worker for courier in self.couriers)]

    def start(self) -> None:
        with self._applying:
            self._is_running = True
            self.outbox.sharing.start()
            for courier in self.couriers:
                self._start(courier)
            self._watcher.start()

    def apply(self, settings: AlertSettings, incidents: Sequence[IncidentSettings]) -> None:
        """Use these from now on. A route that keeps its name keeps what waits for it, even with a new URL.

        Raises WatchdeskError, and changes nothing, if a route cannot be used. It waits for brokers to be left, so do
        not call it from the event loop or from a listener of the journal.
        """
        routing = Routing(settings, incidents, lambda: self._context.directory)
        with self._applying:
            before, couriers = {courier.route.name: courier for courier in self.couriers}, []
            for route in settings.routes:
                old = before.get(route.name)
                is_kept = old and old.destination.serves(route, settings.timeout_s)
                couriers.append(old if old and is_kept else self._courier(route, routing))
            retired = [courier for courier in self.couriers if courier not in couriers]
            with self.outbox.changed:
                for courier in retired:
                    courier.retire()
                for courier, route in zip(couriers, settings.routes, strict=True):
                    courier.follow(settings, route, routing.channels[route.name])
                self.routing, self.couriers, self.unseen.wait_s = routing, couriers, settings.unseen_s
                self.outbox.reroute(routing)
            # The old ones go first, or their `offline` could be the last word on a topic that a new one has too.
            _let_go(retired)
            for courier in couriers:
                if self._is_running and courier not in before.values():
                    self._start(courier)

    def close(self, wait_s: float) -> None:
        """Routes that work get this long for their last alerts. What is left goes at the next start."""
        outbox, now = self.outbox, self._context.clock.now()
        partner = outbox.sharing.partner
        if self._is_running and self.routing.tells_of_hearing and not (partner and now < partner.alive_until):
            self._tell_commanders(self._hearing.stop(now))
            self._context.journal.settle()
        with self._applying:
            self._is_running = False
            working = [courier.route.name for courier in self.couriers if courier.worker.is_running]
            with outbox.changed:
                outbox.changed.wait_for(
                    lambda: all(route in outbox.failing or not outbox.waiting(route) for route in working), wait_s
                )
                for worker in self.workers:
                    worker.stop()
                outbox.changed.notify_all()
            _let_go(self.couriers)
            self._watcher.join(time.monotonic() + _LAST_ATTEMPT_S)

    def check(self) -> list[Problem]:
        problems = [problem for worker in self.workers for problem in worker.check()]
        for courier in self.couriers:
            if mistake := courier.destination.sender.mistake:
                message = f"A setting of the route {courier.route.name} is overruled, so that Maydays sound. {mistake}"
                problems.append(Problem(Trouble.ROUTE_SETTING, courier.route.name, message))
        if lack := self.lack(self._audience):
            problems.append(Problem(Trouble.MUTE if lack.is_fault else Trouble.NO_ROUTE, "alerts", lack.message))
        return problems

    def lack(self, audience: Audience) -> Lack | None:
        """What keeps a Mayday from reaching anybody."""
        with self.outbox.changed:
            carriers = (courier for courier in self.couriers if courier.route.name in self.routing.urgent)
            urgent = {courier.route.name: courier.gets_through for courier in carriers}
            has_routes = bool(self.couriers)
        return audience.check(has_routes, urgent)

    def uncarried(self, channels: Iterable[str]) -> set[str]:
        """Those whose Maydays no working route would carry."""
        with self.outbox.changed:
            routing, working = self.routing, {it.route.name for it in self.couriers if it.gets_through}
        return routing.uncarried(channels, working)

    def plan(self, event: Event, entry: Entry) -> list[Write]:
        """These are committed with the event, so no kill can leave one logged and not queued."""
        writes = self._queued(Alert(entry.body), entry.id) if self.couriers else []
        self._hearing.note(event, self._context.clock.now())
        if self.unseen.note(event, self._context.clock.now()):
            writes.append(put_state("unseen", self.unseen.saved()))
        return writes

    def release(self, event: Event, entry: Entry) -> None:
        """Once the event is logged, or the disk has had its chance."""
        if planned := self._planned.pop(entry.id, None):
            with self.outbox.changed:
                for delivery in planned[1]:
                    self.outbox.add(delivery, planned[0])

    def _courier(self, route: Route, routing: Routing) -> Courier:
        destination = Destination(route, routing.settings.timeout_s)
        return Courier(self._context, self.outbox, destination, routing.channels[route.name])

    def _start(self, courier: Courier) -> None:
        place = f"{socket.gethostname()} {self._context.configuration.data.absolute()} {courier.route.name}"
        site = self._context.configuration.site
        name = site.name if site and site.partner else None
        identity = f"{place} {name}" if name else place  # two containers can be alike in all else
        courier.destination.sender.open(hashlib.sha256(identity.encode(errors="replace")).hexdigest(), name)
        courier.worker.start()

    def _queued(self, alert: Alert, number: int) -> list[Write]:
        followers, channels = self.outbox.followers, []
        is_its_own = alert.move or alert.type == "alert.unseen"
        with suppress(Exception):  # its record has just changed, so it is at hand. The alert goes out even if not.
            if is_its_own and alert.mayday is not None and (record := self._record(alert.mayday)):
                channels = record.mayday.channels
        with self.outbox.changed:
            routes = self.routing.first(alert, channels)
            routes += self.routing.among(alert.fields["contacts"] if alert.type == "alert.unseen" else (), alert)
            routes += self.routing.following(followers.take(alert), alert)
            deliveries = [self.outbox.new(alert, route) for route in dict.fromkeys(routes)]
            self._planned[number] = alert, deliveries
            for delivery in deliveries:
                followers.note(delivery)
            return [*map(put_delivery, deliveries), *(followers.writes() if is_its_own else ())]

    def _watch(self, shift: Shift) -> None:
        tidy_at = 0.0
        while shift.goes_on(after_s=_CHECK_S):
            now = self._context.clock.now()
            for mayday, number in self.unseen.due(now):
                if view := self._sounding(mayday):
                    self._raise_unseen(view, number)
                else:
                    self.unseen.drop(mayday)
            if now >= tidy_at and self.couriers:
                tidy_at = now + _TIDY_S
                self._context.writer.write([remove_deliveries(now - KEPT_S)])
            self._tell_of_losses()
            if self.routing.tells_of_hearing:
                self._tell_commanders(self._hearing.news(now))

    def _tell_commanders(self, events: list[Event]) -> None:
        if events:
            self._context.journal.publish(events, [put_state(hearing.STATE, self._hearing.saved())])

    def _sounding(self, mayday: int) -> MaydayView | None:
        """None unless it awaits an answer, or has asked about one."""
        if not (record := self._record(mayday)) or (view := record.mayday).stale_at:
            return None
        is_prompted = view.state is State.ACKNOWLEDGED and view.prompted
        return view if is_prompted or view.state in (State.WAITING, State.UNACKNOWLEDGED) else None

    def _raise_unseen(self, mayday: MaydayView, number: int) -> None:
        rounds = self.routing.contacts(set(mayday.channels), mayday.incidents, mayday.drill, mayday.provisional)
        contacts = rounds[number - 1] if number <= len(rounds) else []
        what = "Mayday" if mayday.spoken else "emergency button"
        lacking = "confirmed that Command has" if mayday.provisional else "seen or answered"
        message = f"NOT SEEN: nobody has {lacking} the {what} from {mayday.who} on channel {mayday.channel}."
        message += f" It goes on to {' and '.join(contacts)}." if contacts else ""
        self._context.journal.announce(
            "alert.unseen",
            "DRILL: " * mayday.drill + message,
            mayday.channel,
            mayday=mayday.id,
            drill=mayday.drill,
            to=list(EVERYONE),
            unconfirmed=mayday.provisional,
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


def _let_go(couriers: list[Courier]) -> None:
    """For those that were told to stop."""
    deadline = time.monotonic() + _LAST_ATTEMPT_S
    for courier in couriers:
        courier.worker.join(deadline)
    for courier in couriers:
        with suppress(Exception):
            courier.destination.sender.close()
