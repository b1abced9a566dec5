"""What matters can be read, and heard."""

import re

import pytest
from playwright.sync_api import expect

from listener.incident.observations import Speech, Unkeyed
from tests.api.console.hands import CALLS, SMALL_DESK, SMALL_PHONE, Hand
from tests.api.console.support import LONG_AGO, card, has_made, is_accessible, press, shows, sounds
from tests.service.support import CALL, wait_until

# Chromium has no voice of its own here, so these stand in for the computer's.
VOICES = """() => {
    window.said = [];
    window.SpeechSynthesisUtterance = function (text) { this.text = text; };
    speechSynthesis.getVoices = () => [
        { name: "online", lang: "en-US", localService: false, default: true },
        { name: "French", lang: "fr-FR", localService: true },
        { name: "offline", lang: "en-GB", localService: true },
    ];
    speechSynthesis.speak = ({ text, voice }) => said.push([voice.name, text]);
}"""
NOTE_THE_CONTEXT = """() => {
    const connect = AudioNode.prototype.connect;
    AudioNode.prototype.connect = function (to) { window.audio = this.context; return connect.call(this, to); };
}"""
STOP_THE_CLOCK = """() => {
    const { get } = Object.getOwnPropertyDescriptor(BaseAudioContext.prototype, "currentTime");
    window.isStill = true;
    const stopped = { get() { return isStill ? 0 : get.call(this); } };
    Object.defineProperty(BaseAudioContext.prototype, "currentTime", stopped);
}"""
SETTINGS = re.compile(r"\[\w+\]|--[a-z]+|\w+ = (true|false)|`")


def correct(page, label, text):
    press(page, f"Edit {label}")
    page.keyboard.type(f"{text}\n")


def test_a_corrected_value_can_be_read_on_a_phone(screens, site):
    site.hear(f"{CALL} I am in the basement.")
    site.post("maydays/1/acknowledge")
    phone = screens.phone(site, size=SMALL_PHONE)
    correct(phone, "Where", "attic, side C")
    value = phone.locator(".value", has_text="attic, side C")
    assert value.bounding_box()["height"] < 60 and value.bounding_box()["width"] > 80


def test_correcting_who_names_the_caller_everywhere(screens, site):
    site.hear(CALL, ago=LONG_AGO)
    desk = screens.desk(site)
    name = card(desk).locator(".name")
    correct(desk, "Who", "cole, e9")
    expect(name).to_have_text("Firefighter Cole")
    shows(card(desk).locator(".say"), "Firefighter Cole, Engine 9")
    press(desk, "Edit Who")
    press(desk, "As heard")
    expect(name).to_have_text("Firefighter Sullivan")


def test_three_cards_and_their_answer_buttons_fit_a_small_phone_and_a_small_desk(screens, site):
    views = {
        "I have answered": screens.phone(site, size=SMALL_PHONE),
        "Command has it": screens.desk(site, size=SMALL_DESK),
    }
    for count, call in enumerate(CALLS, 1):
        site.hear(call, ago=LONG_AGO - 20 * count)
        for label, page in views.items():
            shows(card(page, count), "NOT ANSWERED")
            for number in range(1, count + 1):
                for part in (card(page, number).locator(".name"), card(page, number).get_by_role("button", name=label)):
                    expect(part).to_be_in_viewport(ratio=1)
    phone = views["I have answered"]
    card(phone, 2).get_by_role("button", name="More").click()
    expect(card(phone, 2).locator(".say")).to_be_visible()
    is_accessible(phone)


def test_the_desks_top_bar_is_one_line_and_its_headline_is_whole(screens, site):
    for count, call in enumerate(CALLS):
        site.hear(call, ago=LONG_AGO - 20 * count)
    desk = screens.desk(site)
    shows(desk.locator(".headline"), "3 EMERGENCIES, 3 NOT ANSWERED")
    for width in (1152, 1280, 1500):
        desk.set_viewport_size({"width": width, "height": 720})
        assert desk.locator(".top").bounding_box()["height"] < 50
        assert desk.locator(".headline").evaluate("it => it.scrollHeight <= it.clientHeight + 1")
        expect(desk.locator(".top .clock")).to_be_in_viewport(ratio=1)


