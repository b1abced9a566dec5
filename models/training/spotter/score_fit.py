"""Fit the few weights that turn the ears' evidence into the chance of a call."""

from collections.abc import Sequence

import numpy as np

from listener.hearing.call_score import Evidence, Weights

_SHRINK = 2.0  # with so few false calls to learn from, the weights are kept small
_SOUND_ALIKE_WEIGHT = 0.3  # many are nearer to the word than anything that crews say, and no ear tells those apart
_LAST_WORD_ODDS = {"first+recognizer": 0.5}  # with no second stage, the same cut would let through three times as much
_STEPS, _RATE = 4000, 0.8


def fit(calls: Sequence[Evidence], others: Sequence[Evidence], sound_alikes: Sequence[Evidence] = ()) -> Weights:
    """Logistic regression for each set of ears. No weight is negative: a better word never counts against a call."""
    groups = ((calls, 1.0, 1.0), (others, 0.0, 1.0), (sound_alikes, 0.0, _SOUND_ALIKE_WEIGHT))
    labelled = [(each, label) for own, *label in groups for each in own]
    weights = {}
    for ears in sorted({each.ears for each, _ in labelled}):
        features = np.array([each.features for each, _ in labelled if each.ears == ears])
        labels, counts = np.array([label for each, label in labelled if each.ears == ears]).T
        centre, spread = features.mean(axis=0), features.std(axis=0) + 1e-6
        inputs, own, bias = (features - centre) / spread, np.zeros(features.shape[1]), 0.0
        for _ in range(_STEPS):
            errors = counts * (0.5 + 0.5 * np.tanh((inputs @ own + bias) / 2) - labels)
            own = np.maximum(own - _RATE * (inputs.T @ errors + _SHRINK * own) / counts.sum(), 0)
            bias -= _RATE * errors.sum() / counts.sum()
        bias += np.log(_LAST_WORD_ODDS.get(ears, 1))
        weights[ears] = np.round([*own / spread, bias - own @ (centre / spread)], 4).tolist()
    return weights
