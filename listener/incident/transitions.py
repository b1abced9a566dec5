"""The states that a Mayday moves through, and the events that each move raises."""

from enum import Enum, auto
from typing import Any

from listener.incident.announcements import announce
from listener.incident.events import Event
from listener.incident.mayday import Mayday, State
from listener.incident.profile import Timers


class Move(Enum):
    DEADLINE = auto()
    ANSWER = auto()
    REPEAT = auto()
    ENDING = auto()
    """Heard on the air. An operator's is CLEAR."""
    CLEAR = auto()
    REOPEN = auto()


_OPEN = (State.WAITING, State.UNACKNOWLEDGED, State.ACKNOWLEDGED)
_TABLE: dict[tuple[State, Move], tuple[State, tuple[str, ...]]] = {
    (State.WAITING, Move.DEADLINE): (State.UNACKNOWLEDGED, ("unacknowledged",)),
    (State.UNACKNOWLEDGED, Move.DEADLINE): (State.UNACKNOWLEDGED, ("reminder",)),
    (State.WAITING, Move.ANSWER): (State.ACKNOWLEDGED, ("acknowledged",)),
    (State.UNACKNOWLEDGED, Move.ANSWER): (State.ACKNOWLEDGED, ("acknowledged",)),
    **{(state, Move.REPEAT): (State.UNACKNOWLEDGED, ("repeated", "unacknowledged")) for state in _OPEN},
    (State.ACKNOWLEDGED, Move.ENDING): (State.CLEARED, ("cleared",)),
    **{(state, Move.CLEAR): (State.CLEARED, ("cleared",)) for state in _OPEN},
    (State.CLEARED, Move.REOPEN): (State.ACKNOWLEDGED, ("reopened",)),
    # Undoing an acknowledgement, or the clearing of a Mayday that never had one, sets the alarm off again.
    (State.ACKNOWLEDGED, Move.REOPEN): (State.UNACKNOWLEDGED, ("reopened", "unacknowledged")),
}


def move(mayday: Mayday, how: Move, now: float, timers: Timers, **details: Any) -> list[Event]:
    """Change the Mayday's state. A move that the table lacks changes nothing, and gives no events."""
    if (mayday.state, how) not in _TABLE:
        return []
    state, kinds = _TABLE[mayday.state, how]
    if how is Move.REOPEN and not mayday.answered:
        state, kinds = _TABLE[State.ACKNOWLEDGED, how]
    mayday.state = state
    mayday.due_at = now + timers.reminder_s if state is State.UNACKNOWLEDGED else None
    mayday.reminders += kinds == ("reminder",)
    if state is State.CLEARED:
        mayday.cleared_at, mayday.cleared_reason = now, details["reason"]
    else:
        mayday.cleared_at = mayday.cleared_reason = None
        mayday.answered = state is State.ACKNOWLEDGED
    if how is Move.ANSWER and mayday.acknowledged_at is None:
        mayday.acknowledged_at = now
    return [announce(kind, mayday, now, **details) for kind in kinds]
