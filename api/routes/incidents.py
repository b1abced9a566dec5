"""Incidents, who holds Command, and their timers: the clock, the roll call, and who is on air."""

from collections.abc import Callable
from typing import Annotated

from fastapi import Depends, HTTPException, Path
from pydantic import BaseModel, Field

from api.access.auth import CallerDep
from api.access.gate import incident_for
from api.routes.common import NOT_BOOLEAN, Body, Name, ServiceDep, guarded_router
from listener.config.validation import shown, suggestion
from listener.incident.desk import Desk
from listener.incident.events import Event
from listener.incident.plans import IncidentPlan
from listener.runtime.views import HolderView, MaydayView, Timers
from listener.service.service import Service

router = guarded_router("incidents", "/api/v1/incidents")


class IncidentView(BaseModel):
    name: str
    channels: list[str]
    command_channels: list[str] = Field(description="Where Command listens. Empty means on all of them.")
    open_maydays: list[int]
    command: HolderView | None = Field(description="Who holds Command, if that is known.")


class Incidents(BaseModel):
    incidents: list[IncidentView]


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


def known_incident(service: Service, incident: str) -> str:
    """By its name, or by any of its channels."""
    plans = _plans(service)
    if any(incident in (plan.name, *plan.channels) for plan in plans):
        return incident
    raise HTTPException(404, f"There is no incident {shown(incident)}. {suggestion(incident, (p.name for p in plans))}")


def _incident(
    service: ServiceDep,
    caller: CallerDep,
    incident: Annotated[str, Path(description="Its name, or any channel of it.")],
) -> str:
    if caller.incident is None:
        return known_incident(service, incident)
    if caller.sees(*incident_for(incident, service.configuration.incidents)[1]) and incident:
        return incident
    raise HTTPException(404, f"There is no incident {shown(incident)} for this token.")


Where = Annotated[str, Depends(_incident)]


@router.get("")
async def list_incidents(service: ServiceDep, caller: CallerDep) -> Incidents:
    """A channel that the configuration groups with no other is an incident of its own."""
    plans = (plan for plan in _plans(service, *caller.channels) if caller.sees(*plan.channels))
    open_maydays = service.keeper.maydays.open()
    return Incidents(incidents=[_view(service, plan, open_maydays) for plan in plans])


@router.put("/{incident:path}/command")
def set_command(service: ServiceDep, caller: CallerDep, where: Where, body: Command) -> IncidentView:
    """Say who holds Command. An answer under that call sign then needs no confirming."""
    service.keeper.change(lambda desk, now: desk.set_holder(where, body.call_sign, caller.name, now))
    maydays = service.keeper.maydays
    plan = maydays.incident_of(incident_for(where, service.configuration.incidents)[1][0])
    return _view(service, plan, maydays.open())


@router.get("/{incident:path}/timers")
def get_timers(service: ServiceDep, where: Where) -> Timers:
    with service.keeper.looking() as desk:
        return service.keeper.maydays.viewer.timers(desk.timers(where, service.clock.now()))


@router.post("/{incident:path}/clock/start")
def start_clock(service: ServiceDep, caller: CallerDep, where: Where, body: ClockStart | None = None) -> Timers:
    elapsed_s = (body or ClockStart()).elapsed_s
    return _after(service, where, lambda desk, now: desk.start_clock(where, caller.name, now, elapsed_s))


@router.post("/{incident:path}/clock/under-control")
def mark_under_control(service: ServiceDep, caller: CallerDep, where: Where) -> Timers:
    """The clock runs on, with no more marks or PARs."""
    return _after(service, where, lambda desk, now: desk.mark_under_control(where, caller.name, now))


@router.post("/{incident:path}/clock/stop")
def stop_clock(service: ServiceDep, caller: CallerDep, where: Where) -> Timers:
    return _after(service, where, lambda desk, now: desk.stop_clock(where, caller.name, now))


@router.post("/{incident:path}/roll-call/start")
def start_roll_call(service: ServiceDep, caller: CallerDep, where: Where, body: RollCallStart | None = None) -> Timers:
    units = (body or RollCallStart()).units
    return _after(service, where, lambda desk, now: desk.start_roll_call(where, caller.name, now, units))


@router.post("/{incident:path}/roll-call/answer")
def answer_roll_call(service: ServiceDep, caller: CallerDep, where: Where, body: RollCallAnswer) -> Timers:
    by = caller.name
    return _after(service, where, lambda desk, now: desk.answer_roll_call(where, body.unit, by, now, body.accounted))


@router.post("/{incident:path}/roll-call/complete")
def complete_roll_call(service: ServiceDep, caller: CallerDep, where: Where) -> Timers:
    return _after(service, where, lambda desk, now: desk.complete_roll_call(where, caller.name, now))


@router.post("/{incident:path}/air/start")
def start_air(service: ServiceDep, caller: CallerDep, where: Where, body: OnAir) -> Timers:
    return _after(service, where, lambda desk, now: desk.start_air(where, body.who, caller.name, now, body.minutes))


@router.post("/{incident:path}/air/stop")
def stop_air(service: ServiceDep, caller: CallerDep, where: Where, body: OffAir) -> Timers:
    return _after(service, where, lambda desk, now: desk.stop_air(where, body.who, caller.name, now))


def _view(service: Service, plan: IncidentPlan, open_maydays: list[MaydayView]) -> IncidentView:
    return IncidentView(
        name=plan.name,
        channels=list(plan.channels),
        command_channels=list(plan.command_channels),
        open_maydays=sorted(view.id for view in open_maydays if view.channel in plan.channels),
        command=service.keeper.maydays.holder(plan.name),
    )


def _after(service: Service, where: str, change: Callable[[Desk, float], list[Event]]) -> Timers:
    service.keeper.change(change)
    return get_timers(service, where)
