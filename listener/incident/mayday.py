"""The state of one Mayday. It is plain data, so the service can store it and bring it back after a restart."""

from dataclasses import dataclass, field
from enum import Enum, StrEnum, auto
from typing import Any, Literal

from listener.incident.evidence import Evidence
from listener.incident.observations import RadioSignal
from listener.incident.records import Notes, Progress
from listener.language.call_signs import CallSign
from listener.language.identity import Identity, Member

MAX_ACTS = 50
"""That one Mayday remembers for a partner."""


class State(StrEnum):
    WAITING = "waiting"
    UNACKNOWLEDGED = "unacknowledged"
    ACKNOWLEDGED = "acknowledged"
    CLEARED = "cleared"


class Phase(Enum):
    """A `State`, with an assumed answer told from a confirmed one. The loudest comes first."""

    UNANSWERED = auto()
    WAITING = auto()
    ASSUMED = auto()
    CONFIRMED = auto()
    CLEARED = auto()


_PHASES = {State.WAITING: Phase.WAITING, State.UNACKNOWLEDGED: Phase.UNANSWERED, State.CLEARED: Phase.CLEARED}


@dataclass(frozen=True)
class Answer:
    """The transmission that was taken for Command's."""

    words: str
    channel: str
    start: float
    end: float
    call_sign: CallSign
    radio_id: int | None


ActKind = Literal[
    "acknowledge", "clear", "false_alarm", "reopen", "identify", "confirm", "deny", "seen", "correct", "tick"
]


@dataclass(frozen=True)
class Act:
    """What a person did to a Mayday, and what they could know when they did it."""

    number: int
    kind: ActKind
    by: str
    at: float
    phase: Phase
    """Where it left the Mayday."""
    call: float
    knew: int
    """The caller's last call, and the number of the partner's last act, that had reached this listener."""
    member: Member | None = None
    key: str = ""
    """The worksheet's field or the checklist's step."""
    value: str | None = None
    """The correction, or the role of whoever has seen it."""
    done: bool = True


@dataclass
class Pairing:
    """How a Mayday stands with its twin at a partner listener."""

    twin: str | None = None
    is_copy: bool = False
    """Only the partner heard its calls."""
    quieted: bool = False
    """Something at the partner has made it quieter."""
    acts: list[Act] = field(default_factory=list)
    """Those done here."""
    taken: int = 0
    """The number of the last act done there that has been weighed here."""

    @property
    def made(self) -> int:
        return self.acts[-1].number if self.acts else 0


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
    """`command`, `operator`, `false_alarm`, `accidental`, `merged`, or `joined` for a button that joined a call."""
    worksheet: Notes = field(default_factory=Notes)
    checklist: Progress = field(default_factory=Progress)
    """As recorded. The desk's `worksheet` and `checklist` lay them out for people."""
    call_sign: CallSign = field(default_factory=CallSign)
    """All that the caller has called themselves."""
    callers_words: str = ""
    by_command: bool = False
    """Command made the call."""
    evidence: Evidence | None = None
    """What the latest move that made it quieter rested on, while that move stands."""
    answer: Answer | None = None
    answers: int = 0
    """Those that have not been taken back."""
    assumed: bool = False
    """Nothing has shown yet that the answer was Command's."""
    prompted: bool = False
    invited_at: float | None = None
    """When Command last spoke to the caller, until the caller replies."""
    mark: RadioSignal | None = None
    """An emergency signal that is a new press only if no transmission goes with it."""
    moved_at: float | None = None
    touched_at: float | None = None
    """When its phase last changed, and when anyone last spoke of it or acted on it."""
    stale_at: float | None = None
    merged_into: int | None = None
    pairing: Pairing = field(default_factory=Pairing)

    def note_act(self, kind: ActKind, by: str, now: float, **details: Any) -> None:
        pairing = self.pairing
        act = Act(pairing.made + 1, kind, by, now, self.phase, self.last_call, pairing.taken, **details)
        # Being seen again tells no more than the last time, and must not push out a decision.
        pairing.acts = [*(it for it in pairing.acts if not it.kind == kind == "seen"), act][-MAX_ACTS:]

    @property
    def last_call(self) -> float:
        """When the caller last began to call, or pressed the button."""
        return max(self.call_start, self.pressed_at or self.call_start)

    @property
    def changed_at(self) -> float:
        return self.cleared_at or self.moved_at or self.declared_at

    @property
    def phase(self) -> Phase:
        return _PHASES.get(self.state) or (Phase.ASSUMED if self.assumed else Phase.CONFIRMED)

    @property
    def is_nameless(self) -> bool:
        """Stray words that were taken for a call sign do not count."""
        return not (self.identity or self.call_sign.numbers)

    @property
    def is_live(self) -> bool:
        """A stale Mayday stays open, but takes no part in what is heard."""
        return self.is_open and self.stale_at is None

    @property
    def has_yet_to_alert(self) -> bool:
        """If nothing more is heard, its first escalation or prompt is still to come."""
        return self.is_live and (self.phase is Phase.WAITING or (self.phase is Phase.ASSUMED and not self.prompted))

    @property
    def is_open(self) -> bool:
        return self.state is not State.CLEARED

    @property
    def needs_answer(self) -> bool:
        return self.state in (State.WAITING, State.UNACKNOWLEDGED)
