"""A screen never looks well when it is not."""

import re
import socket
import time

from playwright.sync_api import expect

from audio_fixtures import MISSED
from models import RATE
from tests.api.console.support import INCIDENTS, LONG_AGO, card, has_made, is_accessible, press, shows, sounds, token_of
from tests.service.station import Station
from tests.service.support import CALL, Tap, audio_of, plug_in, running, silence, with_timers
from tests.sources.recorders import trunk_recorder_form, wav


def test_after_a_restart_both_views_come_back_by_themselves_with_what_they_missed(screens, tmp_path, setup):
    setup = with_timers(setup, answer_s=120)
    with running(setup, tmp_path, incidents=INCIDENTS) as site:
        views = screens.desk(site), screens.phone(site)
        port = site.client.base_url.port
    for page in views:
        shows(page.locator(".banners"), "NO CONNECTION")
        sounds(page, "trouble")
        has_made(page, "tones")
        is_accessible(page)
    shows(views[1].locator(".calm"), "Cannot tell")

    with running(setup, tmp_path, incidents=INCIDENTS) as unreachable:
        unreachable.hear("Mayday, Mayday, Mayday. Firefighter Harris, Truck 12.", ago=LONG_AGO)
        unreachable.wait_for("mayday.unacknowledged")
        unreachable.post("maydays/1/clear")
        unreachable.hear(CALL, "tac", ago=LONG_AGO)
    with running(setup, tmp_path, incidents=INCIDENTS, server={"port": port}) as site:
        for page in views:
            shows(card(page, 2), "NOT ANSWERED", "Firefighter Sullivan")
            shows(page.locator(".missed"), "The Mayday from Firefighter Harris, T12 is cleared")
            expect(page.locator(".missed li", has_text="must answer now")).to_have_text([re.compile("Sullivan")])
            expect(page.locator(".banner.loud")).to_have_count(0)
        desk = views[0]
        desk.reload()
        shows(desk.locator(".missed"), "Firefighter Harris")
        press(desk, "Got it")
        expect(desk.locator(".missed, .banner.loud")).to_have_count(0)  # the card moves up as these go
        press(desk, "Command has it")
        shows(card(views[1], 2), "Command has it · still open")


def test_blocked_sound_is_shown_until_a_key_turns_it_on(screens, site):
    site.hear(CALL)
    desk = screens.open(site, token=token_of(site))
    shows(desk.locator(".banners"), "SOUND IS OFF")
    shows(card(desk), "Firefighter Sullivan")
    assert desk.evaluate("made.tones") == 0
    desk.keyboard.press("Space")
    expect(desk.locator(".banner")).to_have_count(0)
    has_made(desk, "tones")


def test_a_deaf_channel_is_loud_and_a_silent_connection_is_a_lost_one(screens, site, taps):
    desk, phone = screens.desk(site), screens.phone(site)
    taps["tac"].failure = OSError("unplugged")
    for page in (desk, phone):
        shows(page.locator(".banners"), "NOT HEARING: tac")
        sounds(page, "trouble")
    shows(phone.locator(".calm"), "Cannot tell")
    press(desk, "Quiet 2 min")
    sounds(desk, "")
    shows(desk.get_by_role("region", name="Channel tac"), "NOT HEARING")
    is_accessible(desk)

    press(desk, "Shelve…")
    desk.keyboard.type("New cable on its way\n")
    for page in (desk, phone):
        shows(page.locator(".banners"), "NOT HEARING: tac (shelved)", "New cable on its way")
    sounds(phone, "")
    shows(phone.locator(".calm"), "Cannot tell")
    site.hear(CALL, "tac")
    sounds(phone, "mayday")
    site.post("maydays/1/false-alarm")
    press(desk, "Unshelve")
    for page in (desk, phone):
        sounds(page, "trouble")

    desk.evaluate("() => { fetch = () => new Promise(() => {}); }")  # nothing is refused, and nothing answered
    shows(desk.locator(".banners"), "NO CONNECTION")
    shows(desk.get_by_role("region", name="Channel fire"), "UNKNOWN")
    sounds(desk, "trouble")


