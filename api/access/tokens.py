"""The named tokens of a data folder. A command changes the file, and the running service sees that at once."""

import secrets
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from filelock import FileLock
from pydantic import TypeAdapter

from api.access.files import digest_of, read_json, read_or_last_good
from api.access.revoked import note_revoked, revoked_digests
from api.access.roles import Role
from api.access.scope import Limit
from listener.config.alert_settings import MAX_UNITS
from listener.config.validation import shown, suggestion
from listener.runtime.clock import rfc3339
from listener.runtime.health import Trouble
from listener.runtime.last_good import Kind
from listener.store.files import keep_last_good, replace_file, stamp_of
from models import WatchdeskError

TOKENS_FILE = "tokens.json"
MAX_TOKENS = 2000
MAX_NAME = 80
ADMINISTRATOR = "administrator"
"""The name that goes with WATCHDESK_TOKEN."""


@dataclass(frozen=True)
class Token:
    name: str
    role: Role
    incident: str | None
    created: str
    digest: str
    paired: bool = False
    """Made by a one-time code."""
    opened_at: float | None = None
    units: tuple[str, ...] = ()
    department: str | None = None

    @property
    def limit(self) -> Limit:
        return Limit(self.incident, self.opened_at, self.units, self.department)

    def is_named(self, typed: str) -> bool:
        return self.name.casefold() == " ".join(typed.split()).casefold()


_FILE = TypeAdapter(list[Token])
_ROLE = "token list"
_read = partial(read_json, _FILE, _ROLE)
TOKENS = Kind(
    _ROLE, _read, "only the administrator can sign in", is_reread=True, while_running=Trouble.FILE_DAMAGED, is_ours=True
)


def new_token(
    name: str, role: Role, incident: str | None = None, units: Sequence[str] = (), department: str | None = None
) -> tuple[Token, str]:
    """What is kept, and the secret that is not."""
    name, units = _tidied(name, "token"), tuple(_tidied(unit, "unit") for unit in units)
    department = None if department is None else _tidied(department, "department")
    if units and role is not Role.COMMANDER:
        raise WatchdeskError("Only a commander can belong to a unit. Choose that role, or give no unit.")
    if units and incident:
        raise WatchdeskError("A commander's token is for units or for one incident. Give only one of the two.")
    if len(units) > MAX_UNITS:
        raise WatchdeskError(f"A token can belong to at most {MAX_UNITS} units.")
    if department and role is not Role.VIEWER:
        raise WatchdeskError("Only a viewer can be limited to a department. Choose that role, or give no department.")
    if incident is not None and role is not Role.COMMANDER:
        raise WatchdeskError("Only a commander can be limited to an incident. Choose that role, or give none.")
    secret = f"wd_{secrets.token_urlsafe(32)}"
    token = Token(name, role, incident, rfc3339(time.time()), digest_of(secret), units=units, department=department)
    return token, secret


def _tidied(typed: str, what: str) -> str:
    name = " ".join(typed.split())
    if not (0 < len(name) <= MAX_NAME and name.isprintable()):
        raise WatchdeskError(f"{shown(name)} cannot name a {what}. Use 1 to {MAX_NAME} printable characters.")
    return name


class Tokens:
    def __init__(self, data_folder: Path) -> None:
        self._path = data_folder / TOKENS_FILE
        self._reading = threading.Lock()
        self._known: tuple[object, dict[str, Token]] = (None, {})

    def read(self) -> list[Token]:
        return self._in_force() or []

    @property
    def by_digest(self) -> dict[str, Token]:
        """As of the last `refresh`."""
        return self._known[1]

    def refresh(self) -> None:
        """Cheap enough for every request. If the file becomes unreadable, the last good one stays in force."""
        if stamp_of(self._path) != self._known[0]:
            with self._reading:
                stamp, tokens = stamp_of(self._path), self._known[1]
                with suppress(WatchdeskError):  # the health checks tell of it
                    if (found := self._in_force()) is not None:
                        tokens = {token.digest: token for token in found}
                self._known = stamp, tokens

    def add(self, token: Token, has_ended: Callable[[Token], bool] = lambda token: False) -> None:
        """Those that have ended make room for it."""
        with self._changing():
            tokens = [other for other in self.read() if not has_ended(other)]
            if token.name.casefold() in (ADMINISTRATOR, *(other.name.casefold() for other in tokens)):
                raise WatchdeskError(f"A token is already named {shown(token.name)}. Choose another name.")
            if len(tokens) >= MAX_TOKENS:
                raise WatchdeskError(f"The limit is {MAX_TOKENS:,} tokens. Revoke some first.")
            self._write([*tokens, token])

    def revoke(self, name: str) -> Token:
        if name.strip().casefold() == ADMINISTRATOR:
            raise WatchdeskError("To revoke that one, change WATCHDESK_TOKEN or delete the file `token`, and restart.")
        with self._changing():
            tokens = self.read()
            if not (found := next((token for token in tokens if token.is_named(name)), None)):
                advice = suggestion(name, [token.name for token in tokens][-20:]) if tokens else "It has no tokens."
                raise WatchdeskError(f"No token is named {shown(name)} in {self._path.parent}. {advice}")
            tokens.remove(found)
            self._write(tokens)
            note_revoked(self._path.parent, found.digest)
        return found

    def _in_force(self) -> list[Token] | None:
        """A file from a backup may hold some that were revoked since. None if there has never been a file."""
        if (tokens := read_or_last_good(_read, _ROLE, self._path)) is None:
            return None
        revoked = set(revoked_digests(self._path.parent))
        return [token for token in tokens if token.digest not in revoked]

    def _write(self, tokens: list[Token]) -> None:
        content = _FILE.dump_json(tokens, indent=1)
        # The copy comes first, so that it can never bring back a token that has been revoked.
        keep_last_good(self._path.parent, _ROLE, TOKENS_FILE, content)
        replace_file(self._path, content)

    @contextmanager
    def _changing(self) -> Iterator[None]:
        lock = self._path.with_suffix(".lock")
        try:
            self._path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            with FileLock(lock, timeout=10, mode=0o666):
                yield
        except OSError as error:
            cause = error.strerror or "another command holds it"
            raise WatchdeskError(f"Cannot change {self._path}: {cause}. Check its disk and permissions.") from error
