"""Hears the one word "Mayday": Whisper tiny's frozen encoder, then a small trained head that runs in NumPy."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from models import RATE, Samples
from models.mel import FRAME
from models.whisper_model import WhisperModel

WEIGHTS = Path(__file__).with_name("spotter.npz")
WINDOW = 2 * RATE
STEP = 4 * FRAME
"""Samples for each score: 40 ms."""
DILATIONS = (1, 2, 4, 1)
_LEVEL = 0.08  # RMS


def window_features(encoder: WhisperModel, windows: Sequence[Samples]) -> Samples:
    """Window by time by feature. Each window is levelled first, so that loudness changes nothing."""
    levelled = [window * (_LEVEL / (window.std() + 1e-7)) for window in windows]
    return np.array(encoder.encode(levelled, WINDOW // FRAME))


class Spotter:
    def __init__(self, encoder: WhisperModel, weights: Path = WEIGHTS) -> None:
        self._encoder = encoder
        with np.load(weights) as saved:
            self._weights = {name: saved[name].astype(np.float32) for name in saved.files}

    def scores(self, window: Samples) -> Samples:
        """For each `STEP` of up to 2 s of audio, the chance that it is in the second half of a "Mayday"."""
        return self.head(window_features(self._encoder, [window])[0])[: len(window) // STEP]

    def head(self, features: Samples) -> Samples:
        hidden = np.maximum(self._convolve("entry", features, stride=2), 0)
        for index, dilation in enumerate(DILATIONS):
            hidden = hidden + np.maximum(self._convolve(f"blocks.{index}", hidden, dilation=dilation), 0)
        return np.asarray(0.5 + 0.5 * np.tanh(self._convolve("exit", hidden)[:, 0] / 2), np.float32)

    def _convolve(self, name: str, frames: Samples, stride: int = 1, dilation: int = 1) -> Samples:
        taps = self._weights[f"{name}.weight"]  # tap, input, output
        reach = len(taps) // 2 * dilation
        padded = np.zeros((len(frames) + 2 * reach, frames.shape[1]), np.float32)
        padded[reach : reach + len(frames)] = frames
        total = self._weights[f"{name}.bias"]
        for index, tap in enumerate(taps):
            total = total + padded[index * dilation : index * dilation + len(frames) : stride] @ tap
        return np.asarray(total, np.float32)
