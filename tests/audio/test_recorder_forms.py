"""A synthetic call and its answer, saved as recorders save them, go through the real models."""

import numpy as np
import pytest

from audio_fixtures import ANSWERED
from listener.audio.decoding import read_all
from tests.audio.support import encode, unfinish, write_wav
from tests.hearing.support import kinds, scanned

CALL = read_all(ANSWERED)
ENCODED = {
    "mu-law.wav": "-ar 8000 -c:a pcm_mulaw",
    "a-law.wav": "-ar 8000 -c:a pcm_alaw",
    "gsm.wav": "-ar 8000 -c:a libgsm_ms",
    "adpcm.wav": "-ar 11025 -c:a adpcm_ima_wav",
    "float.wav": "-ar 48000 -c:a pcm_f32le",
    "call.mp3": "-ar 22050 -b:a 32k",
    "call.m4a": "-ar 44100 -b:a 32k",
    "call.opus": "-b:a 24k",
}
MISWIRED = {
    "30 dB too quiet": CALL * 10 ** (-30 / 20),
    "clipped": CALL * 8,
    "DC offset": CALL + 0.3,
    "one side silent": np.c_[0 * CALL, CALL],
    "out of phase": np.c_[CALL, -CALL],
}


@pytest.fixture(scope="module")
def gives_the_clean_events(setup):
    clean = scanned(CALL, setup)
    assert kinds(clean) == ["declared", "identified", "acknowledged"]
    assert clean[1].details["member"]["last_name"] == "Turner"

    def check(path):
        events = scanned(path, setup)
        assert kinds(events) == kinds(clean)
        assert events[1].details["member"] == clean[1].details["member"]
        assert [event.at for event in events] == pytest.approx([event.at for event in clean], abs=0.5)

    return check


@pytest.mark.parametrize("name", ENCODED)
def test_each_codec_and_rate(gives_the_clean_events, tmp_path, name):
    gives_the_clean_events(encode(tmp_path / name, CALL, ENCODED[name]))


@pytest.mark.parametrize("fault", MISWIRED)
def test_each_fault_of_wiring(gives_the_clean_events, tmp_path, fault):
    gives_the_clean_events(write_wav(tmp_path / "call.wav", MISWIRED[fault]))


def test_an_unfinished_header_under_an_odd_name(gives_the_clean_events, tmp_path):
    gives_the_clean_events(unfinish(write_wav(tmp_path / "-Tac 2: 50% #1? é中.wav", CALL), stated=0))
