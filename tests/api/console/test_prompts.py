"""What the screens ask about, and what they show quietly."""

import re

from playwright.sync_api import expect

from audio_fixtures import ROSTER
from models import RATE
from tests.api.console.support import INCIDENTS, LONG_AGO, card, has_made, is_accessible, press, shows, sounds
from tests.api.support import PLEA, UNNAMED_ANSWER, merge_two_calls
from tests.service.support import ANSWER, CALL, Clocks, Tap, audio_of, plug_in, running, wait_until, with_timers

SCENE = ROSTER.with_name("00-answered-clear.opus")
"""Its answer, "Firefighter Sullivan, Mayday acknowledged. Where are you?", names no speaker."""
YES = "Yes, that was Command"


def question(page, number=1):
    return card(page, number).get_by_role("group", name="Was that Command?")


def test_an_unnamed_answer_brings_the_prompt_to_both_screens_and_each_button_does_what_it_says(
    screens, tmp_path, setup, monkeypatch
):
    clocks, radio, audio = Clocks(), Tap("fire", continuous=False), audio_of(SCENE)
    call, answer = audio[: 7 * RATE], audio[8 * RATE : round(13.5 * RATE)]
    settings = {"incidents": INCIDENTS, "sources": plug_in(monkeypatch, radio)}
    with running(with_timers(setup, answer_s=120, confirm_s=120), tmp_path, clocks.clock(), **settings) as site:
        desk, phone = views = screens.desk(site), screens.phone(site)
        radio.send(call)
        site.wait_for("mayday.identified")

        def answer_and_wait_for_the_prompt(quiet_at_first):
            clocks.passed_s += 15
            radio.send(answer)
            for page in quiet_at_first:
                shows(card(page), "Answered, but was it Command?")
                sounds(page, "")
                page.evaluate("made.tones = 0")
            clocks.passed_s += 120
            for page in views:
                shows(card(page), "NOT CONFIRMED")
                shows(question(page), "Where are you?", "The speaker did not say who they were.")
                sounds(page, "unconfirmed")
                has_made(page, "tones")

        answer_and_wait_for_the_prompt(views)
        expect(desk).to_have_title(re.compile("^MAYDAY ANSWER NOT CONFIRMED"))
        for page in views:
            is_accessible(page)
            for name in (YES, "No"):
                expect(page.get_by_role("button", name=name, exact=True)).to_be_in_viewport(ratio=1)
            with page.expect_request(re.compile(re.escape(site.get("maydays/1")["answer"]["audio"]))):
                press(page, "Replay answer")
            has_made(page, "replays")

        def deny(on):
            press(on, "No")
            for page in views:
                shows(card(page), "NOT ANSWERED")
                sounds(page, "unanswered")
            assert site.get("maydays/1")["acknowledged_at"] is None

        deny(phone)
        site.hear(UNNAMED_ANSWER)
        deny(desk)
        answer_and_wait_for_the_prompt([phone])  # the deadline has passed, so the desk is asked at once
        press(phone, YES)
        for page in views:
            shows(card(page), "Command has it · still open", "Confirmed by Elm Street command", "Where are you?")
            expect(question(page)).to_have_count(0)
            sounds(page, "")

        press(desk, "Undo the answer")
        shows(card(phone), "NOT ANSWERED")
        site.hear(UNNAMED_ANSWER)
        press(desk, YES)
        shows(card(phone), "Confirmed by administrator")


def test_the_desk_is_asked_at_the_deadline_and_the_phone_only_later_also_after_a_reload(screens, tmp_path, setup):
    clocks = Clocks()
    with running(with_timers(setup, confirm_s=120), tmp_path, clocks.clock(), incidents=INCIDENTS) as site:
        site.hear(CALL, ago=12)
        site.hear(UNNAMED_ANSWER, ago=8)
        desk, phone = screens.desk(site), screens.phone(site)
        sounds(desk, "unconfirmed")
        shows(card(phone), "Answered, but was it Command?")
        sounds(phone, "")
        clocks.passed_s += 120
        sounds(phone, "unconfirmed")
        phone.reload()
        sounds(phone, "unconfirmed")


