"""Whether a copy of a call holds anything that an earlier copy did not. In doubt, it does."""

import hashlib
from dataclasses import dataclass

import numpy as np
from cachetools import LRUCache

from listener.sources.base import RecordedCall
from listener.sources.recorded import joined
from models import RATE, Samples

MAX_REMEMBERED_S = 4 * 3600
"""Of audio whose outline is kept. Beyond it, only an exact copy is known."""

_STEP = RATE // 100
_SMOOTHED_STEPS = 5
_CODEC_DELAY_STEPS = 30
_STRETCH_STEPS = 40
_RANGE_DB = 30.0
_SAME_DB = 3.0
_MOST_COPIES = 8


@dataclass(frozen=True, eq=False)
class Copy:
    key: str
    digest: str
    """Of its samples and its flags."""
    outline: Samples
    """Its level in dB, every 10 ms."""
    presses: frozenset[int | None]

    @classmethod
    def of(cls, call: RecordedCall) -> "Copy":
        samples, presses = joined([piece.samples for piece in call.pieces]), [radio for _, radio in call.presses]
        digest = hashlib.blake2b(samples.tobytes() + repr(presses).encode(), digest_size=8).hexdigest()
        power = np.pad(samples, (0, _STEP - len(samples) % _STEP)).reshape(-1, _STEP).var(axis=1)
        smoothed = np.convolve(power, np.ones(_SMOOTHED_STEPS) / _SMOOTHED_STEPS)
        return cls(call.key, digest, (10 * np.log10(smoothed + 1e-9)).astype(np.float32), frozenset(presses))

    def is_within(self, other: "Copy") -> bool:
        """It is the same recording or its beginning, whatever the codec or the volume."""
        if not self.presses <= other.presses or len(self.outline) > len(other.outline) + _CODEC_DELAY_STEPS:
            return False
        if self.digest == other.digest:
            return True
        own = np.maximum(self.outline - self.outline.max(), -_RANGE_DB)
        theirs = np.maximum(other.outline - other.outline[: len(own) + _CODEC_DELAY_STEPS].max(), -_RANGE_DB)
        theirs = np.pad(theirs, (_CODEC_DELAY_STEPS, 2 * _CODEC_DELAY_STEPS), constant_values=-_RANGE_DB)
        stretches = np.arange(0, len(own), _STRETCH_STEPS)
        return any(
            np.add.reduceat(np.abs(own - theirs[lag : lag + len(own)]), stretches).max() < _SAME_DB * _STRETCH_STEPS
            for lag in range(2 * _CODEC_DELAY_STEPS + 1)
        )


class Copies:
    """Not thread-safe."""

    def __init__(self) -> None:
        steps = MAX_REMEMBERED_S * RATE // _STEP
        self._by_key: LRUCache[str, tuple[Copy, ...]] = LRUCache(steps, lambda kept: min(steps, _size(kept)))

    def __contains__(self, key: str) -> bool:
        return key in self._by_key

    def repeats(self, copy: Copy) -> bool:
        return any(copy.is_within(other) for other in self._by_key.get(copy.key, ()))

    def add(self, copy: Copy) -> None:
        self._by_key[copy.key] = (*self._by_key.get(copy.key, ()), copy)[-_MOST_COPIES:]

    def remove(self, copy: Copy) -> None:
        """So that it may be sent again."""
        if others := tuple(other for other in self._by_key.pop(copy.key, ()) if other is not copy):
            self._by_key[copy.key] = others


def _size(copies: tuple[Copy, ...]) -> int:
    return sum(len(copy.outline) + 100 for copy in copies)  # even an empty one takes room
