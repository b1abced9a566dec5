"""A real service on a free port of loopback, in this process or in its own."""

import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import httpx
import numpy as np

from api.http.client import ADDRESS_FILE
from api.http.server import serving
from audio_fixtures import ROSTER
from listener.audio.decoding import read_all
from listener.config.configuration import Configuration
from listener.incident.observations import Speech
from listener.runtime.clock import Clock
from listener.service.service import Service
from listener.sources import schemes
from listener.sources.base import AudioChunk
from models import RATE

PATIENCE_S = 60
HANG_S = 20
"""Above the default, for a busy computer. Well under `PATIENCE_S`, so that a test lives to see a hang reported."""
WATCHDESK = [sys.executable, "-c", "from api.cli import main; main()"]
ROOT = Path(__file__).parents[2]
TOKEN = "a-token-for-tests"

audio_of = cache(read_all)


def silence(seconds):
    return np.zeros(round(seconds * RATE), np.float32)


def wait_until(condition, describe=lambda: ""):
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline, f"it never happened. {describe()}"
        time.sleep(0.02)
    return result


def with_timers(setup, **timers):
    profile = setup.profile
    return replace(setup, profile=profile.model_copy(update={"timers": profile.timers.model_copy(update=timers)}))


def configured(folder, **settings):
    """For a test of one part, on a busy computer. `tests/shipped` runs with the real defaults."""
    health = {"self_test_s": 0, "hang_s": HANG_S, "min_free_mb": 0} | settings.pop("health", {})
    return Configuration.model_validate({"data": folder / "data", "server": {"port": 0}, "health": health} | settings)


@dataclass
class Site:
    client: httpx.Client
    service: Service | None = None
    process: subprocess.Popen | None = None

    def get(self, path, **params):
        return self.client.get(f"/api/v1/{path}", params=params).raise_for_status().json()

    def post(self, path, **body):
        return self.client.post(f"/api/v1/{path}", json=body or None).raise_for_status().json()

    def events(self, kind="", **fields):
        """Those whose type starts with `kind`, and that have these fields."""
        found = self.get("events")["events"]
        return [event for event in found if event["type"].startswith(kind) and fields.items() <= event.items()]

    def types(self, kind="mayday."):
        return [event["type"] for event in self.events(kind)]

    def wait_for(self, kind, **fields):
        return wait_until(lambda: self.events(kind, **fields), lambda: json.dumps(self.events(), indent=1))[0]

    def healthz(self):
        return self.client.get("/healthz").status_code

    def hear(self, text, channel="fire", ago=0.0, length=0.05):
        """Words straight to the desk, for tests that are not about hearing."""
        if not ago:
            time.sleep(min(length, 0.05))  # or they would begin on the air before what the test did last
        end = self.service.clock.now() - ago
        context = self.service.context
        identity = context.on_fire(context.setup, channel).roster.identify(text)
        self.service.keeper.observe([Speech(channel, end - length, end, text, identity)])
        self.service.journal.settle()


def client_for(url, token):
    return httpx.Client(base_url=url, headers={"Authorization": f"Bearer {token}"}, timeout=PATIENCE_S, trust_env=False)


@contextmanager
def running(setup, folder, clock=None, **settings):
    """`settings` are the configuration file's."""
    service = Service(configured(folder, **settings), setup, clock)
    with serving(service) as served, client_for(served.url, served.token) as client:
        yield Site(client, service)


def environment(**more):
    return os.environ | {"WATCHDESK_TOKEN": TOKEN, "PYTHONPATH": str(ROOT)} | more


@contextmanager
def listening(folder, *arguments, **variables):
    """`watchdesk listen` in a process of its own. What it prints is in `process.stdout`."""
    address = folder / "data" / ADDRESS_FILE
    address.unlink(missing_ok=True)
    options = ["--data", address.parent, "--port", 0, "--roster", ROSTER, "--recognizer", "whisper-base", *arguments]
    with subprocess.Popen(
        [*WATCHDESK, "listen", *map(str, options)],
        env=environment(**variables),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ) as process:
        try:
            wait_until(lambda: process.poll() is not None or (address.exists() and address.read_text()))
            assert process.poll() is None, process.stdout.read()
            with client_for(address.read_text().strip(), TOKEN) as client:
                yield Site(client, process=process)
        finally:
            process.kill()


class Tap:
    """A source that a test works by hand. It sends silence in real time while `flowing` is set."""

    def __init__(self, name, continuous=True):
        self.channels, self.continuous = (name,), continuous
        self.flowing, self.sink, self.failure, self.opened = continuous, None, None, 0

    def open(self):
        self.opened += 1
        if self.failure:
            raise self.failure

    def run(self, sink, stop):
        self.sink = sink
        while not stop.wait(0.04):
            if self.failure:
                raise self.failure
            if self.flowing:
                sink.audio(AudioChunk(self.channels[0], silence(0.04)))

    def close(self):
        pass

    def send(self, samples, last=True):
        """Faster than real time."""
        sink = wait_until(lambda: self.sink)
        for start in range(0, len(samples), RATE):
            sink.audio(AudioChunk(self.channels[0], samples[start : start + RATE]))
        sink.audio(AudioChunk(self.channels[0], silence(0), last=last))


def plug_in(monkeypatch, *taps, **settings):
    """The `sources` of a configuration that has these taps."""
    by_name = {tap.channels[0]: tap for tap in taps}
    monkeypatch.setitem(schemes(), "tap", lambda address: by_name[address.name])
    return [{"name": name, "url": "tap://user:hunter22@radio"} | settings for name in by_name]


class Clocks:
    """Lets a test pass time, or set the wall clock, without waiting."""

    def __init__(self):
        self.passed_s = self.wall_error_s = 0.0

    def clock(self):
        return Clock(lambda: time.time() + self.passed_s + self.wall_error_s, lambda: time.monotonic() + self.passed_s)


CALL = "Mayday, Mayday, Mayday. Firefighter Sullivan, Engine 26."
ANSWER = "Firefighter Sullivan, Command has your Mayday. Go ahead."
