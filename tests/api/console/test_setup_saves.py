"""A save on the set-up and roster pages keeps what was meant, and nothing else."""

import re
import socket
import tomllib
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

import tomlkit
from playwright.sync_api import expect

from listener.sources.base import Talkgroup
from tests.api.console.support import is_accessible, press, shows, token_of
from tests.api.console.test_first_run import fill, go, save
from tests.api.setup_support import office
from tests.api.test_setup import source
from tests.service.support import ANSWER, CALL, wait_until
from tests.sources.support import free_port

ROSTER = """Shift,Unit,Officer,Driver
A,Engine 9,Capt. Ada Okafor,Ben Lindqvist
A,Battalion 1,Chief Cy Abara,Jo Tanaka
B,Engine 9,Lt. Di Thibodeaux,Ed Tanaka
B,Battalion 1,Chief Al O’Brien,José Muñoz
"""
OF_THE_FILE = re.compile(r"\[\w+\]|--[a-z]|\w = \w| \w+_\w|`|alerts\.\w")


@contextmanager
def pages(screens, setup, folder, step, more="", roster=None):
    with office(setup, folder, more) as site:
        if roster:
            site.client.put("/api/v1/roster", content=roster).raise_for_status()
            site.client.put("/api/v1/roster/shift", json={"shift": "A"}).raise_for_status()
        page = screens.open(site, f"/setup?step={step}", token=token_of(site))
        page.locator(".title").click()
        yield site, page
        page.close()


def refused(page, label, cause):
    save(page, label, cause)
    told = page.locator(".outcome").inner_text()
    assert "Not done" in told and not OF_THE_FILE.search(told), told


def written(site):
    return tomllib.loads(site.file.read_text())


def routes(**own):
    tables = [{"name": name, "url": f"json://127.0.0.1:1/{name}", **more} for name, more in own.items()]
    return tomlkit.dumps({"alerts": {"routes": tables}})


def riding(site):
    return [member["last_name"] for member in site.get("roster")["members"]]


def trade(site):
    body = {"edition": site.get("roster")["edition"], "name": "Gus Ruiz"}
    site.client.put("/api/v1/roster/seats/1", json=body).raise_for_status()


def fill_calendar(page, shifts, hours_ago=2):
    began = datetime.now(UTC) - timedelta(hours=hours_ago)
    fill(page, calendar=shifts, first=began.date(), times=f"{began:%H:%M}", zone="UTC")


def test_saving_the_calendar_keeps_the_days_trades_and_asks_before_it_changes_the_shift(screens, setup, tmp_path):
    with pages(screens, setup, tmp_path, "Roster", roster=ROSTER) as (site, page):
        trade(site)
        for shifts, hours_ago in (("A, B", 2), ("A, A, B", 3)):
            fill_calendar(page, shifts, hours_ago)
            save(page, "Save calendar")
            wait_until(lambda: site.get("roster")["next_change"])
            assert "Ruiz" in riding(site)
        fill_calendar(page, "B, A")
        refused(page, "Save calendar", "shift B on duty at once, in place of shift A. It undoes 1 change of seat.")
        is_accessible(page)
        assert "Ruiz" in riding(site)
        page.locator("[type=file]").set_input_files({"name": "r.csv", "mimeType": "", "buffer": b"Name\nFlo Quinn\n"})
        shows(page.get_by_role("region", name="Preview"), "It undoes 1 change of seat")
        save(page, "Save anyway")
        shows(page.locator(".shifts"), "Shift B is on duty")


def test_a_calendar_with_a_shift_that_the_roster_lacks_is_refused(screens, setup, tmp_path):
    with pages(screens, setup, tmp_path, "Roster", roster=ROSTER) as (site, page):
        fill_calendar(page, "A, B, X")
        refused(page, "Save calendar", 'The roster has no shift "X". Use one of: A, B.')
        fill(page, calendar="A")
        refused(page, "Save calendar", "leaves out the roster's shift B")
        fill(page, calendar="a shift, B", times="7 pm")
        expect(page.get_by_role("button", name="Save anyway")).to_have_count(0)
        refused(page, "Save calendar", "The change-over time: write it by the 24-hour clock")
        fill(page, times="")
        refused(page, "Save calendar", "Fill in the change-over time")
        assert "shifts" not in written(site)


