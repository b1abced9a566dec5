"""The fitted score, and which ears are asked."""

import threading
from dataclasses import replace

import numpy as np
import pytest

from audio_fixtures import ANSWERED
from listener.audio.cutter import BLOCK
from listener.audio.decoding import read_all
from listener.audio.spotting import Hit
from listener.evaluation.moments import Moment
from listener.hearing.call_score import Evidence, bundled_weights, chance
from listener.hearing.call_watch import CallWatch, on_a_thread
from listener.hearing.careful import CarefulEar
from listener.hearing.channel import Channel
from listener.incident.observations import CallHeard
from models import RATE
from models.training.spotter.score_fit import fit

NOISE = np.random.default_rng(0).normal(0, 0.1, 3 * RATE).astype(np.float32)


def row(*scores):
    return [Hit(0.8 + 0.5 * index, score) for index, score in enumerate(scores)]


def test_a_certain_call_waits_for_no_other_ear(setup):
    unusable = replace(setup, recognizer=None, careful=CarefulEar(None, None))
    assert CallWatch(unusable).by_spotter(row(0.999, 0.999, 0.999), NOISE)


@pytest.mark.parametrize("scores", [(0.999,), (0.6, 0.6), (0.2, 0.9)])
def test_weak_words_in_noise_declare_nothing(setup, scores):
    assert not CallWatch(setup).by_spotter(row(*scores), NOISE)


class SlowOpinion:
    """It is sure of the word, once it is let speak."""

    def __init__(self):
        self.may_speak = threading.Event()

    def score(self, samples, texts, hints):
        assert self.may_speak.wait(60)
        return [0.0 if "Mayday" in text else -20.0 for text in texts]


def test_a_live_channel_goes_on_spotting_while_another_ear_is_asked(setup):
    slow = SlowOpinion()
    watch = CallWatch(replace(setup, recognizer=slow), ask=on_a_thread)
    assert not (watch.by_spotter(row(0.98, 0.98), NOISE) or watch.by_answer())
    assert watch.by_spotter(row(0.98, 0.98, 0.999), NOISE)
    slow.may_speak.set()
    assert watch.by_answer(patience_s=60)


def test_an_ear_that_fails_does_not_stop_a_live_channel(setup):
    watch = CallWatch(replace(setup, recognizer=None), ask=on_a_thread)
    assert not (watch.by_spotter(row(0.98, 0.98), NOISE) or watch.by_answer(patience_s=60))


def test_audio_may_wait_on_an_idle_channel_but_not_once_the_word_is_heard(setup):
    channel, audio = Channel("", setup), read_all(ANSWERED)[: 4 * RATE]
    idle_s = channel.patience_s
    at_the_call = next(
        channel.patience_s
        for block in audio.reshape(-1, BLOCK)
        if any(isinstance(item, CallHeard) for item in channel.push(block))
    )
    assert (idle_s > 0, at_the_call) == (True, 0)


def test_no_better_word_counts_against_a_call():
    assert len(bundled_weights()) == 4
    assert all(weight >= 0 for weights in bundled_weights().values() for weight in weights[:-1])


def test_fitting_tells_two_good_words_from_one():
    random = np.random.default_rng(1)
    calls = [Moment(0, 1, (Evidence(tuple(random.uniform(0.7, 1, 2))),)) for _ in range(30)]
    others = [Moment(0, 1, (Evidence((random.uniform(0.7, 1), random.uniform(0, 0.4))),)) for _ in range(30)]
    weights = fit(calls, others)
    assert chance(Evidence((0.9, 0.9)), weights) > 0.8 > 0.2 > chance(Evidence((0.99, 0.1)), weights)
