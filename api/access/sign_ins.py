"""The browsers that are signed in. They outlive a restart, and a full disk does not keep anyone out."""

import hmac
import secrets
import threading
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from pydantic import TypeAdapter

from api.access.files import digest_of, read_json, read_or_last_good
from api.access.tokens import Token
from listener.runtime.last_good import Kind
from listener.store.files import keep_last_good, replace_file
from models import WatchdeskError

SIGN_INS_FILE = "sign-ins.json"
MAX_PER_TOKEN = 200


@dataclass(frozen=True)
class SignIn:
    name: str
    proof: str
    """Ties the cookie to one token, so that a new token of the same name does not revive it."""


_FILE = TypeAdapter(dict[str, SignIn])
_ROLE = "sign-in list"
_read = partial(read_json, _FILE, _ROLE)
SIGN_INS = Kind(_ROLE, _read, "every screen must sign in or be paired again", is_reread=True, is_ours=True)


def derived(cookie: str, purpose: str) -> str:
    return hmac.new(cookie.encode(errors="replace"), purpose.encode(), "sha256").hexdigest()


class SignIns:
    def __init__(self, data_folder: Path) -> None:
        self._path = data_folder / SIGN_INS_FILE
        self._changing = threading.Lock()
        self._by_digest: dict[str, SignIn] = {}
        self._is_saved = True
        with suppress(WatchdeskError):  # the health checks tell of it
            self._by_digest = read_or_last_good(_read, _ROLE, self._path) or {}

    def find(self, cookie: str) -> SignIn | None:
        return self._by_digest.get(digest_of(cookie))

    def add(self, token: Token, names_in_force: set[str]) -> str:
        """Returns the cookie."""
        cookie = secrets.token_urlsafe(32)
        with self._changing:
            kept = {key: item for key, item in self._by_digest.items() if item.name in names_in_force}
            kept[digest_of(cookie)] = SignIn(token.name, derived(cookie, token.digest))
            for key in [key for key, item in kept.items() if item.name == token.name][:-MAX_PER_TOKEN]:
                del kept[key]
            self._keep(kept)
        return cookie

    def remove(self, cookie: str) -> None:
        with self._changing:
            self._keep({key: item for key, item in self._by_digest.items() if key != digest_of(cookie)})

    def save(self) -> None:
        """Whatever the disk did not take before."""
        with self._changing:
            if not self._is_saved:
                self._keep(self._by_digest)

    def _keep(self, sign_ins: dict[str, SignIn]) -> None:
        self._by_digest, self._is_saved = sign_ins, False
        with suppress(OSError):
            content = _FILE.dump_json(sign_ins)
            keep_last_good(self._path.parent, _ROLE, SIGN_INS_FILE, content)
            replace_file(self._path, content)
            self._is_saved = True
