"""Three running listeners and Mosquitto. Words go straight to their desks."""

import json
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import pytest

from listener.site.envelope import MAX_BYTES
from tests.alerts.support import settled
from tests.api.support import secret_for
from tests.service.support import CALL, client_for, wait_until
from tests.site.support import KEY, PASSWORD, SOUTH, A, B, in_touch


def on(site, channel, **fields):
    """Waits until this channel's one Mayday has these fields."""

    def found():
        return [it for it in site.get("maydays")["maydays"] if it["channel"] == channel]

    wait_until(lambda: any(fields.items() <= it.items() for it in found()), found)
    (mayday,) = found()
    return mayday


def elsewhere(site, channel):
    return [it for it in site.get("site")["maydays"] if it["mayday"]["channel"] == channel]


def path_of(it, action):
    return f"/api/v1/site/{it['listener']}/maydays/{it['key']}/{action}"


def paged(county, channel):
    for site in (county.a, county.b):
        settled(site)
    return [alert for alert in county.hooks.got("pager") if alert["channel"] == channel]


def left_s(site, mayday):
    return (
        datetime.fromisoformat(mayday["due_at"]) - datetime.fromisoformat(site.get("health")["time"])
    ).total_seconds()


def test_a_pair_gives_one_mayday_and_one_alert_and_takes_an_action_at_either(county):
    for site in (county.b, county.a):
        site.hear(CALL, "one", length=3)
    wait_until(lambda: [it["also_at"] for it in elsewhere(county.south, "one") if it["also_at"]])
    assert len(elsewhere(county.south, "one")) == 1 and not elsewhere(county.a, "one")
    county.b.post(f"maydays/{on(county.b, 'one')['id']}/acknowledge")
    number = on(county.a, "one", state="acknowledged")["id"]
    assert county.a.wait_for("mayday.acknowledged", channel="one", via=B)["by"]
    county.a.client.put(f"/api/v1/maydays/{number}/worksheet/where", json={"value": "Attic"}).raise_for_status()
    county.a.post(f"maydays/{number}/clear")
    twin = on(county.b, "one", state="cleared")
    assert "Attic" in json.dumps(county.b.get(f"maydays/{twin['id']}/worksheet"))
    kinds = [alert["type"].removeprefix("mayday.") for alert in paged(county, "one")]
    assert kinds == ["declared", "identified", "acknowledged", "cleared"]
    county.south.wait_for("site.mayday", channel="one", state="cleared")
    assert [it["state"] for it in county.south.events("site.mayday", channel="one")].count("cleared") == 1
    assert not county.south.events("mayday.", channel="one")


def test_what_only_one_heard_keeps_its_deadline_on_clocks_that_differ(county):
    county.b.hear(CALL, "two", ago=30, length=3)
    lefts = [left_s(county.b, on(county.b, "two")), left_s(county.a, on(county.a, "two"))]
    lefts.append(left_s(county.south, wait_until(lambda: elsewhere(county.south, "two"))[0]["mayday"]))
    assert all(60 < left <= 91 for left in lefts), lefts
    assert on(county.a, "two", who="Firefighter Sullivan, E26")
    assert [alert["type"] for alert in paged(county, "two")] == ["mayday.declared", "mayday.identified"]
    assert [round(it["clock_ahead_s"] / 60) for it in county.a.get("site")["listeners"]] == [7, -5]


def test_the_second_sends_an_alert_that_the_first_cannot_deliver(county):
    county.hooks.answer = lambda name, body: 500 if body["listener"] == A else 200
    try:
        county.a.post("maydays", channel="three")
        assert [alert["listener"] for alert in paged(county, "three")] == [B]
    finally:
        county.hooks.answer = lambda name, body: 200


