"""One Mayday as it follows from what was said and done. It knows nothing of the clock, or of what people were told."""

from dataclasses import dataclass, field
from enum import Enum, StrEnum, auto
from typing import Any

from listener.incident.entries import Entry
from listener.incident.evidence import Evidence
from listener.language.call_signs import CallSign
from listener.language.identity import Identity

MAX_STEPS = 40
MAX_ABOUT = 60


class Phase(Enum):
    """The loudest comes first."""

    UNANSWERED = auto()
    WAITING = auto()
    ASSUMED = auto()
    CONFIRMED = auto()
    CLEARED = auto()


class Move(StrEnum):
    CALL = auto()
    PRESS = auto()
    REPEAT = auto()
    CONTRADICT = auto()
    """Something heard shows that an assumed answer was not Command's."""
    DENY = auto()
    UNDO_ANSWER = auto()
    REOPEN = auto()
    IDENTIFY = auto()
    NOTE = auto()
    """It changes no phase, but a partner needs it: the caller's words, or a tick."""
    # The rest make it quieter, or keep a call from sounding, and so need what `quieting` asks.
    ANSWER = auto()
    ASSUME = auto()
    CONFIRM = auto()
    """An assumed answer is borne out by what follows, though nobody has named themselves."""
    CONTINUE = auto()
    REPORT = auto()
    REBROADCAST = auto()
    MENTION = auto()
    MERGE = auto()
    ENDING = auto()
    """Heard on the air. An operator's is CLEAR."""
    CLEAR = auto()
    STALE = auto()


@dataclass(frozen=True)
class Step:
    move: Move
    entry: Entry
    evidence: Evidence | None = None
    details: dict[str, Any] = field(default_factory=dict)
    """For its event."""


@dataclass(frozen=True)
class Answer:
    """The transmission that was taken for Command's."""

    words: str
    channel: str
    start: float
    end: float
    call_sign: CallSign
    radio_id: int | None


@dataclass(kw_only=True)
class Finding:
    """Every field is replaced and never changed in place, so that a shallow copy is a whole one."""

    opened_by: tuple[str, ...]
    """The IDs of its first call."""
    about: tuple[str, ...] = ()
    """The IDs of the latest transmissions and signals that belong to it."""
    steps: tuple[Step, ...] = ()
    standing: Phase = Phase.WAITING
    """It stays WAITING past its deadline, which is the clock's business."""
    channels: tuple[str, ...]
    """Where the caller was heard, and so can hear an answer."""
    first_call_start: float
    first_call_end: float
    call_start: float
    call_end: float
    """The caller's latest call. Until it is over, `call_end` is the latest that it can count as ending."""
    raised_at: float
    """When it was last called, or made louder by a person."""
    touched_at: float
    """When anyone last spoke of it or acted on it."""
    words_due: float = 0.0
    drill: bool = False
    spoken: bool = True
    """False while there is only an emergency button."""
    is_late: bool = False
    """Old words opened it."""
    by_command: bool = False
    """Command made the call."""
    button: bool = False
    pressed_at: float | None = None
    identity: Identity = field(default_factory=Identity)
    named_by_operator: bool = False
    heard_identity: Identity | None = None
    """Who it was taken for, until an operator named the caller."""
    words: str = ""
    """The first call, as the recognizer wrote it."""
    callers_words: str = ""
    told_nothing: bool = False
    """The caller has said little but the word."""
    call_sign: CallSign = field(default_factory=CallSign)
    """All that the caller has called themselves."""
    traffic_since_call: bool = False
    invited_at: float | None = None
    """When Command last spoke to the caller, until the caller replies."""
    answered: bool = False
    """The latest call has had its answer. `acknowledged_at` is the first answer's time."""
    assumed: bool = False
    """Nothing has shown yet that the answer was Command's."""
    answer: Answer | None = None
    answers: int = 0
    """Those that have not been taken back."""
    acknowledged_at: float | None = None
    untimed_answer_at: float | None = None
    """Equal to `acknowledged_at` if that answer seems to be in time, but its recording cannot show it."""
    evidence: Evidence | None = None
    """What the latest move that made it quieter rested on, while that move stands."""
    cleared_at: float | None = None
    cleared_reason: str | None = None
    """`command`, `operator`, `false_alarm`, `accidental`, `merged`, or `joined` for a button that joined a call."""
    belongs_with: tuple[str, ...] | None = None
    """A person acts on it later in the ledger. Until then it merges only with what they saw it to hold."""
    is_parted: bool = False
    """An operator has undone its merging."""
    is_seen: bool = False
    """By a person, since it was last called."""

    @property
    def is_open(self) -> bool:
        return self.standing is not Phase.CLEARED

    @property
    def needs_answer(self) -> bool:
        return self.standing in (Phase.WAITING, Phase.UNANSWERED)

    @property
    def is_nameless(self) -> bool:
        """Stray words that were taken for a call sign do not count."""
        return not (self.identity or self.call_sign.numbers)

    def may_merge_with(self, other: "Finding") -> bool:
        is_free = self.belongs_with is None or not set(self.belongs_with).isdisjoint(other.opened_by)
        return is_free and not self.is_parted

    def claim(self, *ids: str) -> None:
        self.about = tuple(dict.fromkeys((*self.about, *ids)))[-MAX_ABOUT:]

    def add_step(self, step: Step) -> None:
        """When it is full, the oldest note gives way, or else the oldest move after the first call."""
        steps = [*self.steps, step]
        if len(steps) > MAX_STEPS:
            del steps[next((index for index, old in enumerate(steps[:-1]) if old.move is Move.NOTE), 1)]
        self.steps = tuple(steps)
        if step.entry.type != "deed":
            self.claim(*step.entry.ids)

    def last(self, *moves: Move) -> Step | None:
        return next((step for step in reversed(self.steps) if step.move in moves), None)
