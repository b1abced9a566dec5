"""The state of one Mayday. It is plain data, so the service can store it and bring it back after a restart."""

from dataclasses import dataclass, field
from enum import StrEnum

from listener.incident.records import Notes, Progress
from listener.language.identity import Identity


class State(StrEnum):
    WAITING = "waiting"
    UNACKNOWLEDGED = "unacknowledged"
    ACKNOWLEDGED = "acknowledged"
    CLEARED = "cleared"


@dataclass
class Mayday:
    id: int
    channels: list[str]
    """Where the caller was heard, and so can hear an answer."""
    declared_at: float
    call_start: float
    call_end: float
    """The caller's latest call. Until it is over, `call_end` is the latest that it can count as ending."""
    first_call_start: float
    first_call_end: float
    due_at: float | None
    """When the next alert goes out, unless someone answers."""
    state: State = State.WAITING
    identity: Identity = field(default_factory=Identity)
    words: str = ""
    """The first call, as the recognizer wrote it."""
    drill: bool = False
    spoken: bool = True
    """False while there is only an emergency button."""
    button: bool = False
    pressed_at: float | None = None
    answered: bool = False
    """The latest call has had its answer. `acknowledged_at` is the first answer's time."""
    named_by_operator: bool = False
    traffic_since_call: bool = False
    reminders: int = 0
    acknowledged_at: float | None = None
    cleared_at: float | None = None
    cleared_reason: str | None = None
    """`command`, `operator`, `false_alarm`, `accidental`, or `joined` for a button that joined its spoken Mayday."""
    worksheet: Notes = field(default_factory=Notes)
    checklist: Progress = field(default_factory=Progress)
    """As recorded. The desk's `worksheet` and `checklist` lay them out for people."""

    @property
    def is_open(self) -> bool:
        return self.state is not State.CLEARED

    @property
    def needs_answer(self) -> bool:
        return self.state in (State.WAITING, State.UNACKNOWLEDGED)
