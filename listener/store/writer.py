"""The thread that writes the database, so that a full or frozen disk holds up nobody else."""

import sqlite3
import threading
import time
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from itertools import count

MAX_WAITING = 50_000
_RETRY_S = 0.5


@dataclass(frozen=True)
class Write:
    sql: str
    values: tuple[object, ...]
    key: Hashable = field(default_factory=count().__next__)
    """A write takes the place of one with the same key that still waits."""
    expendable: bool = False
    """Routine traffic, which is given up first when too much waits."""


class Writer:
    """Writes that are handed over together are committed together. One that fails is kept and tried again."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection
        self._changed = threading.Condition()
        self._waiting: dict[Hashable, Write] = {}
        self._asked = self._done = 0
        self._closing = False
        self._busy_since: float | None = None
        self._error: str | None = None
        self.given_up = 0
        self._thread = threading.Thread(target=self._run, name="database", daemon=True)
        self._thread.start()

    def write(self, writes: Iterable[Write], wait_s: float = 0.0) -> bool:
        """True if they are on disk within `wait_s`. While the disk is known to fail, this does not wait."""
        with self._changed:
            for write in writes:
                if len(self._waiting) >= MAX_WAITING * (0.5 if write.expendable else 1):
                    self.given_up += 1
                else:
                    self._waiting.pop(write.key, None)
                    self._waiting[write.key] = write
            self._asked += 1
            ticket = self._asked
            self._changed.notify_all()
            if not self.trouble(wait_s):
                self._changed.wait_for(lambda: self._done >= ticket or self._error, wait_s)
            return self._done >= ticket

    def trouble(self, patience_s: float) -> str | None:
        since = self._busy_since
        frozen = since is not None and time.monotonic() - since > patience_s
        return self._error or ("the disk does not answer" if frozen else None)

    def close(self) -> None:
        with self._changed:
            self._closing = True
            self._changed.notify_all()
        self._thread.join(5)

    def _run(self) -> None:
        closing = False
        while not closing:
            with self._changed:
                if self._error:
                    self._changed.wait_for(lambda: self._closing, _RETRY_S)
                self._changed.wait_for(lambda: self._done < self._asked or self._closing)
                writes, ticket, closing = list(self._waiting.values()), self._asked, self._closing
            error = self._commit(writes)
            with self._changed:
                self._error = error
                if not error:
                    self._done = ticket
                    for write in writes:
                        if self._waiting.get(write.key) is write:
                            del self._waiting[write.key]
                self._changed.notify_all()
        self._connection.close()

    def _commit(self, writes: list[Write]) -> str | None:
        self._busy_since = time.monotonic()
        try:
            with self._connection:
                for write in writes:
                    try:
                        self._connection.execute(write.sql, write.values)
                    except (sqlite3.IntegrityError, sqlite3.ProgrammingError, ValueError, OverflowError):
                        self.given_up += 1  # it can never succeed, and must not hold up the rest
        except sqlite3.Error as error:
            return str(error)
        finally:
            self._busy_since = None
        return None
