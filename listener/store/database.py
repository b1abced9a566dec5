"""The SQLite file, its schema and the way from each version to the next."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from models import WatchdeskError

DATABASE = "watchdesk.sqlite"

# The schema's version is the number of these that have run. Add to the end; never edit one that has shipped.
MIGRATIONS = (
    """
    CREATE TABLE events (
        id INTEGER PRIMARY KEY AUTOINCREMENT, type TEXT NOT NULL, channel TEXT NOT NULL, at REAL NOT NULL,
        mayday INTEGER, routine INTEGER NOT NULL, body TEXT NOT NULL
    );
    CREATE INDEX events_of_mayday ON events (mayday) WHERE mayday IS NOT NULL;
    CREATE INDEX events_on_channel ON events (channel, at);
    CREATE INDEX routine_events ON events (at) WHERE routine;

    CREATE TABLE maydays (id INTEGER PRIMARY KEY, open INTEGER NOT NULL, body TEXT NOT NULL);

    -- The stretch of each channel that belongs to a Mayday, and so outlives retention.
    CREATE TABLE spans (
        mayday INTEGER NOT NULL, channel TEXT NOT NULL, since REAL NOT NULL, until REAL NOT NULL,
        PRIMARY KEY (mayday, channel)
    );
    CREATE INDEX spans_on_channel ON spans (channel, until);

    CREATE TABLE clips (name TEXT PRIMARY KEY, channel TEXT NOT NULL, at REAL NOT NULL, until REAL NOT NULL);
    CREATE INDEX clips_on_channel ON clips (channel, at);
    CREATE INDEX clips_by_age ON clips (at);

    CREATE TABLE calls (key TEXT PRIMARY KEY, at REAL NOT NULL);
    CREATE INDEX calls_by_age ON calls (at);

    CREATE TABLE state (name TEXT PRIMARY KEY, value BLOB);
    """,
    """
    CREATE TABLE outbox (
        alert_id TEXT NOT NULL, route TEXT NOT NULL, event INTEGER NOT NULL, type TEXT NOT NULL, channel TEXT NOT NULL,
        mayday INTEGER, queued_at REAL NOT NULL, body TEXT, in_place_of TEXT, state TEXT NOT NULL,
        attempts INTEGER NOT NULL, error TEXT, ended_at REAL,
        PRIMARY KEY (alert_id, route)
    );
    CREATE INDEX outbox_by_end ON outbox (ended_at);
    """,
    """
    -- The desk, an incident a row. The one snapshot of them all is divided when the service next starts.
    CREATE TABLE incidents (channel TEXT PRIMARY KEY, snapshot BLOB NOT NULL);
    INSERT INTO incidents SELECT '', value FROM state WHERE name = 'desk' AND value IS NOT NULL;
    DELETE FROM state WHERE name = 'desk';

    -- Maydays that are long over, as the desk needs them if one is reopened.
    CREATE TABLE shelf (mayday INTEGER PRIMARY KEY, snapshot BLOB NOT NULL);

    CREATE INDEX maydays_by_state ON maydays (open);

    ALTER TABLE clips ADD routine INTEGER NOT NULL DEFAULT 1;
    DROP INDEX clips_by_age;
    CREATE INDEX routine_clips ON clips (at) WHERE routine;
    """,
)


STAND_INS: dict[Path, str] = {}
"""By folder, the address of a database in memory that this process reads in place of the disk's."""


def open_database(folder: Path, migrations: Sequence[str] = MIGRATIONS) -> sqlite3.Connection:
    """The one connection that writes, with the schema brought up to date."""
    path = folder / DATABASE
    if path.exists():
        with reading_file(path) as existing:
            refuse_newer(folder, existing.execute("PRAGMA user_version").fetchone()[0], len(migrations))
    else:
        path.touch(mode=0o600)  # SQLite gives its other files the same
    connection = sqlite3.connect(path, timeout=2, check_same_thread=False)
    try:
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("PRAGMA synchronous = FULL")  # an alert that went out survives a power cut
        migrate(connection, migrations)
    except sqlite3.Error:
        connection.close()
        raise
    return connection


def migrate(connection: sqlite3.Connection, migrations: Sequence[str]) -> None:
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    for number, script in enumerate(migrations[version:], version + 1):
        connection.executescript(f"BEGIN; {script}; PRAGMA user_version = {number}; COMMIT;")


def stored_version(folder: Path) -> int:
    with reading(folder) as connection:
        version: int = connection.execute("PRAGMA user_version").fetchone()[0]
    refuse_newer(folder, version)
    return version


def refuse_newer(folder: Path, version: int, newest: int = len(MIGRATIONS)) -> None:
    if version > newest:
        raise WatchdeskError(
            f"{folder / DATABASE} is from a newer Watchdesk (schema {version}; this one knows {newest}), "
            "and was left untouched. Upgrade Watchdesk, or choose another folder with --data."
        )


def require_log(folder: Path) -> int:
    """For a command that only looks. Returns the schema's version."""
    path = folder / DATABASE
    try:
        with explained(path):
            version = stored_version(folder) if path.is_file() else 0
    except OSError as error:
        raise WatchdeskError(f"Cannot read {path}: {error.strerror}. Run this as the service's user.") from error
    if not version:
        raise WatchdeskError(f"There is no log in {folder}. Give the service's folder with --data or --config.")
    return version


def reading(folder: Path) -> closing[sqlite3.Connection]:
    """A reader never waits for the writer, so any thread or process may open one."""
    if stand_in := STAND_INS.get(folder.absolute()):
        return closing(sqlite3.connect(stand_in, uri=True, timeout=2))
    return reading_file(folder / DATABASE)


def reading_file(path: Path) -> closing[sqlite3.Connection]:
    return closing(connect_to_read(path))


def connect_to_read(path: Path) -> sqlite3.Connection:
    address = f"{path.absolute().as_uri()}?mode=ro"
    return sqlite3.connect(address, uri=True, timeout=2, check_same_thread=False)


@contextmanager
def explained(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.OperationalError as error:
        raise WatchdeskError(f"Cannot use {path}: {error}. Check the disk's space and permissions.") from error
    except sqlite3.DatabaseError as error:
        raise WatchdeskError(f"{path} is damaged: {error}. `watchdesk listen` saves what it can of it.") from error
