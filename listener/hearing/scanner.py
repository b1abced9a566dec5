"""Run a recording through the same stages as the live service, on the recording's own clock."""

from collections.abc import Iterable, Iterator
from itertools import count
from typing import Protocol

import numpy as np

from listener.audio.cutter import BLOCK
from listener.hearing.channel import Channel, Heard, Transmission
from listener.hearing.interpreter import interpret
from listener.hearing.setup import Setup
from listener.incident.desk import Desk
from listener.incident.events import Event
from listener.incident.playback import catch_up, play, run_out
from models import Samples, WatchdeskError


class Scanner:
    def __init__(self, setup: Setup, channel: str = "") -> None:
        self._setup = setup
        self._channel = Channel(channel, setup)
        self._waiting: Samples = np.zeros(0, np.float32)
        self.desk = Desk(setup.profile, setup.roster, count(1))

    def push(self, samples: Samples) -> list[Event]:
        joined = np.concatenate([self._waiting, samples], dtype=np.float32)
        whole = len(joined) // BLOCK * BLOCK
        self._waiting = joined[whole:]
        return [
            event for block in joined[:whole].reshape(-1, BLOCK) for event in self._decide(self._channel.push(block))
        ]

    def finish(self) -> list[Event]:
        return self._decide(self._channel.push(self._waiting) + self._channel.flush()) + run_out(self.desk)

    def _decide(self, heard: list[Heard]) -> list[Event]:
        return decide(heard, self.desk, self._setup, self._channel.now)


def decide(heard: Iterable[Heard], desk: Desk, setup: Setup, now: float) -> list[Event]:
    """Transcribe on the spot, and tell the desk."""
    events = []
    for item in heard:
        observations = interpret(item, setup, desk.callers(item.channel)) if isinstance(item, Transmission) else [item]
        with setup.meter.stage("deciding"):
            events += play(desk, observations, now)
    return events + catch_up(desk, now)


class Scanning(Protocol):
    def push(self, samples: Samples, /) -> Iterable[Event]: ...

    def finish(self) -> Iterable[Event]: ...


def scan(blocks: Iterable[Samples], setup: Setup) -> Iterator[Event]:
    yield from scan_with(Scanner(setup), blocks)


def scan_with(scanner: Scanning, blocks: Iterable[Samples]) -> Iterator[Event]:
    """If the audio breaks off, what it held is still judged to the end before the error is raised."""
    try:
        for block in blocks:
            yield from scanner.push(block)
    except WatchdeskError:
        yield from scanner.finish()
        raise
    yield from scanner.finish()
