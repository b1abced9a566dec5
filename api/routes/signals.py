"""Button presses and radio IDs from a console or a CAD system, and drills."""

from typing import Annotated

from pydantic import AwareDatetime, BaseModel, Field, WithJsonSchema

from api.routes.common import NOT_BOOLEAN, Body, Name, ServiceDep, guarded_router
from api.routes.radio_check import ChecksDep
from listener.incident.observations import RadioSignal, RefusedError
from listener.service.service import DRILL_CHANNEL, Service

router = guarded_router("signals")

RadioId = Annotated[int, Field(ge=1, lt=2**32), NOT_BOOLEAN]
TalkgroupId = Annotated[int, Field(ge=1, lt=2**32, strict=True)]
Moment = Annotated[
    AwareDatetime, WithJsonSchema({"anyOf": [{"type": "string", "format": "date-time"}, {"type": "number"}]})
]


class Signal(Body):
    channel: Name | TalkgroupId | None = None
    """Its name, or its talkgroup as `NUMBER` or `SYSTEM:NUMBER`.

    If left out: where the radio was last heard, else the only channel, else `console`.
    """
    time: Moment | None = None
    """When it happened, if that was not just now: RFC 3339, or Unix seconds."""


class Press(Signal):
    radio_id: RadioId | None = None


class Keyed(Signal):
    radio_id: RadioId


class Taken(BaseModel):
    channel: str
    mayday: int | None = Field(description="The record that it opened or joined. Null if it changed none.")


class Drill(Body):
    channel: Name = DRILL_CHANNEL
    speed: Annotated[float, Field(ge=1, le=50), NOT_BOOLEAN] = 1


class DrillStarted(BaseModel):
    channel: str
    after: int = Field(description="The drill's events come after this one.")


@router.post("/signals/emergency")
def emergency_button(service: ServiceDep, body: Press) -> Taken:
    """Alerts the IC and the dispatcher at once."""
    return _signal(service, body, body.radio_id, emergency=True)


@router.post("/signals/radio")
def radio_keyed(service: ServiceDep, body: Keyed) -> Taken:
    """A radio is transmitting, which helps to tell who speaks."""
    return _signal(service, body, body.radio_id, emergency=False)


@router.post("/drill", status_code=202)
def play_drill(service: ServiceDep, checks: ChecksDep, body: Drill | None = None) -> DrillStarted:
    """Play a recorded drill through the real pipeline."""
    drill, after = body or Drill(), service.journal.last_id
    if checks.is_running_on(drill.channel):
        raise RefusedError(f"A radio check is running on {drill.channel}, and needs a real radio. Wait for its end.")
    service.play_drill(drill.channel, drill.speed)
    return DrillStarted(channel=drill.channel, after=after)


def _channel_meant(service: Service, typed: str, radio_id: int | None) -> str:
    """An emergency is never refused, so what fits nothing is a channel of its own."""

    def bare(name: str) -> str:
        return "".join(filter(str.isalnum, name.casefold()))

    known = service.channel_names()
    if typed in known:
        return typed
    service.note_talkgroups()
    fitting = service.names.of_talkgroup(typed) or list(service.names.renames([typed]).values())
    fitting = fitting or [name for name, names in known.items() if bare(typed) and bare(typed) in map(bare, names)]
    # Two radio systems may have the same number.
    last_heard, held = service.keeper.channel_of_radio(radio_id), service.context.directory.held
    return min(fitting, key=lambda name: (name != last_heard, name not in held), default=typed)


def _signal(service: Service, body: Signal, radio_id: int | None, emergency: bool) -> Taken:
    given = _channel_meant(service, str(body.channel), radio_id) if body.channel else None
    channel = given or service.keeper.channel_of_radio(radio_id) or service.default_channel()
    # A press is never too old to alarm: a CAD system's clock may be wrong.
    age_s = service.clock.wall() - body.time.timestamp() if body.time else 0.0
    at = service.clock.now() - min(max(age_s, 0.0), service.configuration.uploads.alarm_age_s)
    events = service.keeper.observe([RadioSignal(channel, at, radio_id, emergency, pressed=emergency)])
    own = (event.mayday for event in events if event.type in ("emergency.button", "mayday.identified"))
    return Taken(channel=channel, mayday=next(own, None))
