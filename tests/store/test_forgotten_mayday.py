"""A day on which nobody closes a Mayday."""

from listener.hearing.channel import Transmission
from tests.service.support import ANSWER, CALL, Clocks, running, silence
from tests.store.test_growing import pruned


def test_it_goes_dormant_its_channels_routine_audio_is_pruned_and_the_next_call_is_a_first(tmp_path, setup):
    clocks = Clocks()
    with running(setup, tmp_path, clocks.clock(), retention={"audio_hours": 1}) as site:
        service = site.service

        def say(text):
            now = service.clock.now()
            service.kept_audio.keep(Transmission("fire", now - 1, now, silence(1)))
            site.hear(text, "fire")

        def wait(seconds, step_s):
            for _ in range(seconds // step_s):
                clocks.passed_s += step_s
                service.keeper.change(lambda desk, now: desk.advance(now))

        say(CALL)
        wait(4000, 10)
        for _ in range(23):
            say("Truck 7, move up to the corner.")
            wait(3600, 1800)
        wait(1800, 1800)
        pruned(site)
        assert len(list((tmp_path / "data").rglob("*.wav"))) == 1
        assert 30 < len(site.events("mayday.reminder")) < 300
        assert site.get("maydays/1")["dormant_at"] and not site.events("mayday.stale")
        say(CALL)
        wait(3, 3)
        say(ANSWER)
        states = {view["id"]: view["state"] for view in site.get("maydays")["maydays"]}
        assert states == {1: "unacknowledged", 2: "acknowledged"}
