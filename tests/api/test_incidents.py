"""Incidents that open and close, against the real service: who is paged, and what each token sees."""

import json
from contextlib import contextmanager

import pytest

from listener.incident import fires
from listener.incident.observations import CallHeard, RadioSignal, Speech, Unkeyed
from tests.alerts.support import Hooks, Pagers, settled
from tests.api.test_access import browser, token
from tests.service.support import ANSWER, CALL, Clocks, Site, client_for, running, wait_until

TALKGROUPS = {"names": {"103": "tac3", "104": "tac4", "105": "tac5", "109": "Fireground North"}}
ELM = {"address": "14 Elm Street", "channels": ["tac3"], "units": ["E26", "B1"], "command": "Battalion 1"}
MILL = {"address": "Route 9 & Mill Road", "channels": ["tac4"], "units": ["B2"]}
NAMELESS = "Mayday, Mayday, Mayday."
MOVE = "Command to all units, switch fireground operations to TAC 5."


@contextmanager
def county(setup, folder, hooks, clock=None, **settings):
    routes = [
        hooks.route("one", roles=["ic"], units=["Battalion 1"]),
        hooks.route("two", roles=["ic"], units=["B2"]),
        *settings.pop("routes", ()),
    ]
    with running(setup, folder, clock, talkgroups=TALKGROUPS, alerts={"routes": routes}, **settings) as site:
        yield site


@pytest.fixture
def hooks():
    with Hooks().up() as hooks:
        yield hooks


@pytest.fixture
def clocks():
    return Clocks()


@pytest.fixture
def site(setup, tmp_path, hooks, clocks):
    with county(setup, tmp_path, hooks, clocks.clock()) as site:
        yield site


def put(site, name, details, **params):
    return site.client.put(f"/api/v1/incidents/{name}", json=details, params=params)


def listed(site):
    return {it["name"]: it for it in site.get("incidents")["incidents"] if it["state"] != "standing"}


def paged(site, hooks, kind="mayday.declared"):
    """Who was sent what, since the last call."""
    site.service.journal.settle()
    settled(site)
    taken, hooks.taken[:] = list(hooks.taken), []
    return sorted((route, body["incident"], body["channel"]) for route, body in taken if body["type"] == kind)


def test_each_commander_is_paged_for_their_own_fire_with_its_address(site, hooks):
    assert [put(site, *each).status_code for each in (("26-1", ELM), ("26-1", ELM), ("26/2", MILL))] == [201, 200, 201]
    assert site.types("incident.") == ["incident.opened"] * 2
    site.hear(CALL, "tac3")
    first = hooks.wait_for("one", "mayday.declared")
    assert (first["address"], first["talkgroup"]) == ("14 Elm Street", 103)
    assert first["link"] == f"{site.client.base_url}/ic?mayday=1"
    for channel in ("tac4", "tac5"):
        site.hear(NAMELESS, channel)
    assert paged(site, hooks) == [("one", "26-1", "tac3"), ("two", "26/2", "tac4")]
    assert [site.get(f"maydays/{number}")["address"] for number in (1, 2, 3)] == [ELM["address"], MILL["address"], None]
    assert listed(site)["26-1"]["command"]["call_sign"] == "Battalion 1"


def test_bad_input_is_refused_with_its_cause_and_changes_nothing(site):
    put(site, "26-1", ELM)
    for name, details, status, cause in (
        ("x", {"channels": ["tac33"]}, 422, 'Did you mean "tac3"'),
        ("x", {"channels": ["tac4", "tac3"]}, 409, "tac3 is held by the open incident 26-1 (14 Elm Street)"),
        ("x", {"channels": ["tac4"], "command_channels": ["tac5"]}, 422, "not among its channels"),
        ("x", {"channels": []}, 422, "channels"),
        ("x", {"channels": ["tac4"], "units": ["E1"] * 101}, 422, "at most 100"),
        ("tac5", {"channels": ["tac4"]}, 409, "standing incident"),
    ):
        reply = put(site, name, details)
        assert (reply.status_code, cause in reply.json()["detail"]) == (status, True), reply.text
    assert [site.client.post(f"/api/v1/incidents/{name}/close").status_code for name in ("26-7", "tac5")] == [404, 409]
    assert list(listed(site)) == ["26-1"]


