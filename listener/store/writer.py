"""The threads that write the database and the reserve, so that a full, slow or frozen disk holds up nobody else."""

import logging
import sqlite3
import threading
import time
from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from itertools import islice
from pathlib import Path

from listener.store.archive import Archive
from listener.store.audio_copies import AudioCopies
from listener.store.database import DATABASE
from listener.store.deliveries import load_deliveries, put_delivery
from listener.store.log_file import TICKET, LogFile
from listener.store.reserve import Reserve, Reserved
from listener.store.stand_in import StandIn
from listener.store.statements import put_loss, skip_numbers
from listener.store.write import Ticketed
from listener.store.write import Write as Write
from models import WatchdeskError

MAX_WAITING = 50_000
MAX_RESERVED = 5000
"""Of the writes that wait, beside the vital ones."""
_RETRY_S = 0.5
_LOOK_S = 1.0
_SPARING_S = 0.05
_RESERVE_S = 2.0
_CLOSE_S = 5.0

log = logging.getLogger(__name__)


class Writer:
    """Writes that are handed over together are committed together. One that fails is kept and tried again."""

    def __init__(self, folder: Path, was_used: bool = False) -> None:
        """Raises WatchdeskError for a newer Watchdesk's database, or if a folder that is new cannot have one."""
        self._folder, self._file, self._reserve = folder, LogFile(folder, was_used), Reserve(folder)
        self.archive = Archive(folder, self._suspect)
        self._audio = AudioCopies(folder)
        self._stand_in: StandIn | None = None
        self._threads: list[threading.Thread] = []
        self._changed = threading.Condition()
        self._waiting: dict[Hashable, Ticketed] = {}
        self._vital: dict[Hashable, Ticketed] = {}
        self._asked = self._done = self._reserved = 0
        self._closing = self._must_sync = False
        self._busy_since: float | None = None
        self._last_commit_s = 0.0
        self._error: str | None = None
        self.given_up = 0
        self.loss: str | None = None
        """What was lost of the database, until `forget_loss`."""
        try:
            self._take_up(was_used)
        except BaseException:
            self._let_go()
            raise
        self._threads = [_started("database", self._keep_log), _started("reserve", self._keep_reserve)]

    def write(self, writes: Iterable[Write], wait_s: float = 0.0) -> bool:
        """True if they are in the database within `wait_s`. While the disk is known to fail, this does not wait."""
        ticket = self.hand_over(writes)
        with self._changed:
            if not self.trouble(wait_s):
                self._changed.wait_for(lambda: self._done >= ticket or self._error, wait_s)
            return self._done >= ticket

    def hand_over(self, writes: Iterable[Write]) -> int:
        """Returns their ticket at once."""
        with self._changed:
            self._asked += 1
            for write in writes:
                self._queue(self._asked, write)
            self._changed.notify_all()
            return self._asked

    def wait_for(self, ticket: int, until: float, patience_s: float) -> None:
        """For the reserve, and for the database too unless that is known to take longer than `patience_s`."""

        def is_kept() -> bool:
            is_hopeless = self._last_commit_s > patience_s or self.trouble(patience_s)
            return self._reserved >= ticket and bool(self._done >= ticket or is_hopeless)

        with self._changed:
            self._changed.wait_for(is_kept, until - time.monotonic())

    def trouble(self, patience_s: float) -> str | None:
        since = self._busy_since
        if since is not None and time.monotonic() - since > patience_s:
            return self._error or "the disk does not answer"
        if not (self._closing or all(thread.is_alive() for thread in self._threads)):
            return "the thread that writes it has ended"
        return self._error

    def note_loss(self, loss: str) -> None:
        self.loss = loss
        self.hand_over([put_loss(loss)])

    def forget_loss(self) -> None:
        self.loss = None
        self.hand_over([put_loss(None)])

    def vital_writes(self) -> list[Write]:
        with self._changed:
            return [write for _, write in self._vital.values()]

    def close(self) -> None:
        with self._changed:
            self._closing = self._must_sync = True
            self._changed.notify_all()
        deadline = time.monotonic() + _CLOSE_S
        for thread in self._threads:
            thread.join(max(0.0, deadline - time.monotonic()))
        if not self._threads[0].is_alive():
            self._let_go()

    def _take_up(self, was_used: bool) -> None:
        """Opens the database, and gives it whatever the reserve has and it lacks."""
        reserved, loss = self._reserve.load(), None
        try:
            loss = self._file.mend()
        except (sqlite3.Error, OSError) as error:
            if not was_used:
                advice = "Check the disk's space and permissions."
                raise WatchdeskError(f"Cannot use {self._folder / DATABASE}: {_cause(error)}. {advice}") from error
            self._stand_in = StandIn(self._folder)
        ticket = self.archive.state(TICKET)
        self._done = self._asked = logged = ticket if isinstance(ticket, int) else 0
        rows = [*map(put_delivery, load_deliveries(self._folder, ended=0)), *self.archive.vital_rows()]
        self._vital = {write.key: (logged, write) for write in rows if write.vital}
        if reserved and reserved.asked >= logged:
            self._asked = reserved.asked
            oldest_first = reserved.writes[::-1]  # within one ticket too
            for ticket, write in sorted(oldest_first, key=lambda each: each[0]):
                if ticket > logged or not logged:
                    self._queue(ticket, write)
                elif write.vital and (write.key in self._vital or _is_of(write, "state")):  # this copy has a checksum
                    self._vital[write.key] = ticket, write
            if logged < reserved.logged and not (loss or self._stand_in):
                loss = f"The log {self._folder / DATABASE} has lost its latest events, or is an older copy."
        if not reserved and (loss or (self._stand_in and not self.archive.last_event_id())):
            self.hand_over(skip_numbers(time.time()))
        if loss:
            self._note_new_log(loss)
        self.hand_over([])
        self._commit_waiting()
        if self._error:
            self._file.close()  # it may have been opened for reading only
            self._stand_in = self._stand_in or StandIn(self._folder)
            self._stand_in.follow(list(self._waiting.values()))
        self.loss = self.archive.loss()

    def _queue(self, ticket: int, write: Write) -> None:
        if len(self._waiting) >= MAX_WAITING * (0.5 if write.expendable else 1) and not write.vital:
            self.given_up += 1
            return
        self._waiting.pop(write.key, None)
        self._waiting[write.key] = ticket, write
        self._vital.pop(write.key, None)
        if write.vital:
            self._vital[write.key] = ticket, write
            self._must_sync |= _is_of(write, "mayday")

    def _note_new_log(self, loss: str) -> None:
        calls = list(self._audio.load())
        with self._changed:
            self.hand_over([write for write in calls if write.key not in self._waiting])
        self.note_loss(loss)

    def _suspect(self) -> None:
        self._file.is_suspect = True

    def _keep_log(self) -> None:
        closing = False
        while not closing:
            with self._changed:
                if self._error:
                    self._changed.wait_for(lambda: self._closing, _RETRY_S)
                elif not self._file.is_salvaging:
                    self._changed.wait_for(lambda: self._done < self._asked or self._closing, _LOOK_S)
                closing = self._closing
            self._commit_waiting()

    def _commit_waiting(self) -> None:
        self._busy_since = time.monotonic()
        try:
            self._commit()
            error = None
        except BaseException as failure:  # whatever it is, the next try may work, and meanwhile it is a fault
            if not (self._error or isinstance(failure, sqlite3.Error | OSError | WatchdeskError)):
                log.exception("The database's thread failed")
            error = _cause(failure)
            with suppress(Exception):
                self._follow_in_memory()
        with self._changed:
            self._busy_since, self._error = None, error
            self._changed.notify_all()

    def _commit(self) -> None:
        if loss := self._file.mend():
            with self._changed:
                self._waiting = self._vital | self._waiting
            self._note_new_log(loss)
        with self._changed:
            waiting, ticket = list(self._waiting.values()), self._asked
            if self._threads:  # the reserve goes first, or a number could be lost with the log that alone had it
                self._changed.wait_for(lambda: self._reserved >= ticket, _RESERVE_S)
        if ticket > self._done:
            began, writes = time.monotonic(), [write for _, write in waiting]
            self._audio.remove_those_replaced_by(writes)
            self.given_up += self._file.commit(writes, ticket)
            self._audio.add(writes)
            self._last_commit_s = time.monotonic() - began
        with self._changed:
            self._done = ticket
            for each in waiting:
                if self._waiting.get(each[1].key) is each:
                    del self._waiting[each[1].key]
        if self._stand_in:
            self._stand_in.close()
            self._stand_in = None
        self._file.salvage_more()

    def _follow_in_memory(self) -> None:
        with self._changed:
            waiting = list((self._waiting if self._file.is_usable else self._vital | self._waiting).values())
        if not (self._stand_in or self._file.is_usable):
            self._stand_in = StandIn(self._folder)
        if self._stand_in:
            self._stand_in.follow(waiting)

    def _keep_reserve(self) -> None:
        """It does not wait for the database, so it has an event's number even while a commit hangs."""
        closing = False
        while not closing:
            with self._changed:
                self._changed.wait_for(lambda: self._reserved < self._asked or self._closing)
                closing, durably, self._must_sync = self._closing, self._must_sync or bool(self._error), False
                reserved = Reserved(self._asked, self._done, self._most_wanted())
            with suppress(OSError):  # then the database fails too, and people are told of that
                self._reserve.save(reserved)
            with self._changed:
                self._reserved = reserved.asked
                self._changed.notify_all()
            if durably:
                self._reserve.sync()
            if self._error:
                time.sleep(_SPARING_S)

    def _most_wanted(self) -> list[Ticketed]:
        """The vital ones, the others that wait, the audio of calls, and routine traffic. Of each, the newest first."""
        vital = list(reversed(self._vital.values()))
        others = [each for each in islice(reversed(self._waiting.values()), MAX_RESERVED) if not each[1].vital]
        return sorted([*vital, *others], key=lambda each: (each[1].expendable, each[1].is_audio))

    def _let_go(self) -> None:
        self._file.close()
        if self._stand_in:
            self._stand_in.close()
            self._stand_in = None


def _is_of(write: Write, kind: str) -> bool:
    return isinstance(write.key, tuple) and write.key[0] == kind


def _started(name: str, work: Callable[[], None]) -> threading.Thread:
    thread = threading.Thread(target=work, name=name, daemon=True)
    thread.start()
    return thread


def _cause(error: BaseException) -> str:
    if isinstance(error, OSError) and error.strerror:
        return error.strerror
    return str(error) if isinstance(error, sqlite3.Error | WatchdeskError) else repr(error)
