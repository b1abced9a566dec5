"""The incident clock, with its marks and its PARs."""

from dataclasses import dataclass
from typing import Any

from listener.incident.events import EVERYONE, Event
from listener.incident.follow_up.events import event
from listener.incident.profile import Clock


@dataclass
class IncidentClock:
    channel: str
    started_at: float
    stopped_at: float | None = None
    under_control_at: float | None = None
    marks: int = 0
    pars: int = 0
    """How many of each have been announced."""

    def next_mark_at(self, rules: Clock) -> float | None:
        return self._next(self.marks, rules.mark_min, rules)

    def next_par_at(self, rules: Clock) -> float | None:
        return self._next(self.pars, rules.par_min, rules)

    def next_due(self, rules: Clock) -> float | None:
        if self.stopped_at is not None:
            return None
        dues = (self.next_mark_at(rules), self.next_par_at(rules), self._limit(rules))
        return min(due for due in dues if due is not None)

    def advance(self, rules: Clock, now: float) -> list[Event]:
        """After a long gap, only the latest mark is announced."""
        if self.stopped_at is None and now >= self._limit(rules):
            return self.stop(now, f"The incident clock stopped at its limit of {rules.longest_min:g} minutes.")
        events = []
        if (due := self.next_mark_at(rules)) is not None and due <= now:
            self.marks = max(self.marks + 1, int((now - self.started_at) / 60 / rules.mark_min))
            minutes = self.marks * rules.mark_min
            message = f"{minutes:g} minutes on the incident clock."
            events.append(event("timer.mark", now, self.channel, message, ["dispatcher"], minutes=minutes))
        if (due := self.next_par_at(rules)) is not None and due <= now:
            self.pars = max(self.pars + 1, int((now - self.started_at) / 60 / rules.par_min))
            minutes = self.pars * rules.par_min
            message = f"A PAR is due: {minutes:g} minutes on the incident clock."
            events.append(event("timer.par_due", now, self.channel, message, EVERYONE, minutes=minutes))
        return events

    def stop(self, now: float, message: str = "The incident clock is stopped.", **details: Any) -> list[Event]:
        self.stopped_at = now
        return [event("timer.stopped", now, self.channel, message, elapsed_s=round(now - self.started_at), **details)]

    def mark_under_control(self, now: float, **details: Any) -> list[Event]:
        if self.under_control_at is not None:
            return []
        self.under_control_at = now
        message = "The incident is under control, so no more marks or PARs fall due."
        return [event("timer.under_control", now, self.channel, message, **details)]

    def _limit(self, rules: Clock) -> float:
        return self.started_at + 60 * rules.longest_min

    def _next(self, announced: int, every_min: float, rules: Clock) -> float | None:
        at = self.started_at + 60 * every_min * (announced + 1)
        is_running = self.stopped_at is None and self.under_control_at is None
        return at if every_min and is_running and at < self._limit(rules) else None
