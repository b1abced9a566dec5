"""Transmissions for the pool, and a recognizer that needs no model."""

import threading
import traceback
from dataclasses import replace

import numpy as np

from audio_fixtures import SCENES
from listener.evaluation.labels import load
from listener.hearing.channel import Transmission
from models import RATE
from tests.service.support import audio_of

_ROUTINE = SCENES / "40-routine-clear.opus"


def routine_speech(channel, at):
    said = next(said for said in load(_ROUTINE.with_suffix(".json")).transmissions if "May" not in said.text)
    samples = audio_of(_ROUTINE)[int((said.start - 0.3) * RATE) : int((said.end + 0.2) * RATE)]
    return Transmission(channel, at, at + said.end - said.start, samples, lead_s=0.3)


def be_impatient(site, monkeypatch):
    """An idle worker gives a sign of life four times in this while."""
    for worker in site.service.pool.workers:
        monkeypatch.setattr(worker, "_hang_s", 1.0)


class Script:
    """It knows a clip's words by its length. Routine workers wait at `flowing`, and the others at `guaranteed`."""

    name = "script"

    def __init__(self):
        self.flowing, self.guaranteed, self.held = threading.Event(), threading.Event(), threading.Event()
        self.guaranteed.set()
        self.heard, self._texts = [], {}

    def setup(self, setup):
        return replace(setup, recognizer=self, rough=None)

    def say(self, site, text, channel="fire", ago=1.0, **fields):
        self._texts[length := RATE // 2 + len(self._texts)] = text
        start, samples = site.service.clock.now() - ago, np.random.default_rng(0).normal(0, 0.05, length)
        said = Transmission(channel, start, start + 0.5, samples.astype(np.float32), **fields)
        site.service._deliver([said])
        return said

    def stream(self, hints):
        return None

    def score(self, samples, texts, hints):
        """A check of a stirring. It has no opinion."""
        self.transcribe(samples, hints)

    def transcribe(self, samples, hints):
        is_routine = any(frame.name == "draft_routine" for frame in traceback.extract_stack())
        self.heard.append(("routine" if is_routine else "guaranteed", text := self._texts.get(len(samples), "")))
        self.held.set()
        (self.flowing if is_routine else self.guaranteed).wait()
        return text
