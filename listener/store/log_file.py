"""The database as the writer has it. One that is damaged or gone is set aside, and a new one takes what is left."""

import os
import sqlite3
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from pathlib import Path

from listener.store.database import DATABASE, connect_to_read, open_database
from listener.store.folder import try_writing
from listener.store.salvage import copy_history, copy_live_tables, damage_of, is_damage
from listener.store.write import Write

TICKET = "last ticket"
"""The row of `state` that says how far the database has got."""

_PARTS = ("", "-wal", "-shm")
_CHECK_S = 1.0
_CLOSE_CHECK_S = 30.0
_CHECKING_SHARE = 0.05
_SALVAGE_S = 0.05
_FIRST_SALVAGE_S = 2.0


class LogFile:
    """Use it from one thread at a time. Its methods raise sqlite3.Error or OSError while the disk fails."""

    def __init__(self, folder: Path, was_used: bool) -> None:
        self._folder, self._path, self._was_used = folder, folder / DATABASE, was_used
        self._connection: sqlite3.Connection | None = None
        self._stamps: list[tuple[int, int, int] | None] = []
        self._damage: str | None = None
        self._history: Iterator[None] | None = None
        self._checkable_at = 0.0
        self.is_suspect = False
        """Any thread that meets damage may set this."""

    @property
    def is_usable(self) -> bool:
        return self._connection is not None and not self._damage

    @property
    def is_salvaging(self) -> bool:
        return self._history is not None

    def mend(self) -> str | None:
        """Opens it if need be. If a new one had to take its place, this says so in a sentence."""
        self._damage = self._damage or self._examine()
        if self._damage:
            return self._rebuild(self._damage)
        if not self._connection:
            self._connection = open_database(self._folder)
            self._stamps = self._stamped()
        return None

    def commit(self, writes: Sequence[Write], ticket: int) -> int:
        """Returns how many can never succeed."""
        if not self._connection:
            raise sqlite3.OperationalError("it cannot be opened")
        try:
            refused = commit(self._connection, [*writes, Write("REPLACE INTO state VALUES (?, ?)", (TICKET, ticket))])
        except sqlite3.Error as error:
            if is_damage(error):
                self._damage = "was damaged"
            raise
        finally:
            self._note_own_change()
        return refused

    def salvage_more(self, for_s: float = _SALVAGE_S) -> None:
        """Of the history in the database that was set aside."""
        deadline = time.monotonic() + for_s
        while self._history and time.monotonic() < deadline:
            try:
                next(self._history)
            except (StopIteration, sqlite3.Error):
                self._history = None
            self._note_own_change()

    def close(self) -> None:
        self._history = None
        if self._connection:
            self._connection.close()
        self._connection = None

    def _examine(self) -> str | None:
        if not self._connection:
            if self._folder.is_dir():
                try_writing(self._folder)
            damage = damage_of(self._folder, _CHECK_S)
            is_new = damage in ("was gone", "was empty") and not (self._was_used or self._path.is_dir())
            return None if is_new else damage
        before, self._stamps = self._stamps, self._stamped()
        if _identities(before) != _identities(self._stamps):
            return "was removed or replaced while in use"
        if before[:2] != self._stamps[:2]:  # readers, too, change the last of its parts
            self.is_suspect = True
        if not self.is_suspect or (began := time.monotonic()) < self._checkable_at:
            return None
        self.is_suspect = False
        damage = damage_of(self._folder, _CLOSE_CHECK_S)
        # Some file systems change a file's time late, and checking a large log must not take all of the writer's.
        self._checkable_at = began + (time.monotonic() - began) / _CHECKING_SHARE
        return damage

    def _rebuild(self, damage: str) -> str:
        """The old one stays in its place until the new one is whole."""
        self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        draft = self._path.with_name(f"{DATABASE}.new")
        draft.unlink(missing_ok=True)
        draft.touch(mode=0o600)
        with closing(sqlite3.connect(draft)) as new:
            new.execute("PRAGMA journal_mode = MEMORY")
            if self._connection:  # which can read even a file that has been deleted
                copy_live_tables(self._connection, new)
            else:
                copy_from_file(self._path, new)
            with new:
                new.execute("DELETE FROM state WHERE name = ?", (TICKET,))
        if os.name == "nt":  # where a file that is open cannot be moved
            self.close()
        aside = self._set_aside()
        draft.rename(self._path)
        source, self._connection, self._damage, self._history = self._connection, None, None, None
        loss = f"The log {self._path} {damage}. A new one has what could be saved of it."
        with suppress(sqlite3.Error, OSError):  # the loss must be told in any case
            self._connection = open_database(self._folder)
            self._stamps = self._stamped()
            self._history = _history(source or aside, self._connection)
            self.salvage_more(_FIRST_SALVAGE_S)
        return f"{loss} The old file is kept as {aside.name}." if aside.exists() else loss

    def _set_aside(self) -> Path:
        stem = f"{DATABASE}.damaged-{time.strftime('%Y%m%d-%H%M%S', time.gmtime())}"
        aside = self._path.with_name(stem)
        while any(self._folder.glob(f"{aside.name}*")):
            aside = aside.with_name(f"{aside.name}+")
        for part in reversed(_PARTS):
            with suppress(FileNotFoundError):
                Path(f"{self._path}{part}").rename(f"{aside}{part}")
        return aside

    def _note_own_change(self) -> None:
        if _identities(stamps := self._stamped()) == _identities(self._stamps):
            self._stamps = stamps

    def _stamped(self) -> list[tuple[int, int, int] | None]:
        """Without opening them: closing a file drops every lock that this process has on it."""
        stamps: list[tuple[int, int, int] | None] = []
        for part in _PARTS:
            try:
                found = Path(f"{self._path}{part}").stat()
                stamps.append((found.st_ino, found.st_size, found.st_mtime_ns))
            except FileNotFoundError:
                stamps.append(None)
        return stamps


