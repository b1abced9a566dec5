"""Follows one incident's Maydays. It takes observations and the time, and returns events."""

from collections.abc import Iterator, Sequence

from listener.incident import buttons, thresholds, traffic
from listener.incident.announcements import announce
from listener.incident.board import Board, Call
from listener.incident.events import Event
from listener.incident.evidence import Evidence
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
from listener.incident.transitions import Move
from listener.incident.turn import Outcome, Turn
from listener.language.call_signs import CallSign
from listener.language.meaning import Role
from listener.language.roster import Roster

_MOVES = {
    "acknowledge": Move.ANSWER,
    "confirm": Move.ANSWER,
    "deny": Move.CONTRADICT,
    "clear": Move.CLEAR,
    "false_alarm": Move.CLEAR,
    "reopen": Move.REOPEN,
}
_REASONS = {"clear": "operator", "false_alarm": "false_alarm"}


class Tracker:
    def __init__(
        self, profile: Profile, roster: Roster, ids: Iterator[int], command_channels: Sequence[str] = ()
    ) -> None:
        self.board = Board(profile.timers, roster, ids, tuple(command_channels))
        self._timers = profile.timers
        self._latest: tuple[Speech, Outcome] | None = None

    @property
    def maydays(self) -> Sequence[Mayday]:
        return self.board.maydays

    def observe(self, observation: Observation, now: float) -> list[Event]:
        # Uploads bring a call and its answer together, late. Judge each at its own time; the clock catches up after.
        if isinstance(observation, Speech):
            buttons.on_speech(self.board, observation)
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
                events += buttons.on_signal(self.board, observation, now) + self.board.merge_namesakes(now)
        return events

    def outcome_of(self, speech: Speech) -> Outcome:
        """Who spoke, and about which Mayday. Ask straight after observing `speech`."""
        return self._latest[1] if self._latest and self._latest[0] is speech else Outcome([], None, Role.UNKNOWN)

    def advance(self, now: float) -> list[Event]:
        return self._advance(now, now)

    def next_due(self) -> float | None:
        waits = (call.end + self._timers.words_wait_s for call in self.board.calls if call.mayday is None)
        dues = (
            due
            for mayday in self.board.live()
            for due in (mayday.due_at, buttons.due_at(self.board, mayday), self._stale_at(mayday))
        )
        return min((*waits, *(due for due in dues if due is not None)), default=None)

    def declare(self, channel: str, by: str, now: float, *, as_command: bool = False) -> list[Event]:
        """An operator heard a call that we missed."""
        mayday, events = self.board.declare(Call(channel, now, now, "operator"), now, by=by)
        mayday.by_command = as_command
        return events + (self.board.move(mayday, Move.ANSWER, now, Evidence.OPERATOR, by=by) if as_command else [])

    def give_command(self, call_sign: CallSign, channel: str, by: str, now: float) -> list[Event]:
        self.board.radios.forget_command()
        return self.board.conversation.give_command(call_sign, channel, now, by)

    def act(self, action: Action, now: float) -> list[Event]:
        mayday = self.board.find(action.mayday)
        if mayday is None:
            raise RefusedError(f"There is no Mayday {action.mayday} at hand.")
        if action.kind == "identify":
            if action.member is None:
                raise RefusedError("Say which member it is.")
            mayday.identity = self.board.roster.identity_of(action.member, mayday.identity.heard)
            mayday.named_by_operator, mayday.touched_at = True, now
            named = announce("identified", mayday, now, by=action.by, words=mayday.words)
            return [named, *self.board.merge_namesakes(now)]
        if action.kind in ("confirm", "deny") and not (mayday.assumed and mayday.is_open):
            raise RefusedError(f"Mayday {mayday.id} has no assumed answer, so there is nothing to {action.kind}.")
        move, reason = _MOVES[action.kind], {"reason": _REASONS[action.kind]} if action.kind in _REASONS else {}
        evidence = Evidence.OPERATOR if move in (Move.ANSWER, Move.CLEAR) else None
        events = self.board.move(mayday, move, now, evidence, by=action.by, **reason)
        if not events:
            raise RefusedError(f"Mayday {mayday.id} is {mayday.state}, so there is nothing to {action.kind}.")
        return events + (self._learn_command(mayday, action.by, now) if action.kind == "confirm" else [])

    def _learn_command(self, mayday: Mayday, by: str, now: float) -> list[Event]:
        """Whoever gave the answer that was confirmed need not be asked about again."""
        if (answer := mayday.answer) is None:
            return []
        events = self.give_command(answer.call_sign, answer.channel, by, now) if answer.call_sign.numbers else []
        self.board.radios.learn(answer.radio_id, Role.COMMAND, now)
        return events

    def _stale_at(self, mayday: Mayday) -> float:
        return (mayday.declared_at if mayday.touched_at is None else mayday.touched_at) + self._timers.stale_s

    def _advance(self, until: float, now: float) -> list[Event]:
        events, board = [], self.board
        board.drop_lost_calls(until)
        for call in board.calls:
            if call.mayday is None and call.end + self._timers.words_wait_s <= until:
                events += board.declare(call, now)[1]
                events += traffic.follow(Turn(board, call.held, now)).events if call.held else []
        for mayday in board.live():
            was_stopped = mayday.due_at is not None and until - mayday.due_at > thresholds.WAS_STOPPED_S
            if mayday.touched_at is None or was_stopped:
                mayday.touched_at = now
            if (pressed := buttons.due_at(board, mayday)) is not None and pressed <= until:
                events += buttons.on_due(board, mayday, now)
            if mayday.due_at is not None and mayday.due_at <= until:
                events += board.move(mayday, Move.DEADLINE, now)
            if self._stale_at(mayday) <= until:
                events += board.move(mayday, Move.STALE, now, Evidence.SILENCE)
        return events

    def _on_call(self, heard: CallHeard, now: float) -> list[Event]:
        calls = self.board.calls
        if any((call.channel, call.start, call.drill) == (heard.channel, heard.start, heard.drill) for call in calls):
            return []
        call = Call(heard.channel, heard.start, heard.start + self._timers.longest_call_s, heard.heard_by, heard.drill)
        self.board.await_words(call)
        if self.board.claim_copy(call):
            return []
        # While one is open, only the words tell a repeat, a rebroadcast and a second caller apart.
        return [] if self.board.live(drill=heard.drill, spoken=True) else self.board.declare(call, now)[1]

    def _on_speech(self, speech: Speech, now: float) -> list[Event]:
        calls = self.board.calls
        own = next((call for call in calls if (call.channel, call.start) == (speech.channel, speech.start)), None)
        if own and own.mayday is None and self._has_twin(own):
            own.held = speech
            return []
        self._latest = speech, traffic.follow(Turn(self.board, speech, now))
        events = list(self._latest[1].events)
        for call in self.board.calls:
            if call.held and not self._has_twin(call):
                events += traffic.follow(Turn(self.board, call.held, now)).events
        return events

    def _has_twin(self, call: Call) -> bool:
        """A Mayday began with this call on another channel. Only its words can show whether it is the same one."""
        return any(
            other.mayday is not None
            and other.channel != call.channel
            and abs(other.start - call.start) <= thresholds.PATCH_LAG_S
            for other in self.board.calls
        )

    def _on_end(self, channel: str, start: float, end: float) -> None:
        for call in self.board.calls:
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