def test_a_mayday_that_comes_between_two_reads_is_fetched_by_the_next(screens, site):
    desk, asked = screens.desk(site), []

    def declare_first(route):
        site.hear(CALL)
        asked.clear()
        route.continue_()

    desk.on("request", lambda request: asked.append(request.url))
    desk.route("**/api/v1/events?*", declare_first, times=1)
    site.hear("Ladder 4 needs another saw on the roof.")
    shows(card(desk), "Firefighter Sullivan")
    assert sum("/channels" in url for url in asked[: ["/maydays/1?" in url for url in asked].index(True)]) == 1


def test_the_alarm_shows_without_its_worksheet_and_a_failed_action_is_not_taken_as_done(screens, site):
    desk = screens.desk(site)
    for path in ("worksheet?*", "acknowledge?*"):
        desk.route(f"**/maydays/1/{path}", lambda route: route.abort())
    site.hear(CALL)
    shows(desk.locator(".banners"), "Partly out of date")
    press(desk, "Command has it")
    shows(desk.locator(".refusal"), "“Command has it” failed")
    shows(card(desk), "Waiting for Command")


def test_a_failing_delivery_and_an_unseen_alert_are_shown(screens, tmp_path, setup):
    with socket.socket() as nobody_listens:
        nobody_listens.bind(("127.0.0.1", 0))
        route = {"name": "pager", "url": f"http://127.0.0.1:{nobody_listens.getsockname()[1]}/", "secret": "s" * 32}
        with running(setup, tmp_path, alerts={"routes": [route], "unseen_s": 0.1}) as site:
            desk = screens.desk(site)
            site.hear(CALL, ago=LONG_AGO)
            shows(desk.locator(".banners"), "Alerts are not reaching pager")
            shows(desk.get_by_role("region", name="Alerts to other places"), "FAILING")
            shows(card(desk), site.wait_for("alert.unseen")["message"])
            is_accessible(desk)


def test_the_desk_shows_the_last_traffic_and_what_became_of_each_call(site, screens):
    desk = screens.desk(site)
    shows(desk.get_by_label("Channel south"), "no traffic yet")
    form = trunk_recorder_form(token_of(site), wav(silence(0.5)), time.time())
    for _ in range(2):
        site.client.post("/api/call-upload", **form)
    shows(desk.get_by_label("Sources"), "2 calls: 1 heard, 1 repeated", "last traffic", "just now")


def test_a_source_is_not_green_until_it_is_heard_and_one_that_has_gone_is_loud_until_accepted(
    screens, tmp_path, setup, monkeypatch
):
    station, tap = Station(tmp_path, setup, monkeypatch), Tap("fire")
    plug_in(monkeypatch, tap, Tap("tac"))
    fire, tac = (f'[[sources]]\nname = "{name}"\nurl = "tap://"\n' for name in ("fire", "tac"))
    station.configure(fire + tac)
    with station.listening():
        station.configure(fire)
    with station.listening() as site:
        desk = screens.desk(site)
        shows(desk.locator(".banner.loud"), "NOT HEARING: tac", "has gone from the configuration")
        press(desk, "Accept…")
        is_accessible(desk)
        press(desk.get_by_role("dialog"), "Accept")
        expect(desk.locator(".banner.loud")).to_have_count(0)
        assert site.healthz() == 200

        tag = desk.get_by_label("Channel fire").locator(".health")
        expect(tag).to_have_class("health warning")
        shows(desk.get_by_label("Sources"), "Not heard yet")
        tap.flowing = False
        tap.send(audio_of(MISSED)[3 * RATE :])
        tap.flowing = True
        expect(tag).to_have_class("health ok")
