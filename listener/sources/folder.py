"""A recorder's folder, watched for finished calls: `folder://PATH`, or a plain path."""

import math
import os
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from threading import Event

from pydantic import Field

from listener.config.configuration import Section
from listener.sources.address import Address
from listener.sources.base import Piece, Receipt, RecordedCall, Sink
from listener.sources.folder_tree import FolderTree
from listener.sources.recorded import Description, joined, plain
from listener.sources.recorder_files import CallFiles
from models import RATE, Samples

SCHEMES = ("folder",)

POLL_S = 0.25
SETTLE_S = 0.75
"""A call is read once its files have stayed the same for this long."""
PATIENCE_S = 5.0
"""One that is plainly unfinished is given this long, and then heard as it is."""

_FOLLOWED_S = 300.0  # a file that grows within this time has the rest heard too
_RETRY_S = 2.0
_LEAST_GROWTH = RATE // 2
_HEARD_AGAIN = 2 * RATE  # so that a Mayday across the join is whole in one of the parts


class Options(Section):
    catch_up_s: float | None = Field(default=None, ge=0)
    """Of the files that are there at the start, those this new are heard. Unset, it is `uploads.alarm_age_s`."""


@dataclass
class _Call:
    paths: set[Path] = field(default_factory=set)
    stamps: dict[Path, tuple[int, int]] = field(default_factory=dict)
    changed: float = 0.0
    due: float = math.inf
    """When to read it next."""
    described: tuple[Description | None, str | None] | None = None
    taken: Description | None = None
    heard: int = 0
    """Samples."""

    @property
    def files(self) -> CallFiles:
        return CallFiles.among(self.stamps)

    def look(self, now: float) -> None:
        stamps = {}
        for path in self.paths:
            with suppress(OSError):
                status = path.stat()
                stamps[path] = status.st_size, status.st_mtime_ns
        if stamps != self.stamps:
            self.stamps, self.changed, self.due, self.described = stamps, now, now + SETTLE_S, None


class FolderSource:
    channels = ()
    continuous = True  # each listing is a sign of life, so a share that hangs is a stall

    def __init__(self, address: Address) -> None:
        self._address, self._root = address, address.path
        catch_up_s = address.options(Options).catch_up_s
        self._catch_up_s = address.uploads.alarm_age_s if catch_up_s is None else catch_up_s
        self._tree = FolderTree(self._root)
        self._calls: dict[Path, _Call] = {}
        self._is_new = True
        self._was_mounted = False
        self._retry_at = {False: 0.0, True: 0.0}
        """After the service had no room: for fresh calls, and for old ones. No call may overtake one that waits."""

    def open(self) -> None:
        """What it knows outlasts a failure, so calls that come while a share is away are heard on its return."""
        if self._is_new:
            self._was_mounted = os.path.ismount(self._root)
            self._find(lambda message: None, since=time.time() - self._catch_up_s)
            self._is_new = False

    def run(self, sink: Sink, stop: Event) -> None:
        while not stop.is_set():
            self._find(sink.warn)
            sink.alive()
            self._hear_what_is_due(sink, stop)
            stop.wait(POLL_S)

    def close(self) -> None:
        pass

    def _find(self, warn: Callable[[str], None], since: float | None = None) -> None:
        def unreadable(folder: Path, error: OSError) -> None:
            warn(f"Calls in {plain(str(folder))} go unheard: {error.strerror}. Check its permissions.")

        if self._was_mounted and not os.path.ismount(self._root):  # what is left looks like an empty folder
            raise self._address.error("the folder is no longer mounted. Mount it again.")
        try:
            for path in self._tree.new_files(unreadable):
                with suppress(OSError):
                    if since is None or path.stat().st_mtime >= since:
                        self._calls.setdefault(path.with_suffix(""), _Call()).paths.add(path)
        except OSError as error:
            raise self._address.error(
                f"cannot list it: {error.strerror}. Check the path and its permissions."
            ) from None

    def _hear_what_is_due(self, sink: Sink, stop: Event) -> None:
        """In the order spoken, but a backlog of old calls comes last, and only for a moment between listings."""
        now, too_old = time.monotonic(), time.time() - self._address.uploads.alarm_age_s
        due = []
        for stem, call in list(self._calls.items()):
            call.look(now)
            if call.due <= now:
                call.described = call.described or call.files.describe()
                started = call.described[0].started if call.described[0] else math.inf
                due.append((started < too_old, started, stem))
                sink.alive()
            elif call.due == math.inf and now - call.changed > _FOLLOWED_S:
                del self._calls[stem]
        now = time.monotonic()
        for is_old, _, stem in sorted(due):
            if stop.is_set() or now < self._retry_at[is_old] or (is_old and time.monotonic() > now + 1):
                break
            if not self._hear(self._calls[stem], sink):
                self._retry_at[is_old] = time.monotonic() + _RETRY_S
                break

    def _hear(self, call: _Call, sink: Sink) -> bool:
        """False if the service has no room for it yet."""
        assert call.described
        description, flaw = call.described
        if description and description.emergency and not _offer_emergency(description, sink):
            return False
        if description and call.taken:
            description = replace(description, talkgroup=call.taken.talkgroup, started=call.taken.started)
        elif description and not (description := description.wanted_by(sink)):
            flaw = None
        samples = joined([])
        if description:
            samples, audio_flaw = call.files.read(description, self._address.uploads.max_s)
            flaw = audio_flaw or flaw
        if flaw and time.monotonic() - call.changed < PATIENCE_S:
            call.due = call.changed + PATIENCE_S
            return True
        if description and not _offer_audio(call, description, samples, sink):
            return False
        if flaw and (call.files.audio or not call.heard):  # recorders may delete audio once it is uploaded
            sink.dropped("malformed")
            sink.warn(flaw)
        call.due = math.inf
        return True


def _offer_emergency(description: Description, sink: Sink) -> bool:
    """The flag goes by itself: it must not wait for the audio, nor be lost because an upload brought that first."""
    if not (flag := replace(description, name="emergency").wanted_by(sink)):
        return True
    speakers = tuple(Piece(0, joined([]), turn.src) for turn in flag.turns)
    return sink.call(RecordedCall(flag.key, flag.talkgroup, flag.started, speakers, emergency=True)) is not Receipt.BUSY


def _offer_audio(call: _Call, description: Description, samples: Samples, sink: Sink) -> bool:
    """Only what is new since the last offer."""
    if len(samples) > call.heard + (_LEAST_GROWTH if call.heard else 0) or (description.encrypted and not call.taken):
        part = replace(
            description, emergency=False, name=f"{description.name}+{call.heard}" if call.taken else description.name
        )
        if sink.call(part.with_audio(samples, skip=max(0, call.heard - _HEARD_AGAIN))) is Receipt.BUSY:
            return False
        call.taken, call.heard = description, len(samples)
    return True


def create(address: Address) -> FolderSource:
    return FolderSource(address)
