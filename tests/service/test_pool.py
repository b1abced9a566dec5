"""The pool and the spotters: no job is lost with its worker, and neither the slow nor the many are a fault."""

import os
import subprocess
import sys
import threading
import time
from dataclasses import replace

import numpy as np
import pytest

from api.cli.service_options import with_flags
from audio_fixtures import MISSED
from listener.config.configuration import Configuration
from listener.hearing.channel import Channel
from listener.runtime.worker import Worker
from listener.service.ingest import load
from listener.service.ingest.pool import LOOK_WAITS_S, workers_for
from listener.sources.rtp import RtpReceiver
from models import RATE
from tests.service.lanes import Script, be_impatient
from tests.service.support import (
    CALL,
    PATIENCE_S,
    Clocks,
    Tap,
    audio_of,
    plug_in,
    running,
    silence,
    wait_until,
)
from tests.service.test_health import Meddled
from tests.service.test_recorded_calls import call_on, stop_hearing
from tests.sources.support import free_port, rtp, send

ONE_WORD = np.concatenate([silence(0.5), audio_of(MISSED)[round(2.05 * RATE) : round(5.8 * RATE)]])
"""The last "Mayday" of three, and the name. The spotter alone declares nothing for it."""


class Mishap:
    """Strikes the first thread that calls it."""

    def __init__(self, kind):
        self._kind, self._turn, self.over = kind, threading.Lock(), threading.Event()
        self.fault = "worker_hung" if kind == "hang" else "worker_failed"

    def __call__(self):
        if not self._turn.acquire(blocking=False):
            return
        if self._kind == "hang":
            self.over.wait()
        else:
            raise {"die": SystemExit, "raise": MemoryError}[self._kind]

    def hurry(self, workers, monkeypatch):
        """Only the struck one is given little time, so that a busy computer makes no other seem hung."""
        wait_until(self._turn.locked)
        if self._kind == "hang":
            struck = wait_until(lambda: [it for it in workers if it._shift.channels and it.silent_s > 0.5])
            monkeypatch.setattr(struck[0], "_hang_s", 0.2)
            wait_until(lambda: struck[0].mishaps)
            monkeypatch.setattr(struck[0], "_hang_s", PATIENCE_S)


@pytest.fixture(params=["hang", "die", "raise"])
def mishap(request):
    yield (mishap := Mishap(request.param))
    mishap.over.set()


@pytest.mark.parametrize("way", ["live", "recorded"])
def test_a_one_word_mayday_is_declared_whatever_becomes_of_its_worker(tmp_path, setup, monkeypatch, mishap, way):
    tap, meddled = Tap("fire", continuous=False), replace(setup, recognizer=Meddled(setup.recognizer, mishap))
    with running(meddled, tmp_path, sources=plug_in(monkeypatch, tap)) as site:
        tap.send(ONE_WORD) if way == "live" else site.service.uploads.call(call_on(1, ONE_WORD))
        mishap.hurry(site.service.pool.workers, monkeypatch)
        assert site.wait_for("mayday.declared")["heard_by"] == "recognizer"
        site.wait_for("health.fault", problem=mishap.fault)
        mishap.over.set()
        wait_until(lambda: not (site.service.recognition.waiting or site.service.calls.waiting))
        assert "Sullivan" in site.get("maydays/1")["who"]
        assert len(site.events("transcript")) == len(site.events("mayday.declared")) == 1


def test_a_one_word_mayday_is_declared_whatever_becomes_of_its_spotter(tmp_path, setup, monkeypatch, mishap):
    tap, push = Tap("fire", continuous=False), Channel.push

    def struck_after_the_word(channel, *arguments):
        if channel.may_be_calling:
            mishap()
        return push(channel, *arguments)

    monkeypatch.setattr(Channel, "push", struck_after_the_word)
    with running(setup, tmp_path, sources=plug_in(monkeypatch, tap)) as site:
        tap.send(ONE_WORD)
        mishap.hurry(site.service.spotters.workers, monkeypatch)
        site.wait_for("mayday.declared", channel="fire")
        site.wait_for("health.fault", problem=mishap.fault, channel="fire")
        mishap.over.set()


@pytest.mark.parametrize("how", ["failed", "hung"])
def test_words_that_cannot_be_had_are_given_up_aloud_and_the_word_sounds(tmp_path, setup, monkeypatch, how):
    tap, release = Tap("fire", continuous=False), threading.Event()
    broken = Meddled(setup.recognizer, release.wait if how == "hung" else lambda: 1 / 0)
    with running(replace(setup, recognizer=broken), tmp_path, sources=plug_in(monkeypatch, tap)) as site:
        if how == "hung":
            be_impatient(site, monkeypatch)
        tap.send(ONE_WORD)
        try:
            assert f"{how} twice" in site.wait_for("health.warning", problem="unheard", channel="fire")["message"]
        finally:
            release.set()
        site.wait_for("mayday.possible", reason="doubtful_call", channel="fire")
        assert len(site.service.recognition.put_off.on("fire")) == 1


