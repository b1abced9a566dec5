"""How routine traffic is heard when there is too much of it, on the real models."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from rapidfuzz.fuzz import ratio

from audio_fixtures import MISSED, SCENES
from audio_fixtures.generator.signalling import warble
from listener.audio.spotting import Hit
from listener.evaluation.labels import load
from listener.hearing.channel import Transmission
from listener.hearing.interpreter import draft_routine, finish_routine
from listener.incident.observations import Sound, Speech
from listener.service.ingest.live_words import ROUGH_AFTER_S
from models import RATE
from tests.service.support import Clocks, audio_of, running, wait_until

ROUTINE = SCENES / "40-routine-clear.opus"


def transmission(path, label, channel="fire", at=0.0):
    """As if the spotter had heard nothing in it."""
    samples = audio_of(path)[int((label.start - 0.3) * RATE) : int((label.end + 0.2) * RATE)]
    return Transmission(channel, at, at + label.end - label.start, samples, lead_s=0.3)


@pytest.fixture(scope="module")
def labels():
    return [said for said in load(ROUTINE.with_suffix(".json")).transmissions if "May" not in said.text]


@pytest.mark.parametrize("way", ["recognizer", "rough"])
def test_a_batch_gives_each_its_own_words_and_a_call_in_it_is_left_to_be_heard_with_care(setup, labels, way):
    call = transmission(MISSED, load(MISSED.with_suffix(".json")).maydays[0])
    tone = Transmission("fire", 0, 2, np.pad(warble(2.0), RATE // 4).astype(np.float32))
    batch = [tone, call, *(transmission(ROUTINE, said) for said in labels)]
    drafts = draft_routine(batch, getattr(setup, way), setup.hints, together=True)
    tones, heard_call, *routine = (finish_routine(*pair, setup) for pair in zip(batch, drafts, strict=True))
    assert [type(item) for item in tones] == [Sound]
    assert heard_call is None
    for (speech,), said in zip(routine, labels, strict=True):
        assert isinstance(speech, Speech)
        assert max(labels, key=lambda label: ratio(label.text, speech.text)) is said


def test_a_backlog_is_heard_roughly_with_a_warning_and_a_mayday_does_not_wait_for_it(tmp_path, setup, labels):
    release, clocks = threading.Event(), Clocks()

    class Slow:
        def transcribe_together(self, clips, hints):
            release.wait()
            return setup.rough.transcribe_together(clips, hints)

    with running(replace(setup, rough=Slow()), tmp_path, clocks.clock()) as site:
        recognition, now = site.service.recognition, site.service.clock.now()
        with site.service.pool.lock:
            for number in range(4):
                recognition.put(transmission(ROUTINE, labels[0], f"ems{number}", now))
            clocks.passed_s = ROUGH_AFTER_S + 1
        try:
            site.wait_for("health.warning", problem="hurried")
            call = transmission(MISSED, load(MISSED.with_suffix(".json")).maydays[0], at=now)
            recognition.put(replace(call, called=True, urgent=True))
            site.wait_for("mayday.declared", channel="fire")
            assert [event["channel"] for event in site.events("transcript")] == ["fire"]
        finally:
            release.set()
        wait_until(lambda: len(site.events("transcript")) == 5)
        assert 'watchdesk_transcribed_total{way="rough"} 4.0' in site.client.get("/metrics").text


def test_late_routine_traffic_ahead_of_a_doubtful_word_is_heard_roughly_and_the_word_with_care(tmp_path, setup, labels):
    clocks = Clocks()
    with running(setup, tmp_path, clocks.clock()) as site:
        recognition, now = site.service.recognition, site.service.clock.now()
        with site.service.pool.lock:
            recognition.put(transmission(ROUTINE, labels[0], at=now - 10))
            recognition.put(replace(transmission(ROUTINE, labels[1], at=now - 5), hits=(Hit(1.0, 0.5),), urgent=True))
            clocks.passed_s = ROUGH_AFTER_S + 1
        wait_until(lambda: not recognition.waiting)
        metrics = site.client.get("/metrics").text
        assert all(f'watchdesk_transcribed_total{{way="{way}"}} 1.0' in metrics for way in ("rough", "alone"))
