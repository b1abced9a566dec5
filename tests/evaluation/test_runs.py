import numpy as np
from pytest import approx

from listener.audio.cutter import BLOCK
from listener.evaluation.runs import play
from tests.evaluation.support import event


class Scripted:
    """Each block costs what it is told to, on a clock of its own, and the last one declares."""

    def __init__(self, *costs):
        self.costs, self.spent, self.sizes = list(costs), 0.0, []

    def push(self, samples):
        self.sizes.append(len(samples))
        self.spent += self.costs.pop(0)
        return [] if self.costs else [event("declared", 9.0)]

    def finish(self):
        return [event("unacknowledged", 19.0)]

    def play(self, *chunks):
        audio = [np.zeros(size, np.float32) for size in chunks]
        return play(audio, self, lambda: {"spotting": self.spent * 0.75}, lambda: self.spent)


def test_slow_work_on_earlier_audio_delays_a_declaration():
    run = Scripted(0.5, 0.0, 0.04).play(3 * BLOCK)
    assert run.lags[9.0] == approx({"queued": 0.5 - 2 * 0.08, "spotting": 0.03, "other": 0.01})
    assert sum(run.core_s.values()) == approx(0.54)


def test_idle_time_is_not_saved_up():
    assert sum(Scripted(0.0, 0.0, 0.2).play(3 * BLOCK).lags[9.0].values()) == approx(0.2)


def test_audio_arrives_a_block_at_a_time_and_the_clock_runs_on_afterwards():
    listener = Scripted(0, 0, 0)
    run = listener.play(100, 2 * BLOCK, 60)
    assert listener.sizes == [BLOCK, BLOCK, 160]
    assert run.audio_s == approx(0.17)
    assert run.events[-1].type == "mayday.unacknowledged"
