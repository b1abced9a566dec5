"""With the real spotter and Whisper base."""

import shutil
from dataclasses import replace

import pytest

from audio_fixtures import ANSWERED, MISSED
from listener.evaluation import saved_scores as module
from listener.evaluation.recordings import Recording, read_folder
from listener.evaluation.saved_scores import call_scores
from tests.evaluation.support import folder_of, labels


@pytest.fixture
def call(tmp_path):
    return read_folder(folder_of(tmp_path / "call", MISSED)).recordings[0]


def is_heard_anew(recording, setup):
    before = setup.meter.speech_s
    call_scores([recording], setup)
    return setup.meter.speech_s > before


def with_tuning(setup, **changes):
    return replace(setup, tuning=setup.tuning.model_copy(update=changes))


def test_scores_are_heard_again_only_when_what_they_came_from_has_changed(call, setup, monkeypatch):
    first = call_scores([call], setup)
    assert first.calls[0] > setup.tuning.declare and not first.others
    assert not is_heard_anew(call, with_tuning(setup, declare=0.9, possible=0.1, budget_s=5))

    as_routine = call_scores([Recording(call.path, labels())], setup)
    assert as_routine.routine == as_routine.others == first.calls and as_routine.routine_s > 5

    assert is_heard_anew(call, with_tuning(setup, hop_s=0.96))
    monkeypatch.setattr(module, "_installation", lambda: "other code or weights")
    assert is_heard_anew(call, setup)
    shutil.copy(ANSWERED, call.path)
    assert is_heard_anew(call, setup)


def test_a_damaged_file_or_folder_costs_only_time_and_the_folder_is_bounded(call, setup, saved_scores, monkeypatch):
    monkeypatch.setattr(module, "MOST_FILES", 1)
    saved_scores.mkdir(parents=True)
    (saved_scores / "older.json").write_text("[]")
    first = call_scores([call], setup)
    (file,) = saved_scores.iterdir()
    file.write_bytes(file.read_bytes()[:-5])
    assert call_scores([call], setup) == first

    shutil.rmtree(saved_scores)
    saved_scores.write_text("not a folder")
    assert call_scores([call], setup) == first
