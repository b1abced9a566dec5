"""Signing in, pairing, the follow-up, history and the roster."""

import re
from datetime import datetime

from playwright.sync_api import expect

from api.access.roles import Role
from api.access.tokens import Tokens, new_token
from api.console import STATIC
from tests.api.console.support import LONG_AGO, PHONE, card, is_accessible, press, ready, shows, sounds, url_of
from tests.service.support import CALL, wait_until

MARKUP = "<img src=x onerror=alert(1)><b>bold</b>"
FORMULA = "=SUM(A1:A9)"
SAID = "</q><i>help</i>\n+cmd|calc"


def upload(page, name, text):
    page.locator("input[type=file]").set_input_files({"name": name, "mimeType": "text/csv", "buffer": text.encode()})


def test_a_viewer_signs_in_can_change_nothing_and_is_told_when_revoked(screens, site):
    tokens, (token, secret) = Tokens(site.service.configuration.data), new_token("wall", Role.VIEWER, None)
    tokens.add(token)
    site.hear(CALL)
    page = screens.open(site)
    page.get_by_label("Token").fill("wrong")
    press(page, "Sign in")
    shows(page.locator(".refusal"), "That token is not known")
    is_accessible(page)
    page.get_by_label("Token").fill(secret)
    page.keyboard.press("Enter")
    expect(card(page).locator(".actions button")).to_have_text(["Seen", re.compile("Replay")])
    press(page, "Seen")
    sounds(page, "")

    tokens.revoke("wall")
    shows(page.locator(".banners"), "SIGNED OUT")
    sounds(page, "trouble")


def test_the_pairing_link_signs_one_phone_in_to_one_incident(screens, site):
    desk = screens.desk(site)
    press(desk, "Pair a phone")
    desk.get_by_role("dialog").get_by_role("combobox").select_option("south")
    press(desk, "Make a code")
    link = desk.locator(".pairing code").inner_text()
    assert desk.locator(".qr path").get_attribute("d") == site.post("qr", text=link)["path"]
    shows(desk.get_by_role("dialog"), "No phone can reach this address")
    is_accessible(desk)

    phone = ready(screens.open(site, link.removeprefix(url_of(site)), PHONE))
    expect(phone.locator(".hearing strong")).to_have_text(["south"])
    assert "code" not in phone.url
    is_accessible(phone)
    shows(screens.open(site, link.removeprefix(url_of(site)), PHONE).locator(".refusal"), "wrong, used or too old")

    press(desk, "Make a code")
    expect(desk.locator(".pairing code")).not_to_have_text(link)
    typist = screens.open(site, "/", PHONE)
    typist.get_by_label("pairing code").fill(desk.locator(".typed").inner_text().lower().replace("-", "\u2013"))
    press(typist, "Sign in")
    expect(typist.locator(".hearing strong")).to_have_text(["south"])

    site.hear(CALL, "south")
    expect(desk.get_by_role("dialog")).to_have_count(0)


def test_a_tick_says_that_its_speaker_is_unsure_until_an_operator_vouches_for_it(screens, site):
    site.hear(CALL)
    site.hear("Rescue 2, deploy as the RIC.")
    desk = screens.desk(site)
    row = desk.locator(".checklist li", has_text="Send in the rescue crew")
    shows(row, "speaker unsure")
    expect(row.get_by_role("checkbox")).to_be_checked()
    is_accessible(desk)
    press(row, "It was Command: Send in the rescue crew")
    shows(row, "administrator")
    expect(row).not_to_contain_text("speaker unsure")
    expect(row.get_by_role("checkbox")).to_be_checked()


def test_the_worksheet_checklist_timers_and_roll_call_are_editable(screens, site):
    site.hear(CALL)
    desk = screens.desk(site)
    press(desk, "Edit Where")
    desk.keyboard.type("attic, ")
    site.hear("Sullivan, Engine 26, I am trapped in the basement.")
    shows(desk.locator(".worksheet"), "trapped")
    desk.keyboard.type("side C\n")
    shows(desk.locator(".worksheet"), "attic, side Cby administrator")
    press(desk, "Edit Where")
    press(desk, "As heard")
    shows(desk.locator(".worksheet"), "basement")

    step = desk.get_by_role("checkbox", name="Send in the rescue crew")
    step.click()
    expect(step).to_be_checked()
    site.wait_for("checklist.ticked", step="ric", by="administrator")

    press(desk, "Change name")
    desk.get_by_label("On the roster").select_option(label="Cole, E9 (Firefighter Cole)")
    is_accessible(desk)
    press(desk, "Use this member")
    expect(card(desk).locator(".name")).to_have_text("Firefighter Cole")

    timers = desk.locator("details", has_text="Incident: Elm Street")
    expect(timers.locator("input")).to_have_count(0)
    expect(desk.get_by_role("region", name="Channel south")).to_be_in_viewport(ratio=1)
    for opener, text in (("Clock…", "5"), ("PAR…", "E26, T12"), ("Air timer…", "L4")):
        press(timers, opener)
        desk.keyboard.type(f"{text}\n")
    press(timers, "Short: Truck 12")
    shows(desk.locator(".rail"), "Truck 12 is missing someone")
    timers.get_by_role("button", name="Off air").click()
    site.wait_for("timer.air_stopped")
    assert site.wait_for("timer.started")["elapsed_s"] == 300


