"""Recorded calls that wait: they outlast the process, and a Mayday among them goes first."""

import threading
import time
from dataclasses import replace

import numpy as np
import pytest

from audio_fixtures import ANSWERED, MISSED
from listener.incident.follow_up.checklist import AFTERMATH_S
from listener.service.ingest import finished_audio as replay
from listener.sources.base import Piece, Receipt, RecordedCall, Talkgroup
from listener.store.database import DATABASE
from listener.store.statements import put_state
from listener.store.waiting_calls import TakenCall, load_waiting_calls, put_deaths, put_waiting_call
from models import RATE
from tests.service.support import PATIENCE_S, Clocks, audio_of, running, silence, wait_until
from tests.sources.recorders import trunk_recorder_form, wav


def call_on(talkgroup, samples, age_s=20):
    return RecordedCall(f"call {talkgroup}", Talkgroup(talkgroup, "county"), time.time() - age_s, (Piece(0, samples),))


def stop_hearing(site):
    """Returns what starts it again."""
    workers = site.service.pool.workers
    for worker in workers:
        worker.stop()
    for worker in workers:
        worker.join(time.monotonic() + PATIENCE_S)
    return lambda: [worker.start() for worker in workers]


def on_disk(folder):
    return list(load_waiting_calls(folder / "data"))


@pytest.fixture(autouse=True)
def no_draining(monkeypatch):
    monkeypatch.setattr("listener.service.service._DRAIN_S", 0.2)


def test_a_call_is_on_disk_once_taken_and_the_next_run_hears_it_once(tmp_path, setup, monkeypatch):
    monkeypatch.setattr("listener.service.ingest.recorded_calls.DISK_WAIT_S", PATIENCE_S)
    samples = audio_of(MISSED)[: 6 * RATE]
    call = replace(call_on(1, samples), pieces=(Piece(0, samples[:RATE], 7), Piece(1.5, samples[RATE:], None)))
    with running(setup, tmp_path) as site:
        stop_hearing(site)
        assert site.service.uploads.call(call) is Receipt.TAKEN
        ((_, taken, _),) = on_disk(tmp_path)
    assert (taken.call.key, taken.call.talkgroup, taken.call.started) == (call.key, call.talkgroup, call.started)
    assert [(piece.offset_s, piece.radio_id) for piece in taken.call.pieces] == [(0, 7), (1.5, None)]
    assert np.allclose(np.concatenate([piece.samples for piece in taken.call.pieces]), samples, atol=1e-4)
    with running(setup, tmp_path) as site:
        assert site.service.uploads.call(call) is Receipt.REPEAT
        site.wait_for("mayday.unacknowledged", channel="county-1")
        wait_until(lambda: not site.service.calls.waiting)  # on a busy computer, the escalation comes before the words
        assert len(site.events("mayday.declared")) == 1
    assert on_disk(tmp_path) == []


@pytest.mark.parametrize("meanwhile", ["nothing", "cleared long ago", "cleared and log lost"])
def test_a_mayday_that_was_declared_before_its_words_is_not_declared_again_by_the_next_run(
    tmp_path, setup, monkeypatch, meanwhile
):
    clocks, release, call = Clocks(), threading.Event(), call_on(1, audio_of(ANSWERED)[: 14 * RATE])
    with monkeypatch.context() as wordless:
        wordless.setattr(replay, "interpret", lambda *_: release.wait() and [])
        with running(setup, tmp_path, clocks.clock()) as site:
            site.service.uploads.call(call)
            last = site.wait_for("mayday.declared")["id"]
            if "cleared" in meanwhile:
                site.post("maydays/1/clear")
            if "long ago" in meanwhile:
                clocks.passed_s = 2 * AFTERMATH_S
                wait_until(lambda: not site.service.keeper._desk._incidents["county-1"].ledger.pages.tail)
            for worker in site.service.pool.workers:
                worker.stop()
            site.service.pool.recall(site.service.calls._all()[0])
            release.set()
    if "log lost" in meanwhile:
        for part in (tmp_path / "data").glob(f"{DATABASE}*"):
            part.unlink()
    with running(setup, tmp_path, clocks.clock()) as site:
        wait_until(lambda: not site.service.calls.waiting)
        site.service.journal.settle()
        assert site.events("transcript")
        assert [it["id"] for it in site.events("mayday.declared") + site.events("mayday.repeated")] in ([last], [])


