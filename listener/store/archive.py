"""Every query of the database. `Archive` reads, also while the service runs; the functions make writes."""

import json
import sqlite3
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from listener.store.database import DATABASE, MIGRATIONS, explained, reading, require_log
from listener.store.salvage import is_damage
from listener.store.write import Write
from models import WatchdeskError

ROUTINE_TYPES = ("transcript", "radio.identified")
"""The events that retention removes."""
OPEN_ENDED = 1e18
MARK = "mark "
"""Starts the name of each of the review's marks in the `state` table."""
HOLD = "hold "
"""Starts the name of each held incident there, and of its rows in `spans`."""
LAST_EVENT = "last event"
CURRENT_FIRES = "open incidents"
EVENT_TIME = "coalesce(json_extract(body, '$.spoken_at'), json_extract(body, '$.time'))"
"""In SQL: when it was said, or else when it was logged."""

_LOSS = "loss"
_VITAL_NUMBERS = (LAST_EVENT, "last mayday", "clock", "clock lead", "running")
_VITAL_STATES = (*_VITAL_NUMBERS, _LOSS, CURRENT_FIRES, "unseen", "told", "expected")
_AT_ONCE = 200
_LATEST_WORDS_S = 6 * 3600
_YEAR_2026 = 1_767_225_600


@dataclass(frozen=True)
class Entry:
    """An event as everyone is told it."""

    id: int
    type: str
    at: float
    body: str
    """JSON, encoded once for all its readers."""

    def fields(self) -> dict[str, Any]:
        fields: dict[str, Any] = json.loads(self.body)
        return fields

    @cached_property
    def channels(self) -> tuple[str, ...]:
        fields = self.fields()
        return fields["channel"], *fields.get("channels", ())

    @cached_property
    def incidents(self) -> tuple[str, ...]:
        """Empty if it concerns the whole service, or is older than incidents."""
        fields = self.fields()
        return (fields["incident"], *fields.get("incidents", ())) if "incident" in fields else ()


@dataclass(frozen=True)
class Clip:
    """The audio of one transmission."""

    name: str
    channel: str
    at: float
    until: float


@dataclass(frozen=True)
class Span:
    """A stretch of one channel, on the service's clock."""

    channel: str
    since: float
    until: float


@dataclass(frozen=True)
class Batch:
    """The oldest routine rows of one table, as a stretch of time. Its SQL takes `since` and `until` as values."""

    table: Literal["events", "clips"]
    since: float
    until: float
    rows: int

    @property
    def held(self) -> str:
        """A query for those that a Mayday or a hold keeps. It starts from the spans, to look at each only once."""
        return f"""
            SELECT item.rowid FROM spans CROSS JOIN {self.table} AS item INDEXED BY {self.table}_on_channel
            ON item.channel = spans.channel AND item.at BETWEEN max(spans.since, ?1) AND min(spans.until, ?2)
            WHERE spans.since <= ?2 AND spans.until >= ?1"""

    @property
    def unwanted(self) -> str:
        """A condition for the rest."""
        return f"routine AND at BETWEEN ?1 AND ?2 AND rowid NOT IN ({self.held})"


def add_event(entry: Entry, channel: str, mayday: int | None) -> Write:
    routine = entry.type in ROUTINE_TYPES and mayday is None
    values = (entry.id, entry.type, channel, entry.at, mayday, routine, entry.body)
    return Write("INSERT INTO events VALUES (?, ?, ?, ?, ?, ?, ?)", values, expendable=routine)


def put_mayday(mayday: int, is_open: bool, body: str) -> Write:
    return Write("REPLACE INTO maydays VALUES (?, ?, ?)", (mayday, is_open, body), ("mayday", mayday), vital=is_open)


def put_span(mayday: int, channel: str, since: float, until: float) -> Write:
    values, key = (mayday, channel, since, until), ("span", mayday, channel)
    return Write("REPLACE INTO spans VALUES (?, ?, ?, ?)", values, key, vital=until == OPEN_ENDED)


