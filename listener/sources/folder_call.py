"""One call in a watched folder: when its files are ready, and what of them is offered or given up."""

import math
import time
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from listener.config.configuration import UploadSettings
from listener.sources.accounts import Loss, bookmarks_of, pass_over, report
from listener.sources.base import Bookmark, Receipt, RecordedCall, Sink
from listener.sources.file_names import RAW, WholeCalls, is_one_call, may_be_a_transmission
from listener.sources.growing_file import next_part
from listener.sources.naming import Naming
from listener.sources.naming.facts import FileTimes
from listener.sources.recorded import Description, Doubt, plain
from listener.sources.recorder_files import CallFiles

MAX_DOUBTS = 20

_UNSETTLED_S = 3.0  # a file that is written without a break is read this often


@dataclass(frozen=True)
class Watch:
    """What the calls of one folder share."""

    sink: Sink
    uploads: UploadSettings
    whole_calls: WholeCalls
    settle_s: float
    patience_s: float
    doubts: set[Doubt]
    """Those that the dispatcher has been told of."""

    def tell(self, doubt: Doubt | None) -> None:
        if doubt and not doubt.is_only_for_copies and doubt not in self.doubts and len(self.doubts) < MAX_DOUBTS:
            self.doubts.add(doubt)
            self.sink.warn(str(doubt))


