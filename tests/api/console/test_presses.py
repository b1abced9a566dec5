"""A press does only what the person saw."""

import re

import pytest
from playwright.sync_api import expect

from tests.api.console.hands import CALLS, SMALL_DESK, SMALL_PHONE, Hand, states
from tests.api.console.support import INCIDENTS, LONG_AGO, PHONE, card, press, shows, sounds, url_of
from tests.api.support import PLEA
from tests.service.support import CALL, Clocks, running, with_timers

pytestmark = pytest.mark.usefixtures("no_late_banner")


def test_a_second_tap_on_the_phone_never_reaches_the_next_mayday(screens, site):
    for call in CALLS[:2]:
        site.hear(call, ago=LONG_AGO - 20 * CALLS.index(call))
    hand = Hand(screens.phone(site), site)
    spot = hand.aims_at(card(hand.page), "I have answered")
    hand.page.touchscreen.tap(*spot)
    site.wait_for("mayday.acknowledged")
    for seconds in (1.5, 3, 3):
        hand.waits(seconds)
        hand.presses(spot)
    assert states(site) == ["acknowledged", "unacknowledged"]

    site.post("maydays/1/clear")
    hand.waits(3)
    hand.presses(spot)
    assert states(site) == ["cleared", "unacknowledged"]
    sounds(hand.page, "unanswered")


def test_keys_that_are_typed_as_a_mayday_comes_do_nothing_to_it(screens, site):
    desk = screens.desk(site)
    press(desk, "History")
    desk.get_by_role("searchbox").click()
    hand = Hand(desk, site)
    site.hear(CALL)
    expect(card(desk)).to_be_focused()
    hand.waits(3)
    desk.keyboard.type("structure fire, s")
    desk.locator(".top .clock").click()
    desk.keyboard.type("second alarm")  # meant for CAD, and in no field
    hand.waits(3)
    desk.keyboard.press("r")
    shows(desk.locator(".refusal"), "Replay failed")  # so a lone key has had its turn, and there is no audio
    sounds(desk, "mayday")
    assert not site.events("alert.seen")


def test_a_click_just_after_the_phone_has_answered_leaves_it_answered(screens, site):
    site.hear(CALL, ago=LONG_AGO)
    hand = Hand(screens.desk(site), site)
    spot = hand.aims_at(hand.page, "Command has it")
    site.post("maydays/1/acknowledge")
    for seconds in (0, 0.8, 3):
        hand.waits(seconds)
        hand.presses(spot)
        assert states(site) == ["acknowledged"]
    expect(hand.page.locator(".refusal")).to_have_count(0)


def after_someone_else(page, site, path):
    """The page's request arrives just after the same from another screen."""

    def overtake(route):
        site.client.post(f"/api/v1/{path}").raise_for_status()
        route.continue_()

    page.route(re.compile(path), overtake, times=1)


def test_two_screens_that_press_the_same_button_do_it_once(screens, site):
    site.hear(CALL)
    site.post("maydays/1/acknowledge")
    site.post("maydays/1/clear")
    hand = Hand(screens.desk(site), site)
    undo = "Undo: reopen Mayday no. 1 from Firefighter Sullivan, E26"
    for name, path, state in (
        (undo, "reopen", "acknowledged"),
        ("Undo the answer", "reopen", "unacknowledged"),
        ("Command has it", "acknowledge", "acknowledged"),
        ("End Mayday", "clear", "cleared"),
    ):
        after_someone_else(hand.page, site, f"maydays/1/{path}")
        hand.presses(hand.aims_at(hand.page, name))
        hand.waits(0)
        assert states(site) == [state] and not hand.page.locator(".refusal").count()


def test_a_double_click_is_one_press(screens, site):
    site.hear(PLEA)
    hand = Hand(desk := screens.desk(site), site)
    for name in ("Declare", "Command has it"):
        hand.presses(hand.aims_at(desk, name), times=2)
        hand.waits(0)
        assert not desk.locator(".refusal").count()
    press(desk, "Declare Mayday")
    hand.presses(hand.aims_at(desk, "Mayday on channel south"), times=2)
    assert states(site) == ["acknowledged", "waiting"]


