"""A Mayday on both views."""

import re

from playwright.sync_api import expect

from audio_fixtures import MISSED
from tests.api.console.support import INCIDENTS, LONG_AGO, card, has_made, is_accessible, press, shows, sounds
from tests.service.support import CALL, Clocks, Tap, audio_of, plug_in, running, with_timers

ANSWER_S = 120


def test_a_spoken_mayday_counts_down_escalates_and_is_answered_on_both_views(screens, tmp_path, setup, monkeypatch):
    clocks, radio = Clocks(), Tap("fire", continuous=False)
    settings = {"incidents": INCIDENTS, "sources": plug_in(monkeypatch, radio)}
    with running(with_timers(setup, answer_s=ANSWER_S), tmp_path, clocks.clock(), **settings) as site:
        desk, phone = views = screens.desk(site), screens.phone(site)
        shows(phone.locator(".calm"), "No Mayday open")
        sounds(desk, "")

        radio.send(audio_of(MISSED))
        for page in views:
            shows(card(page), "Firefighter Sullivan", "Engine 26", "channel fire", "Waiting for Command")
            sounds(page, "mayday")
            has_made(page, "tones")
        has_made(phone, "buzzes")
        for page in views:
            count = card(page).get_by_role("timer").locator("strong")
            first = count.inner_text()
            expect(count).not_to_have_text(first)
            assert 0 < int(count.inner_text().removesuffix(" s")) < int(first.removesuffix(" s")) <= ANSWER_S + 15
        expect(desk.locator(".say")).to_have_count(0)
        press(card(desk), "Replay")
        has_made(desk, "replays")

        clocks.passed_s += ANSWER_S + 15
        for page in views:
            shows(card(page), "NOT ANSWERED")
            sounds(page, "unanswered")
            is_accessible(page)
        shows(desk.locator(".say"), "unanswered Mayday from Firefighter Sullivan, Engine 26, on channel fire.")
        expect(desk).to_have_title(re.compile("^MAYDAY NOT ANSWERED"))

        press(phone, "I have answered")
        by = site.wait_for("mayday.acknowledged")["by"]
        assert by.startswith("Elm Street command")
        shows(card(desk), "Command has it · still open", f"Recorded by {by}")
        sounds(desk, "")
        press(desk, "Undo the answer")
        shows(card(phone), "NOT ANSWERED")
        press(desk, "Command has it")
        shows(card(phone), "Command has it · still open", "Recorded by administrator")
        sounds(phone, "")

        press(phone, "End Mayday…")
        is_accessible(phone)
        press(phone, "End Mayday")
        shows(desk.locator(".ended"), f"Ended ({by})")
        expect(card(desk)).to_have_count(0)


def test_seen_quiets_one_screen_until_the_caller_calls_again_and_all_works_by_keyboard(screens, site):
    desk, phone = screens.desk(site), screens.phone(site)
    press(desk, "Roster")
    site.hear(CALL, ago=LONG_AGO)
    sounds(desk, "unanswered")
    expect(card(desk)).to_be_focused()

    desk.keyboard.press("s")
    sounds(desk, "")
    shows(card(desk), "NOT ANSWERED", "Seen by administrator")
    sounds(phone, "unanswered")
    assert site.get("maydays/1")["state"] == "unacknowledged"

    site.hear(CALL)
    shows(card(desk), "Called again")
    sounds(desk, "unanswered")
    desk.keyboard.press("Tab")
    answer = desk.get_by_role("button", name="Command has it")
    expect(answer).to_be_focused()
    expect(answer).to_be_enabled()
    desk.keyboard.press("Enter")
    site.wait_for("mayday.acknowledged", by="administrator")


def test_several_stand_side_by_side_and_what_is_unsure_says_so(screens, site):
    site.hear("Mayday, Mayday, Mayday. Captain Whitaker, Engine 26.", ago=8)
    site.hear("Captain Whitaker, copy your Mayday, go ahead.", ago=6)
    site.hear("Mayday, Mayday, Mayday. This is Sullivan.", "tac")
    site.post("signals/emergency", radio_id=5216, channel="south")
    desk, phone = screens.desk(site), screens.phone(site)

    for page in (desk, phone):
        shows(card(page, 1), "Was that Command?", "The speaker did not say who they were")
        shows(card(page, 2).locator(".name"), "Name unsure")
        is_accessible(page)
    shows(card(desk, 3), "EMERGENCY BUTTON", "Firefighter Harris", "No spoken call")
    assert len({card(desk, number).bounding_box()["y"] for number in (1, 2, 3)}) == 1
    assert "south" not in phone.locator("body").inner_text()
    expect(phone.locator(".mayday")).to_have_text([re.compile("Whitaker"), re.compile("Waiting for Command")])
    expect(phone.get_by_role("button", name="I have answered")).to_be_in_viewport(ratio=1)

    press(desk, "Captain Sullivan, T12?")
    expect(card(phone, 2).locator(".name")).to_have_text("Captain Sullivan")
    press(card(desk, 2), "End Mayday…")
    press(desk.get_by_role("dialog"), "False alarm")
    shows(phone.locator(".ended"), "False alarm, no emergency")
    expect(card(phone, 2)).to_have_count(0)
    desk.get_by_role("button", name="Undo: reopen").click()
    shows(card(phone, 2), "NOT ANSWERED")


def test_a_possible_mayday_is_no_alarm_and_a_drill_is_no_mayday(screens, site):
    desk = screens.desk(site)
    site.hear("Do we have a mayday drill tomorrow")
    shows(desk.get_by_role("region", name="Notices", exact=True), "Possible Mayday")
    shows(desk.get_by_role("region", name="Channel fire"), "Not heard yet", "Do we have a mayday drill tomorrow")
    assert desk.evaluate("made.tones") == desk.locator(".mayday").count() == 0
    is_accessible(desk)

    site.hear("Practice emergency, practice emergency, practice emergency. Firefighter Cole, Engine 9.", ago=LONG_AGO)
    shows(card(desk), "NOT A REAL EMERGENCY", "NOT ANSWERED", "This is a drill.")
    assert "MAYDAY" not in card(desk).locator("header").inner_text() + desk.title()
    sounds(desk, "drill")
    is_accessible(desk)

    press(desk, "Declare Mayday")
    press(desk, "Mayday on channel south")
    shows(desk.locator(".mayday").first, "MAYDAY", "Declared by administrator", "Caller unknown")
    sounds(desk, "mayday")
