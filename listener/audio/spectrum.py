"""A transmission's spectrum, frame by frame, and the strongest pitch in a band of it."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from models import RATE, Samples

FRAME, HOP = 512, 256  # samples
FRAME_S = HOP / RATE
BIN_HZ = RATE / FRAME
HERTZ = np.arange(136) * BIN_HZ  # a radio passes nothing higher

Power = NDArray[np.float32]
"""Frame by `HERTZ`."""

_WINDOW = np.hanning(FRAME).astype(np.float32)
_HUM_HZ = 200
_FRAMES_AT_ONCE = 1024


@dataclass(frozen=True)
class Ridge:
    """The strongest pitch of each frame."""

    hertz: NDArray[np.float64]
    power: NDArray[np.float64]
    share: NDArray[np.float64]
    """Of the band's power."""

    def runs(self, least_share: float, largest_step_hz: float, fewest_frames: int) -> Iterator[slice]:
        """The stretches in which the pitch stands out and does not jump."""
        strong = self.share >= least_share
        joined = strong[1:] & strong[:-1] & (np.abs(np.diff(self.hertz)) <= largest_step_hz)
        edges = [0, *(np.flatnonzero(~joined) + 1).tolist(), len(strong)]
        return (slice(first, after) for first, after in pairwise(edges) if after - first >= fewest_frames)


def power_of(samples: Samples) -> Power:
    frames = sliding_window_view(np.nan_to_num(samples), FRAME)[::HOP]
    power = np.empty((len(frames), len(HERTZ)), np.float32)
    for first in range(0, len(frames), _FRAMES_AT_ONCE):
        some = slice(first, first + _FRAMES_AT_ONCE)
        power[some] = np.abs(np.fft.rfft(frames[some] * _WINDOW)[:, : len(HERTZ)]) ** 2
    power[:, HERTZ < _HUM_HZ] = 0
    return power


def seconds(frame: int) -> float:
    """The time at which a frame's own share of the audio begins."""
    return (frame * HOP + (FRAME - HOP) / 2) / RATE


def ridge_of(power: Power, lowest_hz: float, width: int) -> Ridge:
    """`width` is the bins on each side that count as the same pitch."""
    lowest = int(lowest_hz / BIN_HZ)
    peaks = lowest + power[:, lowest : len(HERTZ) - width].argmax(axis=1)
    near = np.take_along_axis(power, peaks[:, None] + np.arange(-width, width + 1), axis=1).astype(float) + 1e-20
    total = near.sum(axis=1)
    hertz = (peaks + near @ np.arange(-width, width + 1) / total) * BIN_HZ
    return Ridge(hertz, total, total / (power[:, max(0, lowest - width) :].sum(axis=1) + 1e-9))
