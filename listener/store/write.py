"""One change to the database, as a value that can wait for the disk."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from itertools import count


@dataclass(frozen=True)
class Write:
    sql: str
    values: tuple[object, ...]
    key: Hashable = field(default_factory=count().__next__)
    """A write takes the place of one with the same key that still waits."""
    expendable: bool = False
    """Routine traffic, which is given up first when too much waits."""
    vital: bool = False
    """An open Mayday needs it after a restart. The reserve holds it until another write has its key."""
    is_audio: bool = False
    """It is large, and takes only the room in the reserve that the others leave."""

    @property
    def size(self) -> int:
        return sum(len(value) for value in self.values if isinstance(value, bytes | str))


Ticketed = tuple[int, Write]
"""With the number of its hand-over. These rise from run to run, and the database notes the last that it has."""
