"""Try routes with a test alert, all at once. It needs no running service."""

import json
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from listener.alerts.alert import Alert
from listener.alerts.destination import Destination
from listener.config.alert_settings import Route
from listener.runtime.clock import rfc3339
from models import WatchdeskError


@dataclass(frozen=True)
class Outcome:
    route: Route
    error: str | None
    doubt: str | None = None
    """It was taken, but perhaps for nobody."""
    mistake: str | None = None
    """A setting that was overruled."""


def try_routes(routes: Sequence[Route], timeout_s: float) -> Iterator[Outcome]:
    """The alert has a Mayday's priority."""
    message = "This is a test of Watchdesk's alerts. There is no emergency."
    event = {"id": 0, "time": rfc3339(time.time()), "type": "alert.test", "channel": "", "message": message}
    alert = Alert(json.dumps(event))

    def prepared(route: Route) -> Destination | str:
        try:
            return Destination(route, timeout_s)
        except WatchdeskError as error:
            return str(error)

    def outcome(route: Route, destination: Destination | str) -> Outcome:
        if isinstance(destination, str):
            return Outcome(route, destination)
        error, sender = destination.attempt(alert), destination.sender
        sender.close()
        return Outcome(route, str(error) if error else None, sender.doubt(), sender.mistake)

    with ThreadPoolExecutor(len(routes)) as pool:
        yield from pool.map(outcome, routes, list(map(prepared, routes)))
