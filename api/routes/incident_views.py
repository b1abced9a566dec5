"""Incidents and the radio's offers as the API gives them, with whom a Mayday on each would reach."""

from typing import Literal

from api.access.gate import Access
from listener.incident.fires import Fire
from listener.incident.offers import Kind, Offer
from listener.incident.plans import IncidentPlan
from listener.runtime.views import HolderView, View
from listener.service.service import Service


class ReachedRoute(View):
    name: str
    works: bool
    """It has not failed since it last got through."""


class ReachedPhone(View):
    name: str
    awake: bool


class Reach(View):
    """The commanders' routes and tokens that a Mayday would go to."""

    routes: list[ReachedRoute]
    phones: list[ReachedPhone]
    commander: bool
    """Some route works, or some phone is awake."""
    message: str


class IncidentView(View):
    name: str
    state: Literal["open", "closed", "standing"]
    """A closed one is listed while a Mayday of it is open. A standing one is configured, or is a channel by itself."""
    channels: list[str]
    command_channels: list[str]
    """Where Command listens. Empty means on all of them."""
    open_maydays: list[int]
    command: HolderView | None
    """Who holds Command, if that is known."""
    assigned_command: str | None = None
    """The `command` that it was last sent with."""
    address: str | None = None
    department: str | None = None
    units: tuple[str, ...] = ()
    mutual_aid: tuple[str, ...] = ()
    """Those of its units that are on no roster."""
    opened_at: str | None = None
    closed_at: str | None = None
    reach: Reach | None = None
    """Null for a standing one."""


class OfferView(View):
    id: str
    kind: Kind
    channel: str
    """The one to open an incident on, or to add."""
    incident: str
    """The name to open it under, or the incident that has moved."""
    command: str | None
    words: str
    time: str
    message: str


def incident_view(service: Service, access: Access, plan: IncidentPlan) -> IncidentView:
    directory, maydays = service.context.directory, service.keeper.maydays
    fire = directory.fires.get(plan.name) if plan.is_fire else None
    view = IncidentView(
        name=plan.name,
        state="standing",
        channels=list(plan.channels),
        command_channels=list(plan.command_channels),
        open_maydays=sorted(view.id for view in maydays.open() if plan.name in view.incidents),
        command=None if fire and fire.has_ended else maydays.holder(plan.name),
        department=plan.department or None,
    )
    if fire is None:
        return view
    units = fire.details.units
    of_the_fire = {
        "state": "open" if fire.is_open else "closed",
        "address": fire.details.address or None,
        "assigned_command": fire.details.command or None,
        "units": units,
        "mutual_aid": tuple(unit for unit in units if directory.units.is_mutual_aid(unit, plan.department)),
        "opened_at": service.clock.stamp(fire.opened_at),
        "closed_at": maydays.viewer.time(fire.closed_at),
        "reach": _reach(service, access, fire),
    }
    return view.model_copy(update=of_the_fire)


def offer_view(service: Service, offer: Offer) -> OfferView:
    incident = offer.name or service.context.directory.plan_of(offer.heard_on).name
    return OfferView(
        id=offer.id,
        kind=offer.kind,
        channel=offer.channel,
        incident=incident,
        command=offer.command or None,
        words=offer.words,
        time=service.clock.stamp(offer.at),
        message=offer.sentence(incident),
    )


def _reach(service: Service, access: Access, fire: Fire) -> Reach:
    alerts, awake = service.alerts, {screen.name for screen in service.context.screens.listed()}
    names = alerts.routing.to_commanders(fire.name, fire.details.channels)
    routes = [ReachedRoute(name=name, works=name not in alerts.outbox.failing) for name in names]
    phones = [ReachedPhone(name=name, awake=name in awake) for name in access.commanders_of(fire.name)]
    reached = [*(route.name for route in routes if route.works), *(phone.name for phone in phones if phone.awake)]
    if reached:
        message = f"A Mayday would reach {', '.join(reached)}."
    elif routes or phones:
        lacking = [*(f"{it.name} is failing" for it in routes), *(f"{it.name} is not connected" for it in phones)]
        message = f"A Mayday would reach no commander: {'; '.join(lacking)}."
    else:
        message = "A Mayday would reach no commander. Add the commander's unit, or pair a phone."
    return Reach(routes=routes, phones=phones, commander=bool(reached), message=message)