def test_an_action_reaches_the_owner_with_who_did_it_and_only_from_a_role_that_may(county):
    county.south.hear(CALL, "four", ago=20, length=3)
    (it,) = wait_until(lambda: elsewhere(county.a, "four"))
    with client_for(county.a.client.base_url, secret_for(county.a, "viewer")) as viewer:
        assert viewer.get("/api/v1/site").is_success and viewer.post(path_of(it, "acknowledge")).status_code == 403
    county.south.hear(CALL, "four", length=3)
    with client_for(county.a.client.base_url, secret_for(county.a, "dispatcher")) as dispatcher:
        late = dispatcher.post(path_of(it, "clear"), params={"last_call": it["last_call"]})
        assert late.status_code == 409 and "called again" in late.text
        wait_until(lambda: elsewhere(county.a, "four")[0]["last_call"] > it["last_call"])
        for action in ("seen", "acknowledge"):
            assert dispatcher.post(path_of(it, action)).status_code == 204
    assert elsewhere(county.a, "four")[0]["mayday"]["state"] == "acknowledged"
    for kind in ("alert.seen", "mayday.acknowledged"):
        assert [event["by"] for event in county.south.events(kind, channel="four")] == [f"the dispatcher at {A}"]


def test_cut_off_listeners_are_missed_and_can_be_neither_acted_on_nor_played_back_to_life(county):
    """One outage serves for all, since it takes seconds to be noticed and more to end."""
    a, b, south, links, topic = county.a, county.b, county.south, county.broker.links, f"county/{B}"
    south.hear(CALL, "six", length=3)
    (souths,) = wait_until(lambda: elsewhere(a, "six"))
    with county.broker.client() as (other, heard):
        b.hear(CALL, "five", ago=20, length=3)
        number = on(b, "five")["id"]
        for action, state in (("acknowledge", "acknowledged"), ("reopen", "unacknowledged")):
            b.post(f"maydays/{number}/{action}")
            on(a, "five", state=state)
        (shown,) = wait_until(lambda: [it for it in elsewhere(south, "five") if it["listener"] == A])
        before, old = a.get("site")["dropped"], [payload for name, payload in heard if name == topic]

        def is_missed():
            for payload in old:
                other.publish(topic, payload)
            return a.events("health.warning", problem="listener_lost", subject=B)

        with links[B].being("stalled"), links[SOUTH].being("broken"), ThreadPoolExecutor() as operator:
            wait_until(lambda: "lost" in south.service.site._broker.cause)
            unconfirmed = operator.submit(a.client.post, path_of(souths, "acknowledge"))
            for payload in (b"", b"\xff" * 99, b"x" * (MAX_BYTES + 1), old[-1].replace(b"five", b"nine")):
                other.publish(topic, payload)
            wait_until(is_missed)
            assert "works alone" in b.wait_for("health.warning", problem="site_broker")["message"]
            assert on(a, "five")["state"] == "unacknowledged"
            b.post(f"maydays/{number}/clear")
            a.wait_for("health.fault", problem="unwatched", subject=SOUTH)
            wait_until(lambda: not elsewhere(a, "six")[0]["reachable"])
            for reply in (unconfirmed.result(), a.client.post(path_of(souths, "acknowledge"))):
                assert reply.status_code == 503 and "not done" in reply.text.lower()
    after = a.get("site")["dropped"]
    assert [after[kind] - before[kind] for kind in ("malformed", "oversized", "forged")] == [2, 1, 1]
    assert after["repeated"] > 0 and 'watchdesk_site_dropped_total{reason="forged"} 1' in a.client.get("/metrics").text
    on(a, "five", state="cleared")
    a.wait_for("health.recovered", problem="listener_lost")
    in_touch(a, b, south)
    wait_until(lambda: south.client.post(path_of(shown, "clear")).status_code == 404)
    assert on(south, "six")["state"] == "waiting"


def test_the_documented_acl_keeps_a_listener_to_its_own_topic(county):
    with county.broker.client(SOUTH) as (south, heard):
        for name in (A, SOUTH):
            south.publish(f"county/{name}", b"mine")
        wait_until(lambda: (f"county/{SOUTH}", b"mine") in heard)
        assert (f"county/{A}", b"mine") not in heard


@pytest.mark.parametrize("path", ["site", "health", "events", "setup"])
def test_no_secret_is_shown(county, path):
    text = json.dumps(county.a.get(path)) + repr(county.a.service.configuration)
    assert KEY not in text and PASSWORD not in text
