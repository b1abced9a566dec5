"""The verdict on a call, and when each ear looks."""

from concurrent.futures import Future
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from audio_fixtures import ANSWERED
from listener.audio.cutter import BLOCK
from listener.audio.decoding import read_all
from listener.config.tuning import Tuning
from listener.hearing.call_score import Evidence, Verdict, bundled_weights, chance, judge
from listener.hearing.call_watch import CallWatch
from listener.hearing.careful import CarefulEar
from listener.hearing.channel import Channel
from listener.incident.observations import CallHeard
from models import RATE
from models.spotter import STEP
from models.training.spotter.score_fit import fit

CLOCK = np.arange(9 * RATE, dtype=np.float32) / RATE
"""As audio, it tells a stand-in for a stage where its window is."""


class Stage:
    """It hears words half a second apart, the first at `at`."""

    def __init__(self, *scores, at=0.8):
        self.words = [(at + 0.5 * index, score) for index, score in enumerate(scores)]
        self.looked_at = []

    def scores(self, window):
        self.looked_at.append(round(float(window[-1]), 2))
        times = window[: len(window) // STEP * STEP : STEP]
        return sum(((abs(times - at) < 0.07) * score for at, score in self.words), np.zeros(len(times)))


def watched(setup, first, second, ask=None, **hurry):
    """The watch, and when it first took the transmission for a call."""
    watch, called_at = CallWatch(replace(setup, spotter=first, careful=CarefulEar(second, None)), ask=ask), None
    for length in range(BLOCK, len(CLOCK), BLOCK):
        watch.hear(CLOCK[:length], length, **hurry)
        called_at = called_at or (length / RATE if watch.is_call else None)
    return watch, called_at


def never_answered(work):
    return Future()


def test_a_certain_call_waits_for_no_other_ear(setup):
    assert watched(setup, Stage(0.999, 0.999), Stage(), never_answered)[1] < 2


def test_a_likely_pair_is_put_to_the_second_stage_at_once_however_late_it_comes(setup):
    for is_hurried in (False, True):
        called_at = watched(setup, Stage(0.9, 0.9, at=5), Stage(0.99, 0.99, at=5), is_hurried=is_hurried)[1]
        assert 5.5 < called_at <= 6
    assert watched(setup, Stage(0.9, 0.9, at=5), Stage())[1] is None


def test_a_call_that_only_the_second_stage_hears_is_not_lost(setup):
    evidence, words = watched(setup, Stage(), Stage(1, 1))[0].evidence()
    assert len(words) == 2
    assert judge(evidence, setup.tuning) >= Verdict.DOUBTFUL


def test_with_time_to_spare_nothing_is_skipped(setup):
    first, second = Stage(0.15, at=6), Stage()
    watched(setup, first, second)
    assert max(np.diff(first.looked_at)) < setup.tuning.hop_s + 0.01
    assert [at for at in second.looked_at if at < 6] == [1.44, 2.24, 3.04]
    assert len([at for at in second.looked_at if 6 < at < 8]) >= 2


def test_in_a_hurry_the_extra_looks_go(setup):
    first, second = Stage(), Stage()
    watched(setup, first, second, is_hurried=True)
    assert (len(first.looked_at), second.looked_at) == (6, [])


def test_a_live_channel_goes_on_spotting_while_another_ear_is_asked(setup):
    asked = []

    def later(work):
        asked.append((work, Future()))
        return asked[-1][1]

    watch, called_at = watched(setup, Stage(0.9, 0.9), Stage(0.99, 0.99), later)
    assert called_at is None
    for work, answer in reversed(asked):
        answer.set_result(work())
    watch.hear(CLOCK, len(CLOCK))
    assert watch.is_call


@pytest.mark.parametrize("fate", ["fails", "is dropped", "hangs"])
def test_whatever_befalls_the_second_stage_the_first_goes_on(setup, fate):
    def ask(work):
        answer = Future()
        if fate == "fails":
            answer.set_exception(MemoryError())
        elif fate == "is dropped":
            answer.cancel()
        return answer

    watch, called_at = watched(setup, Stage(0.9, 0.9), Stage(1, 1), ask)
    watch.finish(CLOCK, len(CLOCK))
    assert (called_at, len(watch.hits), watch.second_looks) == (None, 2, [])
    assert watched(setup, Stage(0.999, 0.999, at=5), Stage(), ask)[1] is not None


def test_a_transmission_ends_without_waiting_and_says_which_looks_are_owed(setup):
    second = Stage()
    watched(setup, Stage(0.3, at=5), second)
    owed = watched(setup, Stage(0.3, at=5), Stage(), never_answered)[0].finish(CLOCK, len(CLOCK))
    assert [end / RATE for end in owed] == second.looked_at
    assert watched(setup, Stage(), Stage(), never_answered)[0].finish(CLOCK, len(CLOCK), is_hurried=True) == ()


def test_audio_may_wait_on_an_idle_channel_but_not_once_the_word_is_heard(setup):
    channel, audio = Channel("", setup), read_all(ANSWERED)[: 4 * RATE]
    idle_s = channel.patience_s
    at_the_call = next(
        channel.patience_s
        for block in audio.reshape(-1, BLOCK)
        if any(isinstance(item, CallHeard) for item in channel.push(block))
    )
    assert (idle_s > 0, at_the_call) == (True, 0)


ROWS = st.lists(st.floats(0, 1), max_size=3).map(tuple)


@settings(derandomize=True, max_examples=200)
@given(ROWS, ROWS, st.floats(0, 1))
def test_more_evidence_never_lowers_the_verdict(first, second, word):
    verdict = judge(Evidence(first, second), Tuning())
    assert judge(Evidence(first, ()), Tuning()) <= verdict <= judge(Evidence((*first, word), second), Tuning())
    assert judge(Evidence(first, second, has_a_vote=True), Tuning()) >= verdict
    unread, read = Evidence(first).with_the_worst_reading(), Evidence(first, lead=word, fit=-10 * word)
    assert judge(unread, Tuning()) <= judge(read, Tuning())


def test_no_better_word_counts_against_a_call():
    assert len(bundled_weights()) == 3
    assert all(weight >= 0 for weights in bundled_weights().values() for weight in weights[:-1])


def test_fitting_tells_two_good_words_from_one():
    random = np.random.default_rng(1)
    calls = [Evidence(tuple(random.uniform(0.7, 1, 2))) for _ in range(30)]
    others = [Evidence((random.uniform(0.7, 1), random.uniform(0, 0.4))) for _ in range(30)]
    weights = fit(calls, others)
    assert chance(Evidence((0.9, 0.9)), weights) > 0.8 > 0.2 > chance(Evidence((0.99, 0.1)), weights)
