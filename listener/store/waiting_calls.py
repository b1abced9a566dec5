"""Recorded calls that were taken but are not yet heard. Each is a row of the state that the next run resumes from."""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np

from listener.sources.base import Piece, RecordedCall, Talkgroup
from listener.store.database import DATABASE, explained, reading
from listener.store.rows import copy_name
from listener.store.statements import put_state
from listener.store.writer import Write

_CALL, _DEATHS = "waiting call {}", "deaths over call {}"
_CALL_FIELDS = "key", "started", "emergency", "encrypted", "is_only_a_flag", "is_untimed"
_FULL_SCALE = 32767


@dataclass(frozen=True)
class TakenCall:
    call: RecordedCall
    channel: str
    start: float
    """On the desk's clock."""
    too_old: bool
    """To raise an alarm, when it arrived."""
    source: str = "upload"
    digest: str = ""
    """Tells it from other copies of the call."""

    @property
    def name(self) -> str:
        return copy_name(self.call.key, self.digest)


def put_waiting_call(taken: TakenCall) -> Write:
    """A line of JSON, then the 16-bit samples."""
    call = taken.call
    head = {
        "taken": {name: getattr(taken, name) for name in ("channel", "start", "too_old", "source", "digest")},
        "call": {name: getattr(call, name) for name in _CALL_FIELDS},
        "talkgroup": asdict(call.talkgroup),
        "pieces": [(piece.offset_s, len(piece.samples), piece.radio_id, piece.emergency) for piece in call.pieces],
    }
    audio = ((np.clip(piece.samples, -1, 1) * _FULL_SCALE).round().astype("<i2").tobytes() for piece in call.pieces)
    write = put_state(_CALL.format(taken.name), b"".join([json.dumps(head).encode(), b"\n", *audio]))
    return replace(write, vital=not taken.too_old, is_audio=True)


def put_deaths(key: str, times: int) -> Write:
    return put_state(_DEATHS.format(key), times)


def remove_waiting_call(key: str) -> list[Write]:
    """These take the place of the call's own writes, if those still wait for the disk."""
    names = _CALL.format(key), _DEATHS.format(key)
    return [Write("DELETE FROM state WHERE name = ?", (name,), put_state(name, None).key) for name in names]


def load_waiting_calls(folder: Path) -> Iterator[tuple[str, TakenCall | None, int]]:
    """Each one's name, the call or None if it cannot be read, and how many later runs died while hearing it."""
    with explained(folder / DATABASE), reading(folder) as connection:
        for name, data in connection.execute("SELECT name, value FROM state WHERE name GLOB ?", (_CALL.format("*"),)):
            key = name.removeprefix(_CALL.format(""))
            deaths = connection.execute("SELECT value FROM state WHERE name = ?", (_DEATHS.format(key),)).fetchone()
            yield key, _decoded(data), deaths[0] if deaths else 0


def _decoded(data: bytes) -> TakenCall | None:
    try:
        line, _, audio = data.partition(b"\n")
        head, pieces, first = json.loads(line), [], 0
        for offset_s, length, *speaker in head["pieces"]:
            samples = np.frombuffer(audio, "<i2", length, 2 * first).astype(np.float32)
            pieces.append(Piece(offset_s, samples / np.float32(_FULL_SCALE), *speaker))
            first += length
        call = RecordedCall(talkgroup=Talkgroup(**head["talkgroup"]), pieces=tuple(pieces), **head["call"])
        return TakenCall(call, **head["taken"])
    except (ValueError, KeyError, TypeError, AttributeError):
        return None