def test_a_worker_is_slow_and_not_hung_while_its_model_computes_on_a_crowded_core(setup, monkeypatch):
    core, may_sleep, release = min(os.sched_getaffinity(0)), threading.Event(), threading.Event()
    monkeypatch.setattr("listener.runtime.processor._own_cores", lambda: {core})
    monkeypatch.setattr("listener.runtime.processor.SLOWEST_PACE", 1 / 1000)

    def work(shift):
        while not may_sleep.is_set():  # with no sign of life
            setup.spotter.scores(silence(2))
        release.wait()

    worker = Worker("a test", work, hang_s=0.5, computes=True)
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as crowd:
        try:
            os.sched_setaffinity(crowd.pid, {core})
            worker.start()
            until = time.monotonic() + 2.5
            wait_until(lambda: worker.check() or time.monotonic() > until)
            assert not worker.mishaps
            may_sleep.set()
            assert wait_until(worker.check)[0].kind == "worker_hung"
        finally:
            crowd.kill()
            worker.stop()
            may_sleep.set()
            release.set()


def test_recorded_calls_of_one_channel_are_heard_by_every_worker_at_once(tmp_path, setup, monkeypatch):
    monkeypatch.setattr(load, "cores", lambda: 3)
    together, routine = threading.Barrier(3), audio_of(MISSED)[round(2.7 * RATE) : round(5.5 * RATE)]
    meddled = replace(setup, recognizer=Meddled(setup.recognizer, lambda: together.wait(PATIENCE_S)))
    with running(meddled, tmp_path, workers=3) as site:
        for age_s in (40, 30, 20):
            site.service.uploads.call(replace(call_on(1, routine, age_s), key=str(age_s)))
        wait_until(lambda: len(site.events("transcript")) == 3)
        assert not together.broken


def test_a_look_waits_for_no_words_and_fails_if_no_worker_comes(tmp_path, setup):
    script, clocks = Script(), Clocks()
    script.guaranteed.clear()
    with running(script.setup(setup), tmp_path, clocks.clock(), workers=1) as site:
        script.say(site, "Medic 3 is clear.", "ems")
        script.held.wait()
        for channel in ("one", "two", "three"):
            script.say(site, CALL, channel, called=True)
        wait_until(lambda: len(script.heard) == 3)
        assert site.service.pool.ask("fire", lambda: "seen").result(PATIENCE_S) == "seen"
        script.flowing.set()
        script.guaranteed.set()
        wait_until(lambda: not site.service.recognition.waiting)
        stop_hearing(site)
        answer = site.service.pool.ask("fire", lambda: "seen")
        clocks.passed_s += LOOK_WAITS_S + 1
        assert "no worker" in str(answer.exception(PATIENCE_S))


def test_the_extra_looks_give_way_while_words_wait_and_then_come_back(tmp_path, setup, monkeypatch):
    monkeypatch.setattr(load, "SHORT_FOR_S", 0.5)
    script, tap = Script(), Tap("fire")
    with running(script.setup(setup), tmp_path, sources=plug_in(monkeypatch, tap), workers=1) as site:
        channel = wait_until(lambda: site.service.channels.feeds()[0]._placer).channel
        wait_until(lambda: not channel.is_hurried)
        script.say(site, "Medic 3 is clear.", "ems")
        script.held.wait()
        script.say(site, "Medic 4 is clear.", "county")
        wait_until(lambda: channel.is_hurried)
        script.flowing.set()
        wait_until(lambda: not channel.is_hurried)


def rtp_sources(count):
    ports = set()
    while len(ports) < count:
        ports.add(free_port())
    return [*ports], [{"name": f"tac{number}", "url": f"rtp://127.0.0.1:{port}"} for number, port in enumerate(ports)]


def test_further_network_sources_and_their_channels_take_no_threads(tmp_path, setup):
    def threads_with(count):
        ports, sources = rtp_sources(count)
        before = set(threading.enumerate())
        with running(setup, tmp_path / str(count), sources=sources) as site:
            for port in ports:
                send(port, map(rtp, range(5)))
            wait_until(lambda: all(each.intake.last_audio for each in site.service.supervisors))
            return sorted(thread.name for thread in set(threading.enumerate()) - before if "AnyIO" not in thread.name)

    assert threads_with(24) == threads_with(1)


def test_a_network_source_that_fails_or_hangs_is_a_fault_and_the_others_are_read(tmp_path, setup, monkeypatch, mishap):
    (ports, sources), receive = rtp_sources(2), RtpReceiver.receive
    monkeypatch.setattr(RtpReceiver, "receive", lambda *arguments: mishap() or receive(*arguments))
    with running(setup, tmp_path, sources=sources) as site:
        monkeypatch.setattr(site.service.network.worker, "_hang_s", 1)
        struck, other = site.service.supervisors
        send(ports[0], [rtp(0)])
        site.wait_for("health.fault", problem="source_down", channel="tac0")
        wait_until(lambda: send(ports[1], map(rtp, range(5))) or other.intake.last_audio)
        mishap.over.set()
        wait_until(lambda: send(ports[0], map(rtp, range(5))) or struck.intake.last_audio)
        site.wait_for("health.recovered", problem="source_down", channel="tac0")


@pytest.mark.parametrize(("cores", "given", "expected"), [(1, {}, 1), (2, {}, 2), (64, {}, 8), (8, {"workers": 1}, 1)])
def test_the_workers_go_by_the_cores_unless_they_are_set(monkeypatch, cores, given, expected):
    monkeypatch.setattr("listener.service.ingest.pool.cores", lambda: cores)
    assert workers_for(with_flags(Configuration(**given), None, None, None, None)) == expected
