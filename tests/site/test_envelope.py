import pytest

from listener.runtime.clock import Clock
from listener.site.envelope import FRESH_S, Drop, Envelopes, Heard
from tests.site.support import KEY


class World:
    def __init__(self):
        self.now = 0.0

    def listener(self, name, key=KEY, wrong_by_s=0):
        return Envelopes(
            name, {"a", "b", "c"} - {name}, key, Clock(lambda: 1e9 + self.now + wrong_by_s, lambda: self.now)
        )

    def greeted(self, a, b):
        """A message of b's that a will believe."""
        self.now += 0.5
        b.open("a", a.seal(b"{}"))
        return b.seal(b"{}")


@pytest.fixture
def world():
    return World()


def test_a_message_counts_once_whatever_the_senders_clock_says(world):
    a, b = world.listener("a"), world.listener("b", wrong_by_s=-3600)
    message = world.greeted(a, b)
    heard = a.open("b", message)
    assert (heard.offset_s, heard.ahead_s) == (3600, -3600)
    assert a.open("b", message) is Drop.REPEATED


def test_one_that_was_held_back_shows_life_only_as_of_then(world):
    a, b = world.listener("a"), world.listener("b")
    first, second = world.greeted(a, b), b.seal(b"{}")
    world.now += FRESH_S - 1
    assert a.open("b", first).alive_at == 1e9 + 0.5
    world.now += 1
    assert a.open("b", second) is Drop.STALE


def test_a_restart_of_either_lets_no_old_message_in(world):
    a, b = world.listener("a"), world.listener("b")
    old = world.greeted(a, b)
    assert world.listener("a").open("b", old) is Drop.STALE
    assert isinstance(a.open("b", world.greeted(a, world.listener("b"))), Heard)
    assert a.open("b", old) is Drop.STALE


def test_old_runs_played_back_do_not_crowd_out_the_present_one(world):
    a, b = world.listener("a"), world.listener("b")
    old = [world.listener("b").seal(b"{}") for _ in range(20)]
    a.open("b", message := world.greeted(a, b))
    assert {a.open("b", each) for each in old} == {Drop.STALE}
    assert a.open("b", message) is Drop.REPEATED
    assert isinstance(b.open("a", a.seal(b"{}")), Heard)


def test_another_key_or_another_listeners_topic_is_forged(world):
    a = world.listener("a")
    assert a.open("b", world.listener("b", key=KEY + "!").seal(b"{}")) is Drop.FORGED
    assert a.open("c", world.greeted(a, world.listener("b"))) is Drop.FORGED


@pytest.mark.parametrize("report", [b"", b"[]", b'{"maydays": [{}]}', b"[" * 5000, b'{"partner": "\xff"}'])
def test_a_signed_report_that_cannot_be_read_is_malformed(world, report):
    a, b = world.listener("a"), world.listener("b")
    world.greeted(a, b)
    assert a.open("b", b.seal(report)) is Drop.MALFORMED
