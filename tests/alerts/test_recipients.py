"""One Apprise route with many recipients, against a loopback ntfy and a real SMTP server."""

import json
import sqlite3
import threading
import time
from contextlib import closing

from listener.alerts.alert import Alert
from listener.alerts.destination import Destination
from listener.alerts.recipients import Recipients
from listener.config.alert_settings import Route
from listener.store.database import DATABASE
from tests.alerts.support import Mailbox, settled
from tests.service.support import running, wait_until

DECLARED = ["mayday.declared"]
EVENT = {"id": 1, "time": "2026-01-01T00:00:00.000Z", "type": "mayday.declared", "channel": "fire", "message": "Help."}
ALERT = Alert(json.dumps(EVENT))


def attempts(site):
    return site.get("deliveries")["deliveries"][0]["attempts"]


def test_a_bad_recipient_pages_nobody_else_again_even_after_a_restart_or_an_edit(tmp_path, setup, pagers):
    pagers.answer = lambda _, body: 503 if body["topic"] == "wrong" else 200

    def serving(*topics):
        alerts = {"routes": [pagers.topics("crew", *topics, events=DECLARED)], "retry_s": 0.05, "unseen_s": 1e6}
        return running(setup, tmp_path, alerts=alerts)

    with serving("anna", "wrong", "zeke") as site:
        site.post("maydays", channel="fire")
        assert site.wait_for("alert.failed")["error"] == "for some of its recipients: HTTP 503"
        site.post("maydays", channel="tac")  # it does not wait behind the first
        wait_until(lambda: attempts(site) > 2)
    with serving("anna", "wrong", "zeke") as site:
        before = attempts(site)
        wait_until(lambda: attempts(site) > before + 1)
    assert pagers.paged() == ["anna", "anna", "zeke", "zeke"]
    assert not any(b"zeke" in path.read_bytes() for path in (tmp_path / "data").glob("*.sqlite*"))
    with serving("right", "zeke", "anna") as site:
        site.wait_for("alert.recovered")
    assert pagers.paged() == ["anna", "anna", "right", "right", "zeke", "zeke"]
    with closing(sqlite3.connect(tmp_path / "data" / DATABASE)) as database:
        assert not database.execute("SELECT name FROM state WHERE name GLOB 'reached *'").fetchall()


def test_twelve_who_together_outlast_the_time_limit_are_paged_once(serve, pagers):
    crew = [f"member{number:02}" for number in range(12)]
    pagers.answer = lambda *_: time.sleep(0.2) or 200
    site = serve(pagers.topics("crew", *crew, events=DECLARED), timeout_s=2)
    site.post("maydays", channel="fire")
    settled(site)
    assert pagers.paged() == crew and attempts(site) == 1 and not site.events("alert.failed")


def test_an_attempt_that_ran_out_of_time_is_waited_for_and_not_doubled(serve, pagers):
    released = threading.Event()
    pagers.answer = lambda _, body: (body["topic"] != "slow" or released.wait()) and 200
    route = pagers.topics("crew", "anna", "slow", "zeke", events=DECLARED)
    try:
        site = serve(route | {"url": f"{route['url']}&rto=60"}, timeout_s=0.1)
        site.post("maydays", channel="fire")
        wait_until(lambda: attempts(site) > 2)
    finally:
        released.set()
    site.wait_for("alert.recovered")
    assert pagers.paged() == ["anna", "slow", "zeke"] and len(pagers.requests) == 3


def test_a_mayday_does_not_wait_for_the_end_of_a_routine_list(serve, pagers):
    released = threading.Event()
    pagers.answer = lambda *_: released.wait() and 200
    route = pagers.topics("crew", "anna", "bert", "zeke", events=["service.started", *DECLARED])
    try:
        site = serve(route | {"url": f"{route['url']}&rto=60"})
        wait_until(lambda: pagers.requests)
        site.post("maydays", channel="fire")
    finally:
        released.set()
    settled(site)
    assert [body["title"].endswith("MAYDAY") for _, body in pagers.taken] == [False, True, True, True, False, False]
    assert pagers.paged("started") == ["anna", "bert", "zeke"] and not site.events("alert.failed")


def test_a_mail_address_that_is_refused_brings_no_other_a_second_copy():
    with Mailbox().up() as mailbox:
        mailbox.unknown = {"gone@example.org"}
        url = mailbox.route("mail")["url"] + "&cc=deputy@example.org&bcc=gone@example.org,safety@example.org&retry=2"
        destination, recipients = Destination(Route(name="mail", url=url), 60), Recipients()
        destination.sender._service.request_rate_per_sec = 0
        assert all(destination.attempt(ALERT, recipients).in_part for _ in range(2))
        mailbox.unknown = set()
        assert destination.attempt(ALERT, recipients) is None
    assert sorted(mailbox.inboxes) == [f"{name}@example.org" for name in ("chief", "deputy", "gone", "safety")]


def test_a_service_that_stops_at_a_bad_recipient_is_taken_past_it(pagers):
    pagers.answer = lambda _, body: 400 if body["topic"] in ("bad", "worse") else 200
    destination = Destination(Route(**pagers.topics("crew", "anna", "bad", "carl", "worse", "zeke")), 60)
    service = destination.sender._service

    def send_until_one_fails(body, title, **_):
        for topic in (topic for topic in service.topics if not service.is_delivered(topic)):
            if not service._send(topic, body=body, title=title)[0]:
                return False
            service.mark_delivered(topic)
        return True

    service.send, recipients = send_until_one_fails, Recipients()
    assert all(destination.attempt(ALERT, recipients).in_part for _ in range(2))
    assert pagers.paged() == ["anna", "carl", "zeke"]


def test_every_piece_of_a_long_message_reaches_every_recipient_once(pagers, monkeypatch):
    route = pagers.topics("crew", "anna", "late")
    destination = Destination(Route(name="crew", url=f"{route['url']}&overflow=split"), 60)
    monkeypatch.setattr(type(destination.sender._service), "body_maxlen", 160)
    alert, recipients = Alert(json.dumps(EVENT | {"message": "Second floor, rear. " * 12})), Recipients()
    pagers.answer = lambda _, body: 400 if body["topic"] == "late" else 200
    assert destination.attempt(alert, recipients).in_part
    pagers.answer = lambda *_: 200
    assert destination.attempt(alert, recipients) is None
    annas, lates = ([body["message"] for _, body in pagers.taken if body["topic"] == who] for who in ("anna", "late"))
    assert annas == lates and len(annas) > 1 and "".join(annas).count("rear") == 12
