"""Whatever refers to a channel goes on reaching it under a new name, or else somebody is told."""

import pytest
import tomlkit

from listener.sources.base import Talkgroup
from tests.alerts.support import Hooks, settled
from tests.api.setup_support import office
from tests.api.test_access import browser
from tests.api.test_setup import source
from tests.service.support import ANSWER, CALL, Clocks, wait_until, with_timers
from tests.sources.support import free_port, send, simplestream


@pytest.fixture
def hooks():
    with Hooks().up() as hooks:
        yield hooks


def route(hooks, name, channel):
    return tomlkit.dumps({"alerts": {"routes": [hooks.route(name, channels=[channel])]}})


def incident(name, *channels):
    return f'[[incidents]]\nname = "{name}"\nchannels = {list(channels)}\n'


def hear_talkgroups(site, *numbers):
    for number in numbers:
        site.service.channels.note_talkgroup(Talkgroup(number, "county"), "county")
        site.service.channels.admit(f"county-{number}", "county")


def pressed(site, hooks, channel):
    """The event of a button press there, and the routes that it took. It is then ended."""
    number = site.post("signals/emergency", channel=channel)["mayday"]
    event = site.wait_for("emergency.button", mayday=number)
    site.post(f"maydays/{number}/clear")
    site.service.journal.settle()
    settled(site)
    return event, {name for name, body in hooks.taken if body["id"] == event["id"]}


def test_naming_talkgroups_takes_routes_phones_and_incidents_along(setup, tmp_path, hooks):
    more = source("county", "simplestream") + incident("north", "county-102") + route(hooks, "one", "county-101")
    with office(setup, tmp_path, more + route(hooks, "two", "north")) as site:
        hear_talkgroups(site, 101, 102, 103)
        site.client.put("/api/v1/incidents/26-0417", json={"channels": ["county-103"]}).raise_for_status()
        with browser(site, code=site.post("pairings", incident="county-101")["code"]) as phone:
            for names in (["Fire 1", "Fire 2", "Fire 3"], ["TAC 1", "TAC 2", "TAC 3"], []):
                site.save("talkgroups", only=[], ignore=[], names=dict(zip(["101", "102", "103"], names, strict=False)))
                one, two, three = names or ["county-101", "county-102", "county-103"]
                event, routes = pressed(site, hooks, 101)
                assert (event["channel"], routes) == (one, {"one"})
                assert event in phone.get("/api/v1/events").json()["events"]
                event, routes = pressed(site, hooks, "county:102")
                assert (event["channel"], event["incident"], routes) == (two, "north", {"two"})
                event, routes = pressed(site, hooks, "county-103")
                assert (event["channel"], event["incident"], routes) == (three, "26-0417", set())
                assert f'channels = ["{one}"]' in site.file.read_text() and not site.get("setup")["unapplied"]
        assert not site.events("health.warning", problem="cut_off")


def test_when_two_talkgroups_swap_names_a_route_stays_with_its_own_and_a_phone_forbids_it(setup, tmp_path, hooks):
    more = route(hooks, "one", "A") + '[talkgroups]\nnames = { 101 = "A", 102 = "B" }\n'
    with office(setup, tmp_path, more) as site:
        site.save("talkgroups", only=[], ignore=[], names={"101": "B", "102": "A"})
        assert [pressed(site, hooks, number)[1] for number in ("101", "102")] == [{"one"}, set()]
        site.post("setup/tokens", name="chief", role="commander", incident="B")
        assert "chief" in site.attempt("talkgroups", only=[], ignore=[], names={"101": "A", "102": "B"}).text


