"""Unconfirmed, merged and stale Maydays on their way out."""

import json
import sqlite3
from contextlib import closing

import pytest

from listener.alerts import outbox
from listener.alerts.alert import Alert
from listener.alerts.notification import title_of
from listener.alerts.unseen import Unseen
from listener.config.alert_settings import Route
from listener.incident.events import Event
from listener.incident.observations import Action, CallHeard, Speech
from listener.store.database import DATABASE
from tests.alerts.support import Broker, Hooks, settled
from tests.service.support import CALL, Clocks, running, wait_until, with_timers

UNNAMED = "Unit calling Mayday, go ahead."
ESCALATIONS = ["mayday.unacknowledged"]
NORTH = [{"name": "north", "channels": ["fire", "tac"]}]


@pytest.fixture
def clocks():
    return Clocks()


def pass_time(site, clocks, seconds):
    clocks.passed_s += seconds
    site.service.keeper.change(lambda desk, now: desk.advance(now))


def prompt(site, clocks, channel="fire"):
    site.hear(CALL, channel)
    site.hear(UNNAMED, channel)
    pass_time(site, clocks, 16)
    return site.wait_for("mayday.unconfirmed", channel=channel)["mayday"]


def act(site, kind, mayday=1):
    site.service.keeper.change(lambda desk, now: desk.act(Action(kind, mayday, "Pat"), now))


def test_the_new_types_can_be_named_and_have_titles():
    kinds = ("unconfirmed", "confirmed", "merged", "stale")
    types = [*(f"{family}.{kind}" for family in ("mayday", "emergency") for kind in kinds), "command.changed"]
    assert Route(name="a", url="mqtt://x", events=[*types, "radio.rebroadcast", "command.*"])
    plea = Alert(json.dumps({"type": "mayday.possible", "channel": "fire", "reason": "plea"}))
    assert title_of(plea) == "Watchdesk: A FIREFIGHTER MAY BE IN TROUBLE"


def test_every_kind_of_route_that_gets_escalations_gets_the_prompt_and_its_outcome(
    tmp_path, serve, hooks, pagers, clocks
):
    with Broker(tmp_path).up() as broker:
        site = serve(
            hooks.route("cad", events=ESCALATIONS),
            pagers.topics("phones", "chief", events=["*.unacknowledged"]),
            broker.route("station", events=ESCALATIONS),
            hooks.route("calls", events=["mayday.declared"]),
            clock=clocks.clock(),
        )
        prompt(site, clocks)
        settled(site)
        act(site, "confirm")
        act(site, "clear")
        settled(site)
        assert broker.wait_for("mayday.unconfirmed")["words"] == UNNAMED and broker.wait_for("mayday.confirmed")
    assert hooks.types("cad") == ["mayday.unconfirmed", "mayday.confirmed", "mayday.cleared"]
    titles = [body["title"].removeprefix("Watchdesk: ") for _, body in pagers.taken]
    assert titles == ["NOT CONFIRMED", "mayday confirmed", "mayday cleared"]
    assert hooks.types("calls")[:2] == ["mayday.declared", "mayday.acknowledged"]


def test_however_a_prompt_ends_its_route_is_told_even_after_a_restart(tmp_path, setup, hooks, clocks, monkeypatch):
    monkeypatch.setattr(outbox, "ENDED_AT_HAND", 1)
    alerts = {"routes": [hooks.route("cad", events=["mayday.unconfirmed"])], "unseen_s": 1e6}
    setup = with_timers(setup, stale_s=600)
    with running(setup, tmp_path, clocks.clock(), alerts=alerts) as site:
        denied, cleared, forgotten = (prompt(site, clocks, channel) for channel in ("denied", "cleared", "forgotten"))
        settled(site)
    with running(setup, tmp_path, clocks.clock(), alerts=alerts) as site:
        act(site, "deny", denied)
        act(site, "clear", cleared)
        for _ in range(13):
            pass_time(site, clocks, 50)
        site.post(f"maydays/{forgotten}/seen")
        settled(site)
    outcomes = [(body["channel"], body["type"]) for body in hooks.got("cad") if body["type"] != "mayday.unconfirmed"]
    assert outcomes == [
        ("denied", "mayday.unacknowledged"),
        ("cleared", "mayday.cleared"),
        ("denied", "mayday.stale"),
        ("forgotten", "mayday.stale"),
    ]


def test_a_route_that_comes_back_gets_only_the_prompt_that_still_stands(serve, clocks):
    down = Hooks()
    site = serve(down.route("pager", events=["service.started", *ESCALATIONS]), clock=clocks.clock())
    answered, _ = prompt(site, clocks, "answered"), prompt(site, clocks, "open")
    pass_time(site, clocks, 31)
    act(site, "confirm", answered)
    first, last = site.events("mayday.unconfirmed", channel="open")

    def attempts():
        return sum(row["attempts"] for row in site.get("deliveries")["deliveries"] if row["event"] == last["id"])

    # An attempt that began before its prompt was outdated could still get through, so wait for a later one.
    before = attempts()
    wait_until(lambda: attempts() > before)
    with down.up():
        settled(site)
    assert down.types("pager") == ["mayday.unconfirmed", "mayday.confirmed", "service.started"]
    assert down.got("pager")[0]["id"] == last["id"] != first["id"]


