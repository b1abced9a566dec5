"""Makes the writes to the database. Nothing here runs one: the writer does."""

import json
from collections.abc import Sequence

from listener.store.rows import (
    HOLD,
    LAST_EVENT,
    LOSS,
    MARK,
    OPEN_ENDED,
    ROUTINE_TYPES,
    VITAL_STATES,
    WITHIN_SPAN,
    Batch,
    Clip,
    Entry,
    Span,
    copy_name,
)
from listener.store.write import Write

_YEAR_2026 = 1_767_225_600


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
    return Write("REPLACE INTO state VALUES (?, ?)", (name, value), ("state", name), vital=name in VITAL_STATES)


def put_loss(loss: str | None) -> Write:
    return put_state(LOSS, loss)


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
        SELECT item.id FROM spans JOIN events AS item ON {WITHIN_SPAN} JOIN json_each(?2) AS said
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
    held = f"SELECT item.rowid FROM spans JOIN {{}} AS item ON {WITHIN_SPAN} WHERE {spans}"
    routine = f"type IN {ROUTINE_TYPES} AND mayday IS NULL"
    statements = (
        f"UPDATE events SET routine = 1 WHERE rowid IN ({held.format('events')}) AND {routine}",
        f"UPDATE clips SET routine = 1 WHERE rowid IN ({held.format('clips')})",
        f"DELETE FROM spans WHERE {spans}",
    )
    return [Write(sql, (value,)) for sql in statements]
