"""Where audio and calls are placed in time, and what a restart or a change of the wall clock does to a deadline."""

import sqlite3
import threading
import time
from contextlib import closing
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from audio_fixtures import ANSWERED, MISSED
from listener.evaluation.labels import load
from listener.hearing.channel import Channel, Transmission
from listener.incident.observations import CallHeard, Speech, Unkeyed
from listener.service.ingest.audio_timing import Placer
from listener.sources.base import AudioChunk, Piece, Receipt, RecordedCall, Talkgroup
from listener.store.database import DATABASE
from models import RATE
from tests.service.support import (
    ANSWER,
    CALL,
    Clocks,
    Tap,
    audio_of,
    plug_in,
    running,
    silence,
    wait_until,
    with_timers,
)
from tests.service.test_recorded_calls import stop_hearing
from tests.sources.support import Notes, free_port, rtp, s16, send, simplestream, source_for, tone

PACKET = RATE // 50


def turns(path):
    spans = load(path.with_suffix(".json")).transmissions
    return [audio_of(path)[round((span.start - 0.1) * RATE) : round((span.end + 0.1) * RATE)] for span in spans]


def cuts(setup, arrivals, until):
    """Where the transmissions are placed, given (time of arrival, samples)."""
    placer, heard, now = Placer(Channel("fire", replace(setup, spotter=None)), continuous=False), [], 0.0
    for arrived, samples in [*arrivals, (until, silence(0))]:
        while (now := min(now + 0.08, arrived)) < arrived:
            heard += placer.wait(now)
        heard += placer.place(AudioChunk("fire", samples), arrived)
    return np.array([(item.start, item.end) for item in heard if isinstance(item, Transmission)])


def packets(samples, start, pace=1.0):
    return [(start + (at + PACKET) / RATE * pace, samples[at : at + PACKET]) for at in range(0, len(samples), PACKET)]


@pytest.mark.parametrize("gap_s", [0.5, 1.5, 40])
def test_a_sender_that_pauses_is_cut_like_one_that_sends_silence(setup, gap_s):
    call, answer = turns(ANSWERED)
    whole = np.concatenate([silence(2), call, silence(gap_s), answer, silence(3)])
    expected = cuts(setup, packets(whole, 0), 60)
    paused = cuts(setup, packets(call, 2) + packets(answer, 2 + len(call) / RATE + gap_s), 60)
    assert len(expected) >= 1 + (gap_s > 1)
    assert paused == pytest.approx(expected, abs=0.15)


def test_jitter_does_not_cut_a_transmission(setup):
    steady = packets(turns(MISSED)[0], 2)
    bunched = [(np.ceil(arrived / 0.2) * 0.2, samples) for arrived, samples in steady]
    assert cuts(setup, bunched, 20) == pytest.approx(cuts(setup, steady, 20), abs=0.3)


def test_a_stall_puts_no_silence_into_the_words_of_a_sender_that_never_pauses(setup):
    steady = packets(np.concatenate([silence(5), turns(MISSED)[0], silence(3)]), 0)
    stalled = [(7 if 6 < arrived < 7 else arrived, samples) for arrived, samples in steady]
    assert cuts(setup, stalled, 20) == pytest.approx(cuts(setup, steady, 20), abs=0.05)


@pytest.mark.parametrize("pace", [0.0, 0.9, 1.1])
def test_a_burst_or_a_drifting_sender_does_not_move_what_follows(setup, pace):
    call = packets(turns(MISSED)[0], 40 * pace)
    ((start, _),) = cuts(
        setup,
        packets(silence(40), 0, pace) + packets(silence(5), 40 * pace) + [(at + 5, part) for at, part in call],
        99,
    )
    assert start == pytest.approx(40 * pace + 5, abs=1.1)


