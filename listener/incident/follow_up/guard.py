"""Keeps a fault in the follow-up from costing a Mayday alert, and says that it happened."""

from collections.abc import Callable
from math import inf

from listener.incident.events import DISPATCHER, Event
from listener.incident.follow_up.events import event

_QUIET_S = 60.0  # between reports of faults
_RETRY_S = 5.0


class Guard:
    def __init__(self, channel: str) -> None:
        self._channel = channel
        self._reported_at = self._retry_at = -inf

    def run(self, work: Callable[[], list[Event]], now: float) -> list[Event]:
        try:
            return work()
        except Exception as error:
            return self._report(error, now)

    def run_timed(self, work: Callable[[], list[Event]], now: float) -> list[Event]:
        """Work that fails stays due, so it is put off: else the desk's owner would call it without pause."""
        if now < self._retry_at:
            return []
        try:
            return work()
        except Exception as error:
            self._retry_at = now + _RETRY_S
            return self._report(error, now)

    def due(self, next_due: Callable[[], float | None]) -> float | None:
        try:
            due = next_due()
        except Exception:
            return None  # `run_timed` meets the same fault, and reports it
        return None if due is None else max(due, self._retry_at)

    def _report(self, error: Exception, now: float) -> list[Event]:
        if now - self._reported_at < _QUIET_S:
            return []
        self._reported_at = now
        message = (
            "The worksheet, checklists or timers may have missed something: keep them by hand. Mayday alerts go on."
        )
        return [event("notice.follow_up_failed", now, self._channel, message, DISPATCHER, error=repr(error)[:300])]
