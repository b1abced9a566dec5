"""The database of one vetting. All that grows with the folder is in it, and not in memory."""

import hashlib
import json
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import Any

DATABASE = "vetting.sqlite3"

_BATCH = 200
_PATIENCE_S = 600  # for another process's write

# What costs time is kept under a digest of all that it came from, so a file that changes is simply not found.
_KEPT = """
CREATE TABLE IF NOT EXISTS settings (name TEXT PRIMARY KEY, value TEXT);
CREATE TABLE IF NOT EXISTS described (stamp TEXT PRIMARY KEY, description TEXT, length_s REAL);
CREATE TABLE IF NOT EXISTS parts (
    id INTEGER PRIMARY KEY, call TEXT, first INTEGER, length_s REAL, is_heard INTEGER DEFAULT 0, flaw TEXT,
    UNIQUE (call, first));
CREATE TABLE IF NOT EXISTS spans (part INTEGER, channel TEXT, start REAL, end REAL, audio_s REAL, speech_s REAL);
CREATE INDEX IF NOT EXISTS spans_by_part ON spans (part);
CREATE INDEX IF NOT EXISTS spans_by_time ON spans (channel, start);
CREATE TABLE IF NOT EXISTS heard (
    part INTEGER, number INTEGER, channel TEXT, at REAL, is_transmission INTEGER, observations TEXT,
    PRIMARY KEY (part, number));
CREATE TABLE IF NOT EXISTS answers (question BLOB PRIMARY KEY, answer BLOB) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS heard_with_callers (
    part INTEGER, number INTEGER, callers TEXT, observations TEXT, PRIMARY KEY (part, number, callers));
CREATE TABLE IF NOT EXISTS decided (stretch TEXT PRIMARY KEY, flaw TEXT);
CREATE TABLE IF NOT EXISTS hits (stretch TEXT, rank INTEGER, start REAL, hit TEXT);
CREATE INDEX IF NOT EXISTS hits_by_stretch ON hits (stretch);
"""

# These describe the folder as it is now, and are made afresh by each run. Paths are bytes, from the folder on.
_AFRESH = {
    "files": "stem BLOB, path BLOB",
    "found": "turn REAL, stem BLOB, stamp TEXT, sidecar BLOB, audio BLOB",
    "calls": "place INTEGER PRIMARY KEY, digest TEXT UNIQUE, key TEXT, channel TEXT, stamp TEXT, sidecar BLOB, "
    "audio BLOB",
    "flaws": "message TEXT",
    "turns": "place INTEGER PRIMARY KEY, incident TEXT, part INTEGER, number INTEGER",
    "stretches": "first INTEGER PRIMARY KEY, last INTEGER, digest TEXT",
    "reached": "first INTEGER PRIMARY KEY, turns INTEGER",
    "foreseen": "place INTEGER PRIMARY KEY",
}

PARTS = "parts JOIN calls ON calls.digest = parts.call"
"""Those of the folder as it is now."""


def digest(*things: object) -> str:
    return hashlib.blake2b(ascii(things).encode(), digest_size=12).hexdigest()


class Work:
    """Each process opens its own. `with work.db:` is a transaction."""

    def __init__(self, output: Path) -> None:
        self.db = sqlite3.connect(output / DATABASE, timeout=_PATIENCE_S, isolation_level="IMMEDIATE")
        self.db.execute("PRAGMA synchronous = NORMAL")

    def begin_a_run(self) -> None:
        afresh = "".join(f"DROP TABLE IF EXISTS {name}; CREATE TABLE {name} ({_AFRESH[name]});" for name in _AFRESH)
        self.db.executescript(f"PRAGMA journal_mode = WAL; {_KEPT} {afresh} CREATE INDEX calls_by_key ON calls (key);")

    def close(self) -> None:
        self.db.close()

    def value(self, sql: str, *values: object) -> Any:
        """The first of the first row, or None."""
        rows = self.db.execute(sql, values).fetchall()
        return rows[0][0] if rows else None

    def walk(self, sql: str, *values: object, after: int = 0) -> Iterator[Any]:
        """`sql` selects a key first, orders by it, and takes as its first value the key to go on after.

        No read stays open, since one that did would keep the journal growing for days.
        """
        while rows := self.db.execute(f"{sql} LIMIT {_BATCH}", (after, *values)).fetchall():
            yield from rows
            after = rows[-1][0]

    def setting(self, name: str) -> Any:
        return json.loads(self.value("SELECT value FROM settings WHERE name = ?", name) or "null")

    def keep_setting(self, name: str, value: object) -> None:
        with self.db:
            self.db.execute("REPLACE INTO settings VALUES (?, ?)", (name, json.dumps(value)))

    def add_flaw(self, message: str) -> None:
        self.db.execute("INSERT INTO flaws VALUES (?)", (storable(message),))


def storable(text: str) -> str:
    """A file's name need not be valid Unicode, and may hold a line break."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)
