"""Who is calling. Every guarded route asks through `CallerDep`, and nothing else looks at a token."""

import os
import secrets
from pathlib import Path
from typing import Annotated

from fastapi import Depends, HTTPException, Request
from fastapi.security import APIKeyCookie, HTTPAuthorizationCredentials, HTTPBearer

from api.access.gate import Access as Access
from api.access.roles import Caller as Caller
from api.access.sign_ins import derived
from listener.config.text_files import read_text
from models import WatchdeskError

TOKEN_VARIABLE = "WATCHDESK_TOKEN"
TOKEN_FILE = "token"
COOKIE = "watchdesk"
CSRF_HEADER = "X-CSRF-Token"

_bearer = HTTPBearer(auto_error=False, description=f"From `watchdesk tokens add`, or `{TOKEN_VARIABLE}`.")
_cookie = APIKeyCookie(
    name=COOKIE, auto_error=False, description=f"From `/login`. A change also needs `{CSRF_HEADER}`."
)


def known_token(data_folder: Path) -> str | None:
    path = data_folder / TOKEN_FILE
    given = os.environ.get(TOKEN_VARIABLE, "").strip()
    token = given or (read_text(path, "token").strip() if path.exists() else "")
    if not (token.isascii() and token.isprintable()):
        raise WatchdeskError(f"{TOKEN_VARIABLE if given else path} cannot go in an HTTP header. Use plain ASCII.")
    return token or None


def make_token(data_folder: Path) -> str:
    token, path = secrets.token_urlsafe(32), data_folder / TOKEN_FILE
    try:
        path.touch(mode=0o600)
        path.write_text(f"{token}\n")
    except OSError as error:
        raise WatchdeskError(f"Cannot write {path}: {error.strerror}. Mend that, or set {TOKEN_VARIABLE}.") from error
    return token


async def _access(request: Request) -> Access:
    access: Access = request.app.state.access
    return access


AccessDep = Annotated[Access, Depends(_access)]


def csrf_token(caller: Caller) -> str | None:
    return caller.cookie and derived(caller.cookie, "csrf")


async def who_is_calling(
    request: Request,
    access: AccessDep,
    credentials: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)],
    cookie: Annotated[str | None, Depends(_cookie)],
) -> Caller:
    """Refuses anyone whose role does not allow the route."""
    caller = access.caller_for(credentials.credentials) if credentials else access.caller_with(cookie or "")
    if not caller:
        advice = "Sign in, or send the header `Authorization: Bearer TOKEN`."
        raise HTTPException(401, advice, {"WWW-Authenticate": "Bearer"})
    reads = request.method in ("GET", "HEAD")
    if not reads and (wanted := csrf_token(caller)):
        given = request.headers.get(CSRF_HEADER, "")
        if not secrets.compare_digest(given.encode(errors="replace"), wanted.encode()):
            raise HTTPException(403, f"Send the `csrf` of /api/v1/session as {CSRF_HEADER}, or reload the page.")
    if not caller.may(request.scope["route"].name, reads):
        limit = ", limited to one incident," if caller.incident else ""
        raise HTTPException(403, f"The role {caller.role}{limit} does not allow that.")
    return caller


CallerDep = Annotated[Caller, Depends(who_is_calling)]
