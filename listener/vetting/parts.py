"""Hear one part of one file, as if no Mayday were open. No part depends on another, so any core may take any."""

import json
import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import get_args

from pydantic import TypeAdapter

from listener.audio.cutter import BLOCK
from listener.hearing.channel import Channel, Heard, Transmission
from listener.hearing.interpreter import interpret
from listener.hearing.recorded_call import heard_in
from listener.incident.observations import Observation
from listener.sources.base import RecordedCall
from listener.sources.copies import Copies
from listener.sources.found_calls import FoundCall, Part, not_yet_heard, read_part
from listener.vetting.ears import Ears
from listener.vetting.survey import CALL, found_call
from listener.vetting.work import PARTS, Work, storable

_MOST_COPIES = 8
_KINDS = {kind.__name__: TypeAdapter[Observation](kind) for kind in get_args(Observation)}
_ADD_PART = "INSERT OR IGNORE INTO parts (call, first, length_s) VALUES (?, ?, ?)"


def as_text(observations: Sequence[Observation]) -> str:
    kinds = (type(each).__name__ for each in observations)
    pairs = zip(kinds, observations, strict=True)
    return json.dumps([(kind, _KINDS[kind].dump_python(each, mode="json")) for kind, each in pairs])


def from_text(text: str) -> list[Observation]:
    return [_KINDS[kind].validate_python(fields) for kind, fields in json.loads(text)]


def cut_into_parts(ears: Ears, place: int) -> None:
    """Of a long file, so that several cores can share it. `place` is its call's."""
    columns = f"SELECT digest, {CALL} FROM calls JOIN described USING (stamp) WHERE place = ?"
    ((name, *row),) = ears.work.db.execute(columns, (place,)).fetchall()
    found, rows = found_call(ears.settings.folder, *row), []
    first: int | None = 0
    while first is not None:
        part = read_part(found, first, ears.settings.configuration.uploads.max_s)
        rows.append((name, first, part.seconds))
        first = part.rest
    with ears.work.db:
        ears.work.db.executemany(_ADD_PART, rows)


def read(ears: Ears, part_id: int) -> tuple[FoundCall, Part]:
    """Without what an earlier copy of its call held."""
    db, settings = ears.work.db, ears.settings
    ((key, place, first),) = db.execute(f"SELECT key, place, first FROM {PARTS} WHERE id = ?", (part_id,)).fetchall()
    alike = f"SELECT {CALL} FROM calls JOIN described USING (stamp) WHERE key = ? AND place <= ? ORDER BY place DESC"
    rows, copies = db.execute(f"{alike} LIMIT {_MOST_COPIES + 1}", (key, place)).fetchall(), Copies()
    for row in reversed(rows):
        found = found_call(settings.folder, *row)
        part = read_part(found, first, settings.configuration.uploads.max_s)
        part = replace(part, calls=not_yet_heard(part.calls, copies))
    return found, part


def file_of(work: Work, part_id: int) -> str:
    return os.fsdecode(work.value(f"SELECT coalesce(audio, sidecar) FROM {PARTS} WHERE id = ?", part_id))


def quick_stages(ears: Ears, found: FoundCall, calls: Sequence[RecordedCall]) -> Iterator[tuple[float, Heard]]:
    """Each with the Unix time at which it was known."""
    for call in calls:
        if call.audio_s or call.presses:
            yield from heard_in(call, Channel(call.talkgroup.beside(found.channel), ears.setup, call.started), BLOCK)


def hear_part(ears: Ears, part_id: int) -> None:
    found, part = read(ears, part_id)
    rows, speech_s = [], defaultdict[str, float](float)
    for number, (now, heard) in enumerate(quick_stages(ears, found, part.calls)):
        if isinstance(heard, Transmission):
            speech_s[heard.channel] += heard.end - heard.start
            rows.append((part_id, number, heard.channel, now, True, as_text(interpret(heard, ears.setup))))
        else:
            rows.append((part_id, number, heard.channel, now, False, as_text([heard])))
    spans = []
    for call in (call for call in part.calls if call.audio_s):
        channel, start = call.talkgroup.beside(found.channel), call.started + call.pieces[0].offset_s
        spans.append((part_id, channel, start, call.ended, call.audio_s, speech_s[channel]))
    with ears.work.db as db:
        finish_part(ears.work, part_id, part.flaw)
        db.executemany("INSERT INTO heard VALUES (?, ?, ?, ?, ?, ?)", rows)
        db.executemany("INSERT INTO spans VALUES (?, ?, ?, ?, ?, ?)", spans)
        if part.rest is not None:  # it is known already, unless the file is longer than its header says
            db.execute(_ADD_PART, (ears.work.value("SELECT call FROM parts WHERE id = ?", part_id), part.rest, 0))


def finish_part(work: Work, part_id: int, flaw: str | None) -> None:
    """Within a transaction."""
    work.db.execute("UPDATE parts SET is_heard = 1, flaw = ? WHERE id = ?", (flaw and storable(flaw), part_id))
    work.db.execute("DELETE FROM heard WHERE part = ?", (part_id,))
    work.db.execute("DELETE FROM spans WHERE part = ?", (part_id,))
