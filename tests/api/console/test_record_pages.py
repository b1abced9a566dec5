"""History, the review and the report, as a chief uses them."""

import re
from pathlib import Path
from zipfile import ZipFile

import pytest
from playwright.sync_api import expect

from api.access.roles import Role
from api.access.tokens import Tokens, new_token
from listener.runtime.health import Trouble
from tests.api.console.support import DESK, is_accessible, press, shows
from tests.api.record_support import scene
from tests.api.support import post_as
from tests.service.support import ANSWER, CALL

UTC_DESK = DESK | {"timezone_id": "UTC"}
SMALL_PHONE = {"width": 360, "height": 640}
LONG_WORD = "Basement-" + "x" * 80


@pytest.fixture(scope="module")
def past(setup, tmp_path_factory):
    """Three Maydays of three days ago. The first was answered after 2.2 s, in words that came 20 s late."""
    with scene(setup, tmp_path_factory.mktemp("past"), retention={"audio_hours": 1000}) as it:
        site = it.site
        it.put("incidents/26-0417", channels=["fire", "tac"], address="14 Elm Street", department="Dover")
        it.have((Trouble.SOURCE_DOWN, "tac"))
        it.wait(10)
        it.say(CALL)
        it.wait(2.2)
        it.say(ANSWER, late=20)
        it.have()
        it.put("maydays/1/worksheet/where", value=LONG_WORD)
        site.post("maydays/1/clear")
        site.post("incidents/26-0417/close")
        it.wait(700)
        it.say("Mayday, Mayday, Mayday. Lieutenant O'Brien, Engine 62.", "south")
        site.post("maydays/2/clear")
        it.put("review/maydays/2", verdict="false")
        post_as(site, "commander", "maydays", channel="south")
        site.post("maydays/3/clear")
        it.wait(3 * 86400)
        yield site


def region(page, name):
    return page.get_by_role("region", name=name, exact=True)


def rows(page, name="Maydays"):
    return region(page, name).locator("tbody tr")


def history(screens, site):
    desk = screens.desk(site, size=UTC_DESK)
    press(desk, "History")
    expect(rows(desk).last).to_contain_text("Sullivan")
    return desk


def search(desk, text):
    desk.get_by_role("searchbox").fill(text)
    press(desk, "Search")


def fail(page, path):
    page.route(re.compile(path), lambda route: route.fulfill(status=503, json={"detail": "The disk is away."}))


def test_history_and_the_review_show_times_on_the_air_and_marks(screens, past):
    desk = history(screens, past)
    shows(rows(desk).nth(0), "Command had it from the start")
    shows(rows(desk).nth(1), "False alarm", "False, says administrator")
    shows(rows(desk).nth(2), "2.2 s")
    for words in ("has your Mayday", "Command has answered Firefighter"):
        shows(rows(desk, "Radio traffic and events").filter(has_text=words), "00:00:14")
    search(desk, "Lt O’Brien")
    expect(rows(desk)).to_have_text([re.compile("O'Brien")])
    desk.get_by_role("combobox", name="Outcome").select_option(label="Never answered")
    expect(rows(desk)).to_have_count(0)
    press(desk, "Review")
    press(desk, "Earlier")
    shows(desk.locator(".review"), "Never answered0of 2", "Time to answer2.2 s", "Command had it from the start")
    shows(desk.locator(".review"), "Deaf: Source down")
    assert (desk.locator(".plot circle").count(), desk.locator(".plot .never").count()) == (1, 0)


def test_the_report_fits_a_phone_and_says_what_it_does_not_know(screens, past):
    desk = history(screens, past)
    with desk.expect_popup() as opened:
        rows(desk).last.get_by_role("link", name="Report").click()
    report = opened.value
    shows(report.locator("main"), "machine-made", "not heard", "Source down: tac radio. Nothing was heard on tac.")
    shows(report.locator("main"), "2.2 sto acknowledge", "Watchdesk understood this at 00:00:36")
    for size in (DESK["viewport"], SMALL_PHONE):
        report.set_viewport_size(size)
        is_accessible(report)


def test_back_and_a_reload_keep_the_search(screens, past):
    desk = history(screens, past)
    desk.get_by_role("combobox", name="Channel").select_option("south")
    search(desk, "o'brien & #1")
    expect(rows(desk)).to_have_count(0)
    search(desk, "o’brien")
    press(desk, "Review")
    desk.get_by_label("Period").select_option("month")
    press(desk, "Earlier")
    shows(desk.locator(".period"), "1 Feb 2031")
    desk.reload()
    shows(desk.locator(".period"), "1 Feb 2031 to 28 Feb 2031")
    for step in (desk.go_back, desk.reload):
        step()
        expect(desk.get_by_role("searchbox")).to_have_value("o’brien")
        expect(desk.get_by_role("combobox", name="Channel")).to_have_value("south")
        expect(rows(desk)).to_have_text([re.compile("O'Brien")])


