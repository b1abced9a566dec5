"""The thread that empties one route's queue, so that a slow destination delays no other."""

from listener.alerts.alert import Alert
from listener.alerts.destination import Destination
from listener.alerts.outbox import Outbox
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
        self._rest_until, self._newest_tried = 0.0, 0
        """While the destination is out of reach, the whole queue waits and keeps its order."""
        self._failed_idle = False
        hang_s = self._settings.timeout_s + max(context.configuration.health.hang_s, 5)
        self.worker = Worker(f"the alert route {self.route.name}", self._work, hang_s)

    def _work(self, shift: Shift) -> None:
        while shift.goes_on():
            with self._outbox.changed:
                if not (item := self._due()):
                    self._outbox.changed.wait(_LOOK_S)
            if item:
                self._try(*item)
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
        for delivery, alert in self._outbox.waiting(self.route.name):
            if now - delivery.queued_at > self._settings.give_up_s:
                self._outbox.end(delivery, "failed", delivery.error or "it grew too old")
            else:
                waiting.append((delivery, alert))
        self._retry_at = {alert.id: self._retry_at[alert.id] for _, alert in waiting if alert.id in self._retry_at}
        newest = max((delivery.event for delivery, alert in waiting if alert.is_urgent), default=0)
        if now < self._rest_until and newest <= self._newest_tried:  # a new Mayday is worth trying at once
            return None
        self._newest_tried = max(newest, self._newest_tried)
        return next((item for item in waiting if self._retry_at.get(item[1].id, 0.0) <= now), None)

    def _try(self, delivery: Delivery, alert: Alert) -> None:
        error = self.destination.attempt(alert)
        self._outbox.tried(delivery, alert, str(error) if error else None)
        self._rest_until = 0.0
        if not error:
            self._succeeded()
            return
        again_at = self._context.clock.now() + min(
            _FIRST_WAIT_S * 2 ** min(delivery.attempts, 16), self._settings.retry_s
        )
        if error.refused:
            self._retry_at[alert.id] = again_at
        else:
            self._rest_until = again_at
        self._failed(str(error))

    def _failed(self, cause: str) -> None:
        if self._outbox.fail(self.route.name, cause):
            meanwhile = f"They go to {self.route.next} meanwhile." if self.route.next else "Pass them on yourself."
            message = f"Alerts do not get through to {self.route.name} ({cause}), and are tried again. {meanwhile}"
            self._announce("alert.failed", message, error=cause, next=self.route.next)

    def _succeeded(self) -> None:
        if self._outbox.recover(self.route.name):
            self._announce("alert.recovered", f"Alerts get through to {self.route.name} again.")

    def _announce(self, kind: str, message: str, **details: object) -> None:
        to = list(EVERYONE if "ic" in self.route.roles else DISPATCHER)
        self._context.journal.announce(
            kind, message, "", route=self.route.name, channels=sorted(self._channels), to=to, **details
        )
