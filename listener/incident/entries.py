"""What a ledger holds: what was said, signalled and done. Plain data, which is stored and sent to a partner."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from typing import Annotated, Literal

from pydantic import Field

from listener.incident.observations import CallHeard, RadioSignal, Speech, Unkeyed, Wordless
from listener.language.identity import Identity, Member


@dataclass(frozen=True, kw_only=True)
class _Entry:
    id: str
    """Given where it was first written down, and the same at a partner."""
    channel: str
    at: float
    """When it began on the air, or when it was done."""
    via: str = ""
    """The partner listener that told us of it."""
    is_overdue: bool = False
    """The words that it waited for have not come in time."""
    is_old: bool = False
    """It came too late to take its own place in the ledger."""


@dataclass(frozen=True, kw_only=True)
class Said(_Entry):
    """One transmission, with as much as is known of it so far."""

    type: Literal["said"] = "said"
    end: float | None = None
    heard_by: str = ""
    """The ear that heard the word in a row, or `operator`."""
    drill: bool = False
    words_due: float = 0.0
    text: str | None = None
    """None until its words come."""
    is_wordless: bool = False
    """None will come."""
    identity: Identity = field(default_factory=Identity)
    radio_id: int | None = None
    doubtful: bool = False
    faint: bool = False
    disputed: bool = False
    is_untimed: bool = False
    by: str = ""
    """The operator who declared it a Mayday."""
    by_command: bool = False
    twin: str = ""
    """Its ID at the other listener of a pair, if both heard it."""
    belongs_with: tuple[str, ...] | None = None
    """Once a person has acted on it as a Mayday, it joins no Mayday but one that these entries opened."""

    @property
    def ids(self) -> tuple[str, ...]:
        return (self.id, self.twin) if self.twin else (self.id,)

    def as_speech(self) -> Speech:
        end = self.at if self.end is None else self.end
        speech = Speech(self.channel, self.at, end, self.text or "", self.identity, self.radio_id)
        return replace(speech, doubtful=self.doubtful, faint=self.faint, disputed=self.disputed)


@dataclass(frozen=True, kw_only=True)
class Signal(_Entry):
    """A `RadioSignal`."""

    type: Literal["signal"] = "signal"
    radio_id: int | None
    emergency: bool = False
    pressed: bool = False
    came_with_speech: bool = False

    @property
    def ids(self) -> tuple[str, ...]:
        return (self.id,)


DeedKind = Literal[
    "answer", "confirm", "deny", "undo_answer", "clear", "false_alarm", "reopen", "part", "join", "identify",
    "seen", "correct", "tick", "give_command",
]  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class Deed(_Entry):
    """What a person did, and what they could know when they did it."""

    type: Literal["deed"] = "deed"
    kind: DeedKind
    by: str
    opened_by: tuple[str, ...] = ()
    about: tuple[str, ...] = ()
    """The Mayday's, as the person saw it."""
    knew: float = 0.0
    """When it had last been called or raised, as far as they knew."""
    drill: bool = False
    apart: tuple[str, ...] = ()
    """What opened the other Maydays that they saw open beside it."""
    member: Member | None = None
    other: tuple[str, ...] = ()
    """What opened the Mayday that this one is joined to."""
    call: Said | Signal | None = None
    """The first call or press of a merged Mayday, which is parted again."""
    key: str = ""
    """The worksheet's field or the checklist's step."""
    value: str | None = None
    """The correction, the role of whoever has seen it, or who holds Command."""
    done: bool = True

    @property
    def ids(self) -> tuple[str, ...]:
        return (self.id,)


Entry = Annotated[Said | Signal | Deed, Field(discriminator="type")]


def entry_for(
    heard: CallHeard | Unkeyed | Wordless | Speech | RadioSignal, listener: str, known: Callable[[str], Entry | None]
) -> Entry:
    """The parts of one transmission come apart and in any order. `known` gives the entry that has an ID so far."""
    if isinstance(heard, RadioSignal):
        key = f"{listener}:{heard.channel}@{heard.at:.3f}/{heard.radio_id}{'!' * (heard.emergency + heard.pressed)}"
        return Signal(id=key, **asdict(heard))
    key = f"{listener}:{heard.channel}@{heard.start:.3f}"
    said = known(key)
    if not isinstance(said, Said):
        said = Said(id=key, channel=heard.channel, at=heard.start)
    if isinstance(heard, CallHeard):
        is_known = bool(said.heard_by) and (heard.drill or not said.drill)  # the real word always makes it real
        return (
            said if is_known else replace(said, heard_by=heard.heard_by, drill=heard.drill, words_due=heard.words_due)
        )
    if isinstance(heard, Unkeyed):
        return replace(said, end=heard.end if said.end is None else said.end)
    if isinstance(heard, Wordless):
        return replace(said, is_wordless=True)
    said = replace(said, end=heard.end, text=heard.text, identity=heard.identity, radio_id=heard.radio_id)
    return replace(
        said, doubtful=heard.doubtful, faint=heard.faint, disputed=heard.disputed, is_untimed=heard.is_untimed
    )


def from_partner(entry: Entry, partner: str, offset_s: float) -> Entry:
    """On our clock, and without what the partner's own ledger made of it."""
    entry = replace(entry, via=partner, at=entry.at + offset_s, is_overdue=False, is_old=False)
    if isinstance(entry, Said):
        end = None if entry.end is None else entry.end + offset_s
        words_due = entry.words_due and entry.words_due + offset_s
        return replace(entry, end=end, words_due=words_due, twin="", belongs_with=None)
    if isinstance(entry, Deed):
        call = entry.call and from_partner(entry.call, partner, offset_s)
        return replace(entry, knew=entry.knew + offset_s, call=None if isinstance(call, Deed) else call)
    return entry
