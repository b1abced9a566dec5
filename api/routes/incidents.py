"""Incidents, who holds Command, and their timers: the clock, the roll call, and who is on air."""

from collections.abc import Callable
from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Path
from pydantic import BaseModel, Field

from api.access.auth import AccessDep, Caller, CallerDep
from api.routes.common import NOT_BOOLEAN, Body, Name, ServiceDep, guarded_router
from api.routes.incident_opening import opening
from api.routes.incident_views import IncidentView, OfferView, incident_view, offer_view
from listener.config.validation import shown, suggestion
from listener.incident.events import Event
from listener.incident.observations import RefusedError
from listener.incident.plans import IncidentPlan
from listener.incident.timer_commands import TimerCommands
from listener.runtime.views import Timers
from listener.service.service import Service
from models import WatchdeskError

_guarded = guarded_router("incidents", "/api/v1/incidents")


class Incidents(BaseModel):
    incidents: list[IncidentView]
    offers: list[OfferView] = Field(description="What the radio suggests. A limited token is shown none.")
    unseen_endings: list[int] = Field(description="The Maydays that were ended on the radio, until someone sees that.")


class Command(Body):
    call_sign: Name | None
    """Such as Battalion 4, or a surname. Null if nobody is known to hold it."""


class ClockStart(Body):
    elapsed_s: Annotated[float, Field(ge=0), NOT_BOOLEAN] = 0
    """How long ago the first unit arrived."""


class RollCallStart(Body):
    units: list[Name] = Field(default_factory=list)
    """It is complete when all have answered. With none, it lists the units heard lately."""


class RollCallAnswer(Body):
    unit: Name
    accounted: bool = True
    """False if the unit lacks someone."""


class OffAir(Body):
    who: Name
    """A unit or a member."""


class OnAir(OffAir):
    minutes: Annotated[float, Field(gt=0), NOT_BOOLEAN] | None = None
    """Until they are overdue. By default the procedure's."""


def _plans(service: Service, *more: str) -> list[IncidentPlan]:
    channels = [state.name for state in service.channels.all()] or [service.default_channel()]
    return service.keeper.maydays.incidents([*channels, *service.configuration.talkgroups.names.values(), *more])


def known_incident(service: Service, incident: str) -> IncidentPlan:
    """By its name, or by any of its channels."""
    directory, plans = service.context.directory, _plans(service)
    if any(incident in (plan.name, *plan.channels) for plan in (*plans, *directory.standing)):
        return directory.plan_at(incident)
    raise HTTPException(404, f"There is no incident {shown(incident)}. {suggestion(incident, (p.name for p in plans))}")


def _incident(
    service: ServiceDep,
    caller: CallerDep,
    incident: Annotated[str, Path(description="Its name, or any channel of it.")],
) -> str:
    directory = service.context.directory
    fire, plan = directory.fires.get(incident), directory.plan_at(incident)
    is_listed = caller.scope is None or plan.name in caller.scope.incidents
    if fire and fire.has_ended and is_listed:
        raise RefusedError(f"The incident {incident} is closed.")
    if caller.scope is None:
        return known_incident(service, incident).name
    if is_listed and incident:
        return plan.name
    raise HTTPException(404, f"There is no incident {shown(incident)} for this token.")


Where = Annotated[str, Depends(_incident)]


@_guarded.get("")
def list_incidents(service: ServiceDep, access: AccessDep, caller: CallerDep) -> Incidents:
    """The opened ones come first. A channel that belongs to none, and to no standing one, is an incident of its own."""
    fires = service.context.directory.fires
    alarmed = (fires[name] for view in service.keeper.maydays.open() for name in view.incidents if name in fires)
    plans = list(dict.fromkeys([*_plans(service, *caller.channels), *(fire.plan for fire in alarmed)]))
    plans.sort(key=lambda plan: not plan.is_fire)
    seen = (plan for plan in plans if caller.scope is None or plan.name in caller.scope.incidents)
    offers = () if caller.scope else service.keeper.incidents.offers.standing
    return Incidents(
        incidents=[incident_view(service, access, plan) for plan in seen],
        offers=[offer_view(service, offer) for offer in offers],
        unseen_endings=[number for number in service.keeper.unseen_endings.numbers if _sees(service, caller, number)],
    )


