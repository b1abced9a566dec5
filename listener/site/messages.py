"""What a listener tells the others, twice a second: its whole state, with times on its own clock."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from listener.alerts.sharing import Receipt
from listener.incident.fires import MAX_ENDED, MAX_OPEN, Fire
from listener.incident.mayday import Mayday, State
from listener.incident.partner import Story
from listener.language.identity import Member
from listener.runtime.views import MaydayView, View, Worksheet

MAX_MAYDAYS = 200
MAX_PROBLEMS = 50
MAX_REQUESTS = 32

RequestKind = Literal["acknowledge", "clear", "false_alarm", "reopen", "identify", "confirm", "deny", "seen"]


class Message(BaseModel):
    """Fields that a later release adds are passed over."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class ListenerProblem(View):
    kind: str
    is_fault: bool
    subject: str
    message: str
    channels: list[str]


class Told(Message):
    """One of the listener's Maydays."""

    key: str
    number: int
    twin: int | None = None
    """Its number at that listener's partner."""
    raised_at: float
    due_at: float | None = None
    story: Story | None = None
    """For its partner."""
    view: MaydayView | None = None
    worksheet: Worksheet | None = None
    """These two are for other listeners' screens, while it is open."""


def key_of(mayday: Mayday) -> str:
    """Its number alone would come round again in a new data folder."""
    return f"{mayday.id}@{mayday.declared_at:.3f}"


class Request(Message):
    """An operator's action, for the listener that owns the Mayday. Their role was checked where they made it."""

    id: str
    to: str
    key: str
    call: float
    """The last call that had reached the operator, on the owner's clock."""
    kind: RequestKind
    by: str
    role: str
    member: Member | None = None
    state: State | None = None
    """As it was shown to the operator."""


class Reply(Message):
    id: str
    refusal: str | None


class Report(Message):
    partner: str | None = None
    hears_partner: bool = False
    """Only then does `maydays` have those that have ended."""
    channels: list[str] = Field(default_factory=list)
    problems: list[ListenerProblem] = Field(default_factory=list, max_length=MAX_PROBLEMS)
    maydays: list[Told] = Field(default_factory=list, max_length=MAX_MAYDAYS)
    fires: list[Fire] = Field(default_factory=list, max_length=2 * MAX_OPEN + MAX_ENDED)
    """For its partner."""
    destinations: list[str] = Field(default_factory=list)
    """Of its routes that work."""
    receipts: list[Receipt] = Field(default_factory=list)
    requests: list[Request] = Field(default_factory=list, max_length=MAX_REQUESTS)
    replies: list[Reply] = Field(default_factory=list)
