"""A route's sender, with a time limit that holds whatever its library does."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from listener.alerts.alert import Alert, DeliveryError
from listener.alerts.recipients import WHOLE_ROUTE, Recipients
from listener.alerts.sender import Sender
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
            raise _refusal(route, str(error)) from None

    def refuse_mistake(self) -> None:
        """For a route that is being set up. One that has been in use works in spite of its mistake."""
        if self.sender.mistake:
            raise _refusal(self.route, self.sender.mistake)

    def serves(self, route: Route, timeout_s: float) -> bool:
        own = self.route
        return (route.url, route.secret, route.authority, timeout_s) == (
            own.url,
            own.secret,
            own.authority,
            self.timeout_s,
        )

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
            error = DeliveryError(f"for some of its recipients: {error}", True, in_part=True, lasting=error.lasting)
        if error:
            error.recipients = frozenset(recipients.errors.copy())
        return error

    def _under_way(self, alert: Alert) -> _Attempt | None:
        self._stuck = [attempt for attempt in self._stuck if not attempt.over.is_set()]
        return next((each for each in self._stuck if each.alert.id == alert.id and each.is_under_way), None)

    def _start(self, attempt: _Attempt) -> _Attempt | None:
        def send() -> None:
            alert, recipients = attempt.alert, attempt.recipients
            recipients.errors = {}
            try:
                if recipients.may_try(WHOLE_ROUTE, alert):
                    self.sender.send(alert, recipients)
                    recipients.note_taken(WHOLE_ROUTE)
            except DeliveryError as error:
                recipients.fail(WHOLE_ROUTE, alert, error)
            except BaseException as error:  # a library may even raise SystemExit
                recipients.fail(WHOLE_ROUTE, alert, DeliveryError(type(error).__name__, refused=True))
            attempt.error = recipients.error
            attempt.over.set()

        if len(self._stuck) >= MAX_STUCK:
            return None
        threading.Thread(target=send, name=f"sending to {self.route.name}", daemon=True).start()
        self._stuck.append(attempt)
        return attempt


def _refusal(route: Route, cause: str) -> WatchdeskError:
    return WatchdeskError(f"The alert route {shown(route.name)} cannot be used. {cause}")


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
