"""The phases that a Mayday moves through, and the events that each move raises."""

from enum import Enum, auto
from typing import Any

from listener.incident import thresholds
from listener.incident.announcements import announce
from listener.incident.events import Event
from listener.incident.evidence import Evidence
from listener.incident.mayday import Mayday, Phase, State
from listener.incident.profile import Timers


class Move(Enum):
    DEADLINE = auto()
    REPEAT = auto()
    CONTRADICT = auto()
    """Something shows that an assumed answer was not Command's."""
    REOPEN = auto()
    # The rest make it quieter, and so need evidence that `quieting` allows.
    ANSWER = auto()
    ASSUME = auto()
    REBROADCAST = auto()
    MERGE = auto()
    ENDING = auto()
    """Heard on the air. An operator's is CLEAR."""
    CLEAR = auto()
    STALE = auto()


_LOUD = (Phase.WAITING, Phase.UNANSWERED)
_ANSWERED = (Phase.ASSUMED, Phase.CONFIRMED)
_OPEN = (*_LOUD, *_ANSWERED)
_TABLE: dict[tuple[Phase, Move], tuple[Phase, tuple[str, ...]]] = {
    (Phase.WAITING, Move.DEADLINE): (Phase.UNANSWERED, ("unacknowledged",)),
    (Phase.UNANSWERED, Move.DEADLINE): (Phase.UNANSWERED, ("reminder",)),
    (Phase.ASSUMED, Move.DEADLINE): (Phase.ASSUMED, ("unconfirmed",)),
    **{(phase, Move.REPEAT): (Phase.UNANSWERED, ("repeated", "unacknowledged")) for phase in _OPEN},
    (Phase.ASSUMED, Move.CONTRADICT): (Phase.UNANSWERED, ("unacknowledged",)),
    **{(phase, Move.ASSUME): (Phase.ASSUMED, ("acknowledged",)) for phase in _LOUD},
    **{(phase, Move.ANSWER): (Phase.CONFIRMED, ("acknowledged",)) for phase in _LOUD},
    (Phase.ASSUMED, Move.ANSWER): (Phase.CONFIRMED, ("confirmed",)),
    **{(phase, Move.MERGE): (Phase.CLEARED, ("merged",)) for phase in _OPEN},
    **{(phase, Move.ENDING): (Phase.CLEARED, ("cleared",)) for phase in _ANSWERED},
    **{(phase, Move.CLEAR): (Phase.CLEARED, ("cleared",)) for phase in _OPEN},
    **{(phase, Move.STALE): (phase, ("stale",)) for phase in _OPEN},
    (Phase.CLEARED, Move.REOPEN): (Phase.CONFIRMED, ("reopened",)),
    # Undoing an answer, or the clearing of a Mayday that never had one, sets the alarm off again.
    **{(phase, Move.REOPEN): (Phase.UNANSWERED, ("reopened", "unacknowledged")) for phase in _ANSWERED},
}
_STATES = {
    Phase.WAITING: State.WAITING,
    Phase.UNANSWERED: State.UNACKNOWLEDGED,
    Phase.ASSUMED: State.ACKNOWLEDGED,
    Phase.CONFIRMED: State.ACKNOWLEDGED,
    Phase.CLEARED: State.CLEARED,
}


def move(
    mayday: Mayday, how: Move, now: float, timers: Timers, evidence: Evidence | None = None, **details: Any
) -> list[Event]:
    """Change the Mayday's phase. A move that the table lacks changes nothing, and gives no events."""
    before = mayday.phase
    if (before, how) not in _TABLE:
        return []
    phase, kinds = _TABLE[before, how]
    if before is Phase.CLEARED and not mayday.answered:
        phase, kinds = _TABLE[Phase.CONFIRMED, how]
    elif before is Phase.CLEARED and mayday.assumed:
        phase = Phase.ASSUMED
    mayday.state, mayday.evidence = _STATES[phase], evidence or (mayday.evidence if phase in _ANSWERED else None)
    if phase is Phase.CLEARED:
        mayday.cleared_at, mayday.cleared_reason = now, details["reason"]
    else:
        mayday.cleared_at = mayday.cleared_reason = None
        mayday.stale_at = now if how is Move.STALE else None
        _record_answer(mayday, before, phase, how, now)
    _set_due(mayday, before, how, now, timers)
    mayday.reminders += kinds == ("reminder",)
    if kinds == ("acknowledged",) and "by" not in details:
        details["speaker_assumed"] = phase is Phase.ASSUMED
    return [announce(kind, mayday, now, evidence, **details) for kind in kinds]


def _record_answer(mayday: Mayday, before: Phase, phase: Phase, how: Move, now: float) -> None:
    if before in _LOUD and phase in _ANSWERED:
        mayday.answers += 1
        mayday.acknowledged_at = now if mayday.acknowledged_at is None else mayday.acknowledged_at
    # Calling again does not undo an answer that Command is known to have given.
    elif phase in _LOUD and (before is Phase.ASSUMED or (before is Phase.CONFIRMED and how is Move.REOPEN)):
        mayday.answers = max(0, mayday.answers - 1)
        mayday.acknowledged_at = mayday.acknowledged_at if mayday.answers else None
    mayday.answered, mayday.assumed = phase in _ANSWERED, phase is Phase.ASSUMED
    mayday.prompted = mayday.assumed and (mayday.prompted or how is Move.DEADLINE)
    mayday.answer = mayday.answer if mayday.answered else None


def _set_due(mayday: Mayday, before: Phase, how: Move, now: float, timers: Timers) -> None:
    phase = mayday.phase
    if how is Move.STALE or phase is Phase.CLEARED:
        mayday.due_at = None
        return
    if how is not Move.DEADLINE or before is not phase or mayday.moved_at is None:
        mayday.moved_at = mayday.touched_at = now
    wait = timers.reminder_s if phase is Phase.UNANSWERED else timers.prompt_s if mayday.prompted else timers.confirm_s
    if now - mayday.moved_at >= thresholds.INSISTENT_S:
        wait = max(wait, thresholds.SLOW_REMINDER_S)
    mayday.due_at = None if phase is Phase.CONFIRMED else now + wait
