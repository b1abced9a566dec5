"""One incident on the desk: its tracker, what follows from that, and what of it can be put away."""

from collections.abc import Callable
from dataclasses import dataclass

from listener.incident.events import Event
from listener.incident.follow_up import FollowUp, checklist
from listener.incident.follow_up.guard import Guard
from listener.incident.follow_up.timekeeper import Timekeeper
from listener.incident.mayday import Mayday
from listener.incident.observations import Observation
from listener.incident.tracker import Tracker

IDLE_S = 6 * 3600.0
"""Longer than anything that an incident remembers of its radios, units or notices."""


@dataclass
class Incident:
    channel: str
    """Where its timers speak."""
    tracker: Tracker
    follow_up: FollowUp
    guard: Guard
    idle_since: float | None = None

    @property
    def timekeeper(self) -> Timekeeper:
        return self.follow_up.timekeeper

    def followed(self, decided: list[Event], now: float, observation: Observation | None = None) -> list[Event]:
        """The tracker's events, first and whatever goes wrong after them."""
        return decided + self.guard.run(lambda: self.follow_up.follow(decided, now, observation), now)

    def advance(self, now: float) -> list[Event]:
        decided = self.tracker.advance(now)
        events = self.followed(decided, now) if decided else []
        return events + self.guard.run_timed(lambda: self.follow_up.advance(now), now)

    def timed(self, work: Callable[[Timekeeper], list[Event]]) -> list[Event]:
        events = work(self.timekeeper)
        return events + self.follow_up.count_roll_calls(events, self.tracker.board.live())

    def next_due(self) -> float | None:
        dues = (self.tracker.next_due(), self.guard.due(self.follow_up.next_due))
        return min((due for due in dues if due is not None), default=None)

    def finished(self, now: float) -> list[Mayday]:
        """The cleared Maydays that nothing heard can change any more, and for which nothing can fall due."""
        awaiting_words = {call.mayday for call in self.tracker.board.calls}
        return [
            mayday
            for mayday in self.tracker.maydays
            if mayday.cleared_at is not None
            and now - mayday.cleared_at > checklist.AFTERMATH_S
            and mayday.checklist.settled
            and mayday.id not in awaiting_words
        ]

    def is_spent(self, now: float) -> bool:
        holds_something = self.tracker.maydays or self.timekeeper.state.on_air
        is_idle = self.idle_since is not None and now - self.idle_since > IDLE_S
        return is_idle and not holds_something and self.next_due() is None
