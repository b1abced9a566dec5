"""The thread that empties one route's queue, so that a slow destination delays no other."""

from functools import partial

from listener.alerts.alert import Alert, DeliveryError
from listener.alerts.backoff import Backoff
from listener.alerts.destination import Destination, InterruptedDeliveryError
from listener.alerts.outbox import Outbox
from listener.alerts.recipients import Recipients
from listener.config.alert_settings import AlertSettings, Route
from listener.incident.events import DISPATCHER, EVERYONE
from listener.runtime.context import Context
from listener.runtime.worker import Shift, Worker
from listener.store.deliveries import Delivery

_FIRST_WAIT_S = 0.5
_LOOK_S = 0.25


class Courier:
    def __init__(self, context: Context, outbox: Outbox, destination: Destination, channels: set[str]) -> None:
        self._context, self._outbox, self.destination, self._channels = context, outbox, destination, channels
        self._settings, self.route = context.configuration.alerts, destination.route
        self._retry_at: dict[str, float] = {}
        """By alert, for those that were refused. The others go past them."""
        self._backoff = Backoff(context.clock.now)
        self._refused_by: dict[str, frozenset[str]] = {}
        """By alert, for those that wait only for recipients who are backed off."""
        self._rest_until, self._newest_tried = 0.0, 0
        """While the destination is out of reach, the whole queue waits and keeps its order."""
        self._failed_idle = self.route.name in outbox.failing
        """A failure that the route before this one had is over, if nothing else shows it."""
        self._newest: dict[bool, tuple[int, bool]] = {}
        """Of the urgent alerts and of all: the newest event tried, and whether it reached anybody."""
        self._retired = False
        hang_s = destination.timeout_s + max(context.configuration.health.hang_s, 5)
        self.worker = Worker(f"the alert route {self.route.name}", self._work, hang_s)

    def follow(self, settings: AlertSettings, route: Route, channels: set[str]) -> None:
        """New settings for the same destination."""
        self._settings, self.route, self._channels = settings, route, channels

    def retire(self) -> None:
        """Call with the outbox's lock held. An attempt that is under way counts only if it gets through."""
        self._retired = True
        self.worker.stop()

    @property
    def gets_through(self) -> bool:
        """A Mayday would reach somebody, as far as is known. One bad recipient, or one refusal, leaves that true."""
        if self.route.name not in self._outbox.failing:
            return True
        is_out_of_reach = self._rest_until or self.destination.sender.trouble()
        return bool(self._newest) and not is_out_of_reach and all(reached for _, reached in self._newest.values())

    def _work(self, shift: Shift) -> None:
        while shift.goes_on():
            with self._outbox.changed:
                if not (item := None if self._retired else self._due()):
                    self._outbox.changed.wait(_LOOK_S)
            if item:
                self._try(*item, shift)
            elif shift.over.is_set():  # our own goodbye is no failure
                return
            elif trouble := self.destination.sender.trouble():
                self._failed_idle = True
                self._failed(trouble)
            elif self._failed_idle:
                self._failed_idle, self._rest_until = False, 0.0
                self._succeeded()

    def _due(self) -> tuple[Delivery, Alert] | None:
        now, waiting = self._context.clock.now(), []
        self._leave_to_partner()
        for delivery, alert in self._outbox.waiting(self.route.name):
            if now - delivery.queued_at > self._settings.give_up_s:
                self._outbox.end(delivery, "failed", delivery.error or "it grew too old")
            elif not self._outbox.sharing.holds_back(self.route, alert, now - delivery.queued_at):
                waiting.append((delivery, alert))
        self._forget_all_but({alert.id for _, alert in waiting})
        newest = max((delivery.event for delivery, alert in waiting if alert.is_urgent), default=0)
        if now < self._rest_until and newest <= self._newest_tried:  # a new Mayday is worth trying at once
            return None
        self._newest_tried = max(newest, self._newest_tried)
        due = (item for item in waiting if self._may_be_tried(item[1], now))
        # What only a bad recipient still lacks comes last, and in turn, or its retries could take all the time.
        return min(due, key=lambda item: item[0].attempts if self._is_left_over(item[0]) else 0, default=None)

    def _forget_all_but(self, alert_ids: set[str]) -> None:
        self._retry_at = {key: at for key, at in self._retry_at.items() if key in alert_ids}
        self._refused_by = {key: them for key, them in self._refused_by.items() if key in alert_ids}
        self._backoff.keep_only(alert_ids)

    def _may_be_tried(self, alert: Alert, now: float) -> bool:
        if refusers := self._refused_by.get(alert.id):
            return any(self._backoff.allows(recipient, alert) for recipient in refusers)
        return self._retry_at.get(alert.id, 0.0) <= now

    def _leave_to_partner(self) -> None:
        outbox = self._outbox
        for delivery, alert in outbox.waiting(self.route.name) if outbox.sharing.partner else ():
            if outbox.is_waiting(delivery) and outbox.sharing.partner_delivered(self.route, alert, delivery.queued_at):
                outbox.arrived(delivery)
                if not outbox.sharing.has_contradicted(self.route, alert):
                    outbox.end(delivery, "by_partner", None)

    def _is_left_over(self, delivery: Delivery) -> bool:
        return bool(delivery.error and self._outbox.reached(delivery))

    def _must_give_way(self, delivery: Delivery, alert: Alert) -> bool:
        """A list of recipients takes a while, and a Mayday that nobody has yet does not wait for its end."""
        if self._retired or not self._outbox.is_waiting(delivery):
            return True
        if alert.is_urgent and not self._is_left_over(delivery):
            return False
        waiting = self._outbox.waiting(self.route.name)
        now, holds_back = self._context.clock.now(), partial(self._outbox.sharing.holds_back, self.route)
        return any(it.is_urgent and not (its.attempts or holds_back(it, now - its.queued_at)) for its, it in waiting)

    def _try(self, delivery: Delivery, alert: Alert, shift: Shift) -> None:
        outbox, waited_s = self._outbox, self._context.clock.now() - delivery.queued_at
        keep, must_stop = partial(outbox.reach, delivery), partial(self._must_give_way, delivery, alert)
        recipients = Recipients(outbox.reached(delivery), keep, must_stop, self._backoff)
        error = self.destination.attempt(alert, recipients, shift.beat)
        outbox.sharing.note_tried(self.route, alert)
        with outbox.changed:
            if isinstance(error, InterruptedDeliveryError) or (error and self._retired):
                return
            outbox.tried(delivery, alert, str(error) if error else None)
        self._note_reach(delivery, alert, error)
        if not error:
            outbox.sharing.note_delivered(self.route, alert, delivery.queued_at, waited_s)
            self._rest_until = 0.0
            self._succeeded()
            return
        again_at = self._context.clock.now() + min(
            _FIRST_WAIT_S * 2 ** min(delivery.attempts, 16), self._settings.retry_s
        )
        self._refused_by[alert.id] = error.recipients if error.lasting else frozenset()
        if error.refused:
            self._retry_at[alert.id] = again_at
        self._rest_until = 0.0 if error.refused else again_at
        self._failed(str(error))

    def _note_reach(self, delivery: Delivery, alert: Alert, error: DeliveryError | None) -> None:
        outcome = delivery.event, not error or error.in_part
        self._newest = self._newest | {
            urgent: outcome
            for urgent in (False, alert.is_urgent)
            if delivery.event >= self._newest.get(urgent, outcome)[0]
        }

    def _failed(self, cause: str) -> None:
        with self._outbox.changed:
            is_news = not self._retired and self._outbox.fail(self.route.name, cause)
        if is_news:
            meanwhile = f"They go to {self.route.next} meanwhile." if self.route.next else "Pass them on yourself."
            message = f"Alerts do not get through to {self.route.name} ({cause}), and are tried again. {meanwhile}"
            self._announce("alert.failed", message, error=cause, next=self.route.next)

    def _succeeded(self) -> None:
        if not self._retired and self._outbox.recover(self.route.name):
            self._announce("alert.recovered", f"Alerts get through to {self.route.name} again.")

    def _announce(self, kind: str, message: str, **details: object) -> None:
        to = list(EVERYONE if "ic" in self.route.roles else DISPATCHER)
        self._context.journal.announce(
            kind, message, "", route=self.route.name, channels=sorted(self._channels), to=to, **details
        )
