"""A file for each call that waits in the database, since the reserve has room for only a few of them."""

import hashlib
import struct
import zlib
from collections.abc import Hashable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from listener.store.files import make_private_folder
from listener.store.reserve import decoded, encoded
from listener.store.write import Write

WAITING = "waiting"


class AudioCopies:
    """They are read only after the database is lost. Use it from one thread at a time."""

    def __init__(self, data_folder: Path) -> None:
        self._folder = data_folder / WAITING
        self._names: set[str] = set()
        with suppress(OSError):
            self._names = {path.name for path in self._folder.iterdir()}

    def add(self, writes: Iterable[Write]) -> None:
        for write in (write for write in writes if write.is_audio):
            with suppress(OSError):
                make_private_folder(self._folder)
                self._names.add(name := _name(write.key))
                (self._folder / name).write_bytes(encoded(0, write))

    def remove_those_replaced_by(self, writes: Iterable[Write]) -> None:
        for name in self._names.intersection(_name(write.key) for write in writes) if self._names else ():
            with suppress(OSError):
                (self._folder / name).unlink(missing_ok=True)
                self._names.remove(name)

    def load(self) -> Iterator[Write]:
        for name in sorted(self._names):
            with suppress(OSError, ValueError, struct.error, zlib.error):
                yield from (write for _, write in decoded((self._folder / name).read_bytes()))


def _name(key: Hashable) -> str:
    return hashlib.sha256(repr(key).encode()).hexdigest()[:32]
