"""Opening and closing incidents, and what the radio offers to open or add."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Annotated, Any

from fastapi import HTTPException, Path, Query, Response
from pydantic import BeforeValidator, Field, StringConstraints

from api.access.auth import AccessDep, CallerDep
from api.routes.common import NO_CONTROLS, Body, Name, ServiceDep, Text, guarded_router
from api.routes.incident_views import IncidentView, incident_view
from listener.config.validation import shown, suggestion
from listener.incident.desk import Desk
from listener.incident.events import Event
from listener.incident.fires import MAX_CHANNELS, MAX_UNITS, Details
from listener.incident.incident import MAX_NAME
from listener.incident.offers import Offer
from listener.service.service import Service
from listener.store.site import was_heard

opening = guarded_router("incidents")
"""`incidents.py` includes it after its own routes, since a name may hold a slash."""


def _in_one_line(given: object) -> object:
    """CAD's fields come padded, and an address may have two lines."""
    return " ".join(given.split()) if isinstance(given, str) else given


_ONE_LINE = BeforeValidator(_in_one_line)
Line = Annotated[Text, _ONE_LINE]
UnitName = Annotated[str, StringConstraints(max_length=MAX_NAME, pattern=NO_CONTROLS), _ONE_LINE]
IncidentName = Annotated[Name, Path(description="CAD's number, or any name.")]
TakeOver = Annotated[bool, Query(description="Take a channel that another open incident holds.")]


class Particulars(Body):
    address: Line | None = None
    department: Line | None = None
    units: Annotated[list[UnitName], Field(max_length=MAX_UNITS)] | None = None
    """In any form that the roster knows, such as `B1` or `Dover Engine 1`. Any other is taken as mutual aid."""


class Opening(Particulars):
    channels: Annotated[list[Name], Field(min_length=1, max_length=MAX_CHANNELS)]
    command_channels: Annotated[list[Name], Field(max_length=MAX_CHANNELS)] | None = None
    """Where Command listens. Unless given, on all of them."""
    command: UnitName | None = None
    """Who has Command. Sending the same again does not undo a transfer that was heard since."""


class Acceptance(Particulars):
    """For an offer that opens an incident."""

    name: Name | None = None


_OPENED: dict[int | str, dict[str, Any]] = {201: {"model": IncidentView, "description": "It is newly open"}}


@opening.put("/incidents/{incident:path}", responses=_OPENED)
def open_incident(
    service: ServiceDep,
    access: AccessDep,
    caller: CallerDep,
    response: Response,
    incident: IncidentName,
    body: Opening,
    take_over: TakeOver = False,
    drop_added: Annotated[bool, Query(description="Drop a channel that was added from an offer, if left out.")] = False,
) -> IncidentView:
    """Open it, or replace its details. It may be sent again."""
    channels = _channels_named(service, body.channels)
    command_channels = _channels_named(service, body.command_channels or ())
    if strays := [channel for channel in command_channels if channel not in channels]:
        raise HTTPException(422, f"The command channel {shown(strays[0])} is not among its channels. Add it there.")
    wanted = _with(Details(channels=channels, command_channels=command_channels, command=body.command or ""), body)
    incidents = service.keeper.incidents

    def put(desk: Desk, now: float) -> list[Event]:
        incidents.refuse_a_standing_name(incident)
        old, details = incidents.fires.by_name.get(incident), wanted
        if old and old.is_open:
            added = tuple(channel for channel in old.details.added if channel in channels or not drop_added)
            kept = [channel for channel in old.details.channels if channel in (*channels, *added)]
            details = replace(wanted, channels=tuple(dict.fromkeys((*kept, *channels))), added=added)
        response.status_code = 200 if old and old.is_open else 201
        return incidents.put(desk, incident, details, caller.name, now, take_over)

    return _after(service, access, put, lambda: incident)


@opening.post("/incidents/{incident:path}/close")
def close_incident(service: ServiceDep, access: AccessDep, caller: CallerDep, incident: IncidentName) -> IncidentView:
    """It frees its channels. An open Mayday goes on, and still reaches its commander. It may be sent again."""
    incidents = service.keeper.incidents

    def close(desk: Desk, now: float) -> list[Event]:
        if incident not in incidents.fires.by_name:
            incidents.refuse_a_standing_name(incident)
            names = [fire.name for fire in incidents.fires.current()]
            advice = suggestion(incident, names) if names else "None is open."
            raise HTTPException(404, f"There is no incident {shown(incident)}. {advice}")
        return incidents.close(desk, incident, caller.name, now)

    return _after(service, access, close, lambda: incident)


