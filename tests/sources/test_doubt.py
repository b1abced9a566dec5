"""Doubt never drops audio: files that grow, copies of a call, and fields that are wrong. No models."""

import json
import os
import time

import numpy as np
import pytest

from audio_fixtures import ANSWERED, MISSED
from listener.audio.decoding import read_all
from listener.service.ingest.call_timing import age_of
from listener.sources import folder, folder_call
from listener.sources.base import Piece, Receipt, RecordedCall, Talkgroup
from listener.sources.copies import Copy
from listener.sources.naming import Naming
from listener.sources.recorder_files import CallFiles
from listener.sources.upload import deliver, describe
from models import RATE
from tests.service.support import audio_of, silence, wait_until
from tests.sources.recorders import record, wav
from tests.sources.support import Notes, delivering, ffmpeg, tone
from tests.sources.test_folder import after_many_listings

CALL, ANSWER = audio_of(MISSED)[RATE : 6 * RATE], audio_of(ANSWERED)[6 * RATE : 9 * RATE]


class Accounts(Notes):
    def __init__(self, **options):
        super().__init__(**options)
        self.bookmarks, self.passed, self.losses = {}, [], []

    def passed_over(self, receipt, talkgroup):
        self.passed.append(receipt)

    def lost(self, loss):
        self.losses.append(loss)


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    for name, seconds in {"POLL_S": 0.01, "SETTLE_S": 0.03, "PATIENCE_S": 0.3, "_FOLLOWED_S": 0.05}.items():
        monkeypatch.setattr(folder, name, seconds)


def mp3(samples):
    bare = "-q:a", 6, "-write_xing", 0, "-id3v2_version", 0
    return ffmpeg("-i", "-", "-ar", 8000, *bare, "-f", "mp3", "-", given=wav(samples))


def append(path, data):
    with path.open("ab") as file:
        file.write(data)


@pytest.mark.parametrize("suffix", [".mp3", ".mp3.tmp"])
def test_only_what_is_added_to_an_old_tape_is_heard_and_as_just_spoken_even_after_a_restart(tmp_path, suffix):
    (tape := tmp_path / f"tac_20310517_14{suffix}").write_bytes(mp3(np.tile(ANSWER, 4)))
    os.utime(tape, (time.time() - 3000,) * 2)
    sink, addition = Accounts(), mp3(np.concatenate([CALL, silence(0.5)]))
    for count in (1, 2):
        with delivering(tmp_path, sink, max_s=8):
            after_many_listings(sink)
            append(tape, addition)
            wait_until(lambda count=count: len(sink.calls) >= count)
            after_many_listings(sink)
    assert [call.audio_s for call in sink.calls] == pytest.approx([5.6, 5.6], abs=0.3)
    assert max(age_of(call, tape.stat().st_mtime) for call in sink.calls) < 30 and not sink.losses


def test_a_tape_over_the_limit_is_heard_whole_in_parts_that_end_at_pauses(tmp_path):
    (tmp_path / "tape.wav").write_bytes(wav(np.tile(np.concatenate([tone(3, RATE), silence(1)]), 5)))
    with delivering(tmp_path, Accounts(), max_s=10) as sink:
        wait_until(lambda: sum(call.audio_s for call in sink.calls) >= 20)
    assert [call.audio_s for call in sink.calls] == pytest.approx([8, 8, 4], abs=0.3) and not sink.losses


def test_a_file_that_never_stops_growing_is_heard_as_far_as_its_last_pause(tmp_path, monkeypatch):
    monkeypatch.setattr(folder, "SETTLE_S", 600)
    monkeypatch.setattr(folder_call, "_UNSETTLED_S", 0.05)
    (tmp_path / "tape.wav").write_bytes(wav(np.concatenate([tone(2, RATE), silence(1), tone(2, RATE)])))
    with delivering(tmp_path) as sink:
        assert wait_until(lambda: sink.calls)[0].audio_s == pytest.approx(2.8, abs=0.1)


def test_another_recording_under_the_same_name_is_heard_from_its_start(tmp_path):
    with delivering(tmp_path) as sink:
        for count, samples in enumerate((CALL, ANSWER, CALL), 1):
            (tmp_path / "next").write_bytes(wav(samples))
            (tmp_path / "next").replace(tmp_path / "latest.wav")
            wait_until(lambda count=count: len(sink.calls) == count)
    assert [call.audio_s for call in sink.calls] == [5, 3, 5]


def test_raw_and_per_transmission_copies_are_skipped_unless_they_are_all_that_there_is(tmp_path):
    now = int(time.time())
    whole = record(tmp_path, now, (0, 7001, CALL), (9, 7002, ANSWER))
    whole.with_suffix(".raw.wav").write_bytes(whole.read_bytes())
    for name in (f"101-{now}_851012500.0", f"101-{now + 9}_851012500.0", f"101-{now + 40}_851012500.0"):
        (tmp_path / f"{name}.wav").write_bytes(wav(ANSWER))
    (tmp_path / f"102-{now}_851012500-call_2.raw.wav").write_bytes(wav(CALL))
    record(tmp_path, now, (0, 7001, CALL), talkgroup=9)
    with delivering(tmp_path, Accounts(ignored=[9])) as sink:
        wait_until(lambda: len(sink.calls) + len(sink.passed) == 6)
        after_many_listings(sink)
    assert sorted((call.talkgroup.id, call.audio_s) for call in sink.calls) == [(101, 3), (101, 8), (102, 5)]
    assert sink.passed == [Receipt.FILTERED, Receipt.REPEAT, Receipt.REPEAT]


