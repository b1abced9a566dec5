"""Who is calling. Every guarded route asks through `CallerDep`, and nothing else looks at a token."""

import os
import secrets
from pathlib import Path
from typing import Annotated

from fastapi import Depends, HTTPException, Request
from fastapi.security import APIKeyCookie, HTTPAuthorizationCredentials, HTTPBearer

from api.access.caller import Caller as Caller
from api.access.cookies import PLAIN_COOKIE, SECURE_COOKIE, cookie_in
from api.access.files import digest_of, read_or_last_good
from api.access.gate import Access as Access
from api.access.revoked import note_administrator, revoke_administrator, revoked_digests
from api.access.sign_ins import derived
from listener.config.text_files import read_text
from listener.runtime.last_good import Kind, LastGood
from listener.store.files import WORKED, replace_file
from models import WatchdeskError

TOKEN_VARIABLE = "WATCHDESK_TOKEN"
TOKEN_FILE = "token"
CSRF_HEADER = "X-CSRF-Token"

_bearer = HTTPBearer(auto_error=False, description=f"From `watchdesk tokens add`, or `{TOKEN_VARIABLE}`.")
_cookie = APIKeyCookie(
    name=PLAIN_COOKIE,
    auto_error=False,
    description=f"From `/login`. Over HTTPS it is `{SECURE_COOKIE}`. A change also needs `{CSRF_HEADER}`.",
)


def known_token(data_folder: Path) -> str | None:
    """For a command."""
    return _given_token() or read_or_last_good(_read_token, _TOKEN.role, data_folder / TOKEN_FILE) or None


def service_token(files: LastGood) -> str:
    """The administrator's. It is made if there is none, or if a backup has brought back one that was replaced."""
    if given := _given_token():
        return given
    token = _stored_token(files)
    note_administrator(files.folder, digest_of(token))
    return token


def _stored_token(files: LastGood) -> str:
    path = files.folder / TOKEN_FILE
    chosen = files.choose(_TOKEN, path)
    if chosen and chosen.exists() and (token := _read_token(chosen)):
        if digest_of(token) not in revoked_digests(files.folder):
            return token
    elif chosen and (files.folder / WORKED).exists():  # the file was deleted, and not lost with the whole folder
        revoke_administrator(files.folder)
    token = secrets.token_urlsafe(32)
    try:
        if chosen:
            replace_file(path, f"{token}\n".encode())
            files.choose(_TOKEN, path)
    except OSError as error:
        if not files.has_worked:
            advice = f"Mend that, or set {TOKEN_VARIABLE}."
            raise WatchdeskError(f"Cannot write {path}: {error.strerror}. {advice}") from error
    return token


def _given_token() -> str:
    return _fit_for_a_header(os.environ.get(TOKEN_VARIABLE, "").strip(), TOKEN_VARIABLE)


def _read_token(path: Path) -> str:
    return _fit_for_a_header(read_text(path, "token").strip(), str(path))


def _fit_for_a_header(token: str, where: str) -> str:
    if not (token.isascii() and token.isprintable()):
        raise WatchdeskError(f"{where} cannot go in an HTTP header. Use plain ASCII.")
    return token


_TOKEN = Kind(
    "token",
    _read_token,
    "the administrator cannot sign in until it is deleted and Watchdesk restarted",
    is_ours=True,
    may_be_deleted=True,
)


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
    _for_the_schema: Annotated[str | None, Depends(_cookie)],
) -> Caller:
    """Refuses anyone whose role does not allow the route."""
    caller = access.caller_for(credentials.credentials) if credentials else access.caller_with(cookie_in(request))
    if not caller:
        advice = "Sign in, or send the header `Authorization: Bearer TOKEN`."
        raise HTTPException(401, advice, {"WWW-Authenticate": "Bearer"})
    reads = request.method in ("GET", "HEAD")
    if not reads and (wanted := csrf_token(caller)):
        given = request.headers.get(CSRF_HEADER, "")
        if not secrets.compare_digest(given.encode(errors="replace"), wanted.encode()):
            raise HTTPException(403, f"Send the `csrf` of /api/v1/session as {CSRF_HEADER}, or reload the page.")
    if not caller.may(request.scope["route"].name, reads):
        limit = f", limited to {caller.limit}," if caller.limit else ""
        raise HTTPException(403, f"The role {caller.role}{limit} does not allow that.")
    return caller


CallerDep = Annotated[Caller, Depends(who_is_calling)]
