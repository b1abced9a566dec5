"""Tell whether a database is damaged, and copy what can still be read of it into another."""

import sqlite3
import time
from collections import deque
from collections.abc import Iterator
from contextlib import closing, suppress
from functools import cache
from itertools import islice
from pathlib import Path

from listener.store.database import DATABASE, MIGRATIONS, migrate, reading_file, refuse_newer

HISTORY = ("calls", "events", "clips")
"""The tables that grow with the traffic. The service can start before they are copied."""

_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)
_NO_VERSION = 1000
_ROWS_AT_ONCE = 500
_LONGEST_STRIDE = 2**48


def is_damage(error: sqlite3.Error) -> bool:
    """As against a disk that is full, read-only or busy."""
    code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT)  # text that is not UTF-8 has no code
    return code & 0xFF in _DAMAGE or code == sqlite3.SQLITE_IOERR_SHORT_READ


def damage_of(folder: Path, patience_s: float) -> str | None:
    """Words that follow the file's name. A large one is searched only for `patience_s`, apart from its live tables.

    Raises sqlite3.Error or OSError if the disk does not let us tell, and WatchdeskError if a newer Watchdesk wrote it.
    """
    path = folder / DATABASE
    if not path.is_file():
        return "was gone"
    if not path.stat().st_size:
        return "was empty"
    try:
        with reading_file(path) as log:
            (version,) = log.execute("PRAGMA user_version").fetchone()
            if not 0 < version < _NO_VERSION:
                return "was empty" if version == 0 else "was damaged"
            refuse_newer(folder, version)
            for table, columns in _schema(version).items():
                rows = log.execute(f"SELECT {', '.join(columns)} FROM {table} ORDER BY rowid DESC")
                deque(islice(rows, 1 if table in HISTORY else None), maxlen=0)  # reading them is the test
            return None if _passes_check(log, patience_s) else "was damaged"
    except UnicodeDecodeError:  # in SQLite's own complaint
        return "was damaged"
    except sqlite3.Error as error:
        if is_damage(error):
            return "was damaged"
        raise


def copy_live_tables(source: sqlite3.Connection | None, target: sqlite3.Connection, newest: int | None = None) -> None:
    """Into an empty database, which ends up with today's schema. With `newest`, that many rows of history come too."""
    version = 0
    if source:
        with suppress(sqlite3.Error, UnicodeDecodeError):
            source.execute("PRAGMA writable_schema = ON")  # lets SQLite read a file that is cut short
            (version,) = source.execute("PRAGMA user_version").fetchone()
    if source and 0 < version <= len(MIGRATIONS):
        migrate(target, MIGRATIONS[:version])
        for table in _schema(version):
            if newest or table not in HISTORY:
                for _ in _copy(source, target, table, newest if table in HISTORY else None):
                    pass
    migrate(target, MIGRATIONS)


def copy_history(source: sqlite3.Connection, target: sqlite3.Connection) -> Iterator[None]:
    """It yields after each few rows."""
    for table in HISTORY:
        yield from _copy(source, target, table, None)


def _copy(source: sqlite3.Connection, target: sqlite3.Connection, table: str, newest: int | None) -> Iterator[None]:
    """Past a row that cannot be read, it takes ever longer strides until it finds one that can."""
    after, stride, columns = -_LONGEST_STRIDE, 1, []
    with suppress(sqlite3.Error, UnicodeDecodeError, TypeError):
        columns = [column for column in _columns(source, table) if column in _columns(target, table)]
        after = source.execute(f"SELECT max(rowid) FROM {table}").fetchone()[0] - newest if newest else after
    whole = "AND (body IS NULL OR json_valid(body))" if "body" in columns else ""
    read = f"SELECT rowid, {', '.join(columns)} FROM {table} WHERE rowid > ? {whole} ORDER BY rowid LIMIT ?"
    write = f"INSERT OR IGNORE INTO {table} ({', '.join(columns)}) VALUES ({', '.join('?' * len(columns))})"
    while columns and stride < _LONGEST_STRIDE:
        rows, has_failed = [], False
        try:
            for row in source.execute(read, (after, _ROWS_AT_ONCE)):
                rows.append(row)
        except (sqlite3.Error, UnicodeDecodeError):
            has_failed = True
        with target:
            target.executemany(write, (row[1:] for row in rows))
        if rows and rows[-1][0] > after:
            after, stride = rows[-1][0], 1
        elif has_failed or rows:
            after, stride = max(after, 0) + stride, 2 * stride
        else:
            return
        yield


def _passes_check(log: sqlite3.Connection, patience_s: float) -> bool:
    deadline = time.monotonic() + patience_s
    log.set_progress_handler(lambda: time.monotonic() > deadline, 1000)
    try:
        return bool(log.execute("PRAGMA quick_check(1)").fetchone()[0] == "ok")
    except sqlite3.OperationalError:
        if time.monotonic() > deadline:
            return True
        raise


def _columns(connection: sqlite3.Connection, table: str) -> list[str]:
    return [name for (name,) in connection.execute("SELECT name FROM pragma_table_info(?)", (table,))]


@cache
def _schema(version: int) -> dict[str, list[str]]:
    """Each table's columns."""
    with closing(sqlite3.connect(":memory:")) as model:
        migrate(model, MIGRATIONS[:version])
        tables = model.execute("SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT GLOB 'sqlite_*'")
        return {table: _columns(model, table) for (table,) in tables.fetchall()}
