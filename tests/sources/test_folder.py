import json
import os
import time
from threading import Event

import pytest

from audio_fixtures import ANSWERED, MISSED
from listener.sources import folder
from listener.sources.base import Talkgroup
from listener.sources.upload import deliver, describe
from models import RATE, WatchdeskError
from tests.service.support import audio_of, wait_until
from tests.sources.recorders import record, wav
from tests.sources.support import Notes, delivering, ffmpeg, site_with, source_for, tone

WORDS = tone(2, RATE)
TURN = 0, 7001, WORDS


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr(folder, "POLL_S", 0.01)
    monkeypatch.setattr(folder, "SETTLE_S", 0.03)
    monkeypatch.setattr(folder, "_RETRY_S", 0.05)


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(folder, "PATIENCE_S", 0.1)


def after_many_listings(sink):
    signs = sink.signs
    wait_until(lambda: sink.signs > signs + 20)


def turns_of(call):
    return [(piece.offset_s, piece.radio_id, len(piece.samples) / RATE) for piece in call.pieces]


def test_a_mayday_and_an_emergency_flag_reach_the_service(setup, tmp_path):
    (calls := tmp_path / "calls").mkdir()
    with site_with(setup, tmp_path, calls) as site:
        record(calls / "county/2031/5/17", time.time() - 8, (0, 7001, audio_of(MISSED)))
        record(calls, time.time() - 3, (0, 7002, WORDS[:1600]), talkgroup=102, emergency=1)
        assert site.wait_for("mayday.declared")["channel"] == "county-101"
        assert site.wait_for("emergency.button", channel="county-102")["radio_id"] == 7002


def test_only_a_recorder_that_cuts_out_pauses_has_untimed_calls(tmp_path):
    names = {
        "20310517_143012_1_P25_2A1_GROUP_TGT_101_SRC_7001": True,  # dsd-fme
        "20310517_143012_County_North_Fire__TO_102_FROM_7001": False,  # SDRTrunk
        "20310517/143010_004_P25_BEE00.2A1-1.3_GC_103_7001": False,  # DSDPlus
    }
    (tmp_path / "20310517").mkdir()
    with delivering(tmp_path) as sink:
        for name in names:
            (tmp_path / f"{name}.wav").write_bytes(wav(WORDS))
        wait_until(lambda: len(sink.calls) == len(names))
    assert {call.talkgroup.id: call.is_untimed for call in sink.calls} == dict(enumerate(names.values(), 101))
    assert not describe({"system": "1", "talkgroup": "102", "dateTime": "1900000000", "source": "7001"}).is_untimed


def test_an_answer_in_the_same_untimed_file_has_no_time(setup, tmp_path):
    (calls := tmp_path / "calls").mkdir()
    with site_with(setup, tmp_path, calls) as site:
        name = time.strftime("%Y%m%d_%H%M%S_1_P25_2A1_GROUP_TGT_101_SRC_0.wav")
        (calls / name).write_bytes(wav(audio_of(ANSWERED)[: 10 * RATE]))
        assert site.wait_for("mayday.acknowledged")["answer_untimed"]
        assert (site.get("maydays/1")["answer_untimed"], site.get("maydays/1")["seconds_to_answer"]) == (True, None)


def test_turns_are_timed_by_the_clock_and_not_by_their_place_in_the_file(tmp_path):
    with delivering(tmp_path) as sink:
        record(tmp_path, 1_900_000_000, TURN, (1, -1, WORDS), (19, 7002, WORDS))
        (call,) = wait_until(lambda: sink.calls)
    assert (call.talkgroup, call.started) == (Talkgroup(101, "county", "Fireground"), 1_900_000_000)
    assert turns_of(call) == [(0, 7001, 2), (2, None, 2), (19, 7002, 2)]


def test_one_radio_that_keys_up_twice_has_two_turns(tmp_path):
    record(tmp_path, 1_900_000_000, TURN, (9, 7001, WORDS), srcList=[{"src": 7001, "pos": 0}, "junk"])
    with delivering(tmp_path) as sink:
        assert turns_of(wait_until(lambda: sink.calls)[0]) == [(0, 7001, 2), (9, 7001, 2)]


def test_a_half_written_call_is_waited_for_and_taken_once(tmp_path, monkeypatch):
    monkeypatch.setattr(folder, "PATIENCE_S", 600)
    with delivering(tmp_path) as sink:
        path = record(tmp_path, time.time(), TURN, audio=False)
        after_many_listings(sink)
        path.write_bytes(wav(WORDS)[:50_000])
        after_many_listings(sink)
        assert not sink.calls
        path.write_bytes(wav(WORDS))
        wait_until(lambda: sink.calls)
        ffmpeg("-i", path, path.with_suffix(".m4a"))
        path.unlink()
        after_many_listings(sink)
    assert ([call.audio_s for call in sink.calls], sink.warnings) == ([2], [])