def test_enter_seats_the_one_match_and_never_chooses_among_several(screens, setup, tmp_path):
    with pages(screens, setup, tmp_path, "Roster", roster=ROSTER) as (site, page):
        field, holder = page.get_by_label("Who takes the seat?"), "Lindqvist"
        for typed, name in (("thib", "Thibodeaux"), ("munoz, j", "Muñoz"), ("obri", "O’Brien")):
            press(page, f"Change: {holder}")
            field.fill(typed)
            field.press("Enter")
            expect(field).to_have_count(0)
            assert riding(site)[1].replace("'", "’") == name
            holder = riding(site)[1]
        press(page, f"Change: {holder}")
        field.fill("tanaka")
        field.press("Enter")
        shows(page.locator(".takers"), "2 fit")
        field.fill("Ed Tanaka / Flo Quinn")
        field.press("Enter")
        shows(page.locator(".refusal"), "is not one name")
        expect(field).to_have_value("Ed Tanaka / Flo Quinn")
        field.fill("Ed")
        is_accessible(page)
        press(page, "Seat “Ed”, who is not on the roster")
        wait_until(lambda: riding(site)[1] == "Ed")
        assert len(site.events("roster.seat_changed")) == 4


def test_a_typed_procedure_path_is_saved_until_a_built_in_one_is_chosen(screens, setup, tmp_path):
    (tmp_path / "ours.toml").write_text('extends = "lunar"\n')
    with pages(screens, setup, tmp_path, "Procedure") as (site, page):
        fill(page, file="ours.toml")
        save(page, "Save procedure")
        assert site.get("health")["procedure"] == "ours"
        page.get_by_role("radio", name="lunar").check()
        save(page, "Save procedure")
        assert written(site)["procedure"] == "lunar"
        page.get_by_role("radio", name="A file of our own").check()
        refused(page, "Save procedure", "Type the path")
        fill(page, file="../ours.toml")
        refused(page, "Save procedure", "may name only")


def test_a_standby_route_is_removed_and_the_chain_closes_over_it(screens, setup, tmp_path):
    more = routes(first={"next": "second"}, second={"standby": True, "next": "third"}, third={"standby": True})
    with pages(screens, setup, tmp_path, "Alerts", more) as (site, page):
        for name, heir in (("second", "third"), ("third", None)):
            press(page, f"Remove {name}")
            save(page, "Remove it")
            expect(page.get_by_role("region", name=name, exact=True)).to_have_count(0)
            assert written(site)["alerts"]["routes"][0].get("next") == heir
            if heir:
                press(page, "Remove first")
                refused(page, "Remove it", 'The standby route "third" would get nothing')


def test_nothing_that_an_open_mayday_needs_can_be_changed(screens, setup, tmp_path):
    more = source("fire") + source("tac") + source("south") + '[talkgroups]\nnames = { 1 = "A", 2 = "B" }\n'
    more += '[[incidents]]\nname = "north"\nchannels = ["fire", "tac", "A"]\n'
    with pages(screens, setup, tmp_path, "Sources", more) as (site, page):
        site.save("https", addresses=["127.0.0.1"], port=free_port(socket.SOCK_STREAM))
        site.hear(CALL)
        site.hear(ANSWER)  # so that no escalation takes the page over
        shows(page.locator("#mayday-1"), "Command has it · still open")
        press(page, "Back to the set-up")
        before = site.file.read_text()
        go(page, "Sources")
        for name in ("fire", "tac"):
            press(page, f"Change {name}")
            fill(page, url=f"rtp://127.0.0.1:{free_port()}")
            refused(page, "Save", f"A Mayday is open on {name}")
            press(page, "Cancel")
        go(page, "Incidents")
        press(page, "Change north")
        page.get_by_role("group", name="Where Command listens").get_by_label("fire").check()
        refused(page, "Save", "Command goes on listening on")
        page.get_by_role("group", name="Its channels").get_by_label("A", exact=True).uncheck()
        refused(page, "Save", "north keeps its channels")
        swapped = site.attempt("talkgroups", only=[], ignore=[], names={"1": "B", "2": "A"})
        renewed = site.attempt("https", addresses=["127.0.0.1"], port=free_port(socket.SOCK_STREAM))
        assert (swapped.status_code, renewed.status_code, site.file.read_text()) == (409, 409, before)
        site.save("sources", name="south", url=f"rtp://127.0.0.1:{free_port()}")
        site.post("maydays/1/clear")
        site.save("sources", name="fire", url=f"rtp://127.0.0.1:{free_port()}")


