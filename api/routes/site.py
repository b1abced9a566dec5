"""The other listeners of the site, and what an operator does to their Maydays."""

from typing import Literal

from fastapi import HTTPException

from api.access.auth import Caller, CallerDep
from api.routes.common import ServiceDep, guarded_router
from api.routes.maydays import Naming, ShownDep, member_named
from listener.incident.shown import NOT_SAID, Shown
from listener.language.identity import Member
from listener.service.service import Service
from listener.site.membership import Membership
from listener.site.messages import RequestKind
from listener.site.views import SiteView

router = guarded_router("site")

SiteAction = Literal["seen", "acknowledge", "confirm", "deny", "clear", "false-alarm", "reopen"]


@router.get("/site")
async def get_site(service: ServiceDep, caller: CallerDep) -> SiteView:
    """The other listeners, their open Maydays, and the messages dropped. 404 for a listener that is in no site."""
    return _site(service).view(caller.sees)


@router.post("/site/{listener}/maydays/{key}/identify", status_code=204)
def identify_in_site(service: ServiceDep, caller: CallerDep, listener: str, key: str, body: Naming) -> None:
    """The name is looked up in this listener's roster."""
    _act(service, caller, listener, key, "identify", NOT_SAID, member_named(service, body))


@router.post("/site/{listener}/maydays/{key}/{action}", status_code=204)
def act_in_site(
    service: ServiceDep, caller: CallerDep, listener: str, key: str, action: SiteAction, shown: ShownDep
) -> None:
    """204 means that the owner has done it. 503 means that it could not be reached, or did not confirm it."""
    _act(service, caller, listener, key, "false_alarm" if action == "false-alarm" else action, shown)


def _site(service: Service) -> Membership:
    if service.site is None:
        raise HTTPException(404, "This listener is in no site. Add [site] to its configuration.")
    return service.site


def _act(
    service: Service,
    caller: Caller,
    listener: str,
    key: str,
    kind: RequestKind,
    shown: Shown,
    member: Member | None = None,
) -> None:
    site = _site(service)
    for it in site.view(caller.sees).maydays:
        if (it.listener, it.key) == (listener, key):
            return site.act(it, kind, caller.name, caller.role.value, shown, member)
        if it.also_at.get(listener) == key:
            raise HTTPException(409, f"Not done: that Mayday is now shown from {it.listener}. Look, and act again.")
    raise HTTPException(404, "The site has no such open Mayday.")
