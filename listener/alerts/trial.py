"""Try routes with a test alert, all at once. It needs no running service."""

import json
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

from listener.alerts.alert import Alert
from listener.alerts.destination import Destination
from listener.config.alert_settings import Route
from listener.runtime.clock import rfc3339
from models import WatchdeskError


def try_routes(
    routes: Sequence[Route], timeout_s: float, on_doubt: Callable[[str, str], None] = lambda route, doubt: None
) -> Iterator[tuple[Route, str | None]]:
    """Each route, with what went wrong. `on_doubt` first hears of one that took it, perhaps for nobody."""
    message = "This is a test of Watchdesk's alerts. There is no emergency."
    event = {"id": 0, "time": rfc3339(time.time()), "type": "alert.test", "channel": "", "message": message}
    alert = Alert(json.dumps(event))

    def prepared(route: Route) -> Destination | str:
        try:
            return Destination(route, timeout_s)
        except WatchdeskError as error:
            return str(error)

    def outcome(destination: Destination | str) -> str | None:
        if isinstance(destination, str):
            return destination
        error = destination.attempt(alert)
        if doubt := destination.sender.doubt():
            on_doubt(destination.route.name, doubt)
        destination.sender.close()
        return str(error) if error else None

    with ThreadPoolExecutor(len(routes)) as pool:
        yield from zip(routes, pool.map(outcome, list(map(prepared, routes))), strict=True)
