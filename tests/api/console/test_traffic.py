"""Live captions, and transmissions that are not yet transcribed."""

from dataclasses import replace

from playwright.sync_api import expect

from audio_fixtures import ANSWERED
from models import RATE
from tests.api.console.support import is_accessible, press, shows
from tests.service.lanes import Script
from tests.service.support import PATIENCE_S, Clocks, Tap, audio_of, plug_in, running, wait_until

MARKUP = "<b>engine</b> nine"


class Captioner:
    def stream(self, hints):
        return self

    def feed(self, samples):
        return f"[unk] {MARKUP} [unk]"

    def finish(self):
        return "Engine 9 is on scene."


def test_a_caption_shows_while_someone_speaks_and_put_off_traffic_is_transcribed_when_opened(
    screens, tmp_path, setup, monkeypatch
):
    script, clocks, taps = Script(), Clocks(), [Tap(name) for name in ("fire", "ems", "tac", "north", "south")]
    settings = {"sources": plug_in(monkeypatch, *taps), "health": {"stall_s": 10 * PATIENCE_S}, "workers": 1}
    with running(replace(script.setup(setup), captioner=Captioner()), tmp_path, clocks.clock(), **settings) as site:
        for tap in taps[1:]:
            script.say(site, f"Medic 3 is clear of {tap.channels[0]}.", tap.channels[0])
        clocks.passed_s = 41
        wait_until(lambda: not site.service.recognition.waiting)
        script.flowing.set()
        desk = screens.desk(site)
        fire, ems = (desk.get_by_role("region", name=f"Channel {name}") for name in ("fire", "ems"))
        shows(ems, "Not yet transcribed", "a plea or a change of Command may be missed")
        expect(desk.locator(".banner", has_text="Routine traffic")).to_contain_text(["Warning: 4 channels"])
        expect(fire.locator(".thinned")).to_have_count(0)

        taps[0].flowing, speech = False, audio_of(ANSWERED)[7 * RATE : 9 * RATE]

        def is_captioned():
            taps[0].send(speech[: RATE // 2], last=False)
            return fire.locator(".caption span").all_text_contents() == [MARKUP]

        wait_until(is_captioned)
        is_accessible(desk)
        taps[0].send(speech[:0])
        shows(fire.locator(".lines"), "Engine 9 is on scene.")
        expect(fire.locator(".caption")).to_have_count(0)
        assert MARKUP not in str(site.events())

        ems.get_by_role("button", name="Transcribe").click()
        shows(ems, "Medic 3 is clear of ems.")
        expect(ems.locator(".put-off")).to_have_count(0)
        again = {"channel": "ems", "start": site.events("transcript", channel="ems")[0]["start"]}
        assert site.client.post("/api/v1/traffic/transcribe", json=again).status_code == 404

        press(desk, "History")
        waiting = desk.get_by_role("region", name="Not yet transcribed")
        waiting.get_by_role("button", name="Transcribe tac").click()
        shows(waiting, "Medic 3 is clear of tac.")
