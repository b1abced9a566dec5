"""How many recorded calls ended in each way, and the latest that were given up, with their audio."""

import threading
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, get_args

from pydantic import TypeAdapter

from listener.store.archive import Archive
from listener.store.statements import put_state
from listener.store.writer import Write, Writer

Outcome = Literal["heard", "repeat", "filtered", "given_up"]
OUTCOMES: tuple[Outcome, ...] = get_args(Outcome)

FOLDER = "given-up"
MAX_GIVEN_UP = 200
MAX_BYTES = 500 * 1024**2

_COUNT, _LIST = "calls {} from ", "given up calls"
_KINDS = {b"RIFF": "wav", b"fLaC": "flac", b"OggS": "ogg", b"ID3": "mp3", b"\xff": "mp3"}


def count_call(source: str, outcome: Outcome) -> Write:
    sql = "INSERT INTO state VALUES (?, 1) ON CONFLICT (name) DO UPDATE SET value = value + 1"
    return Write(sql, (_COUNT.format(outcome) + source,), expendable=outcome != "given_up")


def load_counts(archive: Archive) -> dict[str, Counter[Outcome]]:
    """By source."""
    counts: dict[str, Counter[Outcome]] = {}
    for outcome in OUTCOMES:
        for source, number in archive.states(_COUNT.format(outcome)).items():
            counts.setdefault(source, Counter())[outcome] = number
    return counts


@dataclass(frozen=True)
class GivenUpCall:
    id: int
    at: float
    source: str
    channel: str
    talkgroup: int | None
    reason: str
    message: str
    is_partial: bool
    file: str | None = None
    size: int = 0


_SAVED = TypeAdapter(list[GivenUpCall])


class GivenUpCalls:
    """Past either limit the oldest goes, with its audio. Its event stays in the log."""

    def __init__(self, archive: Archive) -> None:
        self._folder, self._lock = archive.folder / FOLDER, threading.Lock()
        self.latest: list[GivenUpCall] = []
        """The oldest first."""
        with suppress(ValueError):
            self.latest = _SAVED.validate_json(archive.state(_LIST) or b"[]")

    def add(self, call: GivenUpCall, audio: bytes, writer: Writer) -> GivenUpCall:
        """Gives it its number. If the disk fails, it is listed without audio."""
        with self._lock:
            call = replace(call, id=self.latest[-1].id + 1 if self.latest else 1)
            if audio:
                with suppress(OSError):
                    self._folder.mkdir(exist_ok=True)
                    (self._folder / (file := f"{call.id}.{_suffix(audio)}")).write_bytes(audio)
                    call = replace(call, file=file, size=len(audio))
            kept = [*self.latest, call]
            while len(kept) > MAX_GIVEN_UP or (len(kept) > 1 and sum(each.size for each in kept) > MAX_BYTES):
                if oldest := kept.pop(0).file:
                    with suppress(OSError):
                        (self._folder / oldest).unlink()
            self.latest = kept
            writer.write([put_state(_LIST, _SAVED.dump_json(kept))])
            return call

    def audio_of(self, number: int) -> Path | None:
        file = next((call.file for call in self.latest if call.id == number), None)
        return self._folder / file if file and (self._folder / file).is_file() else None


def _suffix(audio: bytes) -> str:
    """From its content, since an uploader's file name is not to be trusted."""
    kinds = (kind for magic, kind in _KINDS.items() if audio.startswith(magic))
    return next(kinds, "m4a" if audio[4:8] == b"ftyp" else "bin")