def test_what_cad_types_is_understood_and_stays_text(site):
    details = {"channels": ["TAC 3", "105", "tac3"], "address": " <b>1 Elm</b>\r\n Apt 2 ", "command": None}
    view = put(site, "26-1", details | {"units": ["E26", "Hampton Tanker 99", "", "Gas company"]}).json()
    assert (view["channels"], view["address"]) == (["tac3", "tac5"], "<b>1 Elm</b> Apt 2")
    assert view["mutual_aid"] == ["Hampton Tanker 99", "Gas company"]


def test_the_number_of_open_incidents_has_a_limit(site, monkeypatch):
    monkeypatch.setattr(fires, "MAX_OPEN", 1)
    assert [put(site, *each).status_code for each in (("a", ELM), ("b", MILL), ("a", MILL))] == [201, 409, 200]


def test_a_channel_that_is_taken_over_starts_a_new_conversation_and_the_old_fire_keeps_its_own(site, hooks):
    put(site, "26-1", ELM | {"channels": ["tac3", "tac5"]})
    site.post("incidents/26-1/clock/start")
    assert put(site, "26-2", MILL | {"channels": ["tac3"]}, take_over=True).json()["command"] is None
    old = listed(site)["26-1"]
    assert (old["channels"], old["command"]["call_sign"]) == (["tac5"], "Battalion 1")
    assert [site.get(f"incidents/{name}/timers")["running"] for name in ("26-1", "26-2")] == [True, False]
    site.hear(NAMELESS, "tac3")
    assert paged(site, hooks) == [("two", "26-2", "tac3")]
    put(site, "26-2", MILL | {"channels": ["tac3", "tac5"]}, take_over=True)
    assert site.wait_for("incident.closed", incident="26-1")["reason"] == "taken_over"
    assert listed(site)["26-2"]["command"] is None


def test_closing_quiets_nothing_and_the_next_fire_is_paged_only_by_a_new_call(setup, tmp_path, hooks, clocks):
    with county(setup, tmp_path, hooks, clocks.clock()) as site:
        put(site, "26-1", ELM)
        site.hear(CALL, "tac3")
        assert site.post("incidents/26-1/close") == site.post("incidents/26-1/close")
        assert site.wait_for("incident.closed")["open_maydays"] == [1]
        assert put(site, "26-2", MILL | {"channels": ["tac3"]}).status_code == 201
    with county(setup, tmp_path, hooks, clocks.clock()) as site:
        assert [(it["state"], it["open_maydays"]) for it in listed(site).values()] == [("open", []), ("closed", [1])]
        clocks.passed_s += 11
        assert hooks.wait_for("one", "mayday.unacknowledged")["address"] == "14 Elm Street"
        settled(site)
        assert not hooks.got("two", "mayday.")
        site.hear(CALL, "tac3")
        assert [route for route, *_ in paged(site, hooks, "mayday.repeated")] == ["one", "two"]
        site.post("maydays/1/clear")
        assert list(listed(site)) == ["26-2"]


def test_a_closed_fire_keeps_its_channels_for_the_rescue_and_then_forgets_command(site, hooks):
    put(site, "26-1", ELM)
    site.hear(CALL, "tac3")
    site.post("incidents/26-1/close")
    site.post("maydays", channel="tac3")
    assert paged(site, hooks) == [("one", "26-1", "tac3")] * 2
    for number in (1, 2):
        site.post(f"maydays/{number}/clear")
    assert not listed(site) and site.service.keeper.maydays.holder("tac3") is None
    site.post("maydays", channel="tac3")
    assert paged(site, hooks) == []


