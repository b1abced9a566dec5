"""Hears the one word "Mayday": a frozen Whisper encoder, then small trained heads that run in NumPy."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from models import RATE, Samples
from models.mel import FRAME
from models.whisper_model import WhisperModel

WEIGHTS = Path(__file__).with_name("spotter.npz")
SECOND_STAGE = WEIGHTS.with_name("spotter_careful.npz")
"""The same kind of heads, on Whisper small's encoder."""
WINDOW = 2 * RATE
STEP = 4 * FRAME
"""Samples for each score: 40 ms."""
DILATIONS = (1, 2, 4, 1)
_LEVEL = 0.08  # RMS

Head = Mapping[str, Samples]


def window_features(encoder: WhisperModel, windows: Sequence[Samples]) -> Samples:
    """Window by time by feature. Each window is levelled first, so that loudness changes nothing."""
    levelled = [window * (_LEVEL / (window.std() + 1e-7)) for window in windows]
    return np.array(encoder.encode(levelled, WINDOW // FRAME))


def save_heads(heads: Sequence[Head], path: Path) -> None:
    """Each array is kept as int8, with a scale for each output."""
    arrays: dict[str, Any] = {}
    for index, head in enumerate(heads):
        for name, values in head.items():
            scale = np.abs(values).reshape(-1, values.shape[-1]).max(axis=0) / 127 + 1e-12
            arrays |= {f"{index}:{name}": np.round(values / scale).astype(np.int8), f"{index}:{name}:scale": scale}
    with path.open("wb") as file:
        np.savez_compressed(file, allow_pickle=False, **arrays)


class Spotter:
    """Heads that were trained apart make different mistakes, so their mean makes fewer."""

    def __init__(self, encoder: WhisperModel, weights: Path = WEIGHTS) -> None:
        self._encoder = encoder
        self._heads: dict[str, dict[str, Samples]] = {}
        with np.load(weights) as saved:
            for key in (key for key in saved.files if not key.endswith(":scale")):
                index, name = key.split(":")
                self._heads.setdefault(index, {})[name] = (saved[key] * saved[f"{key}:scale"]).astype(np.float32)

    def scores(self, window: Samples) -> Samples:
        """For each `STEP` of up to 2 s of audio, the chance that it is in the second half of a "Mayday"."""
        return self.head(window_features(self._encoder, [window])[0])[: len(window) // STEP]

    def head(self, features: Samples) -> Samples:
        logits = np.mean([_logits(head, features) for head in self._heads.values()], axis=0)
        return np.asarray(0.5 + 0.5 * np.tanh(logits / 2), np.float32)


def _logits(head: Head, features: Samples) -> Samples:
    hidden = np.maximum(_convolve(head, "entry", features, stride=2), 0)
    for index, dilation in enumerate(DILATIONS):
        hidden = hidden + np.maximum(_convolve(head, f"blocks.{index}", hidden, dilation=dilation), 0)
    return _convolve(head, "exit", hidden)[:, 0]


def _convolve(head: Head, name: str, frames: Samples, stride: int = 1, dilation: int = 1) -> Samples:
    taps = head[f"{name}.weight"]  # tap, input, output
    reach = len(taps) // 2 * dilation
    padded = np.zeros((len(frames) + 2 * reach, frames.shape[1]), np.float32)
    padded[reach : reach + len(frames)] = frames
    total = head[f"{name}.bias"]
    for index, tap in enumerate(taps):
        total = total + padded[index * dilation : index * dilation + len(frames) : stride] @ tap
    return np.asarray(total, np.float32)
