"""Icecast greets a listener with its last 64 kB, which at a scanner's bit rate is half a minute.

After a reconnection or a restart, a Mayday in there would be heard again and taken for a new call.
"""

import hashlib
from collections import Counter, deque
from typing import Generic, TypeVar

Audio = TypeVar("Audio")

RUN = 16
"""Packets in a row that make a mark. One alone, or a few as a voice fades into silence, can come again by chance."""
BURST_S = 1.0
_MARKS = 8192  # some minutes of sound
_MOST_HELD = 8192
_MARKS_KEPT = 128
_MARK_BYTES = 8


class Overlap(Generic[Audio]):
    def __init__(self, place: bytes = b"") -> None:
        """`place` is an earlier run's."""
        marks = (place[start : start + _MARK_BYTES] for start in range(0, len(place), _MARK_BYTES))
        self._heard = deque(((mark, float("-inf")) for mark in marks), maxlen=_MARKS)
        """Each mark, and when it came."""
        self._run: deque[bytes] = deque(maxlen=RUN)
        self._known: set[bytes] = set()
        self._held: list[tuple[bytes | None, Audio]] = []
        self._until = 0.0

    def connected(self, now: float) -> None:
        """A steady tone repeats its marks, so only those that came once show the place."""
        self._known = {mark for mark, count in Counter(mark for mark, _ in self._heard).items() if count == 1}
        self._run.clear()
        self._until = now + BURST_S

    def new(self, packet: bytes, audio: Audio, now: float) -> list[Audio]:
        """What has not been heard before. Just after connecting, it is held back until the burst is over."""
        mark = self._mark(packet)
        self._held.append((mark, audio))
        if mark in self._known:
            self._known.remove(mark)
            self._held.clear()
            self._until = now + BURST_S  # over a slow link, more of the burst is to come
        return [] if now < self._until and len(self._held) < _MOST_HELD else self.rest(now)

    def rest(self, now: float) -> list[Audio]:
        held, self._held, self._known, self._until = self._held, [], set(), 0.0
        self._heard.extend((mark, now) for mark, _ in held if mark)
        return [audio for _, audio in held]

    def place(self, until: float) -> bytes:
        """For a later run: the latest marks that had come by then."""
        marks = [mark for mark, at in self._heard if at <= until]
        counts = Counter(marks)
        unique = [mark for mark in marks if counts[mark] == 1]
        return b"".join(unique[-_MARKS_KEPT:])

    def _mark(self, packet: bytes) -> bytes | None:
        """None in silence, whose packets are alike."""
        self._run.append(_digest(packet))
        return _digest(b"".join(self._run)) if len(set(self._run)) == RUN else None


def _digest(data: bytes) -> bytes:
    return hashlib.blake2b(data, digest_size=_MARK_BYTES).digest()