def test_a_file_that_is_given_up_keeps_its_bytes_and_is_heard_once_it_is_mended(tmp_path):
    (path := record(tmp_path, time.time(), (0, 7001, CALL))).write_bytes(b"not audio")
    with delivering(tmp_path, Accounts()) as sink:
        (loss,) = wait_until(lambda: sink.losses)
        after_many_listings(sink)
        path.write_bytes(wav(CALL))
        wait_until(lambda: sink.calls)
    assert (loss.audio, path.name in loss.message, len(sink.losses)) == (b"not audio", True, 1)


def test_a_call_that_its_recorder_removes_too_soon_is_given_up_aloud(tmp_path, monkeypatch):
    monkeypatch.setattr(folder, "PATIENCE_S", 600)
    monkeypatch.setattr(folder_call.FolderCall, "_waits", lambda call, watch: setattr(call, "due", 0) or True)
    sidecar = record(tmp_path, time.time(), (0, 7001, CALL), audio=False).with_suffix(".json")
    with delivering(tmp_path, Accounts()) as sink:
        after_many_listings(sink)
        sidecar.unlink()
        assert "was removed before" in wait_until(lambda: sink.losses)[0].message


def test_a_copy_is_a_repeat_only_if_it_holds_nothing_new(tmp_path):
    def copy(samples):
        return Copy.of(RecordedCall("a", Talkgroup(1), 0, (Piece(0, samples),)))

    ffmpeg("-i", "-", "-b:a", "32k", tmp_path / "call.m4a", given=wav(CALL / 2))
    holed = np.concatenate([CALL[: RATE // 2], silence(1), CALL[3 * RATE // 2 :]])
    whole = copy(CALL)
    assert copy(read_all(tmp_path / "call.m4a")).is_within(whole) and copy(CALL[: 2 * RATE]).is_within(whole)
    assert not any(whole.is_within(copy(other)) for other in (CALL[: 4 * RATE], holed, CALL[::-1]))


@pytest.mark.parametrize(
    ("started_ago", "fields", "age_s"),
    [
        (7200, lambda now: {"stop_time": now}, 0),
        (7200, lambda now: {"stop_time": -5}, 0),
        (7200, lambda now: {"srcList": [{"src": 1, "pos": 0, "time": now - 5}]}, 0),
        (5, lambda now: {"start_time": "soon"}, 0),
        (5, lambda now: {"stop_time": 9e18}, 0),
        (7200, lambda now: {"stop_time": now - 7195}, 7195),
        (7200, lambda now: {"stop_time": now + 9000}, 7195),
    ],
    ids=range(7),
)
def test_a_call_that_has_plainly_just_ended_is_fresh_whatever_else_it_says(tmp_path, started_ago, fields, age_s):
    now = int(time.time())
    path = record(tmp_path, now - started_ago, (0, 7001, CALL), **fields(now))
    described, flaw = CallFiles(path.with_suffix(".json"), path).describe(Naming(tmp_path))
    assert (age_of(described.with_audio(CALL), now), flaw) == (pytest.approx(age_s, abs=6), None)


def test_a_name_in_another_time_zone_or_an_upload_with_no_clock_is_fresh(tmp_path):
    now = time.time()
    (path := tmp_path / time.strftime("%Y%m%d_%H%M%S__TO_5.wav", time.localtime(now - 5 * 3600))).write_bytes(wav(CALL))
    calls = [
        CallFiles(None, path).describe(Naming(tmp_path))[0],
        *(describe({"talkgroup": "5", "dateTime": t}) for t in ("0", "86400")),
    ]
    assert [age_of(call.with_audio(CALL), now) for call in calls] == pytest.approx([0, 0, 0], abs=6)


@pytest.mark.parametrize(
    ("flags", "presses"), [((0, 1, 0), [(2, 12)]), ((1, 0, 1), [(0, 11), (4, 13)]), ((1, 1, 1), [(0, None)])]
)
@pytest.mark.parametrize("route", ["meta", "sources", "broken sources"])
def test_a_speakers_flag_names_that_radio_even_if_the_audio_is_lost(flags, presses, route):
    speakers = [{"pos": 2 * n, "src": 11 + n, "tag": "T", "emergency": flag} for n, flag in enumerate(flags)]
    fields = {"talkgroup": "5", "dateTime": "1900000000", "sources": json.dumps(speakers)}
    if route == "meta":
        fields = {"meta": json.dumps({"talkgroup": 5, "start_time": 1_900_000_000, "srcList": speakers})}
    elif route == "broken sources":
        fields["sources"] = fields["sources"].replace('"T"', '"a "T""')
    assert deliver(describe(fields), wav(CALL), sink := Accounts(), max_s=1) is Receipt.TOO_LONG
    assert ([call.presses for call in sink.calls], sink.losses[0].audio) == ([presses], wav(CALL))
