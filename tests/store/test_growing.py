"""What is stored and gone through must not grow with history."""

import sqlite3
from contextlib import closing

import pytest

from listener.hearing.channel import Transmission
from listener.service.state import kept_audio
from listener.store.database import DATABASE
from tests.service.support import ANSWER, CALL, Clocks, running, silence, wait_until


def pruned(site):
    service = site.service
    wait_until(lambda: service.kept_audio.is_idle)
    while service.kept_audio.prune():
        pass
    wait_until(lambda: service.context.writer.write([], wait_s=1))


@pytest.mark.parametrize("restart", [False, True])
def test_a_mayday_that_has_left_the_desk_can_be_reopened(tmp_path, setup, restart):
    clocks = Clocks()

    def reopens(site):
        reopened = site.post("maydays/1/reopen")
        assert (reopened["state"], reopened["member"]["last_name"]) == ("unacknowledged", "Sullivan")
        assert [view["id"] for view in site.get("maydays", open=True)["maydays"]] == [1]

    with running(setup, tmp_path, clocks.clock()) as site:
        site.hear(CALL)
        site.post("maydays/1/clear")
        clocks.passed_s += 3600
        wait_until(lambda: site.service.context.archive.shelved(1))
        assert b"Sullivan" not in site.service.context.archive.incidents()["fire"]
        if not restart:
            reopens(site)
    with running(setup, tmp_path, clocks.clock()) as site:
        if restart:
            reopens(site)
        site.post("maydays/1/clear")
        assert site.client.delete("/api/v1/maydays/1").status_code == 204
        wait_until(lambda: site.service.context.archive.shelved(1) is None)


def test_a_change_writes_only_its_own_incident_and_a_damaged_one_costs_no_other(tmp_path, setup):
    with running(setup, tmp_path) as site:
        for channel in ("fire", "tac"):
            site.hear(CALL, channel, ago=1)
        site.hear(ANSWER, "tac")
        wait_until(lambda: b'"acknowledged"' in site.service.context.archive.incidents().get("tac", b""))
        with closing(sqlite3.connect(tmp_path / "data" / DATABASE, timeout=60)) as log, log:
            log.execute("UPDATE incidents SET snapshot = '[broken' WHERE channel = 'tac'")
        site.hear(ANSWER, "fire")
    with running(setup, tmp_path) as site:
        still_open = [(view["id"], view["channel"]) for view in site.get("maydays", open=True)["maydays"]]
        assert still_open == [(3, "tac"), (1, "fire")]


def test_retention_clears_a_backlog_and_passes_over_a_maydays_traffic_only_once(tmp_path, setup, monkeypatch):
    monkeypatch.setattr(kept_audio, "_EVENTS_AT_ONCE", 2)
    clocks = Clocks()
    with running(setup, tmp_path, clocks.clock()) as site:
        for ago in (300, 200, 100, 20, 10):
            site.hear(f"{ago} before.", ago=ago)
        site.hear(CALL)
        site.post("maydays/1/clear")
        clocks.passed_s += 31 * 86400
        pruned(site)
        assert [event["text"] for event in site.events("transcript")] == ["20 before.", "10 before.", CALL]
        assert site.service.context.archive.oldest_routine("events", site.service.clock.now(), 10) is None


def test_the_audio_of_a_mayday_that_came_too_late_to_alarm_is_kept(tmp_path, setup):
    with running(setup, tmp_path) as site:
        end = site.service.clock.now() - 2 * 86400
        for channel in ("routine", "mayday"):
            site.service.kept_audio.keep(Transmission(channel, end - 1, end, silence(1)), precious=channel == "mayday")
        pruned(site)
        assert ["-mayday-" in path.name for path in tmp_path.rglob("*.wav")] == [True]
