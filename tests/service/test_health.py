import socket
import threading
import time
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import numpy as np
import pytest

from audio_fixtures import MISSED
from listener.runtime import health
from listener.runtime.worker import MAX_HUNG, Worker
from listener.service.ingest.line_quality import LineWatch
from listener.service.monitor.self_test import run_self_test
from listener.sources.base import AudioChunk, Talkgroup
from models import RATE, WatchdeskError
from tests.service.lanes import be_impatient
from tests.service.support import Clocks, Tap, audio_of, plug_in, running, silence, wait_until


@pytest.fixture(autouse=True)
def brief_troubles(monkeypatch):
    monkeypatch.setattr(health.Lingering.__init__, "__defaults__", (0.6,))


class Meddled:
    """The real recognizer, with something done before each transcription."""

    def __init__(self, recognizer, meddle):
        self._recognizer, self._meddle = recognizer, meddle

    def __getattr__(self, name):
        return getattr(self._recognizer, name)

    def transcribe(self, *arguments):
        self._meddle()
        return self._recognizer.transcribe(*arguments)


def test_a_stalled_feed_is_a_fault_until_it_flows_again_and_touches_no_other(tmp_path, setup, monkeypatch):
    one, other = Tap("one"), Tap("other")
    with running(setup, tmp_path, sources=plug_in(monkeypatch, one, other), health={"stall_s": 1}) as site:
        one.flowing = False
        fault = site.wait_for("health.fault", problem="source_stalled", channel="one")
        assert fault["to"] == ["ic", "dispatcher"]
        assert site.client.get("/healthz").json() == {"status": "fault", "faults": ["source_stalled"]}
        assert site.healthz() == site.client.head("/healthz").status_code == 503
        assert {view["name"]: view["status"] for view in site.get("channels")["channels"]} == {
            "one": "fault",
            "other": "ok",
        }
        one.flowing = True
        site.wait_for("health.recovered", problem="source_stalled", channel="one")
        assert site.healthz() == 200


def test_a_failed_source_is_reopened_until_it_works_and_its_password_is_never_shown(tmp_path, setup, monkeypatch):
    tap = Tap("fire")
    with running(setup, tmp_path, sources=plug_in(monkeypatch, tap)) as site:
        tap.failure = OSError("cannot reach tap://user:hunter22@radio")
        assert "cannot reach tap://***@radio" in site.wait_for("health.fault", problem="source_down")["message"]
        wait_until(lambda: tap.opened >= 2)
        assert "hunter22" not in str([site.get("health"), site.events(), site.client.get("/metrics").text])
        tap.failure = None
        site.wait_for("health.recovered", problem="source_down")
        assert len(site.events("health.fault")) == 1


def test_a_source_that_has_worked_before_cannot_stop_the_others_from_starting(tmp_path, setup, monkeypatch):
    card, other = Tap("card"), Tap("other")
    sources, unplugged = plug_in(monkeypatch, card, other), WatchdeskError("There is no such card.")
    card.failure = unplugged
    with pytest.raises(WatchdeskError, match="no such card"), running(setup, tmp_path, sources=sources):
        pass
    card.failure = None
    with running(setup, tmp_path, sources=sources) as site:
        site.post("maydays", channel="other")
    card.failure, other.sink = unplugged, None
    with running(setup, tmp_path, sources=sources) as site:
        assert "no such card" in site.wait_for("health.fault", problem="source_down", channel="card")["message"]
        assert site.healthz() == 503 and site.get("maydays", open=True)["maydays"]
        wait_until(lambda: other.sink)
        card.failure = None
        site.wait_for("health.recovered", problem="source_down", channel="card")


@pytest.mark.parametrize(("size", "cause"), [(10, "key is wrong"), (3 * 1024**2, "limit of 1 MB")])
def test_an_upload_that_is_turned_away_for_good_is_a_warning(tmp_path, setup, size, cause):
    with running(setup, tmp_path, uploads={"max_mb": 1}) as site:
        site.client.post("/api/call-upload", data={"key": "revoked"}, files={"audio": bytes(size)})
        assert cause in site.wait_for("health.warning", problem="unheard")["message"]


def test_json_sent_as_a_form_is_told_which_header_it_lacks(tmp_path, setup):
    with running(setup, tmp_path) as site:
        reply = site.client.post("/api/v1/signals/emergency", data={"radio_id": 5204})
        assert reply.status_code == 422 and "Content-Type: application/json" in reply.json()["detail"]


