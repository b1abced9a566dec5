"""A recipient that refuses is left alone, and the others are not."""

import json
import random

import pytest

from listener.alerts.alert import Alert
from listener.alerts.backoff import Backoff
from listener.alerts.destination import Destination
from listener.alerts.recipients import Recipients
from listener.config.alert_settings import Route
from tests.alerts.support import Mailbox
from tests.service.support import wait_until

KINDS = ["mayday.declared", "mayday.unacknowledged", "mayday.reminder", "mayday.cleared", "health.warning"]


def alert(number, kind="mayday.declared"):
    event = {"id": number, "time": "2026-01-01T00:00:00.000Z", "type": kind, "channel": "fire", "message": "Help."}
    return Alert(json.dumps(event))


@pytest.mark.parametrize("gap_s", [1, 5, 60, 300, 600, 5000])
@pytest.mark.parametrize("kinds", [KINDS, KINDS[:1]], ids=["mixed", "calls"])
def test_however_alerts_come_a_refusing_recipient_costs_under_100_requests_an_hour(gap_s, kinds):
    now, chance, waiting, requests = 0, random.Random(gap_s), [], 0
    backoff = Backoff(lambda: now)
    for now in range(3600):
        if now % gap_s == 0:
            waiting = [alert(now, chance.choice(kinds)), *waiting[:15]]
        for each in waiting:
            if backoff.allows("key", each):
                backoff.refused("key", each, "HTTP 401")
                requests += 1
    assert 10 < requests < 100


def test_a_new_mayday_is_tried_at_once_and_one_alert_that_is_refused_holds_back_no_other():
    backoff = Backoff(lambda: 0.0)
    for _ in range(20):
        backoff.refused("key", alert(1, "service.started"), "HTTP 400")
    assert backoff.allows("key", alert(2, "health.fault")) and not backoff.allows("key", alert(1, "service.started"))
    for number in (2, 3):
        backoff.refused("key", alert(number, "health.fault"), "HTTP 400")
    assert not backoff.allows("key", alert(4, "health.fault")) and backoff.allows("key", alert(5))
    backoff.taken("key")
    assert backoff.allows("key", alert(4, "health.fault"))


def test_a_refused_recipient_comes_last_and_then_not_at_all_while_the_others_get_everything(pagers):
    pagers.answer = lambda _, body: 403 if body["topic"] == "bert" else 200
    destination, backoff = Destination(Route(**pagers.topics("crew", "anna", "bert", "zeke")), 60), Backoff(lambda: 0.0)
    for number in range(5):
        error = destination.attempt(alert(number, "health.fault"), Recipients(backoff=backoff))
        assert str(error) == "for some of its recipients: HTTP 403"
    topics = [json.loads(body)["topic"] for _, body in pagers.requests]
    assert [set(topics[3:5]), topics[5], set(topics[6:8]), topics[8]] == [{"anna", "zeke"}, "bert"] * 2
    assert topics.count("bert") == 3 and pagers.paged() == ["anna"] * 5 + ["zeke"] * 5


def test_a_refused_mail_address_is_backed_off_too():
    with Mailbox().up() as mailbox:
        mailbox.unknown = {"chief@example.org"}
        assert Destination(Route(**mailbox.route("mail")), 60).attempt(alert(1)).lasting


def test_a_webhook_that_refuses_is_not_asked_about_each_alert(serve, hooks):
    hooks.answer = lambda name, _: 401 if name == "bad" else 200
    site = serve(hooks.route("bad", events=["transcript"]), hooks.route("good", events=["transcript"]))
    for number in range(40):
        site.service.journal.announce("transcript", f"Line {number}.", "fire")
    wait_until(lambda: len(hooks.got("good")) == 40)
    wait_until(lambda: all(delivery.error for delivery, _ in site.service.alerts.outbox.waiting("bad")))
    assert len(hooks.requests) - 40 < 15
