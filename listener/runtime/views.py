"""Maydays, worksheets, checklists and timers, as the API gives them and the log keeps them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from math import inf
from typing import Annotated, Any
from urllib.parse import urlencode

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationInfo, computed_field

from listener.incident.announcements import describe
from listener.incident.concerns import all_incidents
from listener.incident.conversation import Holder
from listener.incident.desk import Desk
from listener.incident.directory import Directory
from listener.incident.entries import Said
from listener.incident.events import DISPATCHER, EVERYONE
from listener.incident.evidence import Evidence as Grounds
from listener.incident.finding import Move
from listener.incident.follow_up.timekeeper import TimersView
from listener.incident.mayday import Mayday, State
from listener.language.identity import Member


def _stamped(value: object, info: ValidationInfo) -> object:
    return info.context(value) if info.context and isinstance(value, float | int) else value


Time = Annotated[str, BeforeValidator(_stamped)]
"""RFC 3339, made from the desk's clock by the validation's context."""


class View(BaseModel):
    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True, from_attributes=True)


class Stretch(View):
    """A stretch of one channel, in seconds on the service's clock."""

    channel: str
    start: float
    end: float


class Evidence(Stretch):
    words: str
    speaker: str

    @computed_field  # type: ignore[prop-decorator]
    @property
    def audio(self) -> str:
        return audio_url(self.channel, self.start, self.end)


class Outcome(StrEnum):
    ANSWERED = "answered"
    UNCONFIRMED = "unconfirmed"
    UNANSWERED = "unanswered"
    FALSE_ALARM = "false_alarm"
    MERGED = "merged"


_NO_MAYDAY_OF_ITS_OWN = {
    **dict.fromkeys(("false_alarm", "accidental"), Outcome.FALSE_ALARM),
    **dict.fromkeys(("merged", "joined", "lost"), Outcome.MERGED),
}


class MaydayView(View):
    id: int
    state: State
    incident: str
    incidents: list[str] = []
    """Each whose commander it reaches, `incident` first. Empty in a record from before that was kept."""
    address: str | None = None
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
    provisional: bool = False
    """The answer was assumed to be Command's, and nothing has confirmed it yet."""
    prompted: bool = False
    """`mayday.unconfirmed` has asked about that answer."""
    prompted_to: tuple[str, ...] = ()
    """Whom it has asked: `dispatcher`, and later `ic` too."""
    answer: Evidence | None = None
    """The transmission that was taken for the answer."""
    ending: Evidence | None = None
    """The transmission that ended it."""
    evidence: str | None = None
    because: str | None = None
    """What the latest move that made it quieter rested on: as a key, and for a person to read."""
    dormant_at: str | None = None
    """Nobody had spoken of it for a long time, so it takes no part in what is heard. It reminds until it is seen."""
    stale_at: str | None = None
    """It is dormant and someone has seen it, so it alerts no more."""
    merged_into: int | None = None
    by_command: bool = False
    """Command made the call, and so is not the one to answer it."""
    answered: bool | None = None
    """The latest call has had its answer. Null in a record from before that was kept."""
    last_call: float | None = None
    """It grows when the caller calls again, or a person makes it louder. Send it and `state` with an action."""
    words_awaited_since: str | None = None
    """It has no answer, but a transmission that may be one ended then, and has not been transcribed yet."""
    answer_untimed: bool = False
    """Its recorder does not say how long the pauses were, so the answer may be later than `acknowledged_at`."""

    @computed_field  # type: ignore[prop-decorator]
    @property
    def outcome(self) -> Outcome:
        """So far, if it is still open."""
        if self.cleared_reason in _NO_MAYDAY_OF_ITS_OWN:
            return _NO_MAYDAY_OF_ITS_OWN[self.cleared_reason]
        if self.acknowledged_at is None or self.answered is False or self.state is State.UNACKNOWLEDGED:
            return Outcome.UNANSWERED
        return Outcome.UNCONFIRMED if self.provisional else Outcome.ANSWERED

    @computed_field  # type: ignore[prop-decorator]
    @property
    def seconds_to_answer(self) -> float | None:
        """From the end of the first call to the start of the first answer that was not taken back.

        Null too if Command declared it, only its answer was heard, or `answer_untimed` is set.
        """
        if self.answer_untimed or (self.acknowledged_at and self.acknowledged_at <= self.called_at):
            return None
        return self.seconds_until(self.acknowledged_at)

    def seconds_until(self, time: str | None) -> float | None:
        """From the end of the first call."""
        if time is None:
            return None
        since_start = (datetime.fromisoformat(time) - datetime.fromisoformat(self.called_at)).total_seconds()
        return round(max(0.0, since_start - (self.call.end - self.call.start)), 1)

    def began_with(self, possible: Mapping[str, Any]) -> bool:
        """Its first call is the transmission of this `mayday.possible` event, whose times are rounded."""
        start: float = possible.get("start", inf)
        return abs(start - self.call.start) < 0.01 and self.channel == str(possible["channel"])

    @property
    def is_live(self) -> bool:
        return self.state is not State.CLEARED and not (self.dormant_at or self.stale_at)

    @property
    def is_transmission(self) -> bool:
        """False for a button, or a Mayday that an operator declared: their `call` is only an instant."""
        return self.call.end > self.call.start