def test_a_fire_that_is_opened_during_a_mayday_takes_it_up(site, hooks, clocks):
    site.hear(NAMELESS, "tac3")
    assert put(site, "26-1", ELM).json()["open_maydays"] == [1]
    clocks.passed_s += 11
    assert hooks.wait_for("one", "mayday.unacknowledged")["address"] == "14 Elm Street"


def test_a_forgotten_fire_closes_itself_but_not_with_traffic_or_a_mayday(site, clocks):
    for name, channel in (("quiet", "tac3"), ("busy", "tac4"), ("mayday", "tac5")):
        put(site, name, {"channels": [channel]})
    site.hear(NAMELESS, "tac5")
    clocks.passed_s += 4 * 3600
    site.hear("Engine 7 is picking up.", "tac4")
    clocks.passed_s += 3 * 3600
    assert site.wait_for("incident.closed", incident="quiet")["reason"] == "quiet"
    assert list(listed(site)) == ["busy", "mayday"]


def test_command_on_the_radio_offers_an_incident_and_brings_its_units_route(site, hooks):
    site.hear("Battalion 2 on scene, establishing Main Street Command.", "tac4")
    (offer,) = site.get("incidents")["offers"]
    assert (offer["kind"], offer["incident"], offer["channel"]) == ("open", "Main Street", "tac4")
    site.hear(NAMELESS, "tac4")
    assert paged(site, hooks) == [("two", "tac4", "tac4")]
    view = site.post(f"offers/{offer['id']}/accept", address="1 Main Street")
    assert (view["name"], view["command"]["call_sign"], view["open_maydays"]) == ("Main Street", "Battalion 2", [1])
    assert view["reach"]["message"] == "A Mayday would reach two."
    assert site.client.post(f"/api/v1/offers/{offer['id']}/accept").status_code == 404


def test_a_mayday_follows_a_move_with_nobody_at_the_desk_and_cad_does_not_undo_it(setup, tmp_path, hooks):
    with county(setup, tmp_path, hooks) as site:
        put(site, "26-1", ELM)
        site.hear(MOVE, "tac3")
    with county(setup, tmp_path, hooks) as site:
        site.hear(NAMELESS, "tac5")
        assert paged(site, hooks) == [("one", "26-1", "tac5")]
        (offer,) = site.get("incidents")["offers"]
        assert site.post(f"offers/{offer['id']}/accept")["channels"] == ["tac3", "tac5"]
        assert put(site, "26-1", ELM).json()["channels"] == ["tac3", "tac5"]
        assert put(site, "26-1", ELM, drop_added=True).json()["channels"] == ["tac3"]


def test_a_move_ends_when_it_is_dismissed_or_its_fire_is_closed(site, hooks):
    put(site, "26-1", ELM)
    for _ in range(2):
        site.hear(MOVE, "tac3")
    (offer,) = site.get("incidents")["offers"]
    site.client.post(f"/api/v1/offers/{offer['id']}/dismiss").raise_for_status()
    site.hear("All companies, move to Fireground North.", "tac3")
    site.post("incidents/26-1/close")
    assert [event["reason"] for event in site.events("incident.offer_ended")] == ["dismissed", "lapsed"]
    for channel in ("tac5", "Fireground North"):
        site.hear(NAMELESS, channel)
    assert paged(site, hooks) == []


