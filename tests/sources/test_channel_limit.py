"""No run of names uses up the limit on channels."""

import time

from listener.sources.base import AudioChunk, Piece, Receipt, RecordedCall, Talkgroup
from tests.service.support import Clocks, running, silence

LIMITS = {"channels": 3}


def names(site):
    return {state.name for state in site.service.channels.all()}


def send_live(site, *talkgroups):
    for number in talkgroups:
        site.service.uploads.audio(AudioChunk(Talkgroup(number, "live"), silence(0.02)))


def test_recorded_calls_are_never_turned_away_and_take_no_live_channels_place(tmp_path, setup):
    clocks = Clocks()
    with running(setup, tmp_path, clocks.clock(), limits=LIMITS) as site:
        send_live(site, 1, 2)
        clocks.passed_s = 700
        for number in range(12):
            call = RecordedCall(str(number), Talkgroup(0, f"file{number}"), time.time(), (Piece(0, silence(0.1)),))
            assert site.service.uploads.call(call) is Receipt.TAKEN
        assert names(site) == {"live-1", "live-2", "file11-0"}
        send_live(site, 3)
        assert names(site) == {"live-1", "live-2", "live-3"}


def test_stray_talkgroups_take_each_others_places_and_not_that_of_an_idle_channel_in_use(tmp_path, setup):
    clocks = Clocks()
    with running(setup, tmp_path, clocks.clock(), limits=LIMITS) as site:
        send_live(site, 1)
        site.service.channels.get("live-1").transmissions = 5
        clocks.passed_s = 700
        send_live(site, *range(100, 110))
        clocks.passed_s += 30
        send_live(site, 2)
        assert names(site) == {"live-1", "live-101", "live-2"}
