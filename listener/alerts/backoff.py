"""How long a recipient that refuses alerts is left alone. Services ban a whole site for asking again and again.

A recipient that refuses everything costs under 100 requests an hour: about 25 while the waits grow, 40 while
Maydays keep coming, and `_NEW_ALARMS_AN_HOUR`.
"""

import threading
from collections import deque
from collections.abc import Callable, Collection
from dataclasses import dataclass, field

from listener.alerts.alert import Alert, is_alarm

_FIRST_WAIT_S = 0.5
_LONGEST_WAIT_S = 900.0
_LONGEST_URGENT_WAIT_S = 90.0
_URGENT_FOR_S = 600.0
_NEW_ALARMS_AN_HOUR = 20
_ALERTS_REFUSED = 3
"""After so many different ones in a row, it is the recipient that is wrong and not an alert."""


@dataclass
class _Refusals:
    count: int = 0
    last_at: float = 0.0

    def add(self, now: float) -> None:
        self.count, self.last_at = self.count + 1, now

    def are_waited_out(self, now: float, longest_s: float) -> bool:
        wait_s = _FIRST_WAIT_S * 2.0 ** min(self.count - 1, 16)
        return not self.count or now >= self.last_at + min(wait_s, longest_s)


@dataclass
class _Refuser:
    """A recipient that has taken nothing since it began to refuse."""

    cause: str = ""
    refusals: _Refusals = field(default_factory=_Refusals)
    alerts: set[str] = field(default_factory=set)
    new_alarms_at: deque[float] = field(default_factory=lambda: deque(maxlen=_NEW_ALARMS_AN_HOUR))

    def has_room_for_an_alarm(self, now: float) -> bool:
        return len(self.new_alarms_at) < _NEW_ALARMS_AN_HOUR or now - self.new_alarms_at[0] > 3600


@dataclass
class _Waiting:
    since: float
    refusals: dict[str, _Refusals] = field(default_factory=dict)
    """By recipient."""


class Backoff:
    """For one route."""

    def __init__(self, now: Callable[[], float]) -> None:
        self._now, self._lock = now, threading.Lock()
        self._refusers: dict[str, _Refuser] = {}
        self._waiting: dict[str, _Waiting] = {}

    def cause(self, recipient: str) -> str | None:
        """Of its last refusal, unless it has taken an alert since."""
        refuser = self._refusers.get(recipient)
        return refuser.cause if refuser else None

    def allows(self, recipient: str, alert: Alert) -> bool:
        with self._lock:
            now, waiting = self._now(), self._of(alert)
            is_pressing = alert.is_urgent and now - waiting.since < _URGENT_FOR_S
            longest_s = _LONGEST_URGENT_WAIT_S if is_pressing else _LONGEST_WAIT_S
            if not waiting.refusals.get(recipient, _Refusals()).are_waited_out(now, longest_s):
                return False
            refuser = self._refusers.get(recipient)
            if not refuser or len(refuser.alerts) < _ALERTS_REFUSED:
                return True
            if is_pressing and self._is_new_alarm(recipient, alert) and refuser.has_room_for_an_alarm(now):
                return True  # the key may have been mended a moment ago
            return refuser.refusals.are_waited_out(now, longest_s)

    def refused(self, recipient: str, alert: Alert, cause: str) -> None:
        with self._lock:
            now, refuser = self._now(), self._refusers.setdefault(recipient, _Refuser())
            if self._is_new_alarm(recipient, alert):
                refuser.new_alarms_at.append(now)
            if len(refuser.alerts) < _ALERTS_REFUSED:
                refuser.alerts.add(alert.id)
            refuser.cause = cause
            refuser.refusals.add(now)
            self._of(alert).refusals.setdefault(recipient, _Refusals()).add(now)

    def taken(self, recipient: str) -> None:
        with self._lock:
            self._refusers.pop(recipient, None)

    def keep_only(self, alert_ids: Collection[str]) -> None:
        with self._lock:
            self._waiting = {key: waiting for key, waiting in self._waiting.items() if key in alert_ids}

    def _of(self, alert: Alert) -> _Waiting:
        return self._waiting.setdefault(alert.id, _Waiting(self._now()))

    def _is_new_alarm(self, recipient: str, alert: Alert) -> bool:
        is_repeat = alert.move in ("reminder", "unconfirmed") or recipient in self._of(alert).refusals
        return alert.is_urgent and is_alarm(alert.type) and not is_repeat