def test_routes_and_phones_by_channel_page_as_before_and_follow_a_move(setup, tmp_path, hooks):
    standing = [{"name": "north", "channels": ["tac3", "tac4"]}]
    routes = [hooks.route(name, channels=[name]) for name in ("north", "tac3", "tac4", "tac5")] + [hooks.route("all")]

    def pages(channel):
        number = site.post("maydays", channel=channel)["id"]
        is_on_the_phone = client.get(f"/api/v1/maydays/{number}").status_code == 200
        site.post(f"maydays/{number}/clear")
        return [route for route, *_ in paged(site, hooks)] + (["phone"] if is_on_the_phone else [])

    with (
        county(setup, tmp_path, hooks, incidents=standing, routes=routes) as site,
        browser(site, code=site.post("pairings", incident="north")["code"]) as client,
    ):
        assert pages("tac3") == ["all", "north", "tac3", "phone"]
        assert pages("tac4") == ["all", "north", "tac4", "phone"]
        assert pages("tac5") == ["all", "tac5"]
        put(site, "26-1", ELM)
        assert pages("tac3") == ["all", "north", "one", "tac3", "phone"]
        site.post("incidents/26-1/close")
        site.hear(MOVE, "tac3")
        assert pages("tac5") == ["all", "north", "tac3", "tac4", "tac5", "phone"]


def test_the_wrong_channel_pages_the_callers_own_commander_too(site, hooks):
    put(site, "26-1", ELM)
    put(site, "26-2", MILL)
    start = site.service.clock.now()
    site.service.keeper.observe([CallHeard("tac4", start)])
    assert paged(site, hooks) == [("two", "26-2", "tac4")]
    identity = site.service.context.setup.roster.identify(CALL)
    site.service.keeper.observe([Speech("tac4", start, start + 0.1, CALL, identity)])
    alarm = hooks.wait_for("one", "mayday.wrong_channel")
    assert (alarm["incident"], alarm["address"]) == ("26-1", "14 Elm Street") and "channel tac4" in alarm["message"]
    site.post("maydays/1/clear")
    assert [route for route, *_ in paged(site, hooks, "mayday.cleared")] == ["one", "two"]


@pytest.mark.parametrize("channels", [("tac3", "tac5"), ("tac5", "tac3"), ("tac3", "tac4"), ("tac4", "tac3")])
def test_a_caller_on_two_channels_has_one_mayday_which_their_commander_answers(setup, tmp_path, hooks, channels):
    with county(setup, tmp_path, hooks) as site:
        put(site, "26-1", ELM)
        put(site, "26-2", MILL)
        for channel in channels:
            site.hear(CALL, channel)
        (view,) = site.get("maydays", open=True)["maydays"]
        assert (view["id"], view["channels"]) == (1, list(channels)) and view["state"] != "acknowledged"
    with county(setup, tmp_path, hooks) as site:
        put(site, "26-1", ELM | {"channels": ["tac3", "Fireground North"]})
        site.hear(ANSWER, "tac3")
        assert [(view["id"], view["state"]) for view in site.get("maydays", open=True)["maydays"]] == [
            (1, "acknowledged")
        ]


def test_a_call_on_the_wrong_channel_sounds_an_answered_mayday_again(site):
    put(site, "26-1", ELM)
    for text, channel in ((CALL, "tac3"), (ANSWER, "tac3"), (CALL, "tac5")):
        site.hear(text, channel)
    assert [(view["id"], view["state"]) for view in site.get("maydays", open=True)["maydays"]] == [
        (1, "unacknowledged")
    ]


def test_two_fires_may_each_have_a_caller_of_one_name(site):
    put(site, "26-1", ELM)
    put(site, "26-2", MILL)
    for channel in ("tac3", "tac4"):
        site.hear("Mayday, Mayday, Mayday. Firefighter Zabriskie.", channel)
    assert len(site.get("maydays", open=True)["maydays"]) == 2


def test_the_first_page_says_where_when_and_whose_radio(setup, tmp_path):
    holder = next(member for member in setup.roster.members if member.radio_id)
    with Pagers().up() as pagers:
        alerts = {"routes": [pagers.topics("chief", "chief", units=["B1"])], "link": "https://desk.example:8721/"}
        with running(setup, tmp_path, talkgroups=TALKGROUPS, alerts=alerts, time_zone="Asia/Tokyo") as site:
            put(site, "26-1", ELM)
            site.service.keeper.observe([CallHeard("tac3", site.service.clock.now(), radio_id=holder.radio_id)])
            (page,) = wait_until(lambda: [body for _, body in pagers.taken if body["title"].endswith("MAYDAY")])
            assert site.get("maydays/1")["member"] is None
    opening = f"MAYDAY on channel tac3. From the radio of {holder}. At 14 Elm Street, incident 26-1. ["
    assert page["message"].startswith(opening) and " JST, " in page["message"]
    assert page["message"].endswith("] https://desk.example:8721/ic?mayday=1")


