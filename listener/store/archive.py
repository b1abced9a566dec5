"""Reads the database, also while the service runs."""

import json
import sqlite3
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Literal

from listener.store.database import DATABASE, MIGRATIONS, explained, reading, require_log
from listener.store.rows import (
    EVENT_TIME,
    HOLD,
    LOSS,
    OPEN_ENDED,
    ROUTINE_TYPES,
    VITAL_NUMBERS,
    VITAL_STATES,
    WITHIN_SPAN,
    Batch,
    Clip,
    Entry,
    Span,
    copy_name,
)
from listener.store.salvage import is_damage
from listener.store.statements import put_incident, put_mayday, put_span, put_state
from listener.store.write import Write
from models import WatchdeskError

_AT_ONCE = 200
_LATEST_WORDS_S = 6 * 3600
_TIME = "json_extract(body, '$.time')"
_CLIP = "item.name, item.channel, item.at, item.until"


class Archive:
    def __init__(self, folder: Path, on_damage: Callable[[], None] = lambda: None) -> None:
        self.folder, self._on_damage = folder, on_damage

    @classmethod
    def existing(cls, folder: Path) -> "Archive":
        """For a command that only looks."""
        if require_log(folder) < len(MIGRATIONS):
            raise WatchdeskError(f"The log in {folder} is of an older kind. Run `watchdesk listen` to update it.")
        return cls(folder)

    def last_event_id(self) -> int:
        return int(self._value("SELECT seq FROM sqlite_sequence WHERE name = 'events'") or 0)

    def events(self, after: int, before: int, limit: int, channels: Sequence[str] = ()) -> list[Entry]:
        """With `channels`, it passes over those that concern only some other channel, and no Mayday."""
        elsewhere = "mayday IS NOT NULL OR instr(body, '\"channels\"')"
        wanted = f"AND (+channel IN (''{', ?' * len(channels)}) OR {elsewhere})" if channels else ""
        sql = f"SELECT id, type, at, body FROM events WHERE id > ? AND id < ? {wanted} ORDER BY id LIMIT ?"
        return [Entry(*row) for row in self._rows(sql, (after, before, *channels, limit))]

    def events_around(self, mayday: int, limit: int) -> list[Entry]:
        """The Mayday's own events, and whatever else happened on its incident's channels meanwhile."""
        sql = f"""
            SELECT id, type, at, body FROM events WHERE mayday = ?1 UNION
            SELECT item.id, item.type, item.at, item.body FROM spans JOIN events AS item ON {WITHIN_SPAN}
            WHERE spans.mayday = ?1 ORDER BY 1 LIMIT ?2"""
        return [Entry(*row) for row in self._rows(sql, (mayday, limit))]

    def channels_around(self, mayday: int) -> list[str]:
        return [channel for (channel,) in self._rows("SELECT channel FROM spans WHERE mayday = ?", (mayday,))]

    def moves_of(self, mayday: int, kind: str) -> list[Entry]:
        """Its events of one kind, such as `cleared`, whether it was a call or a button."""
        sql = "SELECT id, type, at, body FROM events WHERE mayday = ? AND type IN (?, ?) ORDER BY id"
        return [Entry(*row) for row in self._rows(sql, (mayday, f"mayday.{kind}", f"emergency.{kind}"))]

    def transcript_quoted_by(self, entry: Entry) -> Entry | None:
        """The last before it that has just its `words`."""
        sql = """
            SELECT id, type, at, body FROM events INDEXED BY events_on_channel
            WHERE channel = ?1 AND at BETWEEN ?2 - ?3 AND ?2 AND id < ?4 AND type = 'transcript'
            AND json_extract(body, '$.text') = json_extract(?5, '$.words') ORDER BY at DESC LIMIT 1"""
        values = entry.channels[0], entry.at, _LATEST_WORDS_S, entry.id, entry.body
        return next((Entry(*row) for row in self._rows(sql, values)), None)

    def last_prompt_event(self, upto: int) -> Entry | None:
        """The last that was logged as it happened."""
        sql = f"SELECT id, type, at, body FROM events WHERE id <= ? AND type NOT IN {ROUTINE_TYPES} ORDER BY id DESC"
        return next((Entry(*row) for row in self._rows(f"{sql} LIMIT 1", (upto,))), None)

    def events_between(self, types: Sequence[str], since: str, until: str, limit: int) -> list[Entry]:
        """The times are RFC 3339 in UTC, as the log writes them."""
        wanted = f"type IN ({', '.join('?' * len(types))}) AND {EVENT_TIME} >= ? AND {EVENT_TIME} < ?"
        sql = f"SELECT id, type, at, body FROM events WHERE {wanted} ORDER BY id LIMIT ?"
        return [Entry(*row) for row in self._rows(sql, (*types, since, until, limit))]

    def events_since_start(self, types: Sequence[str], time: str) -> Iterator[dict[str, Any]]:
        """From the start of the run that was under way at that time, to the present."""
        start = f"SELECT coalesce(max(id), 0) FROM events WHERE type = 'service.started' AND {_TIME} < ?"
        sql = f"SELECT body FROM events WHERE id >= ({start}) AND type IN ({', '.join('?' * len(types))}) ORDER BY id"
        with explained(self.folder / DATABASE), reading(self.folder) as connection:
            yield from (json.loads(body) for (body,) in connection.execute(sql, (time, *types)))

    def latest_events(self, types: Sequence[str]) -> Iterator[Entry]:
        """The newest first, read only as far as they are asked for."""
        before = 2**63 - 1
        wanted = f"id < ? AND type IN ({', '.join('?' * len(types))})"
        sql = f"SELECT id, type, at, body FROM events WHERE {wanted} ORDER BY id DESC LIMIT {_AT_ONCE}"
        while entries := [Entry(*row) for row in self._rows(sql, (before, *types))]:
            yield from entries
            before = entries[-1].id if len(entries) == _AT_ONCE else 0

    def events_on(self, span: Span, limit: int) -> list[Entry]:
        sql = "SELECT id, type, at, body FROM events WHERE channel = ? AND at BETWEEN ? AND ? ORDER BY at LIMIT ?"
        return [Entry(*row) for row in self._rows(sql, (span.channel, span.since, span.until, limit))]

    def maydays_between(self, since: str, until: str, limit: int) -> list[str]:
        called = "json_extract(body, '$.mayday.called_at')"
        sql = f"SELECT body FROM maydays WHERE {called} >= ? AND {called} < ? ORDER BY id LIMIT ?"
        return [body for (body,) in self._rows(sql, (since, until, limit))]

    def mayday(self, mayday: int) -> str | None:
        body: str | None = self._value("SELECT body FROM maydays WHERE id = ?", (mayday,))
        return body

    def maydays(self, is_open: bool | None, before: int, limit: int) -> list[str]:
        """The newest first."""
        state = "" if is_open is None else f"AND open = {is_open:d}"
        sql = f"SELECT body FROM maydays WHERE id < ? {state} ORDER BY id DESC LIMIT ?"
        return [body for (body,) in self._rows(sql, (before, limit))]

    def incidents(self) -> dict[str, bytes]:
        return dict(self._rows("SELECT channel, snapshot FROM incidents ORDER BY channel", ()))

    def shelved(self, mayday: int) -> bytes | None:
        snapshot: bytes | None = self._value("SELECT snapshot FROM shelf WHERE mayday = ?", (mayday,))
        return snapshot

    def clips(self, channel: str, since: float, until: float, limit: int) -> list[Clip]:
        """Those that overlap the stretch. None is a minute long, which bounds the search."""
        sql = f"""
            SELECT {_CLIP} FROM clips AS item
            WHERE channel = ?1 AND at BETWEEN ?2 - 60 AND ?3 AND until > ?2 ORDER BY at LIMIT ?4"""
        return [Clip(*row) for row in self._rows(sql, (channel, since, until, limit))]

    def clips_around(self, mayday: int, limit: int) -> list[Clip]:
        sql = f"SELECT {_CLIP} FROM spans JOIN clips AS item ON {WITHIN_SPAN} WHERE mayday = ? ORDER BY item.at LIMIT ?"
        return [Clip(*row) for row in self._rows(sql, (mayday, limit))]

    def oldest_routine(self, table: Literal["events", "clips"], before: float, limit: int) -> Batch | None:
        oldest = f"SELECT at FROM {table} WHERE routine AND at < ? ORDER BY at LIMIT ?"
        ((since, until, rows),) = self._rows(f"SELECT min(at), max(at), count(*) FROM ({oldest})", (before, limit))
        return Batch(table, since, until, rows) if rows else None

    def routine_clips(self, batch: Batch) -> list[Clip]:
        sql = f"SELECT {_CLIP} FROM clips AS item WHERE {batch.unwanted}"
        return [Clip(*row) for row in self._rows(sql, (batch.since, batch.until))]

    def has_copy(self, key: str, digest: str) -> bool:
        return bool(self._value("SELECT 1 FROM calls WHERE key IN (?, ?)", (key, copy_name(key, digest))))

    def states(self, prefix: str) -> dict[str, Any]:
        """By the rest of their names."""
        rows = self._rows("SELECT name, value FROM state WHERE name GLOB ?", (f"{prefix}*",))
        return {name.removeprefix(prefix): value for name, value in rows}

    def state(self, name: str) -> Any:
        return self._value("SELECT value FROM state WHERE name = ?", (name,))

    def loss(self) -> str | None:
        loss = self.state(LOSS)
        return None if loss is None else str(loss)

    def vital_rows(self) -> list[Write]:
        """The writes that would make them again."""
        maydays = self._rows("SELECT id, body FROM maydays WHERE open ORDER BY id", ())
        spans = self._rows(f"SELECT * FROM spans WHERE until = ? AND mayday NOT GLOB '{HOLD}*'", (OPEN_ENDED,))
        states = {name: self.state(name) for name in VITAL_STATES}
        for name in VITAL_NUMBERS:
            if not isinstance(states[name], int | float):
                del states[name]
        return [
            *(put_incident(key, snapshot) for key, snapshot in self.incidents().items()),
            *(put_span(*span) for span in spans),
            *(put_mayday(number, True, body) for number, body in maydays),
            *(put_state(name, value) for name, value in states.items() if value is not None),
        ]

    def _value(self, sql: str, values: Sequence[object] = ()) -> Any:
        return next((row[0] for row in self._rows(sql, values)), None)

    def _rows(self, sql: str, values: Sequence[object]) -> Iterable[Any]:
        with explained(self.folder / DATABASE), reading(self.folder) as connection:
            try:
                return connection.execute(sql, values).fetchall()
            except sqlite3.Error as error:
                if is_damage(error):
                    self._on_damage()
                raise
