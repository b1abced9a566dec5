"""What is said while a Mayday is open is heard again, with real audio and real models."""

import shutil
from collections import Counter
from contextlib import closing
from dataclasses import replace

import pytest

from api.cli.step_progress import StepProgress
from audio_fixtures import SCENES
from listener.audio.decoding import read_all
from listener.hearing import scanner
from listener.hearing.interpreter import interpret
from listener.incident.observations import Speech
from listener.incident.playback import play
from listener.vetting import deciding, rehearing
from listener.vetting.work import Work
from models.spotter import Spotter
from models.whisper_recognizer import WhisperRecognizer
from tests.audio.support import write_wav
from tests.service.support import audio_of
from tests.vetting.support import InProcess, name_at

SCENE = SCENES / "01-answered-analog.opus"


@pytest.fixture(scope="module")
def stopped_and_finished(setup, tmp_path_factory):
    """With four jobs at once, and stopped in the last step. Returns what the models were asked, and what was shown."""
    asked, shown, heard_again = Counter(), [], []

    def count(model, method):
        own = getattr(model, method)

        def counted(self, samples, *more):
            asked[method, samples.tobytes(), repr(more)] += 1
            return own(self, samples, *more)

        monkeypatch.setattr(model, method, counted)

    def stop_at_the_third(transmission, *more):
        heard_again.append(transmission)
        if len(heard_again) == 3:
            raise KeyboardInterrupt
        return interpret(transmission, *more)

    with pytest.MonkeyPatch.context() as monkeypatch:
        vetting = InProcess(setup, tmp_path_factory.mktemp("rehearing"), monkeypatch)
        vetting.at_once = 4
        write_wav(vetting.export / name_at(0), audio_of(SCENE))
        count(Spotter, "scores")
        count(WhisperRecognizer, "transcribe")
        monkeypatch.setattr(rehearing, "interpret", stop_at_the_third)
        monkeypatch.setattr(StepProgress, "__call__", lambda self, *progress: shown.append(progress))
        with pytest.raises(SystemExit, match="130"):
            vetting.run()
        shown.clear()
        vetting.run()
    return vetting, asked, shown


@pytest.fixture
def vetting(stopped_and_finished, setup, tmp_path, monkeypatch):
    """It has heard the scene, and has yet to decide."""
    vetting = InProcess(setup, tmp_path, monkeypatch)
    vetting.export = stopped_and_finished[0].export
    shutil.copytree(stopped_and_finished[0].output, vetting.output)
    forget(vetting, "decided")
    return vetting


def forget(vetting, table):
    with closing(Work(vetting.output)) as work, work.db:
        work.db.execute(f"DELETE FROM {table}")


def test_no_model_is_asked_the_same_twice_even_after_a_stop(stopped_and_finished):
    _, asked, _ = stopped_and_finished
    assert {method for method, *_ in asked} == {"scores", "transcribe"} and set(asked.values()) == {1}


def test_the_last_steps_progress_goes_on_from_where_it_stopped(stopped_and_finished):
    shares = [done / total for step, done, total in stopped_and_finished[2] if step.startswith("Step 3")]
    assert 0.2 < shares[0] < 0.5 and 0.75 < shares[-1] <= 1


@pytest.mark.parametrize("at_once", [1, 4])
def test_each_transmission_is_heard_with_the_callers_that_scan_gives(vetting, scanned, monkeypatch, at_once):
    forget(vetting, "heard_with_callers")
    vetting.at_once, played = at_once, []
    monkeypatch.setattr(rehearing, "interpret", showing_its_callers)
    monkeypatch.setattr(deciding, "play", noting(played))
    vetting.run()
    assert played[-len(scanned) :] == scanned and len({heard for *_, heard in scanned}) > 1


@pytest.fixture(scope="module")
def scanned(stopped_and_finished, setup):
    played = []
    with pytest.MonkeyPatch.context() as monkeypatch:
        monkeypatch.setattr(scanner, "interpret", showing_its_callers)
        monkeypatch.setattr(scanner, "play", noting(played))
        list(scanner.scan([read_all(stopped_and_finished[0].export / name_at(0))], setup))
    return played


def showing_its_callers(transmission, setup, callers):
    """The desk has no use for what is added, but a transmission that was heard with other callers now differs."""
    names = ",".join(caller.name for caller in callers)
    return [
        replace(it, identity=replace(it.identity, heard=f"{len(callers)} {names}")) if isinstance(it, Speech) else it
        for it in interpret(transmission, setup, callers)
    ]


def noting(played):
    def noted(desk, observations, now):
        played.extend((it.text, it.identity, it.identity.heard) for it in observations if isinstance(it, Speech))
        return play(desk, observations, now)

    return noted


def test_a_transmission_that_cannot_be_heard_again_is_told_of_and_hides_no_mayday(vetting, monkeypatch):
    forget(vetting, "heard_with_callers")
    with monkeypatch.context() as patch:
        patch.setattr(rehearing, "interpret", lambda *given: 1 / 0)
        findings = vetting.run()
    assert [hit.kind for hit in findings.hits] == ["mayday"]
    assert findings.flaws == [f"{name_at(0)} could not be heard a second time. Run this once more."]
    assert vetting.run().flaws == []
