"""One fitted score: from what each ear heard, the chance that a transmission is a Mayday call."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np

from listener.language.odds import to_chance

WORDS = 3
_SUREST = 0.999  # past this, a stage's scores tell nothing more
_FAINTEST = 0.05
_WIDEST_LEAD = 4.0  # log probability; given the word as its prompt, the recognizer finds any blur far ahead
_WORST_FIT = -12.0


@dataclass(frozen=True)
class Evidence:
    first: tuple[float, ...]
    second: tuple[float, ...] | None = None
    """Each stage's scores for the words in one row. The second is None until it has been asked."""
    lead: float | None = None
    fit: float = 0.0
    """In log probability: how a recognizer rates "Mayday, Mayday" against its near misses, and in itself."""

    @property
    def ears(self) -> str:
        """Each set of ears has weights of its own."""
        return "first" + "+second" * (self.second is not None) + "+recognizer" * (self.lead is not None)

    @property
    def features(self) -> list[float]:
        """Each grows with the chance of a call."""
        stages = [value for scores in (self.first, self.second) if scores is not None for value in _best(scores)]
        reading = [] if self.lead is None else [max(-_WIDEST_LEAD, min(self.lead, _WIDEST_LEAD))]
        return [*stages, *reading, *[max(self.fit, _WORST_FIT)] * len(reading)]

    def with_the_best_reading(self) -> "Evidence":
        return Evidence(self.first, self.second, _WIDEST_LEAD, 0.0)

    def as_if_repeated(self) -> "Evidence":
        """A word said once is put to the same test as a call, by counting it twice."""
        second = None if self.second is None else (max(self.second, default=0.0),) * 2
        return Evidence((max(self.first, default=0.0),) * 2, second)


Weights = Mapping[str, Sequence[float]]
"""For each set of ears, one for each feature and then the bias."""


def chance(evidence: Evidence, weights: Weights | None = None) -> float:
    return to_chance(log_odds(evidence, weights))


def log_odds(evidence: Evidence, weights: Weights | None = None) -> float:
    return float(np.dot((weights or bundled_weights())[evidence.ears], [*evidence.features, 1]))


@cache
def bundled_weights() -> Weights:
    return dict(json.loads(files("models").joinpath("call_score.json").read_bytes()))


def _best(scores: Sequence[float]) -> list[float]:
    best = np.clip([*sorted(scores, reverse=True), *[0.0] * WORDS][:WORDS], _FAINTEST, _SUREST)
    return list(np.log(best / (1 - best)).tolist())
