"""The last alert that a route gets about a Mayday is true. The events are given straight to the journal."""

import json

from listener.alerts.alert import Alert
from listener.alerts.sharing import Partner, Receipt, Sharing, destination_of
from listener.config.alert_settings import Route
from tests.alerts.support import Hooks, settled
from tests.service.support import Clocks, wait_until

BOTH = ["ic", "dispatcher"]
MAYDAYS = ["mayday.*"]


def tell(site, *moves, to=BOTH, mayday=1, **more):
    for move in moves:
        site.service.journal.announce(f"mayday.{move}", f"{move}.", "fire", mayday=mayday, drill=False, to=to, **more)
    wait_until(lambda: site.service.journal.last_told == site.service.journal.last_published)


def moves(hooks, name):
    return [kind.removeprefix("mayday.") for kind in hooks.types(name, "mayday.")]


def test_a_question_goes_to_each_role_when_it_is_asked(serve, hooks):
    site = serve(hooks.route("desk", roles=["dispatcher"]), hooks.route("chief", roles=["ic"]))
    tell(site, "declared", "acknowledged")
    tell(site, "unconfirmed", to=["dispatcher"])
    settled(site)
    assert moves(hooks, "chief") == ["declared", "acknowledged"]
    tell(site, "unconfirmed")
    settled(site)
    assert (moves(hooks, "desk").count("unconfirmed"), moves(hooks, "chief").count("unconfirmed")) == (2, 1)


def test_a_route_that_takes_only_the_call_hears_each_ending_and_its_undoing(serve, hooks):
    site = serve(hooks.route("calls", events=["mayday.declared"]), hooks.route("late", events=["mayday.reminder"]))
    tell(site, "declared", "identified", "unacknowledged", "acknowledged", "cleared", "reopened", "unacknowledged")
    tell(site, "merged", merged_into=2)
    tell(site, "acknowledged", mayday=2)
    settled(site)
    corrections = ["acknowledged", "cleared", "reopened", "unacknowledged", "merged", "acknowledged"]
    assert moves(hooks, "calls") == ["declared", *corrections]
    assert moves(hooks, "late") == []


def test_what_was_refused_does_not_arrive_after_the_news_that_outdates_it(serve, hooks):
    refused = {(1, "mayday.unacknowledged"), (2, "mayday.acknowledged")}
    hooks.answer = lambda _, body: 500 if (body["mayday"], body["type"]) in refused else 200
    site = serve(hooks.route("cad", events=MAYDAYS))
    tell(site, "unacknowledged", "acknowledged")
    tell(site, "acknowledged", "unacknowledged", mayday=2)
    wait_until(lambda: len(hooks.taken) == 2)
    refused.clear()
    settled(site)
    assert [(body["mayday"], body["type"]) for body in hooks.got("cad")] == [
        (1, "mayday.acknowledged"),
        (2, "mayday.unacknowledged"),
    ]


def test_an_alarm_is_not_passed_on_to_a_contact_who_has_had_its_ending(serve, hooks):
    site = serve(Hooks().route("pager", events=MAYDAYS), hooks.route("chief", events=["mayday.cleared"]))
    tell(site, "declared", "cleared")
    hooks.wait_for("chief", "mayday.cleared")
    wait_until(lambda: not site.service.alerts.outbox.waiting("chief"))
    site.wait_for("alert.failed", route="pager")
    settings = site.service.configuration.alerts
    pager, chief = settings.routes
    linked = settings.model_copy(update={"routes": (pager.model_copy(update={"next": "chief"}), chief)})
    site.service.alerts.apply(linked, ())
    wait_until(lambda: not site.service.alerts.outbox.waiting("chief"))
    assert moves(hooks, "chief") == ["cleared"]


def partner_who_sent_the_answer(site, ago_s):
    to, at = destination_of(site.service.configuration.alerts.routes[0]), site.service.clock.now() - ago_s
    return Partner([Receipt("theirs", to, 7, "mayday.acknowledged", "", at)], {1: 7})


def test_an_alarm_that_went_out_after_the_partners_answer_is_followed_by_the_answer_again(serve, hooks):
    site = serve(hooks.route("cad", events=MAYDAYS))
    site.service.alerts.outbox.sharing.partner = partner_who_sent_the_answer(site, 20)
    tell(site, "unacknowledged")
    settled(site)
    tell(site, "acknowledged", ago_s=25)
    settled(site)
    assert moves(hooks, "cad") == ["unacknowledged", "acknowledged"]


def test_an_alarm_that_waits_is_dropped_once_the_partner_has_sent_the_answer(serve):
    down = Hooks()
    site = serve(down.route("cad", events=MAYDAYS))
    site.service.alerts.outbox.sharing.partner = Partner()
    tell(site, "unacknowledged")
    site.wait_for("alert.failed")
    site.service.alerts.outbox.sharing.partner = partner_who_sent_the_answer(site, 0)
    tell(site, "acknowledged")
    wait_until(lambda: site.get("deliveries")["deliveries"][-1]["state"] == "replaced")
    with down.up():
        settled(site)
    assert "unacknowledged" not in moves(down, "cad")


def test_one_of_a_pair_that_has_just_started_gives_its_partner_time_to_speak():
    clocks = Clocks()
    sharing, route = Sharing(clocks.clock().now), Route(name="pager", url="ntfy://pager.example/fire")
    alarm = Alert(json.dumps({"id": 1, "type": "mayday.unacknowledged", "mayday": 1}))
    sharing.start()
    assert not sharing.holds_back(route, alarm, 0)
    sharing.partner = Partner()
    assert sharing.holds_back(route, alarm, 100)
    clocks.passed_s += 3
    assert not sharing.holds_back(route, alarm, 0)
