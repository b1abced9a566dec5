"""Icecast greets a listener with its last 64 kB, which at a scanner's bit rate is half a minute.

After a reconnection, a Mayday in there would be heard again and taken for a repeated call.
"""

from collections import Counter, deque
from typing import Generic, TypeVar

Audio = TypeVar("Audio")

_BURST_S = 1.0
_REMEMBERED = 8192  # packets: some minutes
_LANDMARKS = 3  # the very last packet may have been cut short


class Overlap(Generic[Audio]):
    def __init__(self) -> None:
        self._heard: deque[int] = deque(maxlen=_REMEMBERED)
        self._landmarks: set[int] = set()
        self._held: list[tuple[int, Audio]] = []
        self._until = 0.0

    def connected(self, now: float) -> None:
        """Packets of silence are all alike, so the place is marked by the last ones that are like no other."""
        self._landmarks = set([mark for mark, count in Counter(self._heard).items() if count == 1][-_LANDMARKS:])
        self._until = now + _BURST_S

    def new(self, packet: bytes, audio: Audio, now: float) -> list[Audio]:
        """What has not been heard before. Just after a reconnection, it is held back until the burst is over."""
        mark = hash(packet)
        self._held.append((mark, audio))
        if mark in self._landmarks:
            self._held.clear()
        return [] if self._landmarks and now < self._until and len(self._held) < _REMEMBERED else self.rest()

    def rest(self) -> list[Audio]:
        held, self._held, self._landmarks = self._held, [], set()
        self._heard.extend(mark for mark, _ in held)
        return [audio for _, audio in held]