def test_a_failure_keeps_its_message_and_what_was_typed_and_shows_nothing_stale(screens, past):
    desk = history(screens, past)
    fail(desk, "history/maydays|records/holds|/review\\?.*month")
    search(desk, "elm\t")
    expect(rows(desk, "Radio traffic and events").first).to_contain_text("Elm")  # that search worked
    shows(region(desk, "Maydays"), "The search failed. The disk is away.")
    expect(rows(desk)).to_have_count(0)
    press(desk, "Hold or export 26-0417")
    desk.get_by_label("Why it is held").fill("Injury claim")
    press(desk, "Hold")
    shows(desk.get_by_role("dialog"), "It is not held. The disk is away.")
    press(desk, "Close")
    press(desk, "Hold or export 26-0417")
    expect(desk.get_by_label("Why it is held")).to_have_value("Injury claim")
    press(desk, "Close")
    expect(desk.get_by_role("searchbox")).to_have_value(re.compile("elm"))
    press(desk, "Review")
    expect(desk.locator(".figures")).to_have_count(1)
    desk.get_by_label("Period").select_option("month")
    shows(desk.locator(".review"), "The review could not be read. The disk is away.")
    expect(desk.locator(".figures")).to_have_count(0)
    desk.unroute_all()
    press(desk, "Try again")
    shows(desk.locator(".period"), "1 Mar 2031")


def test_a_chief_holds_and_exports_a_fire_and_reads_who_had_it(screens, past):
    desk = history(screens, past)
    desk.set_viewport_size(SMALL_PHONE)
    press(desk, "Play call 1")
    press(rows(desk).last, "Incident…")
    dialog = desk.get_by_role("dialog")
    shows(dialog, "26-0417, 14 Elm Street", "2 transmissions and 1 Mayday, on fire, tac")
    dialog.get_by_label("Why it is held").fill("<b>Injury</b>")
    press(dialog, "Hold")
    shows(dialog, "Held by administrator")
    with desk.expect_download() as download:
        dialog.get_by_role("link", name="Export").click()
    assert download.value.suggested_filename == "incident-26-0417-20310228.zip"
    assert "audio/01-fire.wav" in ZipFile(Path(download.value.path())).namelist()
    is_accessible(desk)
    press(dialog, "Close")
    shows(region(desk, "Held"), "<b>Injury</b>")
    shows(region(desk, "Who listened, held or exported"), "administrator exported", "listened to the call of Mayday 1")
    is_accessible(desk)
    assert not re.search(r"\[\w+\]|--\w|\w_\w| = ", desk.locator(".history").inner_text())

    press(desk, "Release the held 26-0417")
    press(dialog, "Release it")
    expect(region(desk, "Held")).to_have_count(0)
    press(desk, "Other times…")
    dialog.get_by_label("Incident or channel").select_option("south")
    dialog.get_by_label("From").fill("2031-02-28T00:00")
    shows(dialog, "1 transmission and 2 Maydays, on south")


def test_a_departments_viewer_finds_its_fire_to_export_and_nothing_that_it_may_not_have(screens, past):
    token, secret = new_token("Dover wall", Role.VIEWER, department="Dover")
    Tokens(past.service.configuration.data).add(token)
    wall = screens.desk(past, secret)
    press(wall, "History")
    press(wall, "Hold or export 26-0417")
    expect(wall.get_by_role("link", name="Export")).to_be_visible()
    assert wall.get_by_role("button", name="Hold", exact=True).count() == wall.locator(".failure").count() == 0


def test_reopening_an_old_mayday_asks_first_and_leaves_its_record(screens, past):
    desk, before = history(screens, past), past.get("review", day="2031-02-28")
    press(rows(desk).last, "Reopen")
    shows(desk.get_by_role("dialog"), "alarms every screen", "The old record stays")
    desk.keyboard.press("Enter")
    expect(desk.get_by_role("dialog")).to_have_count(0)
    assert past.get("maydays", open=True)["maydays"] == []
    press(rows(desk).last, "Reopen")
    press(desk, "Raise a new Mayday")
    shows(desk.locator("#mayday-4"), "Sullivan")
    assert past.get("review", day="2031-02-28") == before
    past.post("maydays/4/false-alarm")
