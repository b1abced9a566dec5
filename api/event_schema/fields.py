"""The fields of events, in the groups that types share. One with a default may be absent."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from listener.incident.announcements import Reason
from listener.incident.evidence import Evidence
from listener.incident.profile import Owner
from listener.language.identity import Member
from listener.service.monitor.radio_check import RadioCheck
from listener.site.messages import ListenerProblem

Time = Annotated[str, Field(json_schema_extra={"format": "date-time"})]


class Fields(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)


class Common(Fields):
    """What any event may have. It never changes once it is logged."""

    id: int
    """Rises with each event."""
    time: Time
    """In UTC."""
    spoken_at: Time | None = None
    """When its transmission began on the air. `time` is when it was told."""
    type: str
    channel: str
    """Empty for an event of the whole service."""
    message: str
    """One sentence for a person."""
    to: list[Owner] = []
    """Who must be told."""
    by: str | None = None
    """The operator or program that caused it."""
    incident: str | None = None
    """The one that its channel belongs to."""
    address: str | None = None
    talkgroup: int | None = None
    age_s: float | None = None
    """How long before this event its recorded call, or its late words, ended."""
    late: bool = False
    """It comes from words that were put off under load."""
    listener: str | None = None
    """In a site, the one that logged it."""
    via: str | None = None
    """The partner listener that it follows."""
    ago_s: float | None = None
    """How long ago that partner heard or did it."""


class Words(Fields):
    words: str | None = None
    """What was heard, if it comes from speech."""
    start: float | None = None
    """With `end`, on the service's clock, which may differ from Unix time. They are for fetching audio."""
    end: float | None = None
    speaker: str | None = None
    """`command`, `dispatch`, `caller`, `crew` or `unknown`."""


class OfMayday(Fields):
    mayday: int
    drill: bool
    incidents: list[str] = []
    """Each whose commander it reaches."""
    partner_mayday: int | None = None
    """In a pair, the partner's number for it."""
    local_time: str | None = None
    """Of an alarm, in the site's time zone."""
    link: str | None = None
    """Of an alarm, to its card."""


class Caller(Fields):
    member: Member | None
    """Null if unsure."""
    candidates: list[Member]
    heard: str
    """The name and unit as they were spoken."""
    unit: str | None
    radio_id: int | None


class Grounds(Fields):
    evidence: Evidence | None = None
    speaker_assumed: bool = False
    """The speaker was taken to be Command, and was not shown to be."""
    answer_untimed: bool = False
    """The answer may have come late: its recorder cuts out the pauses, and does not say how long they were."""


class Unanswered(Fields):
    command_elsewhere: bool = False
    """Command is not on that channel."""
    answer_doubted: bool = False
    """The answer that was heard seems not to have been Command's."""
    missed_call: bool = False
    """The call itself was not heard, only talk of it."""
    heard_by: str | None = None
    """Such as `spotter`, `recognizer` or `operator`."""


class Declared(Fields):
    radio_id: int | None = None
    radio_holder: Member | None = None
    possible: int | None = None
    """The ID of the `mayday.possible` that an operator declared."""
    reopens: int | None = None
    """The Mayday that an operator reopened, long after its end. That one's record stays as it was."""


class Cleared(Fields):
    reason: str
    """`command`, `operator`, `false_alarm` or `accidental`."""


class Merged(Fields):
    reason: Literal["merged"]
    merged_into: int


class Joined(Fields):
    joined_to: int


class Possible(Fields):
    reason: Reason
    """`word` is a mere mention, and does not sound."""
    verdict: str | None = None
    """Its mark. Only `history/events` adds this."""


class Dismissed(Fields):
    possible: int
    """The ID of the `mayday.possible`."""


class OldMayday(Fields):
    drill: bool
    audio: str


class Rebroadcast(Fields):
    mayday: int | None
    drill: bool
    incidents: list[str] = []
    partner_mayday: int | None = None


class Radio(Fields):
    radio_id: int | None
    member: Member | None


class Holder(Fields):
    holder: str | None
    """The call sign. Null if nobody is known to have Command."""


class Transcript(Fields):
    text: str
    start: float
    end: float
    radio_id: int | None
    audio: str


class IncidentDetails(Fields):
    incident: str
    department: str | None
    channels: list[str]
    command_channels: list[str]
    units: list[str]
    command: str | None


class IncidentClosed(Fields):
    reason: Literal["closed", "quiet", "taken_over"]
    open_maydays: list[int]


class Offered(Fields):
    offer: str
    kind: Literal["open", "add_channel"]
    name: str
    """Of the incident that would open, or gain the channel."""
    offered_channel: str


class OfferEnded(Fields):
    offer: str
    reason: Literal["accepted", "dismissed", "lapsed"]


class Worksheet(Fields):
    fields: dict[str, str | None]
    """Those that changed, by key."""
    for_other: bool = False
    """The call is for someone else."""
    next_question: str | None = None


class Step(Fields):
    step: str


class Ticked(Fields):
    how: str
    after_s: float
    """Since the call."""
    speaker_assumed: bool = False
    """The speaker was taken to be Command, and was not shown to be."""


class Elapsed(Fields):
    elapsed_s: float


class Minutes(Fields):
    minutes: float


class OnAir(Fields):
    who: str


class RollCall(Fields):
    accounted: list[str]
    waiting: list[str]
    short: list[str]
    unit: str | None = None
    """The one that answered."""


class Notice(Fields):
    phrase: str
    sounds: list[Owner] = []
    """For whom it sounds once."""


class Error(Fields):
    error: str


class Channels(Fields):
    channels: list[str]
    """Empty means all."""


class Problem(Fields):
    problem: str
    """Its `kind` in `health`."""
    subject: str


class Shelved(Fields):
    reason: str
    until: Time


class Route(Fields):
    route: str


class RouteFailed(Fields):
    error: str | None = None
    next: str | None = None
    """The route that takes over."""
    given_up: int | None = None
    """How many alerts will not be tried again."""


class Seen(Fields):
    role: str


class Unseen(Fields):
    unconfirmed: bool
    round: int
    contacts: list[str]
    """The routes that it goes on to."""
    last: bool


class Screen(Fields):
    screen: str


class SiteMayday(Fields):
    owner: str
    key: str
    also_at: list[str]
    state: str
    """A Mayday's, or `unknown`."""
    who: str
    drill: bool


class SiteHealth(Fields):
    owner: str
    status: str
    problems: list[ListenerProblem]


class Started(Fields):
    unclean: bool
    """It follows a kill or a power cut."""
    down_s: float | None


class Source(Fields):
    source: str


class GivenUp(Fields):
    reason: str
    call: int | None = None
    audio: str | None = None
    partial: bool = False


class OfRoster(Fields):
    department: str | None = None


class RosterLoaded(Fields):
    members: int
    warnings: int = 0


class ShiftChanged(Fields):
    shift: str | None
    members: int


class SeatChanged(Fields):
    unit: str
    seat: str
    was: Member | None
    now: Member | None


class Checked(Fields):
    check: RadioCheck


class EachShift(Fields):
    each_shift: bool


class Marked(Fields):
    kind: str
    item: int
    verdict: str | None


class Deleted(Fields):
    deleted: int
    """The Mayday."""


class OfRecord(Fields):
    since: Time
    until: Time | None
    """Null while the incident is open."""
    channels: list[str]


class Held(Fields):
    hold: int
    reason: str