@dataclass
class FolderCall:
    stem: Path
    naming: Naming
    backlog: bool = False
    """It was there at the start."""
    paths: set[Path] = field(default_factory=set)
    stamps: dict[Path, tuple[int, int]] = field(default_factory=dict)
    changed: float = -math.inf
    due: float = math.inf
    """When to read it next."""
    bookmark: Bookmark | None = None
    _described: tuple[Description | None, str | None] | None = None
    _unread_since: float = 0.0
    _offered: tuple[int, int] | None = None
    """The stamp of the audio when it was last dealt with."""
    _is_counted: bool = False
    _is_taken: bool = False

    @property
    def files(self) -> CallFiles:
        return CallFiles.among(self.stamps)

    @property
    def is_complete(self) -> bool:
        """Its recorder has described it and it was taken, so nothing will be added."""
        return self._is_taken and self.bookmark is None

    @property
    def _has_new_audio(self) -> bool:
        audio = self.files.audio
        return self._offered is None or (audio is not None and self.stamps[audio] != self._offered)

    def describe(self) -> tuple[Description | None, str | None]:
        self._described = self._described or self.files.describe(self.naming)
        return self._described

    def look(self, now: float, settle_s: float) -> None:
        stamps = {}
        for path in self.paths:
            with suppress(OSError):
                status = path.stat()
                stamps[path] = status.st_size, status.st_mtime_ns
        if stamps.items() - self.stamps.items():
            self._unread_since = now if self.due == math.inf else self._unread_since
            self.changed, self.due = now, min(now + settle_s, self._unread_since + _UNSETTLED_S)
        if stamps != self.stamps:
            self.stamps, self._described = stamps, None

    def hear(self, watch: Watch) -> bool:
        """False if the service has no room for it yet."""
        call, flaw = self.describe()
        if call and call.emergency and not call.offer_emergency(watch.sink):
            return False
        due, self.due, self._unread_since = self.due, math.inf, time.monotonic()
        try:
            if not self.stamps:
                self._note_removal(watch)
            elif call is None:
                if flaw and not self._waits(watch) and not self._is_counted:
                    self._give_up(watch, flaw, None)
            elif self._has_new_audio and not self._offer(
                watch, replace(call, emergency=False, backlog=self.backlog), flaw
            ):
                self.due = due
                return False
        except BaseException:  # a share that has gone, say: the source is opened again, and this call must still be due
            self.due = time.monotonic() + watch.patience_s
            raise
        return True

    def _offer(self, watch: Watch, call: Description, flaw: str | None) -> bool:
        files, sink = self.files, watch.sink
        is_tape = files.audio is not None and (self.bookmark is not None or not files.sidecar or flaw is not None)
        if call.doubt and self.bookmark is None and self.naming.awaits_its_row(self.stem) and self._waits(watch):
            self.due, self._described = min(self.due, time.monotonic() + watch.settle_s), None
            return True
        if call.doubt and self.bookmark is None:  # its row may have come since it was described
            call = replace(self.files.describe(self.naming)[0] or call, backlog=self.backlog)
        watch.tell(call.doubt)
        wanted = call.wanted_by(sink, even_if_taken=self.bookmark is not None)
        if not wanted or (not files.sidecar and watch.whole_calls.hold(self.stem)):
            if not self._is_counted:
                pass_over(sink, call)
            self._is_counted = True
            return True
        is_raw = files.audio is not None and files.audio.name.lower().endswith(RAW)
        if (flaw or is_raw or (not files.sidecar and may_be_a_transmission(self.stem))) and self._waits(watch):
            return True
        is_growing = time.monotonic() - self.changed < watch.settle_s
        if is_tape:
            return self._offer_what_is_new(watch, wanted, flaw, is_growing)
        reading = files.read_sides(wanted, watch.uploads.max_s)
        if is_growing:
            self.due = self.changed + watch.settle_s
        if is_growing or (reading.flaw and self._waits(watch)):
            return True
        calls = wanted.with_sides(reading.channels) if reading.channels.size or wanted.encrypted else []
        if calls and not reading.flaw:
            watch.whole_calls.add(self.stem, call)
        return self._hand_over(watch, wanted, calls, reading.flaw)

    def _offer_what_is_new(self, watch: Watch, call: Description, flaw: str | None, is_growing: bool) -> bool:
        kept = {} if is_one_call(self.stem) else bookmarks_of(watch.sink)
        name = ascii(str(self.stem))  # a file's name need not be valid text
        try:
            at = self.bookmark or kept.get(name)
            part = next_part(self.files, call, at, watch.uploads.max_s, is_growing)
        except OSError as error:
            cause = f"Cannot read {plain(self.stem.name)}: {error.strerror}. Check its permissions."
            return self._waits(watch) or self._hand_over(watch, call, [], cause)
        if part.flaw and self._waits(watch):
            return True
        if not self._hand_over(watch, call, part.calls, part.flaw or flaw):
            return False
        self.bookmark = part.bookmark
        if part.calls:
            kept[name] = part.bookmark
            watch.whole_calls.add(self.stem, call)
        if part.has_more or is_growing:
            self._offered, self.due = None, time.monotonic() + (0 if part.has_more else watch.settle_s)
        return True

    def _hand_over(self, watch: Watch, call: Description, calls: list[RecordedCall], flaw: str | None) -> bool:
        receipts = [watch.sink.call(each) for each in calls]
        if Receipt.BUSY in receipts:
            return False
        if flaw and not calls:
            self._give_up(watch, flaw, call)
        elif flaw and Receipt.TAKEN in receipts:
            report(watch.sink, Loss("malformed", flaw, self._audio(watch), call.talkgroup, is_partial=True))
        self._is_taken |= Receipt.TAKEN in receipts or Receipt.REPEAT in receipts
        self._is_counted |= bool(calls)
        self._offered = self.stamps.get(self.files.audio or self.stem, (0, 0))
        return True

    def _waits(self, watch: Watch) -> bool:
        """For a call that looks unfinished, while it still may be."""
        if time.monotonic() - self.changed < watch.patience_s:
            self.due = self.changed + watch.patience_s
            return True
        return False

    def _note_removal(self, watch: Watch) -> None:
        """A file under another name may have been only a recorder's scrap."""
        if not self._is_counted and is_one_call(self.stem) and not may_be_a_transmission(self.stem):
            call = self.naming.describe(self.stem, FileTimes(time.time(), 0.0), {})
            if call.wanted_by(watch.sink):
                flaw = f"{plain(self.stem.name)} was removed before it could be read. Have the recorder keep its files."
                self._give_up(watch, flaw, call)
            else:
                pass_over(watch.sink, call)

    def _give_up(self, watch: Watch, flaw: str, call: Description | None) -> None:
        self._is_counted = True
        report(watch.sink, Loss("malformed", flaw, self._audio(watch), call.talkgroup if call else None))

    def _audio(self, watch: Watch) -> bytes:
        """A recorder may delete its own."""
        with suppress(OSError):
            if path := self.files.audio:
                with path.open("rb") as file:
                    return file.read(round(watch.uploads.max_mb * 1024**2))
        return b""
