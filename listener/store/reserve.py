"""A second copy of what an open Mayday needs, in a file that is overwritten in place and so needs no free space.

It has two halves, written in turn, so that a power cut in the middle of one leaves the other.
"""

import hashlib
import io
import json
import os
import struct
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from listener.store.write import Ticketed, Write

RESERVE = "reserve"
HALF_BYTES = 1024**2

_SEAL = struct.Struct("<4sII")  # the mark, and the length and checksum of what follows
_TICKETS = struct.Struct("<QQQ")
_LENGTH = struct.Struct("<I")
_MARK = b"WDR2"
_ROOM = HALF_BYTES - _SEAL.size - _TICKETS.size


@dataclass(frozen=True)
class Reserved:
    asked: int
    """The last ticket that was given out."""
    logged: int
    """The last that the database had taken."""
    writes: list[Ticketed]


class Reserve:
    """Use it from one thread at a time."""

    def __init__(self, folder: Path) -> None:
        self._path, self._spare = folder / RESERVE, _spare_for(folder)
        self._turn = 0
        self._encoded: dict[tuple[int, object, int], bytes] = {}
        self._used = [HALF_BYTES, HALF_BYTES]

    def load(self) -> Reserved | None:
        """None if no half is whole."""
        halves = [half for path in (self._path, self._spare) for half in _halves(path)]
        if not halves:
            return None
        newest = max(halves, key=lambda half: _TICKETS.unpack_from(half))
        self._turn, asked, logged = _TICKETS.unpack_from(newest)
        return Reserved(asked, logged, list(decoded(newest[_TICKETS.size :])))

    def save(self, reserved: Reserved) -> None:
        """Its writes are taken in their order, as far as they fit. Raises OSError if there is nowhere to keep it."""
        self._turn += 1
        half = self._turn % 2
        body = _TICKETS.pack(self._turn, reserved.asked, reserved.logged) + b"".join(self._fitting(reserved.writes))
        sealed = _SEAL.pack(_MARK, len(body), zlib.crc32(body)) + body
        try:
            # The padding wipes what the half held before, which may be of a Mayday that has been deleted.
            _overwrite(self._path, half, sealed.ljust(self._used[half], b"\xff"))
        except OSError:
            _overwrite(self._spare, half, sealed)
        else:
            self._used[half] = len(sealed)
            with suppress(OSError):
                self._spare.unlink()

    def sync(self) -> None:
        """So that what was saved outlives a power cut too."""
        with suppress(OSError), os.fdopen(_open(self._path, os.O_RDWR), "r+b") as file:
            os.fsync(file.fileno())

    def _fitting(self, writes: Iterable[Ticketed]) -> Iterator[bytes]:
        before, self._encoded, room = self._encoded, {}, _ROOM
        for ticket, write in writes:
            if write.is_audio and write.size > room:  # it would hardly pack
                continue
            piece = before.get((ticket, write.key, id(write))) or encoded(ticket, write)
            self._encoded[ticket, write.key, id(write)] = piece
            if len(piece) <= room:
                room -= len(piece)
                yield piece


def _spare_for(folder: Path) -> Path:
    """In memory, for a disk that takes no write at all. It outlives the service, but not the computer's restart."""
    shared = "/dev/shm" if Path("/dev/shm").is_dir() else None
    try:
        place = os.environ.get("RUNTIME_DIRECTORY") or shared or tempfile.gettempdir()
    except OSError:
        place = str(folder)
    return Path(place, f"watchdesk-{hashlib.sha256(os.fsencode(folder.absolute())).hexdigest()[:16]}.reserve")


def _open(path: Path, flags: int) -> int:
    """The spare's folder is everyone's, so a file that someone else has put there is not ours."""
    own_flags = sum(getattr(os, name, 0) for name in ("O_NOFOLLOW", "O_NONBLOCK", "O_BINARY"))
    handle = os.open(path, flags | own_flags, 0o600)
    if path.name != RESERVE and os.name == "posix" and os.fstat(handle).st_uid != os.geteuid():
        os.close(handle)
        raise PermissionError(path)
    return handle


def _overwrite(path: Path, half: int, content: bytes) -> None:
    with os.fdopen(_open(path, os.O_RDWR | os.O_CREAT), "r+b") as file:
        if (missing := 2 * HALF_BYTES - file.seek(0, os.SEEK_END)) > 0:
            file.write(os.urandom(missing))  # zeros might be given no room on the disk
        file.seek(half * HALF_BYTES)
        file.write(content)


def _halves(path: Path) -> Iterator[bytes]:
    with suppress(OSError, struct.error), os.fdopen(_open(path, os.O_RDONLY), "rb") as file:
        for _ in range(2):
            half = file.read(HALF_BYTES)
            mark, length, checksum = _SEAL.unpack_from(half)
            body = half[_SEAL.size :][:length]
            if mark == _MARK and len(body) >= _TICKETS.size and zlib.crc32(body) == checksum:
                yield body


def encoded(ticket: int, write: Write) -> bytes:
    """A line of JSON, in which a list of one length stands for bytes, and then those. Empty if it cannot be kept."""
    values = [[len(value)] if isinstance(value, bytes) else value for value in write.values]
    key = None if isinstance(write.key, int) else write.key
    try:
        line = json.dumps([ticket, write.sql, values, key, write.vital, write.is_audio]).encode()
    except TypeError:
        return b""
    piece = zlib.compress(b"".join([line, b"\n", *(value for value in write.values if isinstance(value, bytes))]), 1)
    return _LENGTH.pack(len(piece)) + piece


def decoded(pieces: bytes) -> Iterator[Ticketed]:
    at = 0
    while at < len(pieces):
        (length,) = _LENGTH.unpack_from(pieces, at)
        at += _LENGTH.size + length
        piece = io.BytesIO(zlib.decompress(pieces[at - length : at]))
        ticket, sql, values, key, vital, is_audio = json.loads(piece.readline())
        values = [piece.read(value[0]) if isinstance(value, list) else value for value in values]
        write = Write(sql, tuple(values), vital=vital, is_audio=is_audio)
        yield ticket, write if key is None else replace(write, key=_hashable(key))


def _hashable(key: Any) -> Any:
    return tuple(map(_hashable, key)) if isinstance(key, list) else key
