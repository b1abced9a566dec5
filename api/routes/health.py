"""Whether Watchdesk can hear: in one word for anyone, and in full with a token."""

from typing import Literal

from fastapi import APIRouter, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from pydantic import BaseModel

from api.access.auth import CallerDep
from api.access.scope import Scope
from api.routes.common import ServiceDep, guarded_router
from api.routes.shelving import ShelvedView, ShelvingDep, shelved_view
from listener.runtime.health import Trouble
from listener.runtime.views import View
from listener.service.status import ChannelView, HealthView, channel_views, health_view
from listener.site.views import SiteView

router = APIRouter()
_guarded = guarded_router("health", prefix="")


class Verdict(BaseModel):
    status: Literal["ok", "fault"]
    faults: list[Trouble]


class UploadsView(View):
    last_audio_at: str | None
    waiting: int
    """Recorded calls that are not yet heard, those from folders included."""
    dropped: dict[str, int]
    """Uploads that were refused, by reason."""


class Health(HealthView):
    uploads: UploadsView
    shelved: list[ShelvedView]
    """They are still among `problems`, for as long as they last."""
    screens: int
    """Those that are answering."""
    site: SiteView | None
    """As at /api/v1/site. Null for a listener that is in none."""


class Channels(BaseModel):
    channels: list[ChannelView]


@router.head("/healthz", include_in_schema=False)  # how many uptime monitors ask
@router.get("/healthz", tags=["health"], responses={503: {"model": Verdict, "description": "There is a fault"}})
async def healthz(service: ServiceDep, response: Response) -> Verdict:
    """Needs no token, and so names no source or channel."""
    faults = sorted({problem.kind for problem in service.health.problems() if problem.is_fault})
    response.status_code = 503 if faults else 200
    return Verdict(status="fault" if faults else "ok", faults=faults)


@_guarded.get("/api/v1/health")
async def health(service: ServiceDep, shelving: ShelvingDep, caller: CallerDep) -> Health:
    intake = service.uploads
    last_audio_at = service.keeper.maydays.viewer.time(intake.last_audio)
    uploads = UploadsView(last_audio_at=last_audio_at, waiting=service.calls.waiting, dropped=intake.drops)
    is_shown = (caller.scope or Scope()).sees_problem
    shelved = [
        shelved_view(service, it) for it in shelving.in_force() if caller.sees(*it.channels) and is_shown(it.kind)
    ]
    screens = service.context.screens.present
    site = service.site.view(caller.sees) if service.site else None
    own = dict(health_view(service, caller.sees, is_shown))
    return Health(**own, uploads=uploads, shelved=shelved, screens=screens, site=site)


@_guarded.get("/api/v1/channels")
async def channels(service: ServiceDep, caller: CallerDep) -> Channels:
    return Channels(channels=[view for view in channel_views(service) if caller.sees(view.name)])


@_guarded.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
def metrics(service: ServiceDep) -> Response:
    """For Prometheus. `watchdesk_healthy` is 0 during a fault. Each series has its own help text."""
    return Response(generate_latest(service.context.metrics.registry), media_type=CONTENT_TYPE_LATEST)


router.include_router(_guarded)
