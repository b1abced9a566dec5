import json

import pytest

from audio_fixtures import ROSTER
from listener.config.procedures import DEFAULT_PROCEDURE, load_procedure
from listener.evaluation.labels import load, save
from listener.evaluation.recordings import Recording, read_folder, spelled_as_in
from listener.language.roster import Roster
from listener.roster.loading import load_members
from models import WatchdeskError
from tests.evaluation.support import CALL, TRACK, labels, written


@pytest.mark.parametrize(
    "content",
    [TRACK, TRACK.encode("utf-16"), TRACK.replace("\n", "\r\n").encode("cp1252"), TRACK.replace(".", ",")],
    ids=["plain", "utf-16", "windows", "decimal commas"],
)
def test_an_audacity_track_says_the_same_as_json(tmp_path, content):
    mayday = {**CALL, "acknowledged_at": 7, "cleared_at": 30}
    assert load(written(tmp_path, content)) == labels(mayday, condition="mask", transmissions=[{"start": 7, "end": 9}])


def test_an_answer_goes_to_the_caller_it_names_or_else_the_latest(tmp_path):
    track = "1\t5\tmayday Cole\n6\t9\tmayday stranger\n10\t11\tmayday Ng\n12\t13\tanswer cole\n14\t15\tanswer\n"
    maydays = load(written(tmp_path, track)).maydays
    assert [(mayday.acknowledged_at, mayday.on_roster) for mayday in maydays] == [(12, None), (None, False), (14, None)]


@pytest.mark.parametrize("name", ["a.txt", "a.json"])
def test_an_empty_file_is_routine_traffic(tmp_path, name):
    assert load(written(tmp_path, "\ufeff\r\n", name)).maydays == ()


def test_saved_labels_load_again(tmp_path):
    original = labels({"start": 1, "end": 2, "last_name": "Muñoz"}, kind="real")
    save(original, tmp_path / "a.json")
    assert load(tmp_path / "a.json") == original


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1\t5\tmaydya", 'line 1: .* Did you mean "mayday"'),
        ("1\t5\tmayday\nsoon\t7\tanswer", "line 2: .* is not a start, an end and a label"),
        ("3\t3\tmayday", "has no length"),
        ("3\t4\tanswer", "before any mayday"),
        ('{"maydays": [', "not valid JSON"),
        ("[]", "one object"),
        ('{"talkgroup": 101}', "maydays is missing"),
        (json.dumps({"maydays": [{**CALL, "acknowleged_at": 7}]}), 'Did you mean "acknowledged_at"'),
        (json.dumps({"maydays": [{**CALL, "end": 0.5}]}), "before it starts"),
        (json.dumps({"maydays": [{**CALL, "acknowledged_at": 0}]}), "before the call starts"),
    ],
)
def test_a_mistake_is_named(tmp_path, content, message):
    with pytest.raises(WatchdeskError, match=message):
        load(written(tmp_path, content))


def test_a_folder_pairs_recordings_with_labels_and_lists_the_rest(tmp_path):
    for name in ("a.WAV", "a.txt", "b.mp3", "lost.txt", "roster.csv"):
        written(tmp_path, "", name)
    written(tmp_path, '{"talkgroup": 101}', "a.json")
    folder = read_folder(tmp_path)
    assert [recording.path.name for recording in folder.recordings] == ["a.WAV"]
    assert folder.unpaired == ("b.mp3", "lost.txt")


def respelled(last_name, unit, members=None):
    words = load_procedure(DEFAULT_PROCEDURE).words
    roster = Roster(load_members(ROSTER) if members is None else members, words)
    recording = Recording(ROSTER, labels({**CALL, "last_name": last_name, "unit": unit}))
    mayday = spelled_as_in(roster, words, recording).maydays[0]
    return mayday.last_name, mayday.unit


def test_a_caller_is_found_in_the_roster_however_they_are_typed():
    assert respelled("obrien", "") == ("O'Brien", "E62")
    assert respelled("Sullivan", "Truck 12") == ("Sullivan", "T12")
    assert respelled("Sullivan", "T12", members=())[0] == ""


@pytest.mark.parametrize(("name", "message"), [("Sullivan", '"E26" or "T12"'), ("Sulivan", "Check the spelling")])
def test_a_caller_who_is_not_one_member_is_refused(name, message):
    with pytest.raises(WatchdeskError, match=message):
        respelled(name, "")
