"""One of a pair comes back to a Mayday that a person may have answered at the other."""

import time
from contextlib import ExitStack

import pytest

from audio_fixtures import MISSED
from listener.alerts.alert import is_alarm, is_relief
from listener.sources.base import AudioChunk
from models import RATE
from tests.alerts.support import Hooks, settled
from tests.service.support import Clocks, Tap, audio_of, plug_in, running, wait_until
from tests.site.support import A, B, Mosquitto, in_touch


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


def later(seconds):
    clocks = Clocks()
    clocks.passed_s = seconds
    return clocks.clock()


def number_on(site, channel):
    return next(mayday["id"] for mayday in site.get("maydays")["maydays"] if mayday["channel"] == channel)


def states(site):
    return [mayday["state"] for mayday in site.get("maydays")["maydays"]]


@pytest.mark.parametrize(("action", "event"), [("acknowledge", "mayday.acknowledged"), ("clear", "mayday.cleared")])
def test_after_a_restart_past_the_deadline_nothing_sounds_for_what_was_settled(start, hooks, action, event):
    with start(B) as b:
        with start(A) as a:
            a.post("maydays", channel="fire")
            b.wait_for("mayday.declared")
        b.post(f"maydays/1/{action}")
        hooks.wait_for("pager", event)
        wait_until(lambda: b.get("site")["listeners"][0]["status"] == "silent")
        with start(A, later(30)) as a:
            a.wait_for(event, via=B)
            settled(a)
            settled(b)
            assert not a.events("mayday.unacknowledged")
    assert [kind for kind in hooks.types("pager") if is_alarm(kind) or is_relief(kind)][-1] == event


def test_one_that_stood_still_asks_its_partner_first_and_then_alarms_for_what_nobody_answered(start):
    clocks = Clocks()
    with start(B) as b, start(A, clocks.clock()) as a:
        in_touch(a, b)
        for channel in ("fire", "tac"):
            a.post("maydays", channel=channel)
        wait_until(lambda: len(states(b)) == 2)
        with a.service.keeper.looking():  # nothing can change its desk meanwhile
            b.post(f"maydays/{number_on(b, 'fire')}/acknowledge")
            clocks.passed_s = 30
        a.wait_for("mayday.acknowledged", via=B)
        a.wait_for("mayday.unacknowledged", channel="tac")
        assert not a.events("mayday.unacknowledged", channel="fire")


def test_with_no_word_from_its_partner_it_alarms_all_the_same(start, hooks):
    with start(A) as a:
        a.post("maydays", channel="fire")
    with start(A, later(30)) as a:
        hooks.wait_for("pager", "mayday.unacknowledged")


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
