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
"""The same kind of heads, on the careful ear's encoder."""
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
        arrays: dict[str, list[Samples]] = {}
        with np.load(weights) as saved:
            for key in (key for key in saved.files if not key.endswith(":scale")):
                arrays.setdefault(key.split(":")[1], []).append(saved[key] * saved[f"{key}:scale"])
        # Stacked, so that one product runs a layer of every head.
        self._layers = {name: np.stack(each).astype(np.float32, order="C") for name, each in arrays.items()}

    def scores(self, window: Samples) -> Samples:
        """For each `STEP` of up to 2 s of audio, the chance that it is in the second half of a "Mayday"."""
        return self.head(window_features(self._encoder, [window])[0])[: len(window) // STEP]

    def head(self, features: Samples) -> Samples:
        hidden = np.maximum(self._convolve("entry", features[None], stride=2), 0)
        for index, dilation in enumerate(DILATIONS):
            hidden += np.maximum(self._convolve(f"blocks.{index}", hidden, dilation=dilation), 0)
        logits = self._convolve("exit", hidden)[..., 0].mean(axis=0)
        return np.asarray(0.5 + 0.5 * np.tanh(logits / 2), np.float32)

    def _convolve(self, name: str, frames: Samples, stride: int = 1, dilation: int = 1) -> Samples:
        """`frames` is head by time by feature."""
        weights = self._layers[f"{name}.weight"]
        heads, taps, inputs, outputs = weights.shape
        reach, length = taps // 2 * dilation, frames.shape[1]
        padded = np.zeros((len(frames), length + 2 * reach, inputs), np.float32)
        padded[:, reach : reach + length] = frames
        seen = padded.take(np.arange(0, length, stride)[:, None] + np.arange(taps) * dilation, axis=1)
        products = seen.reshape(len(frames), -1, taps * inputs) @ weights.reshape(heads, -1, outputs)
        return np.asarray(products + self._layers[f"{name}.bias"][:, None])
