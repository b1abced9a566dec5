import json

import numpy as np
import pytest
from typer.testing import CliRunner

from api.cli import build, scan
from audio_fixtures import ANSWERED
from listener.hearing.channel import Channel, Transmission
from listener.hearing.recorded_call import heard_in
from listener.sources.base import Piece, RecordedCall, Talkgroup
from models import RATE
from tests.audio.support import write_wav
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
    places = {(it["channel"], it["incident"], it["talkgroup"]) for it in map(json.loads, result.stdout.splitlines())}
    assert places == {("county-1", "Elm", 1), ("county-2", "Elm", 2), ("county-3", "county-3", 3)}
    assert (result.exit_code, "call_1.wav is empty" in result.stderr) == (1, True)


def test_an_answer_in_the_same_untimed_file_may_have_come_late(tmp_path, scanned):
    write_wav(tmp_path / "20310517_143012_1_P25_2A1_GROUP_TGT_101_SRC_0.wav", audio_of(ANSWERED)[: 10 * RATE])
    events = map(json.loads, scanned(tmp_path, "--json").stdout.splitlines())
    assert next(event for event in events if event["type"] == "mayday.acknowledged")["answer_untimed"]


def test_a_folder_without_calls_is_an_error(tmp_path, scanned):
    result = scanned(tmp_path)
    assert (result.exit_code, "holds no calls" in result.stderr) == (1, True)


def spotted(setup, *pieces):
    call = RecordedCall("a", Talkgroup(1), 0, tuple(pieces))
    return [item for _, item in heard_in(call, Channel("fire", setup), RATE) if isinstance(item, Transmission)]


@pytest.mark.parametrize("first", [None, 7009])
def test_a_radio_id_that_comes_late_does_not_cut_the_call(setup, said, first):
    early, rest = np.split(said[0], [round(0.55 * RATE)])
    (whole,) = spotted(setup, Piece(0, early, first), Piece(1, rest, 7001))
    assert (whole.radio_id, whole.called) == (7001, True)


def test_a_new_speaker_is_cut_off_from_the_last_unless_a_call_lies_across_the_cut(setup, said):
    talk, call = said[1][: 2 * RATE], said[0][round(0.15 * RATE) :]
    _, second = spotted(setup, Piece(0, talk, 1), Piece(2, said[1], 2))
    assert second.radio_id == 2 and len(second.samples) < len(said[1]) + RATE // 4
    audio = np.concatenate([talk, call[: round(1.15 * RATE)]])  # the word twice, and the ID changes within the first
    early, rest = np.split(audio, [round(2.3 * RATE)])
    assert [each.called for each in spotted(setup, Piece(0, early, 1), Piece(2.3, rest, 2))] == [False, True]


def test_an_answer_on_the_other_side_of_a_stereo_file_does_not_count(tmp_path, said, scanned):
    left, right = np.pad(said[0], (0, 5 * RATE)), np.pad(said[1], (5 * RATE, 0))
    write_wav(tmp_path / "two.wav", np.c_[left[: len(right)], right])
    events = [json.loads(line) for line in scanned(tmp_path / "two.wav", "--json").stdout.splitlines()]
    first = [event["type"] for event in events if event.get("mayday") == 1 and event["type"].startswith("mayday.")]
    assert first == ["mayday.declared", "mayday.identified", "mayday.unacknowledged"]
    assert {event["channel"] for event in events if event["type"] == "transcript"} == {"", "right"}


def test_a_tape_over_the_limit_on_a_call_is_heard_whole_and_a_guess_is_told(tmp_path, said, scanned):
    (config := tmp_path / "site.toml").write_text("[uploads]\nmax_s = 9")
    write_wav(tmp_path / "20310517_143010_TAC3_5115.wav", np.pad(said[0], (15 * RATE, RATE)))
    write_wav(tmp_path / "20310517_143031_TAC3_5001.wav", said[1])
    result = scanned(tmp_path, "--json", "--config", config)
    assert (result.exit_code, verdicts(result)) == (0, [("TAC3-0", "declared"), ("TAC3-0", "acknowledged")])
    assert "Try {date}_{time}_{channel}_{radio}" in " ".join(result.stderr.split())
