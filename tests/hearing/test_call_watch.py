"""The fitted score, and which ears are asked."""

from dataclasses import replace

import numpy as np
import pytest

from listener.audio.spotting import Hit
from listener.evaluation.score_fit import Moment, fit
from listener.hearing.call_score import Evidence, bundled_weights, chance
from listener.hearing.call_watch import CallWatch
from listener.hearing.careful import CarefulEar
from models import RATE

NOISE = np.random.default_rng(0).normal(0, 0.1, 3 * RATE).astype(np.float32)


def row(*scores):
    return [Hit(0.8 + 0.5 * index, score) for index, score in enumerate(scores)]


def test_a_certain_call_waits_for_no_other_ear(setup):
    unusable = replace(setup, recognizer=None, careful=CarefulEar(None, None))
    assert CallWatch(unusable).by_spotter(row(0.999, 0.999, 0.999), NOISE)


@pytest.mark.parametrize("scores", [(0.999,), (0.6, 0.6), (0.2, 0.9)])
def test_weak_words_in_noise_declare_nothing(setup, scores):
    assert not CallWatch(setup).by_spotter(row(*scores), NOISE)


def test_no_better_word_counts_against_a_call():
    assert len(bundled_weights()) == 4
    assert all(weight >= 0 for weights in bundled_weights().values() for weight in weights[:-1])


def test_fitting_tells_two_good_words_from_one():
    random = np.random.default_rng(1)
    calls = [Moment(0, 1, (Evidence(tuple(random.uniform(0.7, 1, 2))),)) for _ in range(30)]
    others = [Moment(0, 1, (Evidence((random.uniform(0.7, 1), random.uniform(0, 0.4))),)) for _ in range(30)]
    weights = fit(calls, others)
    assert chance(Evidence((0.9, 0.9)), weights) > 0.8 > 0.2 > chance(Evidence((0.99, 0.1)), weights)
