"""How the alerts to other places are getting on."""

from dataclasses import asdict, dataclass
from typing import Annotated

from fastapi import Query

from api.access.auth import CallerDep
from api.routes.common import ServiceDep, guarded_router
from listener.config.alert_settings import Kind
from listener.runtime.views import Time, View
from listener.store.deliveries import DeliveryFacts

router = guarded_router("alerts")


class RouteView(View):
    name: str
    kind: Kind
    roles: list[str]
    next: str | None
    standby: bool
    failing: bool
    error: str | None
    waiting: int


@dataclass(frozen=True)
class DeliveryView(DeliveryFacts):
    queued_at: Time
    ended_at: Time | None


class UnseenView(View):
    mayday: int
    channel: str
    since: Time
    contacts: list[str]
    """The routes that it has gone on to."""


class Deliveries(View):
    routes: list[RouteView]
    unseen: list[UnseenView]
    """Unanswered or unconfirmed Maydays that nobody has seen in time."""
    deliveries: list[DeliveryView]


@router.get("/deliveries")
async def list_deliveries(
    service: ServiceDep, caller: CallerDep, limit: Annotated[int, Query(ge=0, le=1000)] = 100
) -> Deliveries:
    """Each route's state, the alerts that nobody has seen, and the latest deliveries, newest first."""
    alerts = service.alerts
    routing, failing = alerts.routing, dict(alerts.outbox.failing)
    covered = routing.channels

    def sees(mayday: int | None, *channels: str) -> bool:
        record = service.keeper.maydays.at_hand(mayday) if mayday is not None else None
        return caller.sees_mayday(record.mayday) if record else caller.sees(*channels)

    routes = [
        route.model_dump(include={"name", "roles", "next", "standby"})
        | {"kind": route.kind, "waiting": len(alerts.outbox.waiting(route.name))}
        | {"failing": route.name in failing, "error": failing.get(route.name)}
        for route in routing.settings.routes
        if caller.sees(*covered[route.name])
    ]
    unseen = [
        {"mayday": mayday} | asdict(watch)
        for mayday, watch in alerts.unseen.watched.items()
        if watch.rounds and sees(mayday, watch.channel)
    ]
    deliveries = [
        delivery
        for delivery in alerts.outbox.everything()
        if sees(delivery.mayday, *([delivery.channel] if delivery.channel else covered.get(delivery.route, ())))
    ]
    everything = {"routes": routes, "unseen": unseen, "deliveries": list(map(vars, deliveries[:limit]))}
    return Deliveries.model_validate(everything, context=service.clock.stamp)
