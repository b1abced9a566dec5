"""The benchmarks still run, at a tiny size, and can fail."""

import pytest

from tests.benchmarks import large_log
from tests.benchmarks.measuring import Cost, Footprint
from tests.benchmarks.soak import Outcome, soak
from tests.benchmarks.traffic import Traffic, ended_maydays, near_misses


def test_the_traffic_is_as_long_as_asked_and_a_twentieth_speech():
    traffic = Traffic(ended_maydays(), near_misses())
    assert sum(1 for _ in traffic.seconds(3600)) == 3600
    assert (traffic.speech_s, len(traffic.calls)) == (pytest.approx(180, rel=0.1), 4)


def test_the_soaks_clock_follows_its_audio(tmp_path, setup):
    outcome = soak(setup, tmp_path, 100, 100)
    assert (len(outcome.traffic.calls), outcome.cleared_by_operator, outcome.complaints()) == (1, 1, [])
    assert outcome.streamed["mayday.reminder"] >= 5


def test_the_soak_fails_on_growth():
    outcome = Outcome(Traffic([], []), [Footprint(400, 20, 20), Footprint(450, 21, 20), Footprint(400, 20, 30)])
    assert [complaint.split()[0] for complaint in outcome.complaints()] == ["memory_mb", "threads", "files"]


def test_the_large_log_is_one_that_the_service_reads_and_prunes(tmp_path):
    assert large_log.build(tmp_path, 1000).startswith("1,000 events and 4 Maydays")
    for name in ("A report", "Prune 30 days at once"):
        large_log.CASES[name](tmp_path, Cost())
