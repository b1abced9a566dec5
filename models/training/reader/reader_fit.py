"""Fit the reader's networks with PyTorch, and save them as `models.reader` reads them."""

import random
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from models import Samples
from models.reader import LAYERS
from models.training.reader.exchange_format import Lesson

_WIDTH = 56
_HIDDEN = 64
_MOST_FEATURES = 8000
_BATCH = 64
_RATE = 8e-3
_PASSES = 3
_SPREAD = 0.3
_FORGOTTEN = {"word": 0.07, "sound": 0.3}  # how often a feature is hidden, so that unknown words are no surprise


@dataclass(frozen=True)
class _Batch:
    """Lines of one length, so that nothing is padded."""

    rows: Any
    offsets: Any
    intents: Any
    speakers: Any
    marks: Any


class _Network(nn.Module):  # type: ignore[misc]
    def __init__(self, names: dict[str, list[str]]) -> None:
        super().__init__()
        self.forgotten = torch.tensor([_FORGOTTEN.get(name.partition(":")[0], 0.0) for name in names["features"]])
        self.embedding = nn.EmbeddingBag(len(names["features"]), _WIDTH, mode="sum")
        nn.init.normal_(self.embedding.weight, std=_SPREAD)
        self.layers = nn.ModuleList(
            nn.LSTM(2 * _HIDDEN if layer else _WIDTH, _HIDDEN, batch_first=True, bidirectional=True)
            for layer in range(LAYERS)
        )
        self.intents = nn.Linear(4 * _HIDDEN, len(names["intents"]))
        self.speakers = nn.Linear(4 * _HIDDEN, len(names["speakers"]))
        self.marks = nn.Linear(2 * _HIDDEN, len(names["marks"]))

    def loss(self, batch: _Batch) -> Any:
        kept = (torch.rand(len(batch.rows)) >= self.forgotten[batch.rows]).float()
        hidden = self.embedding(batch.rows, batch.offsets, kept).view(len(batch.intents), -1, _WIDTH)
        for layer in self.layers:
            hidden, _ = layer(functional.dropout(hidden, 0.2))
        whole = functional.dropout(torch.cat([hidden.amax(1), hidden.mean(1)], -1), 0.3)
        return (
            functional.cross_entropy(self.intents(whole), batch.intents, reduction="sum")
            + 0.5 * functional.cross_entropy(self.speakers(whole), batch.speakers, reduction="sum")
            + 0.3 * functional.binary_cross_entropy_with_logits(self.marks(hidden), batch.marks, reduction="sum")
        ) / _BATCH

    def arrays(self) -> dict[str, Samples]:
        state = {name: values.numpy() for name, values in self.state_dict().items()}
        arrays = {"embedding": state["embedding.weight"]}
        for head in ("intents", "speakers", "marks"):
            arrays |= {f"{head}.weight": state[f"{head}.weight"].T, f"{head}.bias": state[f"{head}.bias"][None]}
        for layer in range(LAYERS):
            both = {
                part: np.stack([state[f"layers.{layer}.{part}_l0{way}"].T for way in ("", "_reverse")])
                for part in ("weight_ih", "weight_hh", "bias_ih", "bias_hh")
            }
            arrays[f"layer{layer}.weight"], arrays[f"layer{layer}.recurrent"] = both["weight_ih"], both["weight_hh"]
            arrays[f"layer{layer}.bias"] = (both["bias_ih"] + both["bias_hh"])[:, None]
        return arrays


def fit(
    rounds: Sequence[Sequence[Lesson]], networks: int, seed: int, output: Path, report: Callable[[str], None]
) -> None:
    """Each network goes through each round a few times. The rounds hold the same lines, garbled in other ways."""
    torch.set_num_threads(1)  # sums come out the same only in the same order
    names, chance = _names(rounds), random.Random(seed)
    batches = [_batches(lessons, names, chance) for lessons in rounds]
    fitted = []
    for number in range(networks):
        torch.manual_seed(seed * 1000 + number)
        network = _Network(names)
        passes = [own for _ in range(_PASSES) for own in chance.sample(batches, len(batches))]
        order = [batch for own in passes for batch in chance.sample(own, len(own))]
        optimizer = torch.optim.AdamW(network.parameters(), weight_decay=0.05, fused=True)
        schedule = torch.optim.lr_scheduler.OneCycleLR(optimizer, _RATE, total_steps=len(order), pct_start=0.1)
        losses = []
        for batch in order:
            optimizer.zero_grad()
            loss = network.loss(batch)
            loss.backward()
            nn.utils.clip_grad_norm_(network.parameters(), 2.0)
            optimizer.step()
            schedule.step()
            losses.append(loss.item())
        report(f"Network {number + 1} of {networks}: loss {np.mean(losses[-200:]):.3f}")
        fitted.append(network.arrays())
    _save(fitted, names, output)


def _names(rounds: Sequence[Sequence[Lesson]]) -> dict[str, list[str]]:
    lessons = [lesson for own in rounds for lesson in own]
    counts = Counter(feature for lesson in lessons for word in lesson.line for feature in word)
    return {
        "features": ["always", *(feature for feature, _ in counts.most_common(_MOST_FEATURES))],
        "intents": sorted({str(lesson.intent) for lesson in lessons}),
        "speakers": sorted({str(lesson.speaker) for lesson in lessons}),
        "marks": sorted({mark for lesson in lessons for marks in lesson.marks for mark in marks}),
    }


def _batches(lessons: Sequence[Lesson], names: dict[str, list[str]], chance: random.Random) -> list[_Batch]:
    rows = {feature: row for row, feature in enumerate(names["features"])}
    by_length = defaultdict(list)
    for lesson in chance.sample(lessons, len(lessons)):
        by_length[len(lesson.line)].append(lesson)
    batches = []
    for own in (same[at : at + _BATCH] for same in by_length.values() for at in range(0, len(same), _BATCH)):
        words = [[0, *(rows[name] for name in word if name in rows)] for lesson in own for word in lesson.line]
        marks = [[[float(name in marks) for name in names["marks"]] for marks in lesson.marks] for lesson in own]
        batches.append(
            _Batch(
                torch.tensor([row for word in words for row in word]),
                torch.tensor(np.cumsum([0, *map(len, words[:-1])])),
                torch.tensor([names["intents"].index(lesson.intent) for lesson in own]),
                torch.tensor([names["speakers"].index(lesson.speaker) for lesson in own]),
                torch.tensor(marks),
            )
        )
    return batches


def _save(networks: Sequence[dict[str, Samples]], names: dict[str, list[str]], output: Path) -> None:
    """Each array is kept as int8, with a scale for each row."""
    arrays: dict[str, Any] = {f"{key}:names": np.array("\n".join(own).encode()) for key, own in names.items()}
    for name in networks[0]:
        values = np.stack([network[name] for network in networks])
        scale = (np.abs(values).max(axis=-1, keepdims=True) / 127 + 1e-6).astype(np.float16)
        arrays |= {name: np.round(values / scale).clip(-127, 127).astype(np.int8), f"{name}:scale": scale}
    with output.open("wb") as file:
        np.savez_compressed(file, allow_pickle=False, **arrays)
