"""Who is calling. Every guarded route asks through `CallerDep`, and nothing else looks at a token."""

import os
import secrets
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from listener.text_files import read_text
from models import WatchdeskError

TOKEN_VARIABLE = "WATCHDESK_TOKEN"
TOKEN_FILE = "token"

_bearer = HTTPBearer(auto_error=False, description=f"`{TOKEN_VARIABLE}`, or the file `token` in the data folder.")


@dataclass(frozen=True)
class Caller:
    name: str
    """Logged with whatever they do."""
    role: str


class Access:
    def __init__(self, token: str) -> None:
        self._token = token.encode(errors="replace")

    def caller_for(self, token: str) -> Caller | None:
        """For a bearer token or an uploader's `key`."""
        right = secrets.compare_digest(token.encode(errors="replace"), self._token)
        return Caller("administrator", "administrator") if right else None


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


async def who_is_calling(
    access: AccessDep, credentials: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)]
) -> Caller:
    if caller := credentials and access.caller_for(credentials.credentials):
        return caller
    raise HTTPException(401, "Send the header `Authorization: Bearer TOKEN`.", {"WWW-Authenticate": "Bearer"})


CallerDep = Annotated[Caller, Depends(who_is_calling)]
