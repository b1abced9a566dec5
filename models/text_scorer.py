"""Whisper's decoder in NumPy, to weigh many given texts against one clip in a single pass.

CTranslate2 scores each text apart, and projects the audio again for each. Here the texts form a tree, so the audio and
every shared beginning are worked out once: a whole roster costs about as much as three texts did.
"""

import threading
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from cachetools import LRUCache
from numpy.typing import NDArray
from safetensors.numpy import load_file

from models import Samples

FILE = "decoder.safetensors"
HEAD_WIDTH = 64  # the same in every Whisper size
_VOCABULARY_SLICE = 2048  # rows made into floats at a time, so that the weights stay int8 in memory
_CLIPS_KEPT = 2  # a transmission is weighed in several passes, with one over silence between them


class TextScorer:
    def __init__(self, folder: Path) -> None:
        self._weights = load_file(folder / FILE)
        self._layers = sum(name.endswith("fc1.bias") for name in self._weights)
        self._projected: LRUCache[bytes, list[tuple[Samples, Samples]]] = LRUCache(_CLIPS_KEPT)
        self._lock = threading.Lock()

    def score(self, audio: Samples, start: Sequence[int], texts: Sequence[Sequence[int]]) -> list[float]:
        """The log probability of each list of tokens after `start`. `audio` is the encoder's output for one clip."""
        paths: dict[tuple[int, ...], int] = {}
        for text in texts:
            whole = (*start, *text)
            for length in range(1, len(whole)):
                paths.setdefault(whole[:length], len(paths))
        visible = np.eye(len(paths), dtype=bool)
        for path, node in paths.items():
            if len(path) > 1:
                visible[node] |= visible[paths[path[:-1]]]
        hidden = self._embed([path[-1] for path in paths])
        hidden += self._weights["embed_positions.weight"][[len(path) - 1 for path in paths]]
        hidden = self._decode(hidden, audio, np.where(visible, 0, -np.inf).astype(np.float32))

        skipped = len(start) - 1  # what follows these is given, not predicted
        normalisers = self._log_normalisers(hidden[skipped:])
        totals = []
        for text in texts:
            nodes = np.array([paths[(*start, *text[:length])] for length in range(len(text))], int)
            logits = np.einsum("ij,ij->i", hidden[nodes], self._embed(text))
            totals.append(float((logits - normalisers[nodes - skipped]).sum()))
        return totals

    def _decode(self, hidden: Samples, audio: Samples, mask: Samples) -> Samples:
        for layer, heard in enumerate(self._project(audio)):
            name = f"layers.{layer}"
            normed = self._norm(f"{name}.self_attn_layer_norm", hidden)
            written = self._keys_and_values(f"{name}.self_attn", normed)
            hidden = hidden + self._attend(f"{name}.self_attn", normed, written, mask)
            normed = self._norm(f"{name}.encoder_attn_layer_norm", hidden)
            hidden = hidden + self._attend(f"{name}.encoder_attn", normed, heard, None)
            inner = self._linear(f"{name}.fc1", self._norm(f"{name}.final_layer_norm", hidden))
            gelu = 0.5 * inner * (1 + np.tanh(0.7978846 * inner * (1 + 0.044715 * inner * inner)))
            hidden = hidden + self._linear(f"{name}.fc2", gelu)
        return self._norm("layer_norm", hidden)

    def _project(self, audio: Samples) -> list[tuple[Samples, Samples]]:
        """The audio as each layer attends to it."""
        key = audio.tobytes()
        with self._lock:
            layers = self._projected.get(key)
        if layers is None:
            layers = [self._keys_and_values(f"layers.{layer}.encoder_attn", audio) for layer in range(self._layers)]
            with self._lock:
                self._projected[key] = layers
        return layers

    def _keys_and_values(self, name: str, source: Samples) -> tuple[Samples, Samples]:
        return self._heads(f"{name}.k_proj", source), self._heads(f"{name}.v_proj", source)

    def _heads(self, name: str, source: Samples) -> Samples:
        return self._linear(name, source).reshape(len(source), -1, HEAD_WIDTH).swapaxes(0, 1)

    def _attend(self, name: str, asking: Samples, known: tuple[Samples, Samples], mask: Samples | None) -> Samples:
        queries, (keys, values) = self._heads(f"{name}.q_proj", asking), known
        weights = (queries / HEAD_WIDTH**0.5) @ keys.swapaxes(1, 2)
        if mask is not None:
            weights += mask
        weights -= weights.max(axis=2, keepdims=True)
        np.exp(weights, out=weights)
        mixed = weights @ values / weights.sum(axis=2, keepdims=True)
        return self._linear(f"{name}.out_proj", mixed.swapaxes(0, 1).reshape(len(asking), -1))

    def _log_normalisers(self, hidden: Samples) -> Samples:
        table, scales = self._weights["embed_tokens.weight"], self._weights["embed_tokens.scale"]
        parts = []
        for first in range(0, len(table), _VOCABULARY_SLICE):
            rows = slice(first, first + _VOCABULARY_SLICE)
            logits = hidden @ table[rows].astype(np.float32).T * scales[rows]
            top = logits.max(axis=1)
            parts.append(top + np.log(np.exp(logits - top[:, None]).sum(axis=1)))
        return np.asarray(np.logaddexp.reduce(parts, axis=0), np.float32)

    def _embed(self, tokens: Sequence[int]) -> Samples:
        rows = np.array(tokens, int)
        return np.asarray(self._weights["embed_tokens.weight"][rows] * self._weights["embed_tokens.scale"][rows, None])

    def _linear(self, name: str, inputs: Samples) -> Samples:
        outputs = inputs @ self._weights[f"{name}.weight"].astype(np.float32).T * self._weights[f"{name}.scale"]
        return np.asarray(outputs + self._weights.get(f"{name}.bias", 0))

    def _norm(self, name: str, inputs: Samples) -> Samples:
        centred = inputs - inputs.mean(axis=1, keepdims=True)
        scaled = centred / np.sqrt(centred.var(axis=1, keepdims=True) + 1e-5)
        return np.asarray(scaled * self._weights[f"{name}.weight"] + self._weights[f"{name}.bias"])


def quantised(name: str, tensor: Samples) -> dict[str, NDArray[np.generic]]:
    """One of the decoder's tensors as `FILE` holds it: a matrix as int8, with a scale for each row."""
    if tensor.ndim == 1 or "positions" in name:
        return {name: tensor}
    scales = np.maximum(np.abs(tensor).max(axis=1), 1e-9) / 127
    return {name: np.round(tensor / scales[:, None]).astype(np.int8), name.replace("weight", "scale"): scales}