def test_an_answer_that_is_on_its_way_does_not_quiet_a_later_call(screens, site):
    site.hear(CALL, ago=LONG_AGO)
    hand = Hand(screens.desk(site), site)
    hand.page.route(re.compile("acknowledge"), lambda route: (site.hear(CALL), route.continue_()))
    hand.presses(hand.aims_at(hand.page, "Command has it"))
    shows(hand.page.locator(".refusal"), "called again")
    assert states(site) == ["unacknowledged"]


def test_a_button_that_comes_under_a_finger_is_not_pressed(screens, site):
    site.hear(CALLS[0], ago=LONG_AGO)
    hand = Hand(screens.desk(site, size=SMALL_DESK), site)
    spot = hand.aims_at(hand.page, "Command has it")
    site.post("maydays/1/false-alarm")
    hand.waits(0)  # with no card left, the next one takes the same place
    site.hear(CALLS[1], ago=LONG_AGO - 20)
    hand.waits(1.5)
    for _ in range(8):  # someone who goes on clicking
        hand.presses(spot)
        hand.waits(0.4)
    assert states(site) == ["cleared", "unacknowledged"]
    hand.waits(1)
    hand.presses(spot)
    assert states(site) == ["cleared", "acknowledged"]


def test_with_more_maydays_than_fit_an_answer_moves_none_and_the_rest_can_be_reached(screens, site):
    for _ in range(5):
        site.post("maydays", channel="fire")
    hand = Hand(phone := screens.phone(site, size=SMALL_PHONE), site)
    spot = hand.aims_at(card(phone), "I have answered")
    for _ in range(2):
        hand.presses(spot)
        hand.waits(3)
    assert states(site) == ["acknowledged", *["waiting"] * 4]
    for _ in range(4):
        phone.get_by_role("button", name="4 of 5 sounding").click()
    expect(card(phone, 5).get_by_role("button", name="I have answered")).to_be_in_viewport(ratio=1)


def test_reopening_an_old_mayday_leaves_its_record_and_figures(screens, tmp_path, setup):
    clocks = Clocks()
    with running(with_timers(setup, answer_s=120), tmp_path, clocks.clock(), incidents=INCIDENTS) as site:
        site.hear(CALL, ago=5)
        site.post("maydays/1/acknowledge")
        old = site.post("maydays/1/clear")
        day = site.get("review")["today"]
        figures = site.get("review")["days"][day]
        clocks.passed_s += 3 * 86400
        desk = screens.desk(site)
        press(desk, "History")
        press(desk, "Reopen")
        press(desk.get_by_role("dialog"), "Raise a new Mayday")
        shows(card(desk, 2), "Firefighter Sullivan", "to reopen no. 1")
        assert site.post("maydays/1/reopen?state=cleared")["id"] == 2
        assert site.get("maydays/1") == old and site.get("review", day=day)["days"][day] == figures


def test_a_pairing_link_leaves_a_desk_a_desk_and_still_pairs_the_phone(screens, site):
    desk, link = screens.desk(site), f"/ic#code={site.post('pairings', incident='south')['code']}"
    tab = desk.context.new_page()
    tab.goto(url_of(site) + link)
    shows(tab.locator("body"), "south")
    assert desk.evaluate("fetch('/api/v1/session').then((reply) => reply.json())")["role"] == "administrator"
    shows(tab.locator(".refusal"), "That code is for a phone")
    expect(tab.get_by_role("button", name="Pair a phone")).to_be_visible()
    expect(screens.open(site, link, PHONE).locator(".hearing strong")).to_have_text(["south"])


def test_pairing_during_a_mayday_offers_its_incident_and_the_code_stays_up(screens, tmp_path, setup):
    clocks, incidents = Clocks(), [*INCIDENTS, {"name": "Mill Road", "channels": ["south"]}]
    with running(with_timers(setup, answer_s=120), tmp_path, clocks.clock(), incidents=incidents) as site:
        site.hear(CALL, "south")
        desk = screens.desk(site)
        press(desk, "Pair a phone")
        press(desk, "Make a code")
        code, dialog = desk.locator(".typed").inner_text(), desk.get_by_role("dialog")
        assert dialog.get_by_role("combobox").input_value() == "Mill Road"
        clocks.passed_s += 121
        sounds(desk, "unanswered")
        shows(dialog, code, "Firefighter Sullivan", "NOT ANSWERED")
        site.hear(CALLS[1])
        expect(dialog).to_have_count(0)
        expect(desk.locator(".rail .typed")).to_have_text(code)
