"""A dead sender, a silence that is far too long, and a recorder with a slow clock, all with no setting."""

import pytest

from listener.service.ingest.call_timing import ClockWatch
from listener.service.ingest.traffic_watch import LEAST_GAPS, TrafficWatch
from listener.sources.base import AudioChunk, Piece, RecordedCall, Talkgroup
from tests.service.support import Clocks, Tap, plug_in, running, silence, wait_until

DAY_S = 86400


def flow(watch, start, seconds, audio_s=0.5, is_idle=True):
    for step in range(2 * seconds):
        watch.flowed(start + step / 2, audio_s, is_idle)


def test_a_minute_without_a_pause_is_steady_and_a_busy_squelched_channel_is_not():
    audio, comfort_noise, brief, busy = watches = [TrafficWatch(None, 0, stall_s=4) for _ in range(4)]
    flow(audio, 0, 60, audio_s=0.48)
    flow(comfort_noise, 0, 60, audio_s=None)
    flow(brief, 0, 45)
    for start in range(0, 600, 5):
        flow(busy, start, 4, is_idle=False)
    assert [watch.is_steady for watch in watches] == [True, True, False, False]


@pytest.mark.parametrize(("is_idle", "faults"), [(False, 1), (True, 3)])
def test_a_sender_that_goes_on_pausing_is_taken_for_squelched_again(is_idle, faults):
    watch, steady = TrafficWatch(None, 0, stall_s=4), []
    for start, seconds in ((0, 60), (100, 5), (200, 5), (300, 5), (400, 5)):
        flow(watch, start, seconds, is_idle=is_idle)
        steady.append(watch.is_steady)
    assert steady == [True] * faults + [False] * (5 - faults)


def test_the_usual_gap_is_the_nights_and_one_outage_does_not_stretch_it():
    watch, now = TrafficWatch(None, 0, stall_s=4), 0
    for day, longest_s in enumerate((3000, 2900, 40_000, 3100)):
        for gap_s in (longest_s, *[600] * 200):
            if now + gap_s < (day + 1) * DAY_S:
                watch.heard("", now := now + gap_s)
    assert watch.usual_gap_s in (3000, 3100)
    assert [list(watch.silences(now + silent_s)) for silent_s in (8900, 9400)] == [[], [""]]


def test_a_steady_sender_that_stops_is_a_fault_even_after_a_restart(tmp_path, setup, monkeypatch):
    tap, clocks = Tap("fire", continuous=False), Clocks()
    sources = plug_in(monkeypatch, tap)
    with running(setup, tmp_path, clocks.clock(), sources=sources) as site:
        sink = wait_until(lambda: tap.sink)
        for _ in range(60):
            clocks.passed_s += 1
            sink.audio(AudioChunk("fire", silence(1)))
        assert site.get("health")["sources"][0]["steady"]
        clocks.passed_s += 5
        assert "without a pause" in site.wait_for("health.fault", problem="source_stalled")["message"]
        assert site.healthz() == 503
    with running(setup, tmp_path, clocks.clock(), sources=sources) as site:
        clocks.passed_s += 5
        wait_until(lambda: len(site.events("health.fault", problem="source_stalled")) == 2)
        tap.flowing = True
        site.wait_for("health.recovered", problem="source_stalled")


def send(site, system, age_s=0):
    started = site.service.clock.wall() - age_s
    site.service.uploads.call(
        RecordedCall(f"{system} {started}", Talkgroup(1, system), started, (Piece(0, silence(0.1)),))
    )


def test_a_recorder_that_falls_silent_is_warned_of_after_a_restart_though_another_goes_on(tmp_path, setup):
    clocks = Clocks()
    with running(setup, tmp_path, clocks.clock()) as site:
        for _ in range(LEAST_GAPS + 1):
            clocks.passed_s += 200
            send(site, "hill")
        last = site.service.uploads.last_traffic
    with running(setup, tmp_path, clocks.clock()) as site:
        assert site.get("health")["last_upload_at"] and site.service.uploads.last_traffic == last
        clocks.passed_s += 400
        assert site.service.uploads.unusual_silences() == []
        clocks.passed_s += 400
        send(site, "lake")
        warning = site.wait_for("health.warning", problem="quiet", subject="the uploads of hill")
        assert "seldom quiet for 3 minutes" in warning["message"]


@pytest.mark.parametrize(
    ("ages", "is_a_fault"),
    [((2500, 2502), True), ((7201,), True), ((2500,), False), ((5000, 4000, 2500), False), ((2500, 2502, 3), False)],
    ids=["steady lag", "time zone", "one retry", "backlog", "set right"],
)
def test_a_slow_clock_is_told_from_a_backlog(ages, is_a_fault):
    watch = ClockWatch("upload", 1800)
    for now, age_s in enumerate(ages):
        watch.note("hill", age_s, now)
    assert [problem.is_fault for problem in watch.problems(10)] == [True] * is_a_fault


def test_a_recorder_with_a_slow_clock_is_a_fault_until_it_sends_a_fresh_call(tmp_path, setup):
    with running(setup, tmp_path) as site:
        for age_s in (2500, 2501):
            send(site, "hill", age_s)
        assert "hill keep arriving 42 minutes old" in site.wait_for("health.fault")["message"]
        send(site, "hill")
        wait_until(lambda: site.healthz() == 200)
