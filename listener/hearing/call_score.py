"""From what each ear heard, by one fitted score, to the verdict on a transmission."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cache
from importlib.resources import files

from listener.config.tuning import Tuning
from listener.hearing import thresholds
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
    """Each stage's scores for the words in one row. The second is None without the careful ear."""
    lead: float | None = None
    fit: float = 0.0
    """In log probability: how a recognizer rates "Mayday, Mayday" against its near misses, and in itself.

    One is asked only where there is no second stage.
    """
    has_a_vote: bool = False
    """A streaming recognizer has written the word in a row."""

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

    def with_the_worst_reading(self) -> "Evidence":
        return replace(self, lead=-_WIDEST_LEAD, fit=_WORST_FIT)

    def as_if_repeated(self) -> "Evidence":
        """A word said once is put to the same test as a call, by counting it twice."""
        second = None if self.second is None else (max(self.second, default=0.0),) * 2
        return Evidence((max(self.first, default=0.0),) * 2, second)


Weights = Mapping[str, Sequence[float]]
"""For each set of ears, one for each feature and then the bias."""


class Verdict(IntEnum):
    NOTHING = 0
    FAINT = 1
    """Worth a sound only at a fire."""
    DOUBTFUL = 2
    CALL = 3


def judge(evidence: Evidence, tuning: Tuning) -> Verdict:
    """The same while a transmission is spoken and when it is over.

    An ear that has yet to answer is given as having heard nothing, so that more evidence only raises the verdict.
    """
    by_first_stage, by_all = chance(Evidence(evidence.first)), chance(evidence)
    if by_all >= tuning.declare or by_first_stage >= max(thresholds.CERTAIN, tuning.declare):
        return Verdict.CALL
    if evidence.has_a_vote and by_first_stage >= tuning.possible:
        return Verdict.CALL
    # A later ear can cast doubt on what the first stage would declare, but cannot silence it.
    if by_all >= tuning.possible or by_first_stage >= tuning.declare:
        return Verdict.DOUBTFUL
    if by_all >= tuning.possible * thresholds.FAINT_SHARE:
        return Verdict.FAINT
    return Verdict.NOTHING


def chance(evidence: Evidence, weights: Weights | None = None) -> float:
    """That it is a call."""
    *own, bias = (weights or bundled_weights())[evidence.ears]
    return to_chance(sum(weight * value for weight, value in zip(own, evidence.features, strict=True)) + bias)


def chance_of_the_word(evidence: Evidence) -> float:
    """That the word was said at all."""
    return max(chance(evidence), chance(evidence.as_if_repeated()))


@cache
def bundled_weights() -> Weights:
    return dict(json.loads(files("models").joinpath("call_score.json").read_bytes()))


def _best(scores: Sequence[float]) -> list[float]:
    best = [*sorted(scores, reverse=True), *[0.0] * WORDS][:WORDS]
    bounded = [max(_FAINTEST, min(score, _SUREST)) for score in best]
    return [math.log(score / (1 - score)) for score in bounded]