def end_spans(mayday: int, until: float) -> Write:
    return Write("UPDATE spans SET until = ? WHERE mayday = ?", (until, mayday))


def put_state(name: str, value: bytes | str | float | None) -> Write:
    return Write("REPLACE INTO state VALUES (?, ?)", (name, value), ("state", name), vital=name in _VITAL_STATES)


def put_loss(loss: str | None) -> Write:
    return put_state(_LOSS, loss)


def skip_numbers(now: float) -> list[Write]:
    """For when nothing says which have been given out. These come from the time, which no count keeps up with."""
    seconds = max(int(now) - _YEAR_2026, 86400)
    return [put_state(LAST_EVENT, 100 * seconds), put_state("last mayday", seconds // 10)]


def set_aside_state() -> list[Write]:
    """For when some row cannot be understood. They stay in the table, under other names."""
    kept = " OR ".join(f"name GLOB '{prefix}*'" for prefix in (MARK, HOLD, "unreadable "))
    return [
        Write(f"UPDATE OR REPLACE state SET name = 'unreadable ' || name WHERE NOT ({kept})", ()),
        Write("INSERT INTO state SELECT 'last mayday', max(id) FROM maydays", ()),
    ]


def remove_state(name: str) -> Write:
    return Write("DELETE FROM state WHERE name = ?", (name,), ("state", name))


def hold_possible(event: int, channel: str, since: float, until: float) -> Write:
    """A possible Mayday's span goes under its event's ID, made negative."""
    return put_span(-event, channel, since, until)


def release_possibles(before: float) -> list[Write]:
    """Those that nobody has marked."""
    unmarked = f"'{MARK}possible ' || (-spans.mayday) NOT IN (SELECT name FROM state)"
    return _released(f"spans.mayday < 0 AND spans.until < ? AND {unmarked}", before)


def put_hold(hold: int, body: bytes, spans: Sequence[Span]) -> list[Write]:
    """It may have one channel twice, so each span goes under a name of its own. As text, none is a Mayday's number."""
    rows = [(f"{HOLD}{hold}/{place}", it.channel, it.since, it.until) for place, it in enumerate(spans)]
    return [put_state(f"{HOLD}{hold}", body), *(Write("REPLACE INTO spans VALUES (?, ?, ?, ?)", row) for row in rows)]


def release_hold(hold: int) -> list[Write]:
    return [*_released("spans.mayday GLOB ?", f"{HOLD}{hold}/*"), remove_state(f"{HOLD}{hold}")]


def put_incident(channel: str, snapshot: bytes | None) -> Write:
    """None removes it."""
    if snapshot is None:
        return Write("DELETE FROM incidents WHERE channel = ?", (channel,), ("incident", channel))
    return Write("REPLACE INTO incidents VALUES (?, ?)", (channel, snapshot), ("incident", channel), vital=True)


def put_on_shelf(mayday: int, snapshot: bytes) -> Write:
    return Write("REPLACE INTO shelf VALUES (?, ?)", (mayday, snapshot), ("shelf", mayday))


def add_clip(clip: Clip, routine: bool = True) -> Write:
    """Retention passes over one that is not `routine`, as it does over any that a Mayday holds."""
    return Write("REPLACE INTO clips VALUES (?, ?, ?, ?, ?)", (clip.name, clip.channel, clip.at, clip.until, routine))


def keep_clips(span: Span) -> Write:
    """Those that overlap it. None is a minute long."""
    sql = "UPDATE clips SET routine = 0 WHERE channel = ?1 AND at BETWEEN ?2 - 60 AND ?3 AND until > ?2"
    return Write(sql, (span.channel, span.since, span.until))


def copy_name(key: str, digest: str) -> str:
    """Of one copy of a call. The first release kept no digest."""
    return f"{key}#{digest}" if digest else key


def add_call(key: str, at: float, digest: str = "") -> Write:
    return Write("REPLACE INTO calls VALUES (?, ?)", (copy_name(key, digest), at), expendable=True)


def remove_clip(clip: Clip) -> Write:
    return Write("DELETE FROM clips WHERE name = ?", (clip.name,), ("unclip", clip.name))


def set_aside(batch: Batch) -> Write:
    """Marks what is held, so that retention does not go through all of that again each time."""
    sql = f"UPDATE {batch.table} SET routine = 0 WHERE rowid IN ({batch.held}) AND +routine"
    return Write(sql, (batch.since, batch.until), ("set aside", batch.table))


def remove_routine_events(batch: Batch) -> Write:
    return Write(f"DELETE FROM events WHERE {batch.unwanted}", (batch.since, batch.until), "old events")


def remove_calls(before: float) -> Write:
    return Write("DELETE FROM calls WHERE at < ?", (before,), "old calls")


def remove_mayday(mayday: int, said: Sequence[tuple[str, float]]) -> list[Write]:
    """Its transcripts and audio become routine, and go when retention comes to them.

    `said` has the channel and start of its transmissions. A prompt or notice that quotes one goes at once.
    """
    quoting = f"""
        SELECT item.id FROM spans JOIN events AS item ON {_WITHIN} JOIN json_each(?2) AS said
        WHERE spans.mayday = ?1 AND item.mayday IS NULL AND item.type != 'transcript'
        AND item.channel = json_extract(said.value, '$[0]')
        AND abs(json_extract(item.body, '$.start') - json_extract(said.value, '$[1]')) < 0.01"""
    dismissals = f"type = 'notice.dismissed' AND json_extract(body, '$.possible') IN ({quoting})"
    of_quotes = (
        f"DELETE FROM events WHERE {dismissals}",
        f"DELETE FROM spans WHERE mayday IN (SELECT -id FROM ({quoting}))",
        f"DELETE FROM state WHERE name IN (SELECT '{MARK}possible ' || id FROM ({quoting}))",
        f"DELETE FROM events WHERE id IN ({quoting})",
    )
    return [
        *(Write(sql, (mayday, json.dumps(said))) for sql in of_quotes),
        *_released("spans.mayday = ?", mayday),
        Write("DELETE FROM events WHERE mayday = ?", (mayday,)),
        Write("DELETE FROM shelf WHERE mayday = ?", (mayday,)),
        Write("DELETE FROM maydays WHERE id = ?", (mayday,), ("mayday", mayday)),
        remove_state(f"{MARK}mayday {mayday}"),
    ]


def _released(spans: str, value: float | str) -> list[Write]:
    held = f"SELECT item.rowid FROM spans JOIN {{}} AS item ON {_WITHIN} WHERE {spans}"
    routine = f"type IN {ROUTINE_TYPES} AND mayday IS NULL"
    statements = (
        f"UPDATE events SET routine = 1 WHERE rowid IN ({held.format('events')}) AND {routine}",
        f"UPDATE clips SET routine = 1 WHERE rowid IN ({held.format('clips')})",
        f"DELETE FROM spans WHERE {spans}",
    )
    return [Write(sql, (value,)) for sql in statements]


_TIME = "json_extract(body, '$.time')"
_WITHIN = "item.channel = spans.channel AND item.at BETWEEN spans.since AND spans.until"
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
            SELECT item.id, item.type, item.at, item.body FROM spans JOIN events AS item ON {_WITHIN}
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
        sql = f"SELECT {_CLIP} FROM spans JOIN clips AS item ON {_WITHIN} WHERE mayday = ? ORDER BY item.at LIMIT ?"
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
        loss = self.state(_LOSS)
        return None if loss is None else str(loss)

    def vital_rows(self) -> list[Write]:
        """The writes that would make them again."""
        maydays = self._rows("SELECT id, body FROM maydays WHERE open ORDER BY id", ())
        spans = self._rows(f"SELECT * FROM spans WHERE until = ? AND mayday NOT GLOB '{HOLD}*'", (OPEN_ENDED,))
        states = {name: self.state(name) for name in _VITAL_STATES}
        for name in _VITAL_NUMBERS:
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
