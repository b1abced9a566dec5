"""The order of the tuner's steps, on invented scores and scans."""

from pathlib import Path
from types import SimpleNamespace

import pytest

from listener.evaluation import tuner
from listener.evaluation.recordings import Recording
from listener.evaluation.saved_scores import CallScores
from listener.evaluation.search import Goal
from models.store import ModelStore
from tests.evaluation.support import CALL, labels, trial

RECORDINGS = [Recording(Path(name), labels(CALL)) for name in ("first", "unseen", "third")]


@pytest.fixture
def tuned(setup, monkeypatch, tmp_path):
    def run(scan, calls=(0.99,), budget_s=1.0):
        monkeypatch.setattr(tuner, "call_scores", lambda *_: CallScores(calls, (), (), 0))
        monkeypatch.setattr(tuner, "try_watchdesk", lambda recording, setup, _: scan(recording.path.name, setup.tuning))
        return tuner.tune(RECORDINGS, setup, ModelStore(tmp_path), Goal(budget_s, 1), 600, lambda among, _: among)

    return run


@pytest.mark.parametrize("harm", [{"declared_at": None}, {"declared_at": 4.0}, {"false_at": [0.5]}])
def test_a_cheaper_setting_that_does_worse_on_the_unseen_gives_way_to_the_start(tuned, setup, harm):
    def scan(file, tuning):
        is_harmed = file == "unseen" and tuning.hop_s > setup.tuning.hop_s
        return trial(file, core_s=1 / tuning.hop_s, **(harm if is_harmed else {}))

    outcome = tuned(scan)
    assert (outcome.fault, outcome.search.best.tuning) == (None, setup.tuning)
    assert any("(hop_s 0.96) did worse on unseen" in line for line in outcome.verdicts())


@pytest.mark.parametrize("brings_a_false_one", [False, True])
def test_cuts_from_the_scores_are_kept_unless_a_whole_scan_is_the_worse_for_them(tuned, setup, brings_a_false_one):
    def scan(file, tuning):
        return trial(file, false_at=[0.5] * (brings_a_false_one and tuning.declare < setup.tuning.declare))

    outcome = tuned(scan, calls=(setup.tuning.declare - 0.01,) * 3)
    assert outcome.fault is None
    assert (outcome.search.best.tuning.declare == setup.tuning.declare) == brings_a_false_one


def test_sound_alikes_that_fool_the_starting_settings_do_not_stop_it_but_an_impossible_budget_does(tuned):
    def scan(file, tuning):
        return trial(file, declared_at=2.6, false_at=[0.5])

    assert tuned(scan).fault is None
    assert tuned(scan, budget_s=0.05).fault.startswith("Nothing fits")


def test_a_slow_computer_with_time_for_one_trial_spends_it_on_getting_inside_the_budget(tuned, monkeypatch):
    spent = []
    monkeypatch.setattr(tuner, "time", SimpleNamespace(process_time=lambda: sum(spent)))

    def scan(file, tuning):
        spent.append(400)
        return trial(file, declared_at=2.5 + tuning.hop_s, computing_s=0)

    outcome = tuned(scan, budget_s=0.2)
    assert (outcome.fault, outcome.finished) == (None, False)
    assert [candidate.tuning.hop_s for candidate in outcome.search.tried] == [0.24, 0.16]
