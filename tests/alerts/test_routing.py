"""Who gets what, and what happens when they do not."""

import threading

from listener.alerts import outbox
from tests.alerts.support import Hooks, settled
from tests.service.support import ANSWER, CALL, Clocks, running, wait_until, with_timers

MAYDAYS = ["mayday.*"]


def test_routes_pick_by_role_channel_and_type_and_drills_go_only_where_asked(serve, hooks):
    site = serve(
        hooks.route("desk", roles=["dispatcher"], events=MAYDAYS),
        hooks.route("north", roles=["ic"], channels=["north"]),
        hooks.route("station", channels=["north"]),
        hooks.route("words", events=["transcript"], channels=["ems", "drill"]),
        hooks.route("training", events=["mayday.declared"], drills=True),
        incidents=[{"name": "north", "channels": ["fire", "tac"]}],
    )
    site.hear("I think he said Mayday.", "tac")
    site.post("maydays", channel="tac")
    site.hear(CALL, "ems")
    site.hear(CALL.replace("Mayday", "Practice emergency"), "drill")
    settled(site)

    def got(name, kind):
        return [body["channel"] for body in hooks.got(name, kind)]

    assert (got("desk", "mayday.possible"), got("north", "mayday.possible")) == (["tac"], [])
    assert (got("desk", "mayday.declared"), got("north", "mayday.declared")) == (["tac", "ems"], ["tac"])
    assert (got("station", "service.started"), got("words", "")) == ([""], ["ems"])
    assert [body["drill"] for body in hooks.got("training")] == [False, False, True]


def test_a_destination_that_hangs_delays_no_other(serve, hooks):
    released = threading.Event()
    hooks.answer = lambda name, _: 200 if name == "quick" or released.wait() else 500
    site = serve(hooks.route("slow"), hooks.route("quick"))
    try:
        site.post("signals/emergency", channel="fire")
        hooks.wait_for("quick", "emergency.button")
        assert not hooks.got("slow") and not site.events("alert.failed")
    finally:
        released.set()
    hooks.wait_for("slow", "emergency.button")


def test_no_answer_in_time_is_a_failure(serve, hooks):
    released = threading.Event()
    hooks.answer = lambda *_: released.wait() and 200
    try:
        assert serve(hooks.route("slow"), timeout_s=0.1).wait_for("alert.failed")["error"] == "no answer in time"
    finally:
        released.set()


def test_what_fails_goes_down_the_contacts_and_arrives_in_order_later(serve, hooks):
    down = Hooks()
    site = serve(
        down.route("pager", events=MAYDAYS, next="chief"),
        down.route("chief", standby=True, next="deputy"),
        hooks.route("deputy", standby=True, next="pager"),
    )
    site.hear(CALL)
    passed = hooks.wait_for("deputy", "mayday.declared")
    assert site.wait_for("alert.failed", route="pager")["next"] == "chief"
    state = site.get("deliveries")
    assert [route["error"] for route in state["routes"]] == ["no connection", "no connection", None]
    assert {row["in_place_of"] for row in state["deliveries"] if row["route"] == "deputy"} == {"chief"}
    assert 'watchdesk_route_up{route="pager"} 0' in site.client.get("/metrics").text
    site.hear(ANSWER)
    with down.up():
        site.wait_for("alert.recovered", route="pager")
        settled(site)
    assert down.types("pager") == hooks.types("deputy") == site.types()
    assert down.got("pager")[0] == passed and len(site.events("alert.failed", route="pager")) == 1


def test_one_alert_that_is_refused_holds_back_no_other_and_is_given_up_aloud(serve, hooks):
    hooks.answer = lambda _, body: 400 if body["type"] == "mayday.declared" else 200
    clocks = Clocks()
    site = serve(hooks.route("cad", events=MAYDAYS), clock=clocks.clock(), give_up_s=1000)
    site.hear(CALL)
    hooks.wait_for("cad", "mayday.identified")
    assert site.wait_for("alert.failed")["error"] == "HTTP 400" and not site.events("alert.recovered")
    clocks.passed_s += 1001
    site.wait_for("alert.failed", given_up=1)
    assert [row["state"] for row in site.get("deliveries")["deliveries"]] == ["delivered", "failed"]


def test_a_route_that_comes_back_gets_maydays_first_and_only_the_last_reminder(serve, monkeypatch):
    monkeypatch.setattr(outbox, "MAX_WAITING", 6)
    down, clocks = Hooks(), Clocks()
    site = serve(down.route("pager", events=[*MAYDAYS, "transcript"]), clock=clocks.clock(), answer_s=100)
    for number in range(4):
        site.hear(f"Engine {number} is on scene.")
    site.hear(CALL)
    while len(site.events("mayday.reminder")) < 2:
        count = len(site.types())
        clocks.passed_s += 101
        wait_until(lambda count=count: len(site.types()) > count)
    with down.up():
        settled(site)
    kinds = [kind.removeprefix("mayday.") for kind in down.types("pager")]
    assert kinds[:4] == ["declared", "identified", "unacknowledged", "reminder"] and "transcript" in kinds
    assert "replaced" in {row["state"] for row in site.get("deliveries")["deliveries"]}
    assert down.got("pager", "transcript")[0]["text"] != "Engine 0 is on scene."


def test_an_unseen_mayday_goes_to_each_next_contact_across_a_restart(tmp_path, setup, hooks):
    routes = [
        hooks.route("pager", next="chief"),
        hooks.route("chief", standby=True, next="deputy"),
        hooks.route("deputy", standby=True),
    ]
    clocks, setup, alerts = Clocks(), with_timers(setup, answer_s=120), {"routes": routes, "unseen_s": 1000}
    with running(setup, tmp_path, clocks.clock(), alerts=alerts) as site:
        site.hear(CALL)
        clocks.passed_s += 1001
        assert "Sullivan" in hooks.wait_for("chief", "alert.unseen")["message"]
        assert not hooks.got("deputy")
    clocks.passed_s += 1001
    with running(setup, tmp_path, clocks.clock(), alerts=alerts) as site:
        assert hooks.wait_for("deputy", "alert.unseen")["round"] == 2
        assert [(row["mayday"], row["contacts"]) for row in site.get("deliveries")["unseen"]] == [
            (1, ["chief", "deputy"])
        ]
        site.post("maydays/1/acknowledge")
        assert site.get("deliveries")["unseen"] == []
        settled(site)
    assert hooks.types("chief") == hooks.types("deputy") == ["alert.unseen", "mayday.acknowledged"]
    assert hooks.types("pager", "service.") == ["service.started", "service.stopped"] * 2


def test_seen_or_answered_stops_it_but_an_escalation_must_be_seen_anew(serve):
    clocks = Clocks()
    site = serve(clock=clocks.clock(), unseen_s=60)
    for channel in ("seen", "answered", "missed"):
        site.hear(CALL, channel)
    site.post("maydays/1/seen")
    site.hear(ANSWER, "answered")
    clocks.passed_s += 61
    site.wait_for("alert.unseen", channel="missed")
    clocks.passed_s += 60
    site.wait_for("mayday.unacknowledged", channel="seen")
    assert len(site.events("alert.unseen")) == 1
    clocks.passed_s += 61
    site.wait_for("alert.unseen", channel="seen")
    assert len(site.events("alert.unseen")) == 2


def test_alerts_for_a_route_that_was_removed_are_given_up_aloud(tmp_path, setup):
    with running(setup, tmp_path, alerts={"routes": [Hooks().route("old")]}) as site:
        site.wait_for("alert.failed")
    with running(setup, tmp_path) as site:
        site.wait_for("alert.failed", route="old", given_up=2)