def test_a_fires_phone_ends_with_it_and_a_units_phone_follows_the_unit(site, clocks):
    put(site, "26-0", MILL | {"channels": ["tac3"]})
    site.hear("Mayday, Mayday, Mayday. This is secret.", "tac3")
    site.post("maydays/1/clear")
    site.post("incidents/26-0/close")
    put(site, "26-1", ELM)
    codes = [site.post("pairings", **whose) for whose in ({"incident": "26-1"}, {"unit": "Battalion 1"})]
    assert [code["ends_with_incident"] for code in codes] == [True, False]
    with browser(site, code=codes[0]["code"]) as fires_own, browser(site, code=codes[1]["code"]) as units_own:
        phones = Site(fires_own), Site(units_own)
        site.hear(CALL, "tac5")
        site.post("incidents/26-1/close")
        for phone in phones:
            assert [view["id"] for view in phone.get("maydays")["maydays"]] == [2]
            assert phone.events("mayday.wrong_channel") and "secret" not in json.dumps(phone.events())
        assert phones[0].post("maydays/2/clear")["state"] == "cleared"
        assert phones[0].events("mayday.cleared")
        clocks.passed_s += 301
        assert fires_own.get("/api/v1/session").status_code == 401
        assert phones[1].get("incidents")["incidents"] == []
        put(site, "26-1", MILL | {"units": ["B1"]})
        assert fires_own.get("/api/v1/session").status_code == 401
        assert phones[1].post("maydays")["channel"] == "tac4"


def test_the_list_says_whom_a_mayday_would_reach(site):
    assert put(site, "26-1", ELM).json()["reach"]["routes"] == [{"name": "one", "works": True}]
    reach = put(site, "26-3", {"channels": ["tac5"], "units": ["B3"]}).json()["reach"]
    assert not reach["commander"] and reach["message"].startswith("A Mayday would reach no commander.")
    with browser(site, code=site.post("pairings", unit="Battalion 3")["code"]) as phone:
        assert "is not connected" in listed(site)["26-3"]["reach"]["message"]
        phone.put("/api/v1/screens/a").raise_for_status()
        assert listed(site)["26-3"]["reach"]["commander"]


COUNTY_ROSTER = """Department,Last Name,Rank,Unit
Dover,Smith,Captain,E1
Madbury,Smith,Captain,E1
Madbury,Okafor,Lieutenant,T7
"""


def test_departments_have_their_own_units_callers_and_viewers(setup, tmp_path, hooks):
    routes = [hooks.route(town, units=[f"{town} Battalion 9"]) for town in ("Dover", "Madbury")]
    with county(setup, tmp_path, hooks, routes=routes) as site:
        site.client.put("/api/v1/roster", params={"name": "county.csv"}, content=COUNTY_ROSTER).raise_for_status()
        for town, channel in (("Dover", "tac3"), ("Madbury", "tac4")):
            put(site, town, {"department": town, "channels": [channel], "units": ["E1", "B9"]})
            site.hear("Mayday, Mayday, Mayday. Captain Smith, Engine 1.", channel)
        assert paged(site, hooks) == [("Dover", "Dover", "tac3"), ("Madbury", "Madbury", "tac4")]
        assert [view["member"]["department"] for view in site.get("maydays")["maydays"]] == ["Madbury", "Dover"]
        with client_for(
            site.client.base_url, token(tmp_path, "wall", "viewer", "--department", "madbury fd")
        ) as client:
            for path in ("events", "maydays", "incidents", "channels", "roster"):
                assert not {"Dover", "tac3"} & set(json.dumps(Site(client).get(path)).split('"')), path
            assert list(listed(Site(client))) == ["Madbury"]
            put(site, "Dover", {"department": "Dover", "channels": ["tac3"], "units": ["E1", "T7"]})
            assert sorted(listed(Site(client))) == ["Dover", "Madbury"]