def test_a_source_or_talkgroup_that_someone_depends_on_is_not_taken_away(setup, tmp_path, hooks):
    port = free_port()
    more = source("county", "simplestream", port) + source("fire") + source("tac") + incident("north", "fire")
    with office(setup, tmp_path, more) as site:

        def channel_of_101():
            send(port, [simplestream(bytes(320), talkgroup=101)])
            return next((each["channel"] for each in site.get("setup")["heard"]), None)

        site.save("routes", new=True, **hooks.route("one", channels=[wait_until(channel_of_101)]))
        site.client.put("/api/v1/incidents/26-0417", json={"channels": ["tac"]}).raise_for_status()
        before = site.file.read_text()
        for name, who in (("county", "The route"), ("fire", "north"), ("tac", "26-0417")):
            refusal = site.attempt("remove", "POST", kind="source", name=name)
            assert refusal.status_code == 422 and who in refusal.text
        assert "The route" in site.attempt("talkgroups", only=[], ignore=[101], names={}).text
        assert site.file.read_text() == before
        site.post("incidents/26-0417/close")
        site.save("remove", "POST", kind="source", name="tac")


def test_names_that_are_changed_by_hand_are_followed_and_one_that_is_lost_is_told(setup, tmp_path, hooks):
    ports, routes = [free_port(), free_port()], route(hooks, "one", "county-101") + route(hooks, "two", "fire")
    routes += route(hooks, "three", "tac")
    sources = source("fire", port=ports[0]) + source("east", port=ports[1]) + source("tac")
    with office(setup, tmp_path, sources + routes) as site:
        assert pressed(site, hooks, "101")[1] == {"one"}, "it has not been heard yet"
        site.client.put("/api/v1/incidents/26-0417", json={"channels": ["east"]}).raise_for_status()
        secret = site.post("setup/tokens", name="chief", role="commander", incident="fire")["token"]
    hooks.taken.clear()
    sources = source("fireground", port=ports[0]) + source("west", port=ports[1])
    with office(setup, tmp_path, f'{sources}{routes}[talkgroups]\nnames = {{ 101 = "Fire 1" }}\n') as site:
        assert pressed(site, hooks, "Fire 1")[1] == {"one"}
        assert pressed(site, hooks, "west")[0]["incident"] == "26-0417"
        event, took = pressed(site, hooks, "fireground")
        with browser(site, token=secret) as phone:
            assert took == {"two"} and event in phone.get("/api/v1/events").json()["events"]
        problems = [(it["kind"], it["subject"]) for it in site.get("health")["problems"]]
        lost = [problem for problem in problems if problem[0] in ("cut_off", "source_gone")]
        assert sorted(lost) == [("cut_off", "tac (The route three)"), ("source_gone", "tac")]


@pytest.mark.parametrize("held_by", ["itself", "north", "26-1"])
def test_a_mayday_follows_its_channel_to_a_name_that_was_given_by_hand(setup, tmp_path, hooks, held_by):
    port, clocks, patient = free_port(), Clocks(), with_timers(setup, answer_s=120)
    rest = (
        source("tac") + route(hooks, "one", "fire") + (incident("north", "fire", "tac") if held_by == "north" else "")
    )
    with office(patient, tmp_path, source("fire", port=port) + rest, clocks.clock()) as site:
        if held_by == "26-1":
            site.client.put("/api/v1/incidents/26-1", json={"channels": ["fire"]}).raise_for_status()
        site.hear("Battalion 4 is on scene, establishing Main Street Command.")
        site.hear(CALL)
    clocks.passed_s += 130
    with office(patient, tmp_path, source("fireground", port=port) + rest, clocks.clock()) as site:
        assert hooks.wait_for("one", "mayday.unacknowledged")["channel"] == "fireground"
        mayday = site.get("maydays/1")
        assert (mayday["channel"], mayday["call"]["channel"]) == ("fireground", "fire"), "its audio is kept as it was"
        [own] = [it for it in site.get("incidents")["incidents"] if "fireground" in it["channels"]]
        assert (own["name"], own["command"]["call_sign"]) == (mayday["incident"], "Battalion 4")
        assert not any("fire" in it["channels"] for it in site.get("incidents")["incidents"])
        site.hear(ANSWER, "fireground")
        site.wait_for("mayday.acknowledged", mayday=1)
