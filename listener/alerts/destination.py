"""A route's sender, with a time limit that holds whatever its library does."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from listener.alerts.alert import Alert, DeliveryError, Sender
from listener.alerts.recipients import Recipients
from listener.config.alert_settings import Route
from listener.config.validation import shown
from models import WatchdeskError

MAX_STUCK = 4
"""Attempts that may be left behind at once. Python cannot end them."""
_LOST_S = 60  # with one recipient, which is long past Apprise's own limits


class InterruptedDeliveryError(DeliveryError):
    """It was told to stop between two recipients. Nothing is wrong with the route."""


@dataclass
class _Attempt:
    alert: Alert
    recipients: Recipients
    over: threading.Event = field(default_factory=threading.Event)
    error: DeliveryError | None = None

    @property
    def is_under_way(self) -> bool:
        """Still going down its list of recipients, so that a second attempt would page some of them twice."""
        tried_at = self.recipients.tried_at
        return tried_at is not None and time.monotonic() - tried_at < _LOST_S


class Destination:
    def __init__(self, route: Route, timeout_s: float) -> None:
        self.route, self.timeout_s = route, timeout_s
        self._stuck: list[_Attempt] = []
        try:
            self.sender = _sender_type(route)(route, timeout_s)
        except ValueError as error:
            raise WatchdeskError(f"The alert route {shown(route.name)} cannot be used. {error}") from None

    def serves(self, route: Route, timeout_s: float) -> bool:
        return (route.url, route.secret, timeout_s) == (self.route.url, self.route.secret, self.timeout_s)

    def attempt(
        self, alert: Alert, recipients: Recipients | None = None, beat: Callable[[], None] = lambda: None
    ) -> DeliveryError | None:
        """The time limit starts afresh with each recipient that is reached, and `beat` is then called."""
        recipients = recipients or Recipients()
        attempt = self._under_way(alert) or self._start(_Attempt(alert, recipients))
        error: DeliveryError | None = DeliveryError("no answer in time")
        if attempt:
            recipients, since = attempt.recipients, time.monotonic()
            while (left_s := max(since, recipients.reached_at) + self.timeout_s - time.monotonic()) > 0:
                beat()
                if attempt.over.wait(left_s):
                    error = attempt.error
                    break
        if recipients.stopped and attempt and attempt.over.is_set():
            return InterruptedDeliveryError("interrupted")
        if error and recipients.reached:  # later alerts must not wait for the rest
            return DeliveryError(f"for some of its recipients: {error}", refused=True, in_part=True)
        return error

    def _under_way(self, alert: Alert) -> _Attempt | None:
        self._stuck = [attempt for attempt in self._stuck if not attempt.over.is_set()]
        return next((each for each in self._stuck if each.alert.id == alert.id and each.is_under_way), None)

    def _start(self, attempt: _Attempt) -> _Attempt | None:
        def send() -> None:
            try:
                self.sender.send_to_rest(attempt.alert, attempt.recipients)
            except DeliveryError as error:
                attempt.error = error
            except BaseException as error:  # a library may even raise SystemExit
                attempt.error = DeliveryError(type(error).__name__, refused=True)
            attempt.over.set()

        if len(self._stuck) >= MAX_STUCK:
            return None
        threading.Thread(target=send, name=f"sending to {self.route.name}", daemon=True).start()
        self._stuck.append(attempt)
        return attempt


def _sender_type(route: Route) -> Callable[[Route, float], Sender]:
    """Apprise takes a second to load, so only a site that uses it pays for that."""
    if route.kind == "webhook":
        from listener.alerts.webhook import Webhook

        return Webhook
    if route.kind == "mqtt":
        from listener.alerts.mqtt import Mqtt

        return Mqtt
    from listener.alerts.notification import Notification

    return Notification