class FieldView(View):
    key: str
    label: str
    value: str | None
    """Null until it is said."""
    sure: bool
    ask: str
    sources: list[Evidence]
    """The words and the audio behind the value."""
    corrected_by: str | None


class Worksheet(View):
    fields: list[FieldView]
    for_other: bool
    """The fields are about someone other than the caller."""
    next_field: str | None
    next_question: str | None


class StepView(View):
    key: str
    owner: str
    text: str
    needed: bool
    """False while it waits for something that has not happened."""
    due_at: Time | None
    overdue: bool
    done_at: Time | None
    how: str | None
    by: str | None
    source: Evidence | None
    speaker_assumed: bool = False
    """It is done, but by a speaker who was taken to be Command, and has not been shown to be."""


class Checklist(View):
    steps: list[StepView]
    survival: list[str]
    """Prompts for Command to read to the one in trouble."""


class MaydayRecord(View):
    mayday: MaydayView
    procedure: str
    worksheet: Worksheet
    checklist: Checklist


class HolderView(View):
    """Who holds Command."""

    call_sign: str
    since: str
    by: str | None
    """The operator who set it. Null if it was heard."""


class UnitView(View):
    unit: str
    status: str
    """`waiting`, `accounted` or `short`."""
    at: Time | None


class RollCallView(View):
    started_at: Time
    due_at: Time
    completed_at: Time | None
    overdue: bool
    units: list[UnitView]


class AirView(View):
    who: str
    started_at: Time
    due_at: Time
    overdue: bool


class Timers(View):
    now: Time
    running: bool
    started_at: Time | None
    elapsed_s: float | None
    under_control: bool
    next_mark_at: Time | None
    par_due_at: Time | None
    roll_call: RollCallView | None
    on_air: list[AirView]


def audio_url(channel: str, start: float, end: float) -> str:
    return f"/api/v1/audio?{urlencode({'channel': channel, 'start': f'{start:.2f}', 'end': f'{end:.2f}'})}"


def _ending(mayday: Mayday) -> Evidence | None:
    step = mayday.last(Move.ENDING, Move.CLEAR)
    if mayday.is_open or mayday.merged_into is not None or not (step and isinstance(step.entry, Said)):
        return None
    speech, speaker = step.entry.as_speech(), "unknown" if step.details["speaker_assumed"] else "command"
    return Evidence(channel=speech.channel, start=speech.start, end=speech.end, words=speech.text, speaker=speaker)


@dataclass(frozen=True)
class Viewer:
    stamp: Callable[[float], str]
    """From the desk's clock to RFC 3339."""

    def time(self, at: float | None) -> str | None:
        return None if at is None else self.stamp(at)

    def holder(self, holder: Holder) -> HolderView:
        return HolderView(call_sign=holder.call_sign.text, since=self.stamp(holder.since), by=holder.by or None)

    def timers(self, timers: TimersView) -> Timers:
        return Timers.model_validate(timers, context=self.stamp)

    def record(self, desk: Desk, mayday: Mayday, directory: Directory, procedure: str) -> MaydayRecord:
        return MaydayRecord(
            mayday=self._mayday(desk, mayday, directory),
            procedure=procedure,
            worksheet=Worksheet.model_validate(desk.worksheet(mayday.id)),
            checklist=Checklist.model_validate(desk.checklist(mayday.id), context=self.stamp),
        )

    def _mayday(self, desk: Desk, mayday: Mayday, directory: Directory) -> MaydayView:
        incidents = all_incidents(mayday, directory)
        identity, channel, answer = mayday.identity, mayday.channels[0], mayday.answer
        grounds = Grounds.SILENCE if mayday.stale_at is not None else mayday.evidence
        asked = DISPATCHER if mayday.asks_only_dispatcher else EVERYONE
        speaker = {"speaker": "unknown" if mayday.assumed else "command"}
        return MaydayView(
            id=mayday.id,
            state=mayday.state,
            incident=incidents[0],
            incidents=incidents,
            address=directory.address_of(incidents[0]),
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
            call=Stretch(channel=mayday.called_on or channel, start=mayday.first_call_start, end=mayday.first_call_end),
            audio=f"/api/v1/maydays/{mayday.id}/audio",
            called_at=self.stamp(mayday.first_call_start),
            declared_at=self.stamp(mayday.declared_at),
            due_at=self.time(mayday.due_at),
            acknowledged_at=self.time(mayday.acknowledged_at),
            cleared_at=self.time(mayday.cleared_at),
            cleared_reason=mayday.cleared_reason,
            reminders=mayday.reminders,
            provisional=mayday.assumed,
            prompted=mayday.prompted,
            prompted_to=asked if mayday.prompted else (),
            ending=_ending(mayday),
            answer=Evidence.model_validate(vars(answer) | speaker) if answer else None,
            evidence=grounds,
            because=grounds.sentence if grounds else None,
            dormant_at=self.time(mayday.dormant_at),
            stale_at=self.time(mayday.stale_at),
            merged_into=mayday.merged_into,
            by_command=mayday.by_command,
            answered=mayday.answered,
            last_call=mayday.raised_at,
            words_awaited_since=self.time(desk.words_awaited_since(mayday)),
            answer_untimed=mayday.acknowledged_at is not None and mayday.acknowledged_at == mayday.untimed_answer_at,
        )
