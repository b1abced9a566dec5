"""`scan` and `demo`, as a user runs them."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from audio_fixtures import ANSWERED, DEMO, MISSED, ROSTER
from models.store import ModelStore


def watchdesk(*arguments, **variables):
    command = [sys.executable, "-c", "from api.cli import main; main()", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | variables, check=False)


def test_scan_prints_only_events_and_one_bad_file_does_not_stop_the_others(tmp_path):
    (tmp_path / "empty.wav").touch()
    (tmp_path / "notes.mp3").write_text("Not audio at all.\n" * 50)
    whole, cut = tmp_path / "whole.wav", tmp_path / "cut [short].wav"
    subprocess.run(["ffmpeg", "-loglevel", "error", "-i", MISSED, whole], check=True)
    cut.write_bytes(whole.read_bytes()[: whole.stat().st_size * 3 // 4])
    bad = [tmp_path / name for name in ("absent.wav", "empty.wav", "notes.mp3")]
    result = watchdesk("scan", *bad, cut, ANSWERED, "--roster", ROSTER, "--json", "--recognizer", "whisper-base")

    assert result.returncode == 1
    problems = [line for line in result.stderr.splitlines() if line.startswith("watchdesk: ")]
    assert [str(path) in line for path, line in zip([*bad, cut], problems, strict=True)] == [True] * 4
    assert "Traceback" not in result.stderr
    assert "Recognizer: whisper-base" in result.stderr
    events = [json.loads(line) for line in result.stdout.splitlines()]
    heard = [(e["file"], e["type"], e["mayday"]) for e in events if e["type"].startswith("mayday.")]
    assert heard == [
        *((str(cut), f"mayday.{kind}", 1) for kind in ("declared", "identified", "unacknowledged")),
        *((str(ANSWERED), f"mayday.{kind}", 1) for kind in ("declared", "identified", "acknowledged")),
    ]
    assert all(isinstance(event["at"], float) and event["incident"] == event["channel"] for event in events)


def test_the_demo_names_both_callers_and_escalates_only_the_missed_one():
    result = watchdesk("demo", "--recognizer", "whisper-base")
    answered, missed = json.loads(DEMO.with_suffix(".json").read_text())["maydays"]
    assert result.returncode == 0
    assert f"Command has answered {answered['rank']} {answered['last_name']}" in result.stdout
    (alert,) = (line for line in result.stdout.splitlines() if "#2 NOT ANSWERED" in line)
    assert missed["last_name"] in alert
    assert "2 declared, 1 escalated" in result.stdout


@pytest.mark.parametrize("fault", ["roster", "model"])
def test_a_bad_roster_or_a_damaged_model_is_one_line(tmp_path, fault):
    (tmp_path / "roster.csv").write_text("rank,first_name\nCaptain,Jo\n")
    shutil.copytree(ModelStore().require("whisper-tiny"), tmp_path / "whisper-tiny")
    (tmp_path / "whisper-tiny" / "model.bin").write_bytes(b"cut short")
    option = ("--roster", tmp_path / "roster.csv") if fault == "roster" else ("--recognizer", "whisper-tiny")
    result = watchdesk("scan", MISSED, *option, WATCHDESK_MODELS=str(tmp_path))
    (line,) = result.stderr.splitlines()
    assert (result.returncode, result.stdout) == (1, "")
    assert {"roster": "last_name", "model": "watchdesk models fetch whisper-tiny"}[fault] in line