@_guarded.put("/{incident:path}/command")
def set_command(service: ServiceDep, access: AccessDep, caller: CallerDep, where: Where, body: Command) -> IncidentView:
    """Say who holds Command. An answer under that call sign then needs no confirming."""
    service.keeper.change(lambda desk, now: desk.set_holder(where, body.call_sign, caller.name, now))
    return incident_view(service, access, service.context.directory.plan_at(where))


@_guarded.get("/{incident:path}/timers")
def get_timers(service: ServiceDep, where: Where) -> Timers:
    with service.keeper.looking() as desk:
        return service.keeper.maydays.viewer.timers(desk.timers(where, service.clock.now()))


@_guarded.post("/{incident:path}/clock/start")
def start_clock(service: ServiceDep, caller: CallerDep, where: Where, body: ClockStart | None = None) -> Timers:
    elapsed_s = (body or ClockStart()).elapsed_s
    return _after(service, where, lambda timers, now: timers.start_clock(caller.name, now, elapsed_s))


@_guarded.post("/{incident:path}/clock/under-control")
def mark_under_control(service: ServiceDep, caller: CallerDep, where: Where) -> Timers:
    """The clock runs on, with no more marks or PARs."""
    return _after(service, where, lambda timers, now: timers.mark_under_control(caller.name, now))


@_guarded.post("/{incident:path}/clock/stop")
def stop_clock(service: ServiceDep, caller: CallerDep, where: Where) -> Timers:
    return _after(service, where, lambda timers, now: timers.stop_clock(caller.name, now))


@_guarded.post("/{incident:path}/roll-call/start")
def start_roll_call(service: ServiceDep, caller: CallerDep, where: Where, body: RollCallStart | None = None) -> Timers:
    units = (body or RollCallStart()).units
    return _after(service, where, lambda timers, now: timers.start_roll_call(caller.name, now, units))


@_guarded.post("/{incident:path}/roll-call/answer")
def answer_roll_call(service: ServiceDep, caller: CallerDep, where: Where, body: RollCallAnswer) -> Timers:
    by = caller.name
    return _after(service, where, lambda timers, now: timers.answer_roll_call(body.unit, by, now, body.accounted))


@_guarded.post("/{incident:path}/roll-call/complete")
def complete_roll_call(service: ServiceDep, caller: CallerDep, where: Where) -> Timers:
    return _after(service, where, lambda timers, now: timers.complete_roll_call(caller.name, now))


@_guarded.post("/{incident:path}/air/start")
def start_air(service: ServiceDep, caller: CallerDep, where: Where, body: OnAir) -> Timers:
    return _after(service, where, lambda timers, now: timers.start_air(body.who, caller.name, now, body.minutes))


@_guarded.post("/{incident:path}/air/stop")
def stop_air(service: ServiceDep, caller: CallerDep, where: Where, body: OffAir) -> Timers:
    return _after(service, where, lambda timers, now: timers.stop_air(body.who, caller.name, now))


def _sees(service: Service, caller: Caller, mayday_id: int) -> bool:
    if caller.scope is None:
        return True
    with suppress(WatchdeskError):  # a failing disk must not cost a screen its open Maydays
        record = service.keeper.maydays.record(mayday_id)
        return record is not None and caller.sees_mayday(record.mayday)
    return False


def _after(service: Service, where: str, command: Callable[[TimerCommands, float], list[Event]]) -> Timers:
    service.keeper.change(lambda desk, now: command(desk.timer_commands(where), now))
    return get_timers(service, where)


router = APIRouter()
router.include_router(_guarded)
router.include_router(opening)
