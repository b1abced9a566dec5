"""Signing a browser in and out, and pairing a commander's device."""

from typing import Annotated, Self

from fastapi import APIRouter, HTTPException, Request, Response
from pydantic import BaseModel, Field, model_validator

from api.access.auth import AccessDep, CallerDep, csrf_token
from api.access.caller import Caller
from api.access.cookies import cookie_in, set_cookie
from api.access.roles import Role
from api.access.scope import Limit
from api.access.short_lived import CODE_S, looks_like_a_code
from api.routes.common import BAD_BODY, Body, Name, ServiceDep, guarded_router, refusals
from api.routes.incidents import known_incident
from listener.incident.incident import MAX_NAME

router = APIRouter()
_guarded = guarded_router("access", prefix="")


class Login(Body):
    token: str | None = None
    """Whatever a person typed to sign in, which may be a code."""
    code: str | None = None
    """A one-time code from a pairing."""

    @model_validator(mode="after")
    def _has_one(self) -> Self:
        if (self.token is None) == (self.code is None):
            raise ValueError("give either a token or a code")
        return self


class Session(BaseModel):
    name: str
    role: Role
    incident: str | None = Field(description="The only one that this caller may see.")
    ends_with_incident: bool
    units: list[str] = Field(description="This caller sees only the incidents that these are on.")
    department: str | None = Field(description="This caller sees only its incidents.")
    csrf: str | None = Field(description="Send it as `X-CSRF-Token`. Null with a bearer token, which needs none.")


class PairingRequest(Body):
    incident: Name | None = None
    """Its name, or any of its channels."""
    unit: Annotated[Name, Field(max_length=MAX_NAME)] | None = None
    """For a unit's own phone, which follows it from fire to fire."""

    @model_validator(mode="after")
    def _has_one(self) -> Self:
        if (self.incident is None) == (self.unit is None):
            raise ValueError("give either an incident or a unit")
        return self


class Pairing(BaseModel):
    code: str
    expires_in_s: int
    ends_with_incident: bool


_REFUSALS = {
    401: "A wrong token or code",
    403: "A program's token",
    409: "A phone's pairing code, in a browser that is signed in as a desk",
    429: "Too many wrong ones from this address",
}


@router.post("/login", tags=["access"], responses=refusals(_REFUSALS | BAD_BODY))
def log_in(access: AccessDep, body: Login, request: Request, response: Response) -> Session:
    """Sets the cookie, which is `HttpOnly`, `SameSite=Strict`, and `Secure` under TLS.

    With it, every request but a `GET` needs `X-CSRF-Token`.
    A right token or code is never turned away for others' failures.
    """
    if request.headers.get("content-type", "").partition(";")[0].strip().lower() != "application/json":
        raise HTTPException(422, "Send it as application/json.")  # which another site's page cannot
    typed = (body.token or body.code or "").strip()
    present = access.caller_with(cookie_in(request))
    if present and present.role is not Role.COMMANDER and access.is_pairing_code(typed):
        advice = "Open the link on the commander's phone, or sign out here first. The code still works."
        raise HTTPException(409, f"That code is for a phone, and this browser stays {present.name}'s desk. {advice}")
    caller = (None if body.token is None else access.caller_for(typed)) or access.redeem(typed)
    if not caller:
        if wait_s := access.failures.count(request.client.host if request.client else ""):
            raise HTTPException(429, "That is wrong too, after many wrong tries.", {"Retry-After": str(wait_s)})
        is_code = body.token is None or looks_like_a_code(typed)
        wrong = "code is wrong, used or too old. Ask for a new one" if is_code else "token is not known"
        raise HTTPException(401, f"That {wrong}.")
    if caller.role is Role.UPLOADER:
        raise HTTPException(403, "An uploader's token only uploads calls. Use another.")
    if caller.role is Role.CAD:
        raise HTTPException(403, "A CAD system's token opens no console. Use another.")
    caller = access.sign_in(caller)
    set_cookie(request, response, caller.cookie)
    return _session(caller)


@_guarded.get("/api/v1/session")
async def get_session(caller: CallerDep, request: Request, response: Response) -> Session:
    """Who is calling. It also renews the cookie."""
    if caller.cookie:
        set_cookie(request, response, caller.cookie)
    return _session(caller)


@_guarded.post("/logout", status_code=204)
def log_out(access: AccessDep, caller: CallerDep, request: Request, response: Response) -> None:
    """Ends the cookie, and its streams."""
    access.sign_out(caller)
    set_cookie(request, response, None)


@_guarded.post("/api/v1/pairings")
def pair(service: ServiceDep, access: AccessDep, body: PairingRequest) -> Pairing:
    """A code that signs one device in, once, as a commander limited to that incident or unit.

    A device for an incident that was opened is signed out once that is closed, and its Maydays are over.
    """
    directory = service.context.directory
    if body.incident is None:
        limit = Limit(units=(" ".join((body.unit or "").split()),))
    elif (plan := known_incident(service, body.incident)).is_fire:
        limit = Limit(plan.name, directory.fires[plan.name].opened_at)
    else:
        limit = Limit(plan.name)
    return Pairing(code=access.pairing_code(limit), expires_in_s=CODE_S, ends_with_incident=limit.opened_at is not None)


def _session(caller: Caller) -> Session:
    limit = caller.limit
    return Session(
        name=caller.name,
        role=caller.role,
        incident=caller.scope.standing or limit.incident if caller.scope else None,
        ends_with_incident=limit.opened_at is not None,
        units=list(limit.units),
        department=limit.department,
        csrf=csrf_token(caller),
    )


router.include_router(_guarded)
