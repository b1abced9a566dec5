"""All the incidents at once: sends each observation to its channel's tracker. Use it from one thread at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pydantic import TypeAdapter

from listener.incident.board import BoardState
from listener.incident.events import Event
from listener.incident.mayday import Mayday
from listener.incident.observations import Action, Observation, RefusedError
from listener.incident.profile import Profile
from listener.incident.tracker import Tracker
from listener.language.identity import Identity
from listener.language.roster import Roster

_SNAPSHOT = TypeAdapter(dict[str, BoardState])


@dataclass(frozen=True)
class IncidentPlan:
    name: str
    channels: tuple[str, ...]
    command_channels: tuple[str, ...] = ()
    """Where Command listens. Empty means on all of them."""


class Desk:
    def __init__(
        self, profile: Profile, roster: Roster, ids: Iterator[int], plans: Sequence[IncidentPlan] = ()
    ) -> None:
        self._profile, self._roster, self._ids = profile, roster, ids
        self._plans = {channel: plan for plan in plans for channel in plan.channels}
        self._trackers: dict[str, Tracker] = {}

    @property
    def roster(self) -> Roster:
        return self._roster

    @roster.setter
    def roster(self, roster: Roster) -> None:
        self._roster = roster
        for tracker in self._trackers.values():
            tracker.board.roster = roster

    def observe(self, observation: Observation, now: float) -> list[Event]:
        return self._tracker(observation.channel).observe(observation, now)

    def advance(self, now: float) -> list[Event]:
        return [event for tracker in self._trackers.values() for event in tracker.advance(now)]

    def next_due(self) -> float | None:
        return min(
            (due for tracker in self._trackers.values() if (due := tracker.next_due()) is not None), default=None
        )

    def act(self, action: Action, now: float) -> list[Event]:
        for tracker in self._trackers.values():
            if tracker.board.find(action.mayday):
                return tracker.act(action, now)
        raise RefusedError(f"There is no Mayday {action.mayday} at hand.")

    def declare(self, channel: str, by: str, now: float) -> list[Event]:
        return self._tracker(channel).declare(channel, by, now)

    def maydays(self) -> list[Mayday]:
        return sorted((m for tracker in self._trackers.values() for m in tracker.maydays), key=lambda m: m.id)

    def mayday(self, mayday_id: int) -> Mayday | None:
        return next((mayday for mayday in self.maydays() if mayday.id == mayday_id), None)

    def callers(self, channel: str) -> list[Identity]:
        """Who has a Mayday open in this channel's incident."""
        return [mayday.identity for mayday in self._tracker(channel).board.open()]

    def snapshot(self) -> bytes:
        return _SNAPSHOT.dump_json({channel: tracker.board.state for channel, tracker in self._trackers.items()})

    def restore(self, data: bytes) -> None:
        """Incidents may have been regrouped since, so states are added to whichever tracker now has their channel."""
        for channel, saved in _SNAPSHOT.validate_json(data).items():
            self._tracker(channel).board.state.radios = saved.radios
            for mayday in saved.maydays:
                self._tracker(mayday.channels[0]).maydays.append(mayday)
            for call in saved.calls:
                self._tracker(call.channel).board.state.calls.append(call)

    def _tracker(self, channel: str) -> Tracker:
        plan = self._plans.get(channel) or IncidentPlan(channel, (channel,))
        key = plan.channels[0]
        if key not in self._trackers:
            self._trackers[key] = Tracker(self._profile, self._roster, self._ids, plan.command_channels)
        return self._trackers[key]
