"""One alert from a pair of listeners. Both queue it, and one gives its own up only on the other's receipt.

The second of the pair waits a little for that receipt. Without a partner, nothing here holds or drops anything.
"""

import hashlib
import re
import socket
import threading
from collections import deque
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from cachetools import FIFOCache

from listener.alerts.alert import Alert, is_alarm, is_relief
from listener.config.alert_settings import Route

HOLD_S = 3.0
SAME_NEWS_S = 10.0
"""What the partner delivered longer before our own event was about something earlier."""
MAX_RECEIPTS = 200
_RECENT_S = 60.0
_UNCONFIRMED = "an unconfirmed caller"
_ON_THIS_COMPUTER = re.compile(r"[^:]*://([^/]*@)?(localhost|127\.[\d.]+|\[::1\])?([:/?]|$)", re.IGNORECASE)


@dataclass(frozen=True)
class Receipt:
    """A destination has taken an alert."""

    id: str
    destination: str
    mayday: int | None
    type: str
    gist: str
    """What tells two alerts of one type apart."""
    at: float
    """When it was raised."""
    took_s: float = 0.0
    """From then until the start of the attempt that got through."""


@dataclass(frozen=True)
class Partner:
    receipts: Sequence[Receipt] = ()
    """With times on our clock."""
    twins: Mapping[int, int] = field(default_factory=dict)
    """The numbers of its Maydays, by ours."""
    goes_first: Collection[str] = ()
    """The destinations for which we wait for it."""
    alive_until: float = 0.0


@lru_cache(maxsize=256)
def destination_of(route: Route) -> str:
    """Routes are the same if they reach the same people, whatever their names and whoever signs in to send."""
    url = route.url if route.kind == "apprise" else re.sub(r"://[^/]*@", "://", route.url, count=1)
    if _ON_THIS_COMPUTER.match(url):  # such as a horn in each listener's own room
        url += f" at {socket.gethostname()}"
    # Slow to work out, since other clients of the broker may read it, and a URL is often a secret.
    return hashlib.pbkdf2_hmac("sha256", url.encode(), b"watchdesk destination", 20_000).hex()[:16]


def _is_shared(alert: Alert) -> bool:
    """A listener's own health is news from each."""
    return alert.mayday is not None or alert.type == "mayday.possible"


def _gist(alert: Alert) -> str:
    fields = alert.fields
    if alert.type == "mayday.possible":
        return f"{fields['channel']} {fields.get('words')}"
    if alert.move == "identified":
        return str(fields.get("member") or _UNCONFIRMED * bool(fields.get("heard") or fields.get("radio_id")))
    if alert.move == "unconfirmed":  # the dispatcher is asked first, and then the commander too
        return " ".join(sorted(fields.get("to") or ()))
    if alert.move or alert.type == "alert.unseen":
        return str(fields.get("reason") or fields.get("round") or "")
    return re.sub(r"Mayday \d+", "", fields["message"])


class Sharing:
    def __init__(self, now: Callable[[], float]) -> None:
        self._now = now
        self._lock = threading.Lock()
        self._own: deque[Receipt] = deque(maxlen=MAX_RECEIPTS)
        self._used: FIFOCache[str, bool] = FIFOCache(4 * MAX_RECEIPTS)
        self._tried_at: FIFOCache[tuple[str, int | None, bool], float] = FIFOCache(4 * MAX_RECEIPTS)
        """When our last attempt ended, by destination, Mayday, and whether it was an alarm or a relief."""
        self._started_at = float("-inf")
        self.partner: Partner | None = None
        """Replaced whole. None for a listener that is in no pair."""
        self.on_receipt: Callable[[], None] = lambda: None

    def start(self) -> None:
        self._started_at = self._now()

    def receipts(self, open_maydays: Collection[int]) -> list[Receipt]:
        with self._lock:
            return [it for it in self._own if it.mayday in open_maydays or self._now() - it.at < _RECENT_S]

    def note_tried(self, route: Route, alert: Alert) -> None:
        """Even an attempt that seemed to fail may have reached someone."""
        if self.partner and (is_alarm(alert.type) or is_relief(alert.type)):
            with self._lock:
                self._tried_at[destination_of(route), alert.mayday, is_alarm(alert.type)] = self._now()

    def note_delivered(self, route: Route, alert: Alert, raised_at: float, took_s: float = 0.0) -> None:
        if self.partner and _is_shared(alert):
            to = destination_of(route)
            receipt = Receipt(alert.id[:16] + to, to, alert.mayday, alert.type, _gist(alert), raised_at, took_s)
            with self._lock:
                self._own.append(receipt)
            self.on_receipt()

    def holds_back(self, route: Route, alert: Alert, waited_s: float) -> bool:
        partner = self.partner
        if not partner or not _is_shared(alert):
            return False
        if self._now() - self._started_at < HOLD_S:  # the partner may know better than what we saved before we died
            return True
        return waited_s < HOLD_S and self._now() < partner.alive_until and destination_of(route) in partner.goes_first

    def has_contradicted(self, route: Route, alert: Alert) -> bool:
        """We have said the opposite since the partner delivered this, so it must be said again."""
        partner = self.partner
        if not partner or alert.mayday is None or not (is_alarm(alert.type) or is_relief(alert.type)):
            return False
        to = destination_of(route)
        theirs = _about(partner.receipts, to, partner.twins.get(alert.mayday), alert.type)
        with self._lock:
            opposite_at = self._tried_at.get((to, alert.mayday, not is_alarm(alert.type)))
        return opposite_at is not None and all(receipt.at + receipt.took_s < opposite_at for receipt in theirs)

    def partner_delivered(self, route: Route, alert: Alert, raised_at: float) -> bool:
        """A receipt stands for one alert of ours, so that a second call is never covered by the first one's alarm."""
        partner = self.partner
        if not partner or not _is_shared(alert) or (alert.mayday is not None and alert.mayday not in partner.twins):
            return False
        to, gist = destination_of(route), _gist(alert)
        alike = _about(partner.receipts, to, alert.mayday and partner.twins[alert.mayday], alert.type)
        if alike and alert.move in ("declared", "identified"):
            last = alike[-1].gist  # the last name given stands, and a vaguer one adds nothing to it
            return gist in ("", last) or (gist == _UNCONFIRMED and bool(last))
        at = raised_at - alert.fields.get("ago_s", 0.0)
        with self._lock:
            sent = [it.at for it in _about(self._own, to, alert.mayday, alert.type) if it.gist == gist]
            for receipt in (it for it in alike if it.gist == gist and it.id not in self._used):
                # It may be of an earlier alert that both sent. If each took that for this one, neither would send.
                is_of_this = all(abs(receipt.at - at) < abs(receipt.at - earlier) for earlier in sent)
                if is_of_this and receipt.at >= at - SAME_NEWS_S:
                    self._used[receipt.id] = True
                    return True
        return False


def _about(receipts: Iterable[Receipt], destination: str, mayday: int | None, kind: str) -> list[Receipt]:
    return [it for it in receipts if (it.destination, it.mayday, it.type) == (destination, mayday, kind)]