def test_two_cards_are_joined_from_either_screen_and_a_heard_ending_stays_until_it_is_seen(screens, tmp_path, setup):
    clocks, ending = Clocks(), "Command to all units, the Mayday is over."
    with running(with_timers(setup, answer_s=120), tmp_path, clocks.clock(), incidents=INCIDENTS) as site:
        site.hear(CALL)
        site.post("maydays", channel="tac")
        desk, phone = views = screens.desk(site), screens.phone(site)
        is_accessible(phone)
        press(card(phone, 2), "More")
        press(phone, "Same caller as Mayday 1")
        shows(desk.locator(".ended"), "Merged into no. 1 (Elm Street command")
        desk.get_by_role("button", name="Undo: reopen").click()
        press(desk, "Same caller as Mayday 1")
        wait_until(lambda: len(site.events("mayday.merged")) == 2)

        site.hear(ANSWER)
        site.hear(ending)
        clocks.passed_s += 7200
        phone.reload()
        for page in views:
            shows(page.locator(".ended"), "Ended on the radio", ending, "Undo")
        is_accessible(phone)
        phone.get_by_role("button", name="Seen: the end of").click()
        for page in views:
            expect(page.locator(".ended")).to_have_count(0)


def test_the_desk_sets_who_holds_command_and_the_evidence_for_an_answer_is_shown(screens, site):
    site.hear(CALL, ago=5)
    desk, phone = views = screens.desk(site), screens.phone(site)
    shows(card(phone), "Command: not known")
    press(desk, "Set who holds Command of Elm Street")
    desk.keyboard.type("Battalion 4\n")
    shows(phone.locator(".holder"), "Command: Battalion 4", "set by administrator")
    site.hear("Battalion 4 to Firefighter Sullivan, I copy your Mayday, go ahead.")
    for page in views:
        shows(card(page), "Command: Battalion 4", "The speaker used the call sign that holds Command.")


def test_commands_own_mayday_sounds_at_the_desk_and_no_screen_tells_command_to_answer_it(screens, site):
    desk, phone = views = screens.desk(site), screens.phone(site)
    press(phone, "Declare Mayday")
    press(phone, "Mayday on channel fire")
    for page in views:
        shows(card(page), "Declared by Command")
    sounds(phone, "")
    sounds(desk, "mayday")
    press(desk, "Seen")
    expect(desk.get_by_role("button", name=re.compile("Seen|Quiet"))).to_have_count(0)
    sounds(desk, "")

    site.post("maydays/1/reopen")
    for page in views:
        shows(card(page), "Command made this call, so someone else must answer.")
        assert not re.search("I have answered|Command has it|(Say to|Waiting for) Command", card(page).text_content())


def test_a_merged_mayday_gives_way_and_a_dormant_one_sounds_until_it_is_seen(screens, tmp_path, setup):
    clocks = Clocks()
    with running(
        with_timers(setup, stale_s=600, reminder_s=120), tmp_path, clocks.clock(), incidents=INCIDENTS
    ) as site:
        views = screens.desk(site), screens.phone(site)
        merge_two_calls(site)
        site.hear(CALL)  # whoever named the caller has not seen this call
        for page in views:
            shows(page.locator(".ended"), "Merged into no. 1", "Both calls proved to be one caller's.")
            expect(page.locator(".mayday")).to_have_id("mayday-1")

        def goes_dormant():
            clocks.passed_s += 20
            site.service.keeper.change(lambda desk, now: desk.advance(now))
            return site.get("maydays/1")["dormant_at"]

        wait_until(goes_dormant)
        for page in views:
            shows(card(page), "nobody has seen it")
            sounds(page, "unanswered")
        press(views[1], "Seen")
        for page in views:
            shows(page.get_by_role("list", name="Stale Maydays"), "Firefighter Sullivan", "Not answered", "Nobody has")
            expect(page.locator(".mayday")).to_have_count(0)
            sounds(page, "")
            assert "No Mayday open" not in page.title() + page.locator("body").inner_text()
            is_accessible(page)
        press(views[0], "End Mayday…")
        press(views[0], "End it unanswered")
        expect(views[1].get_by_role("list", name="Stale Maydays")).to_have_count(0)


def test_a_plea_sounds_once_at_the_desk_until_someone_declares_or_dismisses_it(screens, site):
    desk, other, phone = screens.desk(site), screens.desk(site), screens.phone(site)
    press(desk, "History")
    site.hear(PLEA)
    prompts = [page.get_by_role("region", name="Possible Maydays") for page in (desk, other)]
    shows(prompts[0], "A firefighter may be in trouble", PLEA, "Replay")
    has_made(desk, "tones")
    shows(phone.get_by_role("region", name="Notices", exact=True), PLEA)
    press(prompts[1], "Dismiss")
    expect(prompts[0]).to_have_count(0)
    assert [page.evaluate("made.tones") for page in (desk, other, phone)] == [1, 1, 0]

    site.hear(PLEA, "tac", ago=LONG_AGO)
    shows(prompts[0], "channel tac")
    is_accessible(desk)  # after the tones are counted: it can hold a busy page up until that sounds NO CONNECTION
    press(prompts[0], "Declare")
    shows(card(phone), "channel tac", PLEA, "NOT ANSWERED")
    expect(prompts[1]).to_have_count(0)
