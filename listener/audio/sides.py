"""Tell whether the two sides of stereo audio are one radio or two. Arrays are channel by time."""

from collections import deque

import numpy as np

from listener.audio.decoding import MonoConverter
from models import RATE, Samples

SIDES = "left", "right"

_FRAME_S = 0.02
_WINDOW_FRAMES = 20
_AUDIBLE_DB = -65.0
_VOICE_SPREAD_DB = 6.0  # hiss and hum are steadier than this
_CROSSTALK_DB = 15.0
_INAUDIBLE_BESIDE_DB = 35.0  # a codec's leakage, which need not resemble the other side
_ALIKE = 0.6
_LONGEST_LAG_S = 0.05
_OWN_WINDOWS = 2
_REMEMBERED_S = 2.0


class SideWatch:
    """The sides differ once each has had a voice that the other lacked. One that is silent or only hisses has none."""

    def __init__(self) -> None:
        self.first: int | None = None
        """The side that first had a voice of its own."""
        self.differ = False
        self.alike = 0
        """Windows in which both had the same voice."""
        self._own = [0, 0]
        self._waiting: Samples = np.zeros((2, 0), np.float32)

    def push(self, channels: Samples, rate: int) -> None:
        size = _WINDOW_FRAMES * round(_FRAME_S * rate)
        waiting = np.concatenate([self._waiting, np.nan_to_num(channels)], axis=1)
        while waiting.shape[1] >= size and not self.differ:
            self._judge(waiting[:, :size], rate)
            waiting = waiting[:, size:]
        self._waiting = waiting[:, :0] if self.differ else waiting

    @property
    def is_only_right(self) -> bool:
        return not self.differ and self.first == 1 and self._own[1] > self.alike

    def _judge(self, window: Samples, rate: int) -> None:
        window = window - window.mean(axis=1, keepdims=True)
        levels = 20 * np.log10(window.reshape(2, _WINDOW_FRAMES, -1).std(axis=2) + 1e-9)
        if not (voiced := [side for side in (0, 1) if _has_a_voice(levels[side])]):
            return
        louder, lead_db = int(levels.max(axis=1).argmax()), float(np.ptp(levels.max(axis=1)))
        is_alike = _likeness(window, rate) > _ALIKE
        if is_alike and lead_db < _CROSSTALK_DB:
            self.alike, self.first, self._own = self.alike + 1, None, [0, 0]
            return
        for side in voiced:
            if side == louder or not (is_alike or lead_db > _INAUDIBLE_BESIDE_DB):
                self._own[side] += 1
                if self.first is None and self._own[side] >= _OWN_WINDOWS:
                    self.first = side
        self.differ = min(self._own) >= _OWN_WINDOWS


def _has_a_voice(levels: Samples) -> bool:
    audible = levels[levels > _AUDIBLE_DB]
    return len(audible) >= len(levels) // 2 and float(np.ptp(np.percentile(audible, (10, 90)))) >= _VOICE_SPREAD_DB


def _likeness(window: Samples, rate: int) -> float:
    """The highest correlation, of either sign, with one side a little late."""
    lag = round(_LONGEST_LAG_S * rate)
    left, right = np.fft.rfft(window, window.shape[1] + lag)
    correlation = np.abs(np.fft.irfft(left * right.conj()))
    return float(
        max(correlation[:lag].max(), correlation[-lag:].max()) / (np.linalg.norm(window, axis=1).prod() + 1e-9)
    )


class Splitter:
    """Both sides are one channel until they differ. The side that spoke first then keeps it, with what was said."""

    def __init__(self, apart: bool = False) -> None:
        """If they are `apart` from the start, the left is the first."""
        self._watch = SideWatch()
        self._recent: deque[Samples] = deque()
        self.second: int | None = 1 if apart else None
        """The side that has a channel of its own."""

    def push(self, channels: Samples, rate: int) -> tuple[Samples, Samples | None]:
        """For the first channel, and for the second, which begins with the seconds that it took to tell."""
        if self.second is not None:
            return channels[[1 - self.second]], channels[[self.second]]
        self._recent.append(channels)
        while sum(block.shape[1] for block in self._recent) - self._recent[0].shape[1] > _REMEMBERED_S * rate:
            self._recent.popleft()
        self._watch.push(channels, rate)
        if not self._watch.differ:
            return channels, None
        self.second = 1 - (self._watch.first or 0)
        return channels[[1 - self.second]], np.concatenate(self._recent, axis=1)[[self.second]]


def mixed(channels: Samples) -> Samples:
    """At `RATE`."""
    if len(channels) == 1:
        return np.asarray(channels[0])
    converter = MonoConverter(RATE)
    seconds = (converter.convert(channels[:, first : first + RATE]) for first in range(0, channels.shape[1], RATE))
    return np.concatenate([*seconds, converter.flush()])


def parted(channels: Samples) -> dict[str, Samples]:
    """A finished call at `RATE`. What only its right side has is "right", even with the left silent; the rest is ""."""
    watch = SideWatch()
    if len(channels) == 2:
        watch.push(channels, RATE)
    if watch.differ:
        return {"": channels[0], SIDES[1]: channels[1]}
    return {SIDES[1] if watch.is_only_right else "": mixed(channels)}
