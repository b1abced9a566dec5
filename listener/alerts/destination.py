"""A route's sender, with a time limit that holds whatever its library does."""

import threading
from collections.abc import Callable

from listener.alerts.alert import Alert, DeliveryError, Sender
from listener.config.alert_settings import Route
from listener.config.validation import shown
from models import WatchdeskError

MAX_STUCK = 4
"""Attempts that may be left behind at once. Python cannot end them."""


class Destination:
    def __init__(self, route: Route, timeout_s: float) -> None:
        self.route, self._timeout_s = route, timeout_s
        self._stuck: list[threading.Thread] = []
        try:
            self.sender = _sender_type(route)(route, timeout_s)
        except ValueError as error:
            raise WatchdeskError(f"The alert route {shown(route.name)} cannot be used. {error}") from None

    def attempt(self, alert: Alert) -> DeliveryError | None:
        outcome: list[DeliveryError | None] = []

        def send() -> None:
            try:
                self.sender.send(alert)
                outcome.append(None)
            except DeliveryError as error:
                outcome.append(error)
            except Exception as error:
                outcome.append(DeliveryError(type(error).__name__, refused=True))

        self._stuck = [thread for thread in self._stuck if thread.is_alive()]
        if len(self._stuck) < MAX_STUCK:
            thread = threading.Thread(target=send, name=f"sending to {self.route.name}", daemon=True)
            thread.start()
            thread.join(self._timeout_s)
            self._stuck.append(thread)
        return outcome[0] if outcome else DeliveryError("no answer in time")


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
