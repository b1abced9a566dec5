"""Follows one incident's Maydays. It takes observations and the time, and returns events."""

from collections.abc import Iterator, Sequence

from listener.incident import buttons
from listener.incident.announcements import announce
from listener.incident.board import Board, Call
from listener.incident.events import Event
from listener.incident.mayday import Mayday
from listener.incident.observations import (
    Action,
    CallHeard,
    Observation,
    RadioSignal,
    RefusedError,
    Speech,
    Unkeyed,
)
from listener.incident.profile import Profile
from listener.incident.traffic import PATCH_LAG_S, Attribution, Traffic
from listener.incident.transitions import Move
from listener.language.meaning import Role
from listener.language.roster import Roster

_TRANSCRIPT_LOST_S = 600.0
_MOVES = {"acknowledge": Move.ANSWER, "clear": Move.CLEAR, "false_alarm": Move.CLEAR, "reopen": Move.REOPEN}
_REASONS = {"clear": "operator", "false_alarm": "false_alarm"}


class Tracker:
    def __init__(
        self, profile: Profile, roster: Roster, ids: Iterator[int], command_channels: Sequence[str] = ()
    ) -> None:
        self.board = Board(profile.timers, roster, ids, tuple(command_channels))
        self._timers = profile.timers
        self._latest: tuple[Speech, Attribution] | None = None

    @property
    def maydays(self) -> list[Mayday]:
        return self.board.state.maydays

    def observe(self, observation: Observation, now: float) -> list[Event]:
        # Uploads bring a call and its answer together, late. Judge each at its own time; the clock catches up after.
        events = self._advance(_time_of(observation, now), now)
        match observation:
            case CallHeard():
                events += self._on_call(observation, now)
            case Unkeyed():
                self._on_end(observation.channel, observation.start, observation.end)
            case Speech():
                self._on_end(observation.channel, observation.start, observation.end)
                events += self._on_speech(observation, now)
            case RadioSignal():
                events += buttons.on_signal(self.board, observation, now)
        return events

    def attribute(self, speech: Speech) -> Attribution:
        """Who spoke, and about which Mayday. Ask straight after observing `speech`."""
        return self._latest[1] if self._latest and self._latest[0] is speech else Attribution(None, Role.UNKNOWN)

    def advance(self, now: float) -> list[Event]:
        return self._advance(now, now)

    def next_due(self) -> float | None:
        waits = (call.end + self._timers.words_wait_s for call in self.board.state.calls if call.mayday is None)
        return min((*waits, *(mayday.due_at for mayday in self.maydays if mayday.due_at is not None)), default=None)

    def declare(self, channel: str, by: str, now: float) -> list[Event]:
        """An operator heard a call that we missed."""
        return self.board.declare(Call(channel, now, now, "operator"), now, by=by)[1]

    def act(self, action: Action, now: float) -> list[Event]:
        mayday = self.board.find(action.mayday)
        if mayday is None:
            raise RefusedError(f"There is no Mayday {action.mayday} at hand.")
        if action.kind == "identify":
            if action.member is None:
                raise RefusedError("Say which member it is.")
            mayday.identity = self.board.roster.identity_of(action.member, mayday.identity.heard)
            mayday.named_by_operator = True
            return [announce("identified", mayday, now, by=action.by, words=mayday.words)]
        reason = {"reason": _REASONS[action.kind]} if action.kind in _REASONS else {}
        events = self.board.move(mayday, _MOVES[action.kind], now, by=action.by, **reason)
        if not events:
            raise RefusedError(f"Mayday {mayday.id} is {mayday.state}, so there is nothing to {action.kind}.")
        return events

    def _advance(self, until: float, now: float) -> list[Event]:
        events, state = [], self.board.state
        state.calls = [call for call in state.calls if call.mayday is None or until - call.end < _TRANSCRIPT_LOST_S]
        for call in state.calls:
            if call.mayday is None and call.end + self._timers.words_wait_s <= until:
                events += self.board.declare(call, now)[1]
                events += Traffic(self.board, call.held, now).follow() if call.held else []
        for mayday in self.maydays:
            if mayday.due_at is not None and mayday.due_at <= until:
                events += self.board.move(mayday, Move.DEADLINE, now)
        return events

    def _on_call(self, heard: CallHeard, now: float) -> list[Event]:
        calls = self.board.state.calls
        if any((call.channel, call.start, call.drill) == (heard.channel, heard.start, heard.drill) for call in calls):
            return []
        call = Call(heard.channel, heard.start, heard.start + self._timers.longest_call_s, heard.heard_by, heard.drill)
        calls.append(call)
        # While one is open, only the words tell a repeat, a rebroadcast and a second caller apart.
        return [] if self.board.open(drill=heard.drill, spoken=True) else self.board.declare(call, now)[1]

    def _on_speech(self, speech: Speech, now: float) -> list[Event]:
        calls = self.board.state.calls
        own = next((call for call in calls if (call.channel, call.start) == (speech.channel, speech.start)), None)
        if own and own.mayday is None and self._has_twin(own):
            own.held = speech
            return []
        traffic = Traffic(self.board, speech, now)
        events = traffic.follow()
        self._latest = speech, traffic.attribution
        for call in self.board.state.calls:
            if call.held and not self._has_twin(call):
                events += Traffic(self.board, call.held, now).follow()
        return events

    def _has_twin(self, call: Call) -> bool:
        """A Mayday began with this call on another channel. Only its words can show whether it is the same one."""
        return any(
            other.mayday is not None and other.channel != call.channel and abs(other.start - call.start) <= PATCH_LAG_S
            for other in self.board.state.calls
        )

    def _on_end(self, channel: str, start: float, end: float) -> None:
        for call in self.board.state.calls:
            if (call.channel, call.start) == (channel, start):
                call.end = min(call.end, end)
                if (mayday := self.board.find(call.mayday)) and mayday.call_start == start:
                    mayday.call_end = mayday.first_call_end = call.end
                    self.board.set_deadline(mayday)


def _time_of(observation: Observation, now: float) -> float:
    match observation:
        case CallHeard():
            return min(now, observation.start)
        case RadioSignal():
            return min(now, observation.at)
    return min(now, observation.end)