def test_a_file_that_grows_after_it_was_heard_has_the_rest_heard(tmp_path):
    path = tmp_path / "tape.wav"
    path.write_bytes(wav(tone(5, RATE)))
    with delivering(tmp_path) as sink:
        wait_until(lambda: sink.calls)
        (tmp_path / "tape.part").write_bytes(wav(tone(9, RATE)))
        (tmp_path / "tape.part").replace(path)
        first, rest = wait_until(lambda: len(sink.calls) > 1 and sink.calls)
    assert (turns_of(rest), rest.started) == ([(3, None, 6)], first.started)
    assert rest.key != first.key


def test_flawed_calls_are_heard_as_far_as_they_go_and_told_of(tmp_path, impatient):
    now = time.time()
    record(tmp_path, now, TURN, talkgroup=1).write_bytes(wav(WORDS)[:32_044])
    record(tmp_path, now, TURN, talkgroup=2).with_suffix(".json").write_text('{"talkgroup": 2, "sta')
    record(tmp_path, now, TURN, talkgroup=3, audio=False, emergency=1)
    record(tmp_path, now, TURN, talkgroup=4).write_bytes(b"not audio")
    record(tmp_path, now, (0, 7001, tone(30, RATE)), talkgroup=5)
    record(tmp_path, now, talkgroup=6, audio=False, encrypted=1)
    (tmp_path / "config.json").write_text(json.dumps({"ver": 2}))
    with delivering(tmp_path, max_s=3.5) as sink:
        wait_until(lambda: len(sink.warnings) == len(sink.calls) == 5)
    calls = {call.talkgroup.id: (round(call.audio_s), call.emergency, call.encrypted) for call in sink.calls}
    assert calls == {1: (1, 0, 0), 2: (2, 0, 0), 3: (0, 1, 0), 5: (3, 0, 0), 6: (0, 0, 1)}


def test_old_files_are_passed_over_only_at_the_start(tmp_path):
    def record_long_ago(talkgroup):
        path = record(tmp_path, 1_600_000_000, TURN, talkgroup=talkgroup)
        for file in (path, path.with_suffix(".json")):
            os.utime(file, (1_600_000_000, 1_600_000_000))

    record_long_ago(1)
    record(tmp_path, time.time(), TURN, talkgroup=2)
    with delivering(tmp_path) as sink:
        record_long_ago(3)
        wait_until(lambda: len(sink.calls) >= 2)
    assert sorted(call.talkgroup.id for call in sink.calls) == [2, 3]


def test_a_full_queue_loses_no_call_and_fresh_calls_go_first(tmp_path):
    now, sink = int(time.time()), Notes()
    for age_s in (9000, 20, 40):
        record(tmp_path, now - age_s, TURN)
    sink.busy = True
    with delivering(tmp_path, sink):
        wait_until(lambda: sink.refused > 3)
        sink.busy = False
        wait_until(lambda: len(sink.calls) == 3)
    assert [now - call.started for call in sink.calls] == [40, 20, 9000]


def test_a_patched_call_is_heard_on_the_talkgroup_that_is_wanted(tmp_path):
    record(tmp_path, time.time(), TURN, talkgroup=9, patched_talkgroups=[9, 101])
    with delivering(tmp_path, Notes(ignored=[9])) as sink:
        assert wait_until(lambda: sink.calls)[0].talkgroup.id == 101


def test_the_emergency_flag_is_taken_once_though_an_upload_brought_the_audio_first(tmp_path):
    fields = {"talkgroup": "101", "systemLabel": "county", "dateTime": "1900000000", "source": "7001"}
    deliver(describe(fields), wav(WORDS), sink := Notes(), max_s=10)
    record(tmp_path, 1_900_000_000, TURN, emergency=1)
    for _restart in range(2):
        with delivering(tmp_path, sink):
            wait_until(lambda: len(sink.calls) > 1)
            after_many_listings(sink)
    assert [(call.audio_s, call.emergency) for call in sink.calls] == [(2, False), (0, True)]


def test_a_folder_that_vanishes_is_a_fault(tmp_path):
    (calls := tmp_path / "calls").mkdir()
    source = source_for(calls)
    source.open()
    calls.rmdir()
    with pytest.raises(WatchdeskError, match="cannot list it"):
        source.run(Notes(), Event())
