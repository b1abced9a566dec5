"""Changes the roster while the service runs: when its file changes, or through the API."""

import hashlib
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from listener.config.text_files import read_bytes
from listener.language.identity import Member
from listener.language.roster import Roster
from listener.roster.loading import parse_members
from listener.runtime.context import Context
from listener.runtime.health import Problem, Trouble
from listener.runtime.worker import Shift, Worker
from listener.store.archive import put_state
from models import WatchdeskError

_LOOK_S = 0.5


class Rosters:
    """The latest good roster is in force. One that was uploaded outlives a restart, unless the file has changed."""

    def __init__(self, context: Context, install: Callable[[Roster], None]) -> None:
        self._context, self._install = context, install
        self._path = context.configuration.roster
        self._lock = threading.RLock()
        self._refusal: str | None = None
        self._loaded = self._stamp()
        self.worker = Worker("the roster", self._work, hang_s=60)

    def restore(self) -> None:
        state = self._context.archive.state
        if (data := state("roster upload")) and state("roster file") == self._file_digest():
            with suppress(WatchdeskError):  # `_load` has said why
                self._load(lambda: data, state("roster upload name"), "a restart")

    def upload(self, data: bytes, name: str, by: str) -> Sequence[Member]:
        with self._lock:
            members = self._load(lambda: data, name, by)
            upload = put_state("roster upload", data), put_state("roster upload name", name)
            self._context.writer.write([*upload, put_state("roster file", self._file_digest())], wait_s=1.0)
            return members

    def reload(self, by: str) -> Sequence[Member]:
        if not (path := self._path):
            raise WatchdeskError("No roster file is configured. Start with --roster, or upload one.")
        with self._lock:
            self._loaded = self._stamp()
            members = self._load(lambda: read_bytes(path, "roster"), str(path), by)
            self._context.writer.write([put_state("roster upload", None)], wait_s=1.0)
            return members

    def check(self) -> list[Problem]:
        refusal = self._refusal
        return self.worker.check() + ([Problem(Trouble.ROSTER, "roster", refusal)] if refusal else [])

    def _load(self, read: Callable[[], bytes], name: str, by: str) -> Sequence[Member]:
        context = self._context
        try:
            members = parse_members(read(), name)
            if not members:
                raise WatchdeskError(f"The roster {name} lists nobody. Add its members.")
        except WatchdeskError as error:
            self._refusal = f"The new roster was refused, and the old one stays. {error}"
            context.journal.announce("roster.refused", self._refusal, by=by, to=["dispatcher"])
            raise
        roster = Roster(members, context.setup.profile.words)
        context.setup, self._refusal = replace(context.setup, roster=roster), None
        self._install(roster)
        message = f"The roster is now {name}, with {len(members)} members."
        context.journal.announce("roster.loaded", message, members=len(members), by=by)
        return members

    def _stamp(self) -> tuple[int, ...]:
        with suppress(OSError):
            if self._path:
                status = self._path.stat()
                return status.st_mtime_ns, status.st_size, status.st_ino
        return ()

    def _file_digest(self) -> str:
        with suppress(WatchdeskError):
            if self._path:
                return hashlib.sha256(read_bytes(self._path, "roster")).hexdigest()
        return ""

    def _work(self, shift: Shift) -> None:
        previous = self._loaded
        while shift.goes_on(after_s=_LOOK_S):
            stamp = self._stamp()
            if stamp == previous != self._loaded:  # it has changed, and is no longer being written
                with suppress(WatchdeskError):
                    self.reload("its file")
            previous = stamp
