"""A recorder's folder, watched for finished calls: `folder://PATH`, or a plain path."""

import heapq
import math
import os
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from threading import Event

from pydantic import Field

from listener.config.configuration import Section, expanded
from listener.sources.address import Address
from listener.sources.base import Sink
from listener.sources.file_names import WholeCalls, is_trunk_recorders, stem_of
from listener.sources.folder_call import FolderCall, Watch
from listener.sources.folder_tree import FolderTree
from listener.sources.growing_file import unheard_bookmark
from listener.sources.naming import Naming
from listener.sources.recorded import Doubt, plain
from listener.sources.recorder_files import CallFiles, recordings_among
from models import WatchdeskError

SCHEMES = ("folder",)

POLL_S = 0.25
SETTLE_S = 0.75
"""A call is read once its files have stayed the same for this long."""
PATIENCE_S = 5.0
"""One that is plainly unfinished is given this long, and then heard as it is."""
MAX_RESTING = 5000
"""Files that are looked at in turn for growth, the newest kept."""

_FOLLOWED_S = 300.0  # a file that changed within this time is looked at on every listing
_RESTING_AT_ONCE = 100
_RETRY_S = 2.0


class Options(Section):
    catch_up_s: float | None = Field(default=None, ge=0)
    """Of the files that are there at the start, those this new are heard. Unset, it is `uploads.alarm_age_s`."""
    pattern: str = ""
    index: str = ""
    """A CSV file's path, from the folder."""


def index_of(address: Address) -> Path | None:
    index = address.options(Options).index
    return address.path / expanded(index) if index else None


def naming_of(address: Address) -> Naming:
    pattern, index = address.options(Options).pattern, index_of(address)
    try:
        return Naming(address.path, pattern, index)
    except WatchdeskError as error:
        raise address.error(str(error)) from None


class FolderSource:
    channels = ()
    continuous = True  # each listing is a sign of life, so a share that hangs is a stall

    def __init__(self, address: Address) -> None:
        self._address, self._root = address, address.path
        catch_up_s = address.options(Options).catch_up_s
        self._catch_up_s = address.uploads.alarm_age_s if catch_up_s is None else catch_up_s
        self._tree, self._naming = FolderTree(self._root), naming_of(address)
        self._doubts: set[Doubt] = set()
        self._calls: dict[Path, FolderCall] = {}
        self._resting: dict[Path, FolderCall] = {}
        self._round: list[Path] = []
        self._whole_calls = WholeCalls()
        self._is_new = True
        self._was_mounted = False
        self._retry_at = {False: 0.0, True: 0.0}
        """After the service had no room: for fresh calls, and for old ones. No call may overtake one that waits."""

    def open(self) -> None:
        """What it knows outlasts a failure, so calls that come while a share is away are heard on its return."""
        if self._is_new:
            self._was_mounted = os.path.ismount(self._root)
            paths = self._new_files(lambda message: None)
            self._catch_up(paths, time.time() - self._catch_up_s)
            self._is_new = False
            # Only once: that refuses a new source, and one that has worked goes on, with guesses that it tells of.
            try:
                self._naming.require_a_fit(recordings_among(paths))
            except WatchdeskError as error:
                raise self._address.error(str(error)) from None

    def run(self, sink: Sink, stop: Event) -> None:
        watch = Watch(sink, self._address.uploads, self._whole_calls, SETTLE_S, PATIENCE_S, self._doubts)
        while not stop.is_set():
            for path in self._new_files(sink.warn):
                self._follow(path)
            self._wake_what_has_grown()
            sink.alive()
            self._hear_what_is_due(watch, stop)
            stop.wait(POLL_S)

    def close(self) -> None:
        pass

    def _new_files(self, warn: Callable[[str], None]) -> list[Path]:
        def unreadable(folder: Path, error: OSError) -> None:
            warn(f"Calls in {plain(str(folder))} go unheard: {error.strerror}. Check its permissions.")

        if self._was_mounted and not os.path.ismount(self._root):  # what is left looks like an empty folder
            raise self._address.error("the folder is no longer mounted. Mount it again.")
        found: list[Path] = []
        try:
            found.extend(self._tree.new_files(unreadable))
        except BaseException as error:
            for path in found if not self._is_new else ():  # the tree will not give these again
                self._follow(path)
            if isinstance(error, OSError):
                cause = f"cannot list it: {error.strerror}. Check the path and its permissions."
                raise self._address.error(cause) from None
            raise
        return found

    def _catch_up(self, paths: list[Path], since: float) -> None:
        old = []
        for path in paths:
            with suppress(OSError):
                if (written := path.stat().st_mtime) >= since:
                    self._follow(path, backlog=True)
                elif CallFiles.among([path]).audio and not is_trunk_recorders(stem_of(path)):
                    old.append((written, path))
        for written, path in reversed(heapq.nlargest(MAX_RESTING, old)):
            with suppress(OSError):
                if (stem := stem_of(path)) not in self._calls:
                    status = path.stat()
                    stamps = {path: (status.st_size, status.st_mtime_ns)}
                    bookmark = unheard_bookmark(path, status.st_size, written)
                    self._resting[stem] = FolderCall(stem, self._naming, False, {path}, stamps, bookmark=bookmark)

    def _follow(self, path: Path, backlog: bool = False) -> None:
        if (stem := stem_of(path)) not in self._calls:
            self._calls[stem] = self._resting.pop(stem, FolderCall(stem, self._naming, backlog))
        self._calls[stem].paths.add(path)

    def _wake_what_has_grown(self) -> None:
        """Adding to a file does not change its folder, so no listing shows it."""
        self._round = self._round or list(self._resting)
        now, turn = time.monotonic(), self._round[-_RESTING_AT_ONCE:]
        del self._round[-_RESTING_AT_ONCE:]
        for stem in turn:
            if call := self._resting.get(stem):
                call.look(now, SETTLE_S)
                if call.due < math.inf:
                    self._calls[stem] = self._resting.pop(stem)

    def _rest(self, stem: Path) -> None:
        call = self._calls.pop(stem)
        if call.stamps and not call.is_complete:
            self._resting[stem] = call
        if len(self._resting) > MAX_RESTING:
            del self._resting[next(iter(self._resting))]

    def _hear_what_is_due(self, watch: Watch, stop: Event) -> None:
        """In the order spoken, but a backlog of old calls comes last, and only for a moment between listings."""
        now, too_old = time.monotonic(), time.time() - self._address.uploads.alarm_age_s
        due = []
        for stem, call in list(self._calls.items()):
            call.look(now, SETTLE_S)
            if call.due <= now:
                described = call.describe()[0]
                times = (described.started, *described.end_hints) if described else (math.inf,)
                due.append((max(times) < too_old, times[0], stem))
                watch.sink.alive()
            elif call.due == math.inf and now - call.changed > _FOLLOWED_S:
                self._rest(stem)
        now = time.monotonic()
        for is_old, _, stem in sorted(due):
            if stop.is_set() or now < self._retry_at[is_old] or (is_old and time.monotonic() > now + 1):
                break
            if not self._calls[stem].hear(watch):
                self._retry_at[is_old] = time.monotonic() + _RETRY_S
                break


def create(address: Address) -> FolderSource:
    return FolderSource(address)