@pytest.mark.parametrize(
    ("url", "packet"),
    [
        ("udp://127.0.0.1:{}?rate=8000", lambda number: s16(tone(0.02))),
        ("rtp://127.0.0.1:{}", rtp),
        ("simplestream://127.0.0.1:{}", lambda number: simplestream(s16(tone(0.02)))),
    ],
    ids=["udp", "rtp", "simplestream"],
)
def test_datagrams_that_waited_in_the_socket_are_dated_by_when_they_came(url, packet):
    port, sink, stop, spans = free_port(), Notes(), threading.Event(), []
    source = source_for(url.format(port))
    source.open()
    thread = threading.Thread(target=source.run, args=(sink, stop))
    try:
        for first in (0, 10):
            time.sleep(0.3)
            began = time.monotonic()
            send(port, map(packet, range(first, first + 10)))
            spans.append((began - 0.05, time.monotonic() + 0.05))
        time.sleep(0.3)
        thread.start()
        wait_until(lambda: sink.seconds > 0.39)
    finally:
        stop.set()
        thread.join()
        source.close()
    for start, end in spans:
        seconds = sum(len(chunk.samples) for chunk in sink.chunks if start <= chunk.arrived <= end) / RATE
        assert seconds == pytest.approx(0.2, abs=0.02)


def test_a_backlog_is_cut_and_placed_as_if_it_had_been_heard_at_once(setup):
    call, answer = turns(ANSWERED)
    steady = packets(call, 2) + packets(answer, 4 + len(call) / RATE)
    placer = Placer(Channel("fire", replace(setup, spotter=None)), continuous=False)
    heard = placer.wait(40)
    for arrived, samples in steady:
        heard += placer.place(AudioChunk("fire", samples), 40, waited_s=40 - arrived) + placer.wait(40.1)
    spans = [(item.start, item.end) for item in heard + placer.wait(45) if isinstance(item, Transmission)]
    assert np.array(spans) == pytest.approx(cuts(setup, steady, 45), abs=0.15)


def test_a_stream_that_catches_up_is_dated_by_when_it_was_spoken(tmp_path, setup, monkeypatch):
    clocks, stream = Clocks(), Tap("fire")
    stream.flowing = False
    backlog = np.concatenate([silence(10), turns(MISSED)[0], silence(20)])
    with running(setup, tmp_path, clocks.clock(), sources=plug_in(monkeypatch, stream), health={"stall_s": 60}) as site:
        stream.send(silence(0.1), last=False)
        clocks.passed_s += len(backlog) / RATE
        spoken_at = site.service.clock.now() - len(backlog) / RATE + 10
        stream.send(backlog, last=False)
        site.wait_for("mayday.declared")
        assert site.get("maydays/1")["call"]["start"] == pytest.approx(spoken_at, abs=2)


def test_an_answer_that_has_the_word_twice_counts_though_its_words_come_late(tmp_path, setup):
    answer = "Command to all units, we have a Mayday. Firefighter Sullivan with the Mayday, go ahead."
    with running(setup, tmp_path) as site:
        site.hear(CALL, ago=8, length=3)
        start, keeper = site.service.clock.now() - 6, site.service.keeper
        keeper.observe([CallHeard("fire", start), Unkeyed("fire", start, start + 3)])
        site.wait_for("mayday.declared", mayday=2)
        keeper.observe([Speech("fire", start, start + 3, answer, setup.roster.identify(answer))])
        assert [(it["id"], it["state"]) for it in site.get("maydays", open=True)["maydays"]] == [(1, "acknowledged")]


def recorded(pieces, age_s, key="a", **flags):
    call = RecordedCall(key, Talkgroup(101, "metro", "Fire 1"), 0, tuple(pieces), **flags)
    return replace(call, started=time.time() - age_s - call.ended)


def test_a_late_upload_alarms_escalates_and_is_taken_once_even_after_a_restart(tmp_path, setup):
    call = recorded([Piece(0, turns(MISSED)[0], 7)], age_s=29 * 60)
    with running(setup, tmp_path) as site:
        assert [site.service.uploads.call(call) for _ in range(2)] == [Receipt.TAKEN, Receipt.REPEAT]
        site.wait_for("mayday.unacknowledged")
        declared = site.wait_for("mayday.declared", channel="metro-101", talkgroup=101)
        assert 29 * 60 <= declared["age_s"] < 31 * 60
        assert site.get("channels")["channels"][0]["label"] == "Fire 1"
    with running(setup, tmp_path) as site:
        assert site.service.uploads.call(call) is Receipt.REPEAT


