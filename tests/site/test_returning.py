"""One of a pair comes back to a Mayday that a person has answered at the other."""

import time
from contextlib import ExitStack

import pytest

from audio_fixtures import MISSED
from listener.alerts.alert import is_alarm, is_relief
from listener.sources.base import AudioChunk
from models import RATE
from tests.alerts.support import Hooks, settled
from tests.service.support import Clocks, Tap, audio_of, plug_in, running, wait_until
from tests.site.support import A, B, Mosquitto


@pytest.fixture
def hooks():
    with Hooks().up() as hooks:
        yield hooks


@pytest.fixture
def start(tmp_path, setup, hooks):
    with Mosquitto(tmp_path) as broker:

        def start(name, clock=None, **settings):
            alerts = {"routes": [hooks.route("pager", events=["mayday.*"])]}
            site = broker.settings(name, listeners=[A, B])
            return running(setup, tmp_path / name, clock, site=site, alerts=alerts, **settings)

        yield start


def states(site):
    return [mayday["state"] for mayday in site.get("maydays")["maydays"]]


def test_after_a_restart_past_the_deadline_the_routes_last_word_is_the_answer(start, hooks):
    with start(B) as b:
        with start(A) as a:
            a.post("maydays", channel="fire")
            b.wait_for("mayday.declared")
        b.post("maydays/1/acknowledge")
        hooks.wait_for("pager", "mayday.acknowledged")
        later = Clocks()
        later.passed_s = 30
        with start(A, later.clock()) as a:
            a.wait_for("mayday.acknowledged", via=B)
            settled(a)
            settled(b)
    told = [kind for kind in hooks.types("pager") if is_alarm(kind) or is_relief(kind)]
    assert told[-1] == "mayday.acknowledged"


def test_a_call_that_waited_in_a_buffer_is_the_one_that_was_answered(start, monkeypatch):
    radios, sites = {name: Tap("fire", continuous=False) for name in (A, B)}, {}
    call = audio_of(MISSED)[: 7 * RATE]
    with ExitStack() as stack:
        for name, radio in radios.items():
            sites[name] = stack.enter_context(start(name, sources=plug_in(monkeypatch, radio)))
        chunk = AudioChunk("fire", call, last=True, arrived=time.monotonic() - 20)
        wait_until(lambda: radios[B].sink).audio(chunk)
        sites[B].wait_for("mayday.identified")
        sites[B].post("maydays/1/acknowledge")
        sites[A].wait_for("mayday.acknowledged")
        wait_until(lambda: radios[A].sink).audio(chunk)
        sites[A].wait_for("transcript")
        sites[A].post("maydays/1/seen")  # once that has crossed, so has all that came before it
        sites[B].wait_for("alert.seen")
        for site in sites.values():
            assert states(site) == ["acknowledged"] and not site.events("mayday.repeated")