def commit(connection: sqlite3.Connection, writes: Sequence[Write]) -> int:
    """All or none, but for those that can never succeed and must not hold up the rest. Returns their number."""
    refused = 0
    with connection:
        for write in writes:
            try:
                connection.execute(write.sql, write.values)
            except (sqlite3.IntegrityError, sqlite3.ProgrammingError, sqlite3.DataError, ValueError, OverflowError):
                refused += 1
            except sqlite3.OperationalError as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_ERROR or write is writes[-1]:
                    raise
                refused += 1
    return refused


def copy_from_file(path: Path, target: sqlite3.Connection, newest: int | None = None) -> None:
    """As `copy_live_tables` does, whether or not the file can be opened."""
    source = _opened(path)
    try:
        copy_live_tables(source, target, newest)
    finally:
        if source:
            source.close()


def _opened(path: Path) -> sqlite3.Connection | None:
    with suppress(sqlite3.Error, OSError):
        if path.is_file() and path.stat().st_size:
            connection = connect_to_read(path)
            try:
                connection.execute("PRAGMA user_version")
            except sqlite3.OperationalError:  # a full or read-only disk has no room for the index of its last changes
                connection.close()
                return sqlite3.connect(f"{path.absolute().as_uri()}?immutable=1", uri=True, check_same_thread=False)
            except sqlite3.DatabaseError:
                pass  # some of it may still be read
            return connection
    return None


def _history(source: sqlite3.Connection | Path, target: sqlite3.Connection) -> Iterator[None]:
    if connection := _opened(source) if isinstance(source, Path) else source:
        with closing(connection):
            with suppress(sqlite3.Error):
                connection.execute("PRAGMA writable_schema = ON")
            yield from copy_history(connection, target)


def _identities(stamps: Sequence[tuple[int, int, int] | None]) -> list[int | None]:
    return [stamp[0] if stamp else None for stamp in stamps]
