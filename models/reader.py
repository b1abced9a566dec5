"""The learned reader: a few small recurrent networks that say what a transmission does. They run in NumPy.

It knows nothing of radio. It is given each word as a list of features, and its weights name its outputs.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from io import BytesIO

import numpy as np

from models import Samples

LAYERS = 2
Line = Sequence[Sequence[str]]
"""The features of each word."""


@dataclass(frozen=True)
class Verdict:
    """Probabilities."""

    intents: Mapping[str, float]
    speakers: Mapping[str, float]
    marks: Mapping[str, Sequence[float]]
    """For each word."""


class Reader:
    """The first axis of each array is the network. They were trained apart, so their mean makes fewer mistakes."""

    def __init__(self, weights: bytes) -> None:
        with np.load(BytesIO(weights)) as saved:
            self._names = {key: saved[key].item().decode().split("\n") for key in saved.files if key.endswith(":names")}
            scaled = (key.removesuffix(":scale") for key in saved.files if key.endswith(":scale"))
            self._arrays = {key: saved[key] * saved[f"{key}:scale"].astype(np.float32) for key in scaled}
        self._rows = {feature: row for row, feature in enumerate(self._names["features:names"])}

    def read(self, line: Line) -> Verdict:
        """`line` must not be empty. A feature that training never saw is left out."""
        rows = [[0, *(self._rows[feature] for feature in word if feature in self._rows)] for word in line]
        starts = np.cumsum([0, *map(len, rows[:-1])])
        hidden = np.add.reduceat(self._arrays["embedding"][:, np.concatenate(rows)], starts, axis=1)
        for layer in range(LAYERS):
            hidden = self._both_ways(hidden, f"layer{layer}")
        whole = np.concatenate([hidden.max(axis=1), hidden.mean(axis=1)], axis=-1)[:, None]
        marks = _sigmoid(self._linear(hidden, "marks")).mean(axis=0).T.tolist()
        return Verdict(
            self._shares(whole, "intents"),
            self._shares(whole, "speakers"),
            dict(zip(self._names["marks:names"], marks, strict=True)),
        )

    def _linear(self, inputs: Samples, name: str) -> Samples:
        return np.asarray(inputs @ self._arrays[f"{name}.weight"] + self._arrays[f"{name}.bias"])

    def _shares(self, whole: Samples, name: str) -> dict[str, float]:
        logits = self._linear(whole, name)[:, 0]
        odds = np.exp(logits - logits.max(axis=1, keepdims=True))
        shares = (odds / odds.sum(axis=1, keepdims=True)).mean(axis=0)
        return dict(zip(self._names[f"{name}:names"], shares.tolist(), strict=True))

    def _both_ways(self, inputs: Samples, name: str) -> Samples:
        """An LSTM layer. Every network and both directions take each step together."""
        given = self._linear(np.stack([inputs, inputs[:, ::-1]], axis=1), name)
        recurrent = self._arrays[f"{name}.recurrent"]
        size = recurrent.shape[-2]
        outputs = np.empty((*given.shape[:-1], size), np.float32)
        state = cell = np.zeros_like(outputs[:, :, :1])
        for at in range(given.shape[2]):
            gates = given[:, :, at : at + 1] + state @ recurrent
            opened = _sigmoid(gates)
            cell = opened[..., size : 2 * size] * cell + opened[..., :size] * np.tanh(gates[..., 2 * size : 3 * size])
            state = outputs[:, :, at : at + 1] = opened[..., 3 * size :] * np.tanh(cell)
        return np.concatenate([outputs[:, 0], outputs[:, 1, ::-1]], axis=-1)


def _sigmoid(values: Samples) -> Samples:
    return np.asarray(0.5 + 0.5 * np.tanh(values / 2))


@cache
def bundled_reader() -> Reader:
    return Reader(files("models").joinpath("reader.npz").read_bytes())
