"""Shelving or accepting a known fault. Only a fault or a warning can be named here, and never a Mayday."""

from typing import Annotated

from fastapi import Depends, Request
from pydantic import Field

from api.access.auth import CallerDep
from api.routes.common import NOT_BOOLEAN, Body, Name, ServiceDep, guarded_router
from listener.runtime.health import Trouble
from listener.runtime.shelving import LONGEST_MINUTES, Shelved, Shelving
from listener.runtime.views import Time, View
from listener.service.service import Service

router = guarded_router("health", "/api/v1/health")


class Fault(Body):
    """As `problems` in /api/v1/health names it."""

    kind: Trouble
    subject: str


class ShelveRequest(Fault):
    reason: Name
    minutes: Annotated[float, Field(ge=1, le=LONGEST_MINUTES), NOT_BOOLEAN]


class ShelvedView(View):
    kind: str
    subject: str
    channels: list[str]
    reason: str
    by: str
    since: Time
    until: Time


async def _shelving(request: Request) -> Shelving:
    shelving: Shelving = request.app.state.shelving
    return shelving


ShelvingDep = Annotated[Shelving, Depends(_shelving)]


def shelved_view(service: Service, shelved: Shelved) -> ShelvedView:
    return ShelvedView.model_validate(shelved, context=service.clock.stamp)


@router.post("/shelve")
def shelve_fault(service: ServiceDep, shelving: ShelvingDep, caller: CallerDep, body: ShelveRequest) -> ShelvedView:
    """Stop its tone on every screen for a while. `/healthz`, the heartbeat and the alert routes still have it."""
    return shelved_view(service, shelving.shelve(body.kind.value, body.subject, body.reason, body.minutes, caller.name))


@router.post("/accept", status_code=204)
def accept_fault(service: ServiceDep, caller: CallerDep, body: Fault) -> None:
    """End one that has `can_accept`, such as a source that has gone from the configuration or a lost log."""
    service.accept(body.kind, body.subject, caller.name)


@router.post("/unshelve", status_code=204)
def unshelve_fault(shelving: ShelvingDep, caller: CallerDep, body: Fault) -> None:
    shelving.unshelve(body.kind.value, body.subject, caller.name)
