"""`bench` and `tune` with the real models."""

import json

import numpy as np
import pytest
from typer.testing import CliRunner

from api.cli import build
from api.cli.measuring import seconds_of
from audio_fixtures import ANSWERED, BASELINE, BENCHMARK, MISSED
from listener.config.configuration import load_configuration
from listener.config.tuning import Tuning
from listener.evaluation.memory import Memory
from listener.evaluation.recordings import read_folders
from listener.evaluation.regression import load_baseline
from models import WatchdeskError
from tests.evaluation.support import folder_of

WHISPER = ("--recognizer", "whisper-base")  # whatever else is installed


def watchdesk(*arguments):
    return CliRunner().invoke(build(), list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def two_calls(tmp_path):
    return folder_of(tmp_path / "calls", MISSED, ANSWERED)


def test_detection_on_the_bundled_scenes_is_no_worse_than_the_baseline():
    bundled = read_folders("bundled", BENCHMARK).recordings
    assert {score.file for score in load_baseline(BASELINE)} == {r.path.name for r in bundled}
    # Another processor rounds differently, which can tip one close case in a measure.
    result = watchdesk("bench", *WHISPER, "--baseline", BASELINE, "--tolerance", 1)
    assert result.exit_code == 0, result.output


def test_a_worsened_detector_fails_against_the_baseline(two_calls, tmp_path):
    files = {option: tmp_path / f"out.{option}" for option in ("json", "junit", "html", "events")}
    first = watchdesk("bench", two_calls, *WHISPER, *(f"--{option}={path}" for option, path in files.items()))
    assert first.exit_code == 0
    assert json.loads(files["json"].read_text())["results"]["overall"]["measures"]["member_named"]["count"] == 2
    assert "missed.opus" in files["junit"].read_text()
    assert "2 of 2" in files["html"].read_text()
    assert "Calls at least possible" in first.stdout and "as the cut moves" in files["html"].read_text()
    events = [json.loads(line) for line in files["events"].read_text().splitlines()]
    assert [event["file"] for event in events if event["type"] == "mayday.unacknowledged"] == [
        str(two_calls / "missed.opus")
    ]

    (tmp_path / "worse.toml").write_text("[tuning]\nspotter = false\n")
    second = watchdesk("bench", two_calls, *WHISPER, "--baseline", files["json"], "--config", tmp_path / "worse.toml")
    assert second.exit_code == 1
    assert "WORSE than the baseline." in second.stdout


def test_the_transcriber_is_measured_on_the_same_audio(tmp_path):
    folder, report = folder_of(tmp_path / "call", MISSED), tmp_path / "report.json"
    (folder / "missed.txt").write_text("1.2\t4.8\tmayday Sullivan, Engine 26\n2.5\t2.5\tphrase\n")
    assert watchdesk("bench", folder, *WHISPER, "--against", "whisper-tiny", "--json", report).exit_code == 0
    data = json.loads(report.read_text())
    ours, theirs = data["results"]["overall"], data["against"]["whisper-tiny"]["overall"]
    assert ours["measures"]["member_named"]["count"] == theirs["measures"]["caught"]["count"] == 1
    assert ours["delay"]["worst"] < 1 < theirs["delay"]["worst"]


def test_tune_writes_settings_that_load_and_a_plot(two_calls, tmp_path):
    output = tmp_path / "tuned.toml"
    result = watchdesk("tune", two_calls, *WHISPER, "--budget", "60s", "--output", output)
    assert result.exit_code == 0, result.output
    assert "hop_s 0.48" in result.stdout
    assert load_configuration(output).tuning.budget_s == 60
    assert "data:image/svg+xml" in output.with_suffix(".html").read_text()


def test_tune_brings_back_cuts_that_no_call_reaches(two_calls, tmp_path):
    (tmp_path / "deaf.toml").write_text("[tuning]\ndeclare = 1.0\npossible = 1.0\n")
    options = ("--config", tmp_path / "deaf.toml", "--output", tmp_path / "tuned.toml")
    result = watchdesk("tune", two_calls, *WHISPER, *options, "--cuts-only")
    assert result.exit_code == 0 and "under an hour of routine traffic" in result.stdout
    tuned = load_configuration(tmp_path / "tuned.toml").tuning
    assert (tuned.declare, tuned.possible) == (Tuning().declare, Tuning().possible)
    with pytest.raises(WatchdeskError, match="measures no delay"):
        watchdesk("tune", two_calls, "--cuts-only", "--budget", "1s")


def test_tune_shows_the_nearest_and_writes_no_settings_when_nothing_fits(two_calls, tmp_path):
    (tmp_path / "slow.toml").write_text("[tuning]\nspotter = false\n")  # it must wait for the end of the call
    output = tmp_path / "tuned.toml"
    options = ("--config", tmp_path / "slow.toml", "--budget", "100ms", "--minutes", 0, "--output", output)
    result = watchdesk("tune", two_calls, *WHISPER, *options)
    assert result.exit_code == 1
    assert "Nothing fits" in result.stdout and "[tuning]" in result.stdout
    assert not output.exists()


def test_tune_does_not_overwrite_a_configuration_with_other_settings(tmp_path):
    (tmp_path / "site.toml").write_text('procedure = "can"\n')
    with pytest.raises(WatchdeskError, match="would be lost"):
        watchdesk("tune", "--output", tmp_path / "site.toml")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nowhere"], "Cannot read the folder"),
        (["."], "no labelled recording"),
        (["--budget", "500"], "with its unit"),
        (["--against", "vosk"], "Choose from: whisper-tiny"),
        (["--json", "nowhere/report.json"], "Cannot write"),
    ],
)
def test_a_mistake_is_reported_before_anything_is_measured(arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(WatchdeskError, match=message):
        watchdesk("bench", *arguments)


def test_a_budget_is_read_in_either_unit():
    assert [seconds_of(text) for text in ("500ms", "0.5 s", ".5S")] == [0.5] * 3


def test_a_remembered_answer_is_computed_once_and_charged_every_time(monkeypatch):
    class Model:
        name, clock = "counter", 0.0

        def total(self, samples):
            self.clock += 2
            return samples.sum()

    model, memory = Model(), Memory()
    monkeypatch.setattr("listener.evaluation.memory.time.process_time", lambda: model.clock)
    proxy = memory.remembering(model, "total")
    assert [proxy.total(np.full(3, value)) for value in (1, 1, 2)] == [3, 3, 6]
    assert (model.clock, memory.cpu_time(), proxy.name) == (4, 6, "counter")