def test_a_squelched_feed_is_reported_only_after_its_quiet_limit(tmp_path, setup, monkeypatch):
    tap, clocks = Tap("fire", continuous=False), Clocks()
    with running(setup, tmp_path, clocks.clock(), sources=plug_in(monkeypatch, tap, quiet_limit_s=600)) as site:
        clocks.passed_s = 500
        assert [problem.kind for problem in site.service.supervisors[0].check()] == ["never_heard"]
        clocks.passed_s = 601
        assert "10 minutes" in site.wait_for("health.warning", problem="quiet", channel="fire")["message"]
        assert site.healthz() == 200
        tap.send(audio_of(MISSED)[3 * RATE :])
        site.wait_for("health.recovered", problem="quiet")


def test_an_uploader_that_is_expected_and_silent_is_reported(tmp_path, setup):
    with running(setup, tmp_path, uploads={"quiet_limit_s": 0.1}) as site:
        site.wait_for("health.warning", problem="quiet", subject="upload")


def test_a_hung_recognizer_is_reported_and_replaced_while_the_deadline_runs_on(tmp_path, setup, monkeypatch):
    tap, turn, release = Tap("fire", continuous=False), threading.Lock(), threading.Event()
    hangs_once = Meddled(setup.recognizer, lambda: turn.acquire(blocking=False) and release.wait())
    clocks, sources = Clocks(), plug_in(monkeypatch, tap)
    try:
        with running(replace(setup, recognizer=hangs_once), tmp_path, clocks.clock(), sources=sources) as site:
            tap.send(audio_of(MISSED))
            wait_until(turn.locked)
            clocks.passed_s = 30
            site.wait_for("mayday.unacknowledged")
            assert not site.events("transcript")

            with monkeypatch.context() as patience:
                be_impatient(site, patience)
                site.wait_for("health.fault", problem="worker_hung")
            site.wait_for("health.recovered", problem="worker_hung")
            site.wait_for("mayday.identified")  # from the very transmission that the hung worker had
            release.set()
    finally:
        release.set()


def test_a_worker_that_dies_starts_afresh():
    starts = []

    def work(shift):
        starts.append(shift)
        if len(starts) == 1:
            raise SystemExit("a library gave up")
        while shift.goes_on(after_s=0.01):
            pass

    worker = Worker("a test", work, hang_s=60)
    worker.start()
    assert "a library gave up" in wait_until(worker.check)[0].message
    wait_until(lambda: not worker.check())
    worker.stop()
    assert len(starts) == 2


def test_a_frozen_process_does_not_count_as_a_hung_worker(monkeypatch):
    release, now = threading.Event(), [time.monotonic()]
    monkeypatch.setattr("listener.runtime.worker.time", SimpleNamespace(monotonic=lambda: now[0]))
    worker = Worker("a test", lambda shift: release.wait(), hang_s=8)
    worker.start()
    kinds = []
    for passed_s in (0, 60, 3, 3, 3):
        now[0] += passed_s
        kinds.append([problem.kind for problem in worker.check()])
    worker.stop()
    release.set()
    assert kinds == [[], [], [], [], ["worker_hung"]]


def test_a_worker_that_always_hangs_leaves_a_bounded_number_of_threads():
    release, starts = threading.Event(), []
    worker = Worker("a test", lambda shift: (starts.append(shift), release.wait()), hang_s=0.05)
    worker.start()
    wait_until(lambda: any("Restart Watchdesk" in problem.message for problem in worker.check()))
    assert worker.is_beyond_help and len(starts) <= MAX_HUNG + 1
    worker.stop()
    release.set()


def test_a_channel_that_falls_behind_is_a_fault_and_its_queue_is_bounded(tmp_path, setup, monkeypatch):
    tap, clocks, release = Tap("fire", continuous=False), Clocks(), threading.Event()
    monkeypatch.setattr(LineWatch, "push", lambda *_: release.wait())
    sources = plug_in(monkeypatch, tap)
    with running(setup, tmp_path, clocks.clock(), sources=sources, limits={"channel_queue_s": 3}) as site:
        tap.send(silence(10))
        site.wait_for("health.fault", problem="overload", channel="fire")
        clocks.passed_s = 5
        site.wait_for("health.fault", problem="delay", channel="fire")
        release.set()
        wait_until(lambda: site.healthz() == 200)