@pytest.mark.parametrize("cause", ["cannot be read", "died 10 times"])
def test_a_saved_call_that_is_unreadable_or_deadly_is_given_up_aloud(tmp_path, setup, cause):
    row = put_waiting_call(TakenCall(call_on(1, silence(1)), "county-1", time.time(), False))
    rows = [row, put_deaths("call 1", 10)] if "died" in cause else [put_state(row.values[0], row.values[1][:-9])]
    with running(setup, tmp_path) as site:
        site.service.context.writer.write(rows)
    with running(setup, tmp_path) as site:
        assert cause in site.wait_for("health.warning", problem="unheard")["message"]
        wait_until(lambda: not on_disk(tmp_path))


def test_a_call_that_was_in_hand_at_three_kills_is_held_back_aloud_and_then_heard(tmp_path, setup):
    clocks, row = Clocks(), put_waiting_call(TakenCall(call_on(1, silence(1)), "county-1", time.time(), False))
    with running(setup, tmp_path) as site:
        site.service.context.writer.write([row, put_deaths("call 1", 3)])
    with running(setup, tmp_path, clocks.clock()) as site:
        assert "tries it again" in site.wait_for("health.warning", channel="county-1")["message"]
        clocks.passed_s = 31
        wait_until(lambda: site.get("health")["calls"]["heard"] == 1)


def test_a_death_while_a_saved_call_is_in_hand_would_be_counted(tmp_path, setup, monkeypatch):
    monkeypatch.setattr("listener.service.ingest.waiting_call.DISK_WAIT_S", PATIENCE_S)
    counts = []

    def interpret(*_):
        counts.append(on_disk(tmp_path)[0][2])
        return []

    monkeypatch.setattr(replay, "interpret", interpret)
    row = put_waiting_call(TakenCall(call_on(1, audio_of(ANSWERED)[6 * RATE : 9 * RATE]), "county-1", 0, True))
    with running(setup, tmp_path) as site:
        site.service.context.writer.write([row, put_deaths("call 1", 1)])
    with running(setup, tmp_path):
        wait_until(lambda: not on_disk(tmp_path))
    assert counts == [2]


def test_a_new_mayday_is_transcribed_before_the_routine_calls_that_came_first(tmp_path, setup):
    routine = audio_of(MISSED)[round(2.7 * RATE) : round(5.5 * RATE)]  # the name alone
    calls = [call_on(1, routine, 40), call_on(2, routine, 30), call_on(3, audio_of(MISSED)[: 6 * RATE])]
    with running(setup, tmp_path, workers=1) as site:
        go_on = stop_hearing(site)
        assert {site.service.uploads.call(call) for call in calls} == {Receipt.TAKEN}
        assert site.get("health")["uploads"]["waiting"] == 3
        go_on()
        wait_until(lambda: not site.service.calls.waiting)
        assert [event["talkgroup"] for event in site.events("transcript")] == [3, 1, 2]


def test_uploads_that_are_refused_show_in_the_health(tmp_path, setup):
    with running(setup, tmp_path, limits={"call_queue_s": 1}) as site:
        stop_hearing(site)
        key, audio = site.client.headers["Authorization"].split()[1], wav(silence(1))
        changes = [{}, {"talkgroup": 2}, {"key": "wrong"}, {"dateTime": "soon"}]
        forms = [trunk_recorder_form(**{"key": key, "audio": audio, "started": time.time()} | each) for each in changes]
        assert [site.client.post("/api/call-upload", **form).status_code for form in forms] == [200, 503, 401, 417]
        assert site.get("health")["uploads"]["dropped"] == {"busy": 1, "key": 1, "malformed": 1}
