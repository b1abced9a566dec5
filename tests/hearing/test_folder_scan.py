import json

import pytest
from typer.testing import CliRunner

from api.cli import build, scan
from audio_fixtures import ANSWERED
from models import RATE
from tests.service.support import audio_of
from tests.sources.recorders import record

START = 1_900_000_000


@pytest.fixture(scope="module")
def said():
    """The call, and Command's answer."""
    spans = json.loads(ANSWERED.with_suffix(".json").read_text())["transmissions"]
    return [audio_of(ANSWERED)[int((span["start"] - 0.2) * RATE) : int((span["end"] + 0.2) * RATE)] for span in spans]


@pytest.fixture
def scanned(setup, monkeypatch):
    monkeypatch.setattr(scan, "prepare", lambda configuration: setup)
    return lambda *arguments: CliRunner().invoke(build(), ["scan", *map(str, arguments)])


def verdicts(result):
    kinds = ("mayday.declared", "mayday.repeated", "mayday.acknowledged", "mayday.unacknowledged", "emergency.button")
    events = [event for event in map(json.loads, result.stdout.splitlines()) if event["type"] in kinds]
    assert [event["at"] for event in events] == sorted(event["at"] for event in events)
    return [(event["channel"], event["type"].partition(".")[2]) for event in events]


def test_each_talkgroup_has_its_own_timeline_across_files(tmp_path, said, scanned):
    call, answer = said
    record(tmp_path, START, (0, 7001, call), talkgroup=1)
    record(tmp_path, START + 1, (0, 7002, call), (30, 1, answer), talkgroup=2)
    record(tmp_path / "next", START + 6, (0, 1, answer), talkgroup=1)
    record(tmp_path / "copy", START, (0, 7001, call), talkgroup=1)
    record(tmp_path, START + 86_400, (0, 7001, call), talkgroup=1)
    result = scanned(tmp_path, "--json")
    assert result.exit_code == 0
    assert verdicts(result) == [
        ("county-1", "declared"),
        ("county-2", "declared"),
        ("county-1", "acknowledged"),
        ("county-2", "unacknowledged"),
        ("county-2", "acknowledged"),
        ("county-1", "declared"),
        ("county-1", "unacknowledged"),
    ]
    assert json.loads(result.stdout.splitlines()[0])["time"].startswith("2030-03-17T17:46:4")


def test_an_incident_joins_talkgroups_and_a_bad_file_spoils_only_the_exit_code(tmp_path, said, scanned):
    (config := tmp_path / "site.toml").write_text('[[incidents]]\nname = "Elm"\nchannels = ["county-1", "county-2"]')
    record(tmp_path, START, (0, 7001, said[0]), talkgroup=1)
    record(tmp_path, START, (0, 7001, said[0]), talkgroup=2)  # its copy on a patched talkgroup
    record(tmp_path, START + 2, (0, 7003, said[0]), talkgroup=3, emergency=1).write_bytes(b"")
    result = scanned(tmp_path, "--json", "--config", config)
    found = verdicts(result)
    assert [kind for channel, kind in found if channel != "county-3"] == ["declared", "unacknowledged"]
    assert ("county-3", "button") in found
    assert (result.exit_code, "call_1.wav is empty" in result.stderr) == (1, True)


def test_a_folder_without_calls_is_an_error(tmp_path, scanned):
    result = scanned(tmp_path)
    assert (result.exit_code, "holds no calls" in result.stderr) == (1, True)