def test_one_talkgroup_too_many_is_a_fault_but_a_named_one_is_always_heard(tmp_path, setup):
    clocks, settings = Clocks(), {"limits": {"channels": 2}, "talkgroups": {"ignore": [9], "names": {"7": "Fire"}}}
    with running(setup, tmp_path, clocks.clock(), **settings) as site:

        def names_after(*talkgroups):
            for number in talkgroups:
                site.service.uploads.audio(AudioChunk(Talkgroup(number, "metro"), silence(0.02)))
            return [view["name"] for view in site.get("channels")["channels"]]

        assert names_after(9, 1, 2, 3, 7) == ["metro-1", "metro-2", "Fire"]
        assert "metro-3" in site.wait_for("health.fault", problem="channel_limit")["message"]
        clocks.passed_s = 700
        assert names_after(2, 3) == ["metro-2", "Fire", "metro-3"]


@pytest.mark.parametrize(
    ("samples", "keyed", "warnings"),
    [
        (np.full(RATE, 0.2), False, ["flat_line"]),
        (np.clip(3 * np.sin(np.arange(RATE) / 5), -1, 1), False, ["clipping"]),
        (0.3 * np.sin(np.arange(RATE) / 5), True, ["stuck_microphone"]),
        (1e-4 * np.sin(np.arange(RATE) / 5), False, []),
    ],
)
def test_a_bad_line_is_a_warning(samples, keyed, warnings):
    watch = LineWatch("fire", flat_limit_s=5, stuck_limit_s=5)
    watch.push(samples, keyed)
    assert watch.problems() == []
    for _ in range(4):
        watch.push(samples, keyed)
    assert [problem.kind for problem in watch.problems()] == warnings


def test_a_failed_self_test_is_a_fault_and_a_passed_one_alarms_nobody(tmp_path, setup):
    broken, clocks = [RuntimeError("no memory")], Clocks()

    def fail():
        if broken:
            raise broken[0]

    failing = replace(setup, recognizer=Meddled(setup.recognizer, fail))
    with running(failing, tmp_path, clocks.clock(), health={"self_test_s": 900}) as site:
        assert "no memory" in site.wait_for("health.fault", problem="self_test")["message"]
        assert site.healthz() == 503
        broken.clear()
        clocks.passed_s = 10
        site.wait_for("health.recovered", problem="self_test")
        assert site.get("health")["self_test_passed_at"]
        types = [event["type"] for event in site.events() if event.get("problem") != "no_route"]
        assert types == ["service.started", "health.fault", "health.recovered"]


def test_the_self_test_notices_a_deaf_spotter_though_the_recognizer_hears(setup):
    deaf = SimpleNamespace(scores=lambda window: 0 * setup.spotter.scores(window))
    assert run_self_test(replace(setup, spotter=deaf)) == "the spotter did not hear the word"


@pytest.mark.alone
def test_systemd_is_told_and_the_heartbeat_stops_during_a_fault(tmp_path_factory, setup, monkeypatch):
    folder, beats, tap = tmp_path_factory.mktemp("sd"), [], Tap("fire")

    class Monitor(BaseHTTPRequestHandler):
        def do_GET(self):
            beats.append(self.path)
            self.send_response(200)
            self.end_headers()

    monkeypatch.setenv("NOTIFY_SOCKET", str(folder / "notify"))
    monkeypatch.setenv("WATCHDOG_USEC", "900000")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd, HTTPServer(("127.0.0.1", 0), Monitor) as monitor:
        systemd.bind(str(folder / "notify"))
        systemd.settimeout(60)
        threading.Thread(target=monitor.serve_forever, args=(0.05,), daemon=True).start()
        beat = {"heartbeat_url": f"http://127.0.0.1:{monitor.server_port}/ping", "heartbeat_s": 0.05, "stall_s": 0.5}
        with running(setup, folder, sources=plug_in(monkeypatch, tap), health=beat) as site:
            assert {systemd.recv(99) for _ in range(3)} == {b"READY=1", b"WATCHDOG=1"}
            wait_until(lambda: beats)
            tap.flowing = False
            wait_until(lambda: site.healthz() == 503)
            before = len(beats)
            wait_until(lambda: site.service.supervisors[0]._silent_s > 1.5)
            assert len(beats) <= before + 1  # one may have been on its way
        monitor.shutdown()
