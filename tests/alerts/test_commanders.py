"""A route for commanders alone gets Maydays, and a plain line about its own channels."""

from listener.alerts.hearing import STEADY_S, Hearing
from listener.incident.events import Event
from tests.alerts.support import settled
from tests.service.support import Clocks, Tap, plug_in, running


def fault(hearing, now, problem, *channels, kind="health.fault"):
    details = {"problem": problem, "subject": "it", "channels": list(channels)}
    hearing.note(Event(kind, now, "", "", details), now)


def test_a_commander_gets_maydays_and_one_line_for_their_own_channel(tmp_path, setup, hooks, monkeypatch):
    tap, clocks = Tap("fire"), Clocks()
    tap.flowing = False
    routes = [
        hooks.route("fire", roles=["ic"], channels=["fire"]),
        hooks.route("ems", roles=["ic"], channels=["ems"]),
        hooks.route("everything", roles=["ic"], events=["health.*"]),
        hooks.route("desk"),
    ]
    settings = {"sources": plug_in(monkeypatch, tap), "health": {"stall_s": 0.1}, "alerts": {"routes": routes}}
    with running(setup, tmp_path, clocks.clock(), **settings) as site:
        site.service.journal.announce("health.fault", "A worker hung.", problem="worker_hung", to=["ic", "dispatcher"])
        line = hooks.wait_for("fire", "hearing.lost")
        site.post("maydays", channel="fire")
        site.wait_for("mayday.declared")
        settled(site)
        assert line["message"] == "Watchdesk cannot hear channel fire. Listen for a Mayday yourself."
        assert hooks.types("fire") == ["hearing.lost", "mayday.declared"] and hooks.types("ems") == []
        assert {"service.started", "health.fault"} <= set(hooks.types("desk")) and not hooks.got("desk", "hearing.")
        assert hooks.got("everything", "health.fault")
    assert hooks.types("ems") == ["hearing.lost"] and "has stopped" in hooks.got("ems")[0]["message"]
    with running(setup, tmp_path, clocks.clock(), alerts=settings["alerts"]) as site:
        site.hear("Engine 4 is on scene.")
        site.wait_for("transcript")
        clocks.passed_s += STEADY_S + 1
        assert hooks.wait_for("ems", "hearing.restored")["message"] == "Watchdesk hears the radio again."


def test_a_channel_that_comes_and_goes_is_one_line_until_it_is_steady():
    hearing, lines = Hearing(None, 0), []
    for now in range(400):
        if now < 300 and now % 15 == 0:
            fault(hearing, now, "source_stalled", "fire", kind="health.recovered" if now % 30 else "health.fault")
        hearing.note(Event("transcript", now, "fire", "Engine 4 is on scene."), now)
        lines += [(now, event.type, event.channel) for event in hearing.news(now)]
    assert lines == [(0, "hearing.lost", "fire"), (284 + STEADY_S, "hearing.restored", "fire")]


def test_a_source_that_is_given_up_is_not_said_to_be_heard_again():
    hearing = Hearing(None, 0)
    fault(hearing, 0, "source_gone", "fire")
    assert [event.type for event in hearing.news(0)] == ["hearing.lost"]
    fault(hearing, 1, "source_gone", "fire", kind="health.recovered")
    hearing.note(Event("transcript", 2, "ems", "Medic 2 is on scene."), 2)
    assert hearing.news(1000) == []


def test_a_worker_is_news_only_if_its_channel_stays_unheard():
    hearing = Hearing(None, 0)
    fault(hearing, 0, "worker_hung")
    fault(hearing, 0, "delay", "fire")
    fault(hearing, 0, "worker_failed", "fire")
    assert hearing.news(6) == []
    assert [event.details["channels"] for event in hearing.news(60)] == [["fire"]]
