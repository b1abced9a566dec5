"""Healthy means that a Mayday spoken now would reach a person."""

import threading

from api.routes import health as health_route
from listener.service.ingest.supervisor import FIRST_SOUND_S
from listener.service.ingest.traffic_watch import LEAST_GAPS
from listener.service.monitor import reach
from listener.sources.base import Piece, RecordedCall, Talkgroup
from listener.store import log_file
from tests.alerts.support import Hooks
from tests.service.station import problems
from tests.service.support import CALL, Clocks, Tap, plug_in, running, silence, wait_until, with_timers


def send(intake, clocks, system="hill"):
    started = clocks.clock().wall()
    intake.call(RecordedCall(f"{system} {started}", Talkgroup(1, system), started, (Piece(0, silence(0.1)),)))


def test_a_source_that_was_never_heard_says_so_at_once_and_is_news_later(tmp_path, setup, monkeypatch):
    tap, clocks = Tap("fire", continuous=False), Clocks()
    sources = plug_in(monkeypatch, tap)
    with running(setup, tmp_path, clocks.clock(), sources=sources) as site:
        assert site.get("health")["status"] == site.get("channels")["channels"][0]["status"] == "warning"
        assert not site.events("health.", problem="never_heard")
        clocks.passed_s += FIRST_SOUND_S
        site.wait_for("health.warning", problem="never_heard", subject="fire")
        send(wait_until(lambda: tap.sink), clocks)
        site.wait_for("health.recovered", problem="never_heard")
    with running(setup, tmp_path, clocks.clock(), sources=sources) as site:
        assert ("never_heard", "fire") not in problems(site)


def test_silence_is_a_warning_on_one_source_and_a_fault_on_all(tmp_path, setup, monkeypatch):
    taps, clocks = [Tap(name, continuous=False) for name in ("fire", "tac")], Clocks()
    with running(setup, tmp_path, clocks.clock(), sources=plug_in(monkeypatch, *taps)) as site:
        fire, tac = (wait_until(lambda tap=tap: tap.sink) for tap in taps)
        for _ in range(LEAST_GAPS + 1):
            clocks.passed_s += 200
            send(fire, clocks)
            send(tac, clocks, "lake")
            wait_until(lambda: not site.service.calls.waiting)
        clocks.passed_s += 700
        send(tac, clocks, "lake")
        site.wait_for("health.warning", problem="quiet", subject="fire")
        wait_until(lambda: ("all_silent", "every source") not in problems(site))
        clocks.passed_s += 2500
        wait_until(lambda: "all_silent" in site.client.get("/healthz").json()["faults"])
        send(fire, clocks)
        wait_until(lambda: ("all_silent", "every source") not in problems(site))


def test_with_no_route_it_is_a_fault_if_no_screen_or_program_attends(tmp_path, setup, monkeypatch):
    monkeypatch.setattr(reach, "UNATTENDED_S", 0.5)

    def is_mute():
        return ("mute", "alerts") in problems(site)

    with running(setup, tmp_path) as site:
        wait_until(lambda: site.client.get("/healthz").json()["faults"] == ["mute"])
        wait_until(lambda: site.get("events") and not is_mute())
        wait_until(is_mute)
        with site.client.stream("GET", "/api/v1/events/stream"):
            wait_until(lambda: not is_mute())
        wait_until(is_mute)
        wait_until(lambda: site.client.put("/api/v1/screens/desk", json={}) and not is_mute())


def mute_channels(site):
    problem = site.service.health.found("mute", "some channels")
    return problem.channels if problem else ()


def test_a_route_or_screen_for_one_channel_does_not_hide_that_another_reaches_nobody(tmp_path, setup, monkeypatch):
    monkeypatch.setattr(reach, "UNATTENDED_S", 0.2)
    sources = plug_in(monkeypatch, *(Tap(name) for name in ("north", "south", "west")))
    with Hooks().up() as pager:
        alerts = {"routes": [pager.route("battalion 1", channels=["north"])]}
        with running(setup, tmp_path, sources=sources, alerts=alerts) as site:
            fault = site.wait_for("health.fault", problem="mute", channels=["south", "west"])
            assert "channels south, west" in fault["message"] and site.healthz() == 503
            site.client.put("/api/v1/screens/desk", json={"channels": ["south"]})
            wait_until(lambda: mute_channels(site) == ("west",))
            site.client.put("/api/v1/screens/desk", json={})
            site.wait_for("health.recovered", problem="mute")


def test_with_no_route_a_screen_counts_only_for_what_it_shows(tmp_path, setup, monkeypatch):
    monkeypatch.setattr(reach, "UNATTENDED_S", 0.2)
    with running(setup, tmp_path, sources=plug_in(monkeypatch, Tap("north"), Tap("south"))) as site:
        site.client.put("/api/v1/screens/phone", json={"channels": ["north"]})
        wait_until(lambda: mute_channels(site) == ("south",))
        site.client.delete("/api/v1/screens/phone")
        wait_until(lambda: mute_channels(site) == ("north", "south"))


def test_no_deadline_waits_for_a_commit_and_one_that_hangs_is_a_fault(tmp_path, setup, monkeypatch):
    released, commit = threading.Event(), log_file.commit
    with running(with_timers(setup, answer_s=0.2), tmp_path, health={"hang_s": 2}) as site:
        monkeypatch.setattr(log_file, "commit", lambda *given: released.wait() and commit(*given))
        site.hear(CALL)
        alert = site.wait_for("mayday.unacknowledged")
        site.wait_for("health.fault", problem="disk")
        archive = site.service.context.archive
        assert archive.mayday(1) is None
        released.set()
        assert wait_until(lambda: archive.events(alert["id"] - 1, 1000, 1))[0].fields() == alert


def test_publishing_waits_for_neither_the_disk_nor_a_listener(tmp_path, setup):
    with running(setup, tmp_path) as site:
        released, journal = threading.Event(), site.service.journal
        with journal.listening(lambda *_: released.wait()):
            site.service.keeper.change(lambda desk, now: desk.declare("fire", "a test", now))
            assert journal.last_told < journal.last_published
            released.set()


def test_a_failure_in_the_databases_thread_is_a_fault_and_loses_nothing(tmp_path, setup, monkeypatch):
    def fail(*_):
        raise SystemExit

    with running(setup, tmp_path) as site:
        with monkeypatch.context() as patch:
            patch.setattr(log_file, "commit", fail)
            site.hear(CALL)
            assert "SystemExit" in site.wait_for("health.fault", problem="disk")["message"]
        site.wait_for("health.recovered", problem="disk")
        assert site.service.context.archive.mayday(1)


def test_a_check_that_fails_hides_no_other(tmp_path, setup):
    class Broken:
        def check(self):
            raise KeyError

    with running(setup, tmp_path) as site:
        site.service.also_check(Broken())
        assert "Broken.check" in site.wait_for("health.fault", problem="worker_failed")["message"]
        site.service.context.writer.note_loss("Something was lost.")
        site.wait_for("health.fault", problem="log_lost")


def test_an_api_that_hangs_is_a_fault_that_the_routes_can_tell(tmp_path, setup, monkeypatch):
    released = threading.Event()
    with running(setup, tmp_path, health={"hang_s": 2}) as site:
        monkeypatch.setattr(health_route, "channel_views", lambda service: released.wait() and [])
        asking = threading.Thread(target=site.get, args=("channels",))
        asking.start()
        wait_until(lambda: ("worker_hung", "the API") in problems(site))
        released.set()
        asking.join()