def test_what_is_typed_outlasts_a_failure_another_save_and_another_step(screens, setup, tmp_path):
    with pages(screens, setup, tmp_path, "Alerts", routes(cad={}, old={})) as (site, page):
        press(page, "Change cad")
        page.get_by_label("Send it drills too").check()
        site.file.write_text(site.file.read_text().replace('name = "cad"', 'name = "cad"\nroles = ["ic"]'))
        refused(page, "Save", "has been changed since this page read it")
        expect(page.get_by_label("Send it drills too")).to_be_checked()
        save(page, "Save")
        assert {"roles": ["ic"], "drills": True}.items() <= written(site)["alerts"]["routes"][0].items()

        fill(page, name="hook", url="http://127.0.0.1:1/hook")
        refused(page, "Add route", "give it a secret")
        press(page, "Remove old")
        save(page, "Remove it")
        press(page, "Next: Test alarm")
        shows(page.locator("main"), "What you typed for a new route is not saved")
        is_accessible(page)
        press(page, "Show a new route")
        press(page, "Make a secret")
        save(page, "Add route")
        expect(page.locator("main [name=name]")).to_have_value("")
        assert [route["name"] for route in written(site)["alerts"]["routes"]] == ["cad", "hook"]


def test_back_and_reload_keep_the_step_and_the_department(screens, setup, tmp_path):
    with pages(screens, setup, tmp_path, "Sources") as (site, page):
        go(page, "Procedure")
        page.go_back()
        expect(page.locator(".title")).to_have_text("Sources")
        site.client.put("/api/v1/roster", params={"department": "Dover"}, content=ROSTER).raise_for_status()
        go(page, "Roster")
        choice = page.get_by_role("combobox", name="Department")
        choice.select_option("Dover")
        shows(page.locator("main"), "Okafor")
        go(page, "Tokens")
        page.go_back()
        expect(page.locator(".title")).to_have_text("Roster")
        shows(page.locator("main"), "Okafor")
        page.reload()
        expect(choice).to_have_value("Dover")
        page.get_by_label("Whose file?").fill("Dovr")
        page.locator("[type=file]").set_input_files({"name": "r.csv", "mimeType": "", "buffer": ROSTER.encode()})
        shows(page.get_by_role("region", name="Preview"), "would be a new department", 'Did you mean "Dover"?')


def test_a_refusal_speaks_of_the_form_and_a_likely_slip_is_asked_about(screens, setup, tmp_path):
    with pages(screens, setup, tmp_path, "Tokens", source("fire"), ROSTER) as (site, page):
        fill(page, name="chief")
        page.get_by_label("A commander sees").select_option("fire")
        refused(page, "Make token", "Only a commander can be limited")
        page.get_by_label("A commander sees").select_option("")
        fill(page, units="Batalion 1")
        refused(page, "Make token", "Only a commander can belong to a unit")
        page.get_by_label("Role").select_option("commander")
        refused(page, "Make token", 'Did you mean "Battalion 1"?')
        press(page, "Cancel")

        go(page, "Alerts")
        fill(page, name="chief", url="ntfy.example/topic", units="Battalion 11")
        refused(page, "Add route", "The address: it must start with")
        fill(page, url="json://127.0.0.1:1")
        refused(page, "Add route", 'No roster has "Battalion 11"')
        save(page, "Save anyway")
        shows(page.get_by_role("region", name="chief"), 'No roster has "Battalion 11"')
        site.wait_for("health.warning", problem="unknown_unit")

        go(page, "Sources")
        for name, cause in (("fire", "Two sources are named"), ("drill", "kept for test alarms")):
            fill(page, name=name, url=f"rtp://127.0.0.1:{free_port()}")
            refused(page, "Add source", cause)


def test_the_same_talkgroup_number_on_two_systems_is_named_apart(screens, setup, tmp_path):
    with pages(screens, setup, tmp_path, "Talkgroups", source("county", "simplestream")) as (site, page):
        for number, system in ((101, "city"), (101, "county"), (102, "county")):
            site.service.channels.note_talkgroup(Talkgroup(number, system), "county")
        press(page, "Look again")
        page.get_by_label("Channel name of 102").fill("TAC 1")
        press(page, "Look again")
        page.get_by_label("Channel name of city:101").fill("TAC 1")
        refused(page, "Save talkgroups", "Two radio channels would be named")
        page.get_by_label("Channel name of city:101").fill("City 1")
        save(page, "Save talkgroups")
        assert written(site)["talkgroups"]["names"] == {"city:101": "City 1", "102": "TAC 1"}