@pytest.mark.parametrize(("last_ended_s", "is_named"), [(5, True), (0.6, False)])
def test_an_id_before_a_call_is_its_radios_unless_it_closed_the_last_transmission(site, setup, last_ended_s, is_named):
    holder, start = next(member for member in setup.roster.members if member.radio_id), site.service.clock.now()
    last = Unkeyed("tac3", start - 9, start - last_ended_s)
    site.service.keeper.observe([last, RadioSignal("tac3", start - 0.5, holder.radio_id), CallHeard("tac3", start)])
    assert (str(holder) in site.wait_for("mayday.declared")["message"]) == is_named


def test_a_channel_that_is_added_during_a_mayday_is_heard_with_care(site):
    put(site, "26-1", ELM)
    site.hear(CALL, "tac3")
    put(site, "26-1", ELM | {"channels": ["tac3", "tac5"]})
    assert site.service.keeper.alarmed == {"tac3", "tac5"}


def test_a_viewer_of_one_department_learns_nothing_of_anothers_roster(site, tmp_path):
    county = "Department,Shift,Name,Unit\nDover,A,Ada Okafor,E1\nDover,B,Mary Ann Jung,E1\nMadbury,A,Cy Abara,E1\n"
    site.client.put("/api/v1/roster", content=county).raise_for_status()
    site.client.put("/api/v1/roster", params={"department": "Lee"}, content="Name\nDi Moreau\n").raise_for_status()
    assert site.client.put("/api/v1/roster", params={"department": "Lee"}, content="").status_code == 422
    wait_until(lambda: len(site.events("health.warning", problem="roster")) == 2)
    with client_for(site.client.base_url, token(tmp_path, "wall", "viewer", "--department", "madbury fd")) as client:
        wall = Site(client)
        seen = [wall.get("health")]
        site.client.put("/api/v1/roster/shift", params={"department": "Dover"}, json={"shift": "A"})
        for town, place in (("Dover", 0), ("Madbury", 2)):
            body = {"edition": site.get("roster")["edition"], "name": "Gus Ruiz"}
            site.client.put(f"/api/v1/roster/seats/{place}", params={"department": town}, json=body).raise_for_status()
        seen += [wall.get("roster"), wall.get("roster", department="Dover")]
        seen += wall.events()
        assert not [word for word in ("Dover", "Lee", "Okafor", "Jung") if word in json.dumps(seen)]
        assert wall.types("roster.") == ["roster.seat_changed"]


def test_a_route_of_a_unit_that_may_be_misspelt_is_warned_of_until_the_unit_is_known(setup, tmp_path, hooks):
    units = ["Batalion 9", "Dovr Engine 1", "Engine 99", "Kent Tanker 5", "Dover E1"]
    with running(
        setup, tmp_path, talkgroups=TALKGROUPS, alerts={"routes": [hooks.route("chief", units=units)]}
    ) as site:

        def doubted():
            problems = [it for it in site.get("health")["problems"] if it["kind"] == "unknown_unit"]
            return {it["subject"].partition(" (")[0]: it["message"] for it in problems}

        site.client.put("/api/v1/roster", content=COUNTY_ROSTER).raise_for_status()
        wait_until(lambda: list(doubted()) == units[:3], doubted)
        assert 'Did you mean "Battalion 9"?' in doubted()[units[0]] and '"Dover Engine 1"?' in doubted()[units[1]]
        put(site, "26-1", {"channels": ["tac3"], "units": ["E99"]}).raise_for_status()
        wait_until(lambda: list(doubted()) == units[:2], doubted)