def test_an_answer_in_the_same_late_upload_prevents_the_escalation(tmp_path, setup):
    call, answer = turns(ANSWERED)
    with running(setup, tmp_path) as site:
        site.service.uploads.call(recorded([Piece(0, call), Piece(6, answer)], age_s=240))
        site.wait_for("mayday.acknowledged")
        assert "mayday.unacknowledged" not in site.types()


def test_an_upload_over_thirty_minutes_old_is_only_a_notice(tmp_path, setup):
    with running(setup, tmp_path) as site:
        site.service.uploads.call(recorded([Piece(0, turns(MISSED)[0])], age_s=31 * 60))
        notice = site.wait_for("notice.old_mayday")
        assert "minutes late" in notice["message"] and site.client.get(notice["audio"]).status_code == 200
        site.wait_for("health.warning", problem="old_calls")
        assert site.types() == [] and site.get("maydays") == {"maydays": []}


def test_a_recorder_with_a_fast_clock_puts_off_no_deadline(tmp_path, setup):
    with running(setup, tmp_path) as site:
        site.service.uploads.call(recorded([], age_s=-3600, emergency=True, encrypted=True))
        site.wait_for("emergency.button")
        assert site.get("maydays/1")["call"]["end"] <= site.service.clock.now()
        site.wait_for("health.warning", problem="encrypted", channel="metro-101")


def test_calls_that_are_unwanted_too_long_or_too_many_are_refused(tmp_path, setup):
    settings = {"talkgroups": {"only": [101]}, "uploads": {"max_s": 5}, "limits": {"call_queue_s": 10}}
    with running(setup, tmp_path, **settings) as site:
        offer, go_on = site.service.uploads.call, stop_hearing(site)
        assert offer(replace(recorded([], 0), talkgroup=Talkgroup(5))) is Receipt.FILTERED
        assert offer(recorded([Piece(0, silence(6))], 0)) is Receipt.TOO_LONG
        ages = {"old": 9000, "older": 9900, "fresh": 0, "one too many": 0}
        receipts = [offer(recorded([Piece(0, silence(4))], age_s, key)) for key, age_s in ages.items()]
        assert receipts == [Receipt.TAKEN, Receipt.BUSY, Receipt.TAKEN, Receipt.BUSY]
        site.wait_for("health.fault", problem="overload")
        go_on()


@pytest.mark.parametrize("error_s", [-86400, 86400])
def test_setting_the_wall_clock_moves_no_deadline_even_across_a_restart(tmp_path, setup, error_s):
    clocks = Clocks()
    patient = with_timers(setup, answer_s=100)
    with running(patient, tmp_path, clocks.clock()) as site:
        site.hear(CALL)
        clocks.wall_error_s = error_s
        site.hear("Engine 5 is on the hydrant.", channel="other")
        told = datetime.fromisoformat(site.events("transcript")[-1]["time"]).timestamp()
        assert told == pytest.approx(time.time() + error_s, abs=60)
    with running(patient, tmp_path, clocks.clock()) as site:
        assert site.get("maydays/1")["state"] == "waiting"
        clocks.passed_s = 101
        site.wait_for("mayday.unacknowledged")


def test_what_fell_due_while_it_was_down_escalates_at_once_and_can_still_be_answered(tmp_path, setup):
    clocks = Clocks()
    with running(setup, tmp_path, clocks.clock()) as site:
        site.hear(CALL)
    clocks.passed_s = 600
    with running(setup, tmp_path, clocks.clock()) as site:
        assert site.types() == ["mayday.declared", "mayday.identified", "mayday.unacknowledged"]
        site.hear(ANSWER)
        assert site.get("maydays/1")["state"] == "acknowledged"


def test_an_open_mayday_outlives_a_saved_state_that_cannot_be_read(tmp_path, setup):
    with running(setup, tmp_path) as site:
        site.hear(CALL)
    with closing(sqlite3.connect(tmp_path / "data" / DATABASE)) as database, database:
        database.execute("UPDATE incidents SET snapshot = '[broken'")
    with running(setup, tmp_path) as site:
        assert "Sullivan" in site.wait_for("service.state_lost")["message"]
        assert [(view["id"], view["channel"]) for view in site.get("maydays", open=True)["maydays"]] == [(2, "fire")]
