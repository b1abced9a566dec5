"""A service whose clock a test moves, with radio traffic that has audio."""

from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from audio_fixtures import ROSTER
from listener.hearing.channel import Transmission
from listener.runtime.health import Problem
from models import RATE
from tests.benchmarks.measuring import AudioClock
from tests.service.support import Site, running, wait_until, with_timers

BEGINS = 1_930_003_200
"""2031-02-28 00:00:00 UTC."""
TALKGROUPS = {"names": {"1": "fire", "2": "tac", "3": "south"}}


@dataclass
class Scene:
    site: Site
    clock: AudioClock

    def wait(self, seconds):
        self.clock.passed_s += seconds
        self.site.service.keeper.change(lambda desk, now: desk.advance(now))

    def say(self, text, channel="fire", length=2.0, late=0.0, level=0.5):
        """It begins now, and its words come `late` after its end. Its audio is a steady `level`. Gives its start."""
        service, start = self.site.service, self.clock.now()
        self.clock.passed_s += length + late
        samples = np.full(round(length * RATE), level, np.float32)
        service.kept_audio.keep(Transmission(channel, start, start + length, samples))
        if text:
            self.site.hear(text, channel, ago=late, length=length)
        wait_until(lambda: service.kept_audio.is_idle)
        return start

    def have(self, *problems):
        """Each is a kind and a channel."""
        wanted = [Problem(kind, f"{name} radio", "It is down.", (name,)) for kind, name in problems]
        self.site.service._problems = lambda: wanted
        wait_until(lambda: self.site.service.health.problems() == wanted)
        wait_until(lambda: all(self.site.events("health.", subject=problem.subject) for problem in wanted))

    def put(self, path, **body):
        return self.site.client.put(f"/api/v1/{path}", json=body).raise_for_status()

    def prune(self):
        service = self.site.service
        service.context.writer.write([], wait_s=60)
        for _ in range(2):
            service.kept_audio.prune()


@contextmanager
def scene(setup, folder, begins=BEGINS, **settings):
    """No Mayday falls due within two minutes."""
    clock = AudioClock(begins)
    settings = {"time_zone": "UTC", "roster": ROSTER, "talkgroups": TALKGROUPS} | settings
    with running(with_timers(setup, answer_s=120), folder, clock, **settings) as site:
        yield Scene(site, clock)