def test_an_unconfirmed_mayday_that_nobody_sees_goes_to_the_next_contact(serve, hooks, clocks):
    routes = hooks.route("pager", events=["mayday.unconfirmed"], next="chief"), hooks.route("chief", standby=True)
    site = serve(*routes, clock=clocks.clock(), unseen_s=60)
    site.post(f"maydays/{prompt(site, clocks, 'seen')}/seen")
    pass_time(site, clocks, 31)  # asking again is only a reminder
    missed = prompt(site, clocks, "missed")
    pass_time(site, clocks, 61)
    assert "confirmed that Command has" in hooks.wait_for("chief", "alert.unseen")["message"]
    assert [row["mayday"] for row in site.get("deliveries")["unseen"]] == [missed]
    settled(site)
    act(site, "confirm", missed)
    settled(site)
    assert [(body["mayday"], body["type"]) for body in hooks.got("chief")] == [
        (missed, "alert.unseen"),
        (missed, "mayday.confirmed"),
    ]


def test_a_prompt_that_was_seen_must_be_seen_anew_once_it_escalates():
    unseen = Unseen(20, None)
    for now, kind, more in ((0, "mayday.unconfirmed", {}), (1, "alert.seen", {"by": "Pat"})):
        unseen.note(Event(kind, now, "fire", "", {"mayday": 1} | more), now)
    unseen = Unseen(20, unseen.saved())
    unseen.note(Event("mayday.unconfirmed", 30, "fire", "", {"mayday": 1}), 30)
    assert unseen.due(100) == []
    unseen.note(Event("mayday.unacknowledged", 100, "fire", "", {"mayday": 1}), 100)
    assert (unseen.due(119), unseen.due(120)) == ([], [(1, 1)])


@pytest.mark.parametrize(
    ("survivor", "evidence", "due"),
    [
        ("unseen", "one_caller", {1: 20}),
        ("unseen", "retold", {1: 25}),
        ("seen", "one_caller", {1: 20}),
        ("seen", "retold", {}),
        ("answered", "one_caller", {}),
    ],
)
def test_a_merge_leaves_one_escalation_at_the_earlier_time(survivor, evidence, due):
    unseen = Unseen(20, None, lambda _: survivor != "answered")
    unseen.note(Event("mayday.declared", 0, "fire", "", {"mayday": 2}), 0)
    if survivor == "unseen":
        unseen.note(Event("mayday.unacknowledged", 5, "fire", "", {"mayday": 1}), 5)
    unseen.note(Event("mayday.merged", 6, "fire", "", {"mayday": 2, "merged_into": 1, "evidence": evidence}), 6)
    assert {mayday: watch.due for mayday, watch in unseen.watched.items()} == due


def test_those_who_were_told_of_a_merged_mayday_follow_the_one_that_survives(serve, hooks, clocks):
    site = serve(
        hooks.route("tac", channels=["tac"], events=["mayday.*"], next="chief"),
        hooks.route("chief", standby=True, next="deputy"),
        hooks.route("deputy", standby=True),
        clock=clocks.clock(),
        incidents=NORTH,
        unseen_s=30,
    )
    site.hear(CALL, "fire")
    site.post("maydays/1/seen")
    pass_time(site, clocks, 10)
    start = site.service.clock.now()
    site.service.keeper.observe([CallHeard("tac", start)])
    pass_time(site, clocks, 30)  # its words are late, so it is declared as a second Mayday
    pass_time(site, clocks, 31)
    assert hooks.wait_for("chief", "alert.unseen")["mayday"] == 2
    caller = site.service.context.setup.roster.identify(CALL)
    site.service.keeper.observe([Speech("tac", start, start + 3, CALL, caller)])
    assert hooks.wait_for("chief", "mayday.merged")["merged_into"] == 1
    pass_time(site, clocks, 31)
    assert hooks.wait_for("deputy", "alert.unseen")["mayday"] == 1
    pass_time(site, clocks, 60)
    settled(site)
    assert (1, "fire") in [(body["mayday"], body["channel"]) for body in hooks.got("tac", "mayday.reminder")]
    act(site, "acknowledge")
    assert hooks.wait_for("chief", "mayday.acknowledged")["mayday"] == 1
    assert [event["mayday"] for event in site.events("alert.unseen")] == [2, 1]


def test_a_dormant_mayday_reminds_and_goes_to_the_next_contact_until_it_is_seen(tmp_path, setup, hooks, clocks):
    alerts = {"routes": [hooks.route("pager", next="chief"), hooks.route("chief", standby=True)], "unseen_s": 2000}
    with running(with_timers(setup, stale_s=600), tmp_path, clocks.clock(), alerts=alerts) as site:
        site.hear(CALL)
        for _ in range(15):
            pass_time(site, clocks, 50)
        assert site.get("maydays/1")["dormant_at"]
        for _ in range(2):
            settled(site)
            reminded = len(hooks.got("pager", "mayday.reminder"))
            pass_time(site, clocks, 450)
            pass_time(site, clocks, 450)
            settled(site)
            assert len(hooks.got("pager", "mayday.reminder")) == reminded + 1
        hooks.wait_for("chief", "alert.unseen")
        assert not site.events("mayday.stale") and site.post("maydays/1/seen")["stale_at"]
        for name in ("pager", "chief"):
            hooks.wait_for(name, "mayday.stale")
        assert site.service.alerts.unseen.watched == {}
        site.hear(CALL, "tac")
        assert list(site.service.alerts.unseen.watched) == [2]


def test_a_contact_whom_the_first_release_called_in_still_hears_the_end(tmp_path, setup, hooks, clocks):
    alerts = {"routes": [hooks.route("pager", next="chief"), hooks.route("chief", standby=True)]}
    with running(setup, tmp_path, clocks.clock(), alerts=alerts) as site:
        site.hear(CALL)
        pass_time(site, clocks, 21)
        wait_until(lambda: hooks.got("chief"))
    with closing(sqlite3.connect(tmp_path / "data" / DATABASE)) as database, database:
        assert database.execute("DELETE FROM state WHERE name = 'told'").rowcount
    with running(setup, tmp_path, clocks.clock(), alerts=alerts) as site:
        act(site, "clear")
        hooks.wait_for("chief", "mayday.cleared")
