"""Slide a fixed pattern along a signal as one matrix product, which is several times quicker than `np.correlate`."""

import numpy as np

from models import Samples

_ROWS = 64  # results for each product; more would multiply more zeros


class Correlator:
    def __init__(self, pattern: Samples) -> None:
        self._reach = len(pattern) - 1
        self._band = np.zeros((_ROWS + self._reach, _ROWS), np.float32)
        for shift in range(_ROWS):
            self._band[shift : shift + len(pattern), shift] = pattern

    def __call__(self, signals: Samples) -> Samples:
        """Signal by time. It gives a result for each place where the whole pattern fits."""
        count = signals.shape[1] - self._reach
        pieces = -(-count // _ROWS)
        padded = np.zeros((len(signals), pieces * _ROWS + self._reach), np.float32)
        padded[:, : signals.shape[1]] = signals
        across, along = padded.strides
        shape, strides = (len(signals), pieces, len(self._band)), (across, along * _ROWS, along)
        overlapping = np.ndarray(shape, np.float32, padded, 0, strides).reshape(-1, len(self._band))
        return np.asarray(np.ascontiguousarray(overlapping) @ self._band).reshape(len(signals), -1)[:, :count]