def test_a_roster_is_previewed_first_and_whatever_it_or_the_radio_holds_stays_text(screens, site):
    desk, phone = screens.desk(site), screens.phone(site)
    press(desk, "Roster")
    upload(desk, "bad.csv", "first_name,last_name,unit\nAnn,,E1\n")
    shows(desk.locator(".refusal"), "has no surname")
    upload(
        desk, "<i>b.csv", f'rank,last_name,unit,radio_id\n{FORMULA},"{MARKUP}\nsecond line",E1,77\n,Ng,E2,\n,Ng,E2,9\n'
    )
    shows(desk.locator(".preview"), "<i>b.csv", MARKUP, FORMULA, "30 gone or changed", "Same surname on one unit")
    assert len(site.get("roster")["members"]) == 30
    is_accessible(desk)
    press(desk, "Use this roster")
    wait_until(lambda: len(site.get("roster")["members"]) == 3)

    site.post("signals/emergency", radio_id=77, channel="fire")
    site.hear(f"Mayday, Mayday, Mayday. Ng, Engine 2. {SAID}", "tac", ago=LONG_AGO)
    for page in (desk, phone):
        shows(card(page, 1).locator(".name"), f"{FORMULA} {MARKUP} second line")
        shows(card(page, 1).locator(".say"), MARKUP)
        shows(card(page, 2).locator(".words"), SAID)
        assert page.locator("img, b, i").count() == 0
    shows(desk.get_by_role("region", name="Channel tac"), SAID)
    shows(card(desk, 2), "NOT ANSWERED")

    press(desk, "History")
    desk.get_by_role("searchbox").fill("SECOND <b>bold")
    press(desk, "Search")
    found = desk.get_by_role("region", name="Maydays", exact=True).locator("tbody tr")
    expect(found).to_have_text([re.compile(re.escape(MARKUP))])
    assert desk.locator("img, b, i").count() == 0
    is_accessible(desk)
    with desk.expect_popup() as opened:
        found.get_by_role("link", name="Report").click()
    shows(opened.value.locator("body"), MARKUP)


def test_an_unanswered_mayday_takes_two_presses_to_end_and_history_says_so_at_phone_width(screens, site):
    site.hear(CALL, ago=LONG_AGO)
    site.post("maydays", channel="south")
    desk = screens.desk(site, size=PHONE)
    dialog = desk.get_by_role("dialog")
    press(card(desk, 2), "End Mayday…")
    site.post("maydays/2/acknowledge")
    site.post("maydays/2/clear")
    expect(dialog).to_have_count(0)

    press(card(desk), "End Mayday…")
    shows(dialog, "NOBODY HAS ANSWERED")
    desk.keyboard.press("Enter")
    expect(dialog).to_have_count(0)
    assert site.get("maydays/1")["state"] == "unacknowledged"
    press(card(desk), "End Mayday…")
    press(dialog, "End it unanswered")
    shows(desk.locator(".ended"), "Never answered")

    press(desk, "History")
    rows = desk.get_by_role("region", name="Maydays", exact=True).locator("tbody tr")
    expect(rows).to_have_text([re.compile(r"Answered.*\d\.\d s"), re.compile("Never answered")])
    assert rows.first.evaluate("row => row.closest('.table').scrollWidth <= innerWidth")
    is_accessible(desk)
    desk.get_by_role("combobox", name="Outcome").select_option(label="Never answered")
    expect(rows).to_have_text([re.compile("Sullivan")])
    desk.get_by_label("To", exact=True).fill("2001-01-01")
    expect(rows).to_have_count(0)
    desk.get_by_label("To", exact=True).fill(
        datetime.fromisoformat(site.get("maydays/1")["called_at"]).astimezone().strftime("%F")
    )
    expect(rows).to_have_count(1)


def test_no_script_parses_markup():
    scripts = "".join(path.read_text(encoding="utf-8") for path in STATIC.rglob("*.js"))
    assert "createTextNode" in scripts
    assert not re.findall(r"innerHTML|outerHTML|insertAdjacentHTML|DOMParser|document\.write|eval\(", scripts)