def test_the_card_says_when_a_reply_is_still_being_transcribed(screens, site):
    site.hear(CALL, ago=LONG_AGO)
    views, now = (screens.desk(site), screens.phone(site)), site.service.clock.now()
    site.service.keeper.observe([Unkeyed("fire", now - 3, now - 1)])
    for page in views:
        shows(card(page), "NOT ANSWERED", "A reply is still being transcribed")
        sounds(page, "unanswered")
    site.service.keeper.observe([Speech("fire", now - 3, now - 1, "Ladder 4 needs another saw.")])
    expect(card(views[0])).not_to_contain_text("transcribed")


@pytest.mark.usefixtures("no_late_banner")
def test_the_desk_says_an_unanswered_mayday_aloud_in_an_offline_voice_until_it_is_seen(screens, site):
    desk = screens.desk(site)
    desk.evaluate(VOICES)
    hand = Hand(desk, site)
    site.hear(CALLS[1], "tac")
    site.hear(CALL, "south", ago=LONG_AGO)
    sounds(desk, "unanswered")
    sentence = ["offline", "Mayday not answered, from Firefighter Sullivan, Engine 26, on channel south."]
    for count in (1, 2):
        assert desk.evaluate("said") == [sentence] * count
        for _ in range(7 if count == 1 else 1):
            hand.waits(3)
    hand.presses(hand.aims_at(card(desk, 2), "Seen"))
    for _ in range(7):
        hand.waits(3)
    assert len(desk.evaluate("said")) == 2


def test_a_phones_sound_comes_back_by_itself_after_a_call(screens, site):
    phone = screens.phone(site)
    phone.evaluate(NOTE_THE_CONTEXT)
    site.hear(CALL, ago=LONG_AGO)
    phone.wait_for_function("() => window.audio")
    phone.evaluate("audio.suspend().then(() => (made.tones = 0))")
    has_made(phone, "tones")


def test_sound_is_reported_as_off_while_its_clock_stands_still(screens, site):
    phone, known = screens.phone(site), site.service.context.screens
    wait_until(lambda: [screen.audible for screen in known.listed()] == [True])
    phone.evaluate(STOP_THE_CLOCK)
    shows(phone.locator(".banners"), "SOUND IS OFF")
    wait_until(lambda: [screen.audible for screen in known.listed()] == [False])
    phone.evaluate("isStill = false")
    expect(phone.locator(".banners")).not_to_contain_text("SOUND IS OFF")


def test_a_failure_keeps_its_message_and_what_was_typed(screens, site):
    site.hear(CALL)
    desk = screens.desk(site)
    desk.route(re.compile("worksheet/where|/command|air/start"), lambda route: route.abort())
    for opener in ("Set who holds Command of Elm Street", "Air timer…", "Edit Where"):
        press(desk.locator(".stage, .rail > details[open]"), opener)
        with desk.expect_event("requestfailed"):
            desk.keyboard.type("Battalion 4\n")
        shows(desk.locator(".refusal"), "failed")
        expect(desk.locator("input:focus")).to_have_value("Battalion 4")
    press(desk, "Command has it")
    shows(card(desk), "still open")
    shows(desk.locator(".refusal"), "Saving Where")
    desk.unroute_all()
    press(desk, "Save")
    expect(desk.locator(".refusal, .worksheet input")).to_have_count(0)


def test_back_and_reload_keep_the_page(screens, site):
    desk = screens.desk(site)
    current = desk.locator("[aria-current=page]")
    for page in ("Roster", "History"):
        press(desk, page)
    desk.reload()
    expect(current).to_have_text("History")
    desk.go_back()
    expect(current).to_have_text("Roster")
    site.hear(CALL)
    expect(current).to_have_text("Watch")
    desk.go_back()
    expect(current).to_have_text("Roster")


def test_the_pairing_dialog_names_no_setting_or_flag(screens, site):
    desk = screens.desk(site)
    press(desk, "Pair a phone")
    press(desk, "Make a code")
    shows(desk.get_by_role("dialog"), "No phone can reach this address")
    assert not SETTINGS.findall(desk.locator("body").inner_text())
