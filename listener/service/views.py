"""A Mayday as the API gives it and as the log keeps it."""

from collections.abc import Callable
from dataclasses import dataclass
from urllib.parse import urlencode

from pydantic import BaseModel, ConfigDict

from listener.incident.announcements import describe
from listener.incident.mayday import Mayday, State
from listener.language.identity import Member


class View(BaseModel):
    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True, from_attributes=True)


class Stretch(View):
    """A stretch of one channel, in seconds on the service's clock."""

    channel: str
    start: float
    end: float


class MaydayView(View):
    id: int
    state: State
    incident: str
    channel: str
    channels: list[str]
    """Every channel that the caller was heard on."""
    drill: bool
    spoken: bool
    """False while there is only an emergency button."""
    button: bool
    who: str
    """For a person to read. It says so when the name is unsure."""
    member: Member | None
    candidates: list[Member]
    heard: str
    """The words that named the caller."""
    unit: str | None
    radio_id: int | None
    words: str
    call: Stretch
    """The first call."""
    audio: str
    called_at: str
    declared_at: str
    due_at: str | None
    """When the next alert goes out, unless someone answers."""
    acknowledged_at: str | None
    cleared_at: str | None
    cleared_reason: str | None
    reminders: int


class MaydayRecord(View):
    mayday: MaydayView


def audio_url(channel: str, start: float, end: float) -> str:
    return f"/api/v1/audio?{urlencode({'channel': channel, 'start': f'{start:.2f}', 'end': f'{end:.2f}'})}"


@dataclass(frozen=True)
class Viewer:
    stamp: Callable[[float], str]
    """From the desk's clock to RFC 3339."""

    def time(self, at: float | None) -> str | None:
        return None if at is None else self.stamp(at)

    def mayday(self, mayday: Mayday, incident: str) -> MaydayView:
        identity, channel = mayday.identity, mayday.channels[0]
        return MaydayView(
            id=mayday.id,
            state=mayday.state,
            incident=incident,
            channel=channel,
            channels=list(mayday.channels),
            drill=mayday.drill,
            spoken=mayday.spoken,
            button=mayday.button,
            who=describe(identity),
            member=identity.member,
            candidates=list(identity.candidates),
            heard=identity.heard,
            unit=str(identity.unit) if identity.unit else None,
            radio_id=identity.radio_id,
            words=mayday.words,
            call=Stretch(channel=channel, start=mayday.first_call_start, end=mayday.first_call_end),
            audio=f"/api/v1/maydays/{mayday.id}/audio",
            called_at=self.stamp(mayday.first_call_start),
            declared_at=self.stamp(mayday.declared_at),
            due_at=self.time(mayday.due_at),
            acknowledged_at=self.time(mayday.acknowledged_at),
            cleared_at=self.time(mayday.cleared_at),
            cleared_reason=mayday.cleared_reason,
            reminders=mayday.reminders,
        )