@opening.post("/offers/{offer_id}/accept")
def accept_offer(
    service: ServiceDep,
    access: AccessDep,
    caller: CallerDep,
    offer_id: str,
    body: Acceptance | None = None,
    take_over: TakeOver = False,
) -> IncidentView:
    """Open the incident, or add the channel. Where a standing incident has moved, one is opened on all its channels."""
    incidents, given, name = service.keeper.incidents, body or Acceptance(), ""

    def accept(desk: Desk, now: float) -> list[Event]:
        nonlocal name
        offer = _offer(service, offer_id)
        plan = service.context.directory.plan_of(offer.heard_on)
        if plan.is_fire:
            name, details = plan.name, incidents.fires.by_name[plan.name].details
        else:
            offered = (each.name for each in incidents.offers.standing if each.name and each.channel in plan.channels)
            name = incidents.free_name(given.name or next(offered, plan.name))
            channels, command_channels = plan.channels, plan.command_channels
            details = _with(Details(channels=channels, command_channels=command_channels), given, plan.department)
        if offer.channel not in details.channels:
            added = (*details.added, offer.channel)
            details = replace(details, channels=(*details.channels, offer.channel), added=added)
        return incidents.accept(desk, offer, name, details, caller.name, now, take_over)

    return _after(service, access, accept, lambda: name)


@opening.post("/offers/{offer_id}/dismiss", status_code=204)
def dismiss_offer(service: ServiceDep, caller: CallerDep, offer_id: str) -> None:
    """After a move is dismissed, a new Mayday on that channel no longer reaches this incident's commander."""
    service.keeper.change(
        lambda desk, now: service.keeper.incidents.dismiss(_offer(service, offer_id), caller.name, now)
    )


def _with(details: Details, given: Particulars, department: str = "") -> Details:
    units = tuple(dict.fromkeys(filter(None, given.units or ())))
    return replace(details, address=given.address or "", department=given.department or department, units=units)


def _offer(service: Service, offer_id: str) -> Offer:
    for offer in service.keeper.incidents.offers.standing:
        if offer.id == offer_id:
            return offer
    raise HTTPException(404, "There is no such offer. It may have lapsed, or another desk may have answered it.")


def _after(
    service: Service, access: AccessDep, change: Callable[[Desk, float], list[Event]], name: Callable[[], str]
) -> IncidentView:
    with service.keeper.looking():
        service.keeper.change(change)
        plan = service.context.directory.fires[name()].plan
    return incident_view(service, access, plan)


def _channels_named(service: Service, typed: Sequence[str]) -> tuple[str, ...]:
    known = service.channel_names()
    return tuple(dict.fromkeys(_channel_named(service, each, known) for each in typed))


def _channel_named(service: Service, typed: str, known: dict[str, list[str]]) -> str:
    """By its name in any case or spacing, its talkgroup's label, or its talkgroup's number."""

    def bare(name: str) -> str:
        return "".join(filter(str.isalnum, name.casefold()))

    if typed in known:
        return typed
    if renamed := service.names.renames([typed]).get(typed):  # CAD's tables outlive a channel's name
        return renamed
    alike = [name for name, names in known.items() if bare(typed) and bare(typed) in map(bare, names)]
    alike = alike or [name for name in known if str(service.channels.talkgroup_of(name)) == typed]
    alike = alike or service.names.of_talkgroup(typed)
    if len(alike) == 1:
        return alike[0]
    if alike:
        raise HTTPException(422, f"The channel {shown(typed)} could be {' or '.join(alike[:5])}. Give its exact name.")
    if was_heard(service.configuration.data, typed):  # a talkgroup that has been silent since the start
        return typed
    advice = suggestion(typed, known) if known else "Add a source, or name its talkgroup in the configuration."
    raise HTTPException(422, f"Watchdesk does not listen to a channel {shown(typed)}. {advice}")
