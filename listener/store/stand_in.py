"""A database in memory, which readers are given while the one on the disk cannot be brought up to date."""

import secrets
import sqlite3
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from listener.store.database import DATABASE, STAND_INS
from listener.store.log_file import commit, copy_from_file
from listener.store.write import Ticketed

NEWEST_ROWS = 20_000
"""Of each table of history, that it starts with."""
MAX_BYTES = 256 * 1024**2


class StandIn:
    """The writes still wait for the disk, so nothing is copied back from here."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._applied = folder.absolute(), -1
        address = f"file:/watchdesk-{secrets.token_hex(8)}?vfs=memdb"
        self._connection = sqlite3.connect(address, uri=True, timeout=2, check_same_thread=False)
        copy_from_file(folder / DATABASE, self._connection, NEWEST_ROWS)
        (page_bytes,) = self._connection.execute("PRAGMA page_size").fetchone()
        self._connection.execute(f"PRAGMA max_page_count = {MAX_BYTES // page_bytes}")
        STAND_INS[self._folder] = address

    def follow(self, waiting: Sequence[Ticketed]) -> None:
        """Applies those that it has not had."""
        if new := [(ticket, write) for ticket, write in waiting if ticket > self._applied]:
            with suppress(sqlite3.Error):
                commit(self._connection, [write for _, write in new])
                self._applied = max(ticket for ticket, _ in new)

    def close(self) -> None:
        STAND_INS.pop(self._folder, None)
        self._connection.close()
