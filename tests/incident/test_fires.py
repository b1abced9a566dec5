"""Two listeners' lists of fires, which have drifted apart, come together again."""

import random
from contextlib import suppress
from dataclasses import replace

import pytest

from listener.incident.fires import Details, Fires
from listener.incident.observations import RefusedError


def tell(listener, partner, now):
    return listener.take([fire for fire in partner.by_name.values() if fire.closed != "quiet"], 0.0, now)


def open_ones(fires):
    return {fire.name: fire.details for fire in fires.by_name.values() if fire.is_open}


@pytest.mark.parametrize("seed", range(20))
def test_they_agree_and_no_channel_is_held_twice(seed):
    chance, pair = random.Random(seed), (Fires(), Fires())
    for now in range(400):
        one, name = chance.choice(pair), chance.choice("abcd")
        if name in one.by_name and chance.random() < 0.3:
            one.close(name, "cad", now)
        else:
            with suppress(RefusedError):
                channels = tuple(chance.sample("vwxyz", chance.randint(1, 3)))
                one.put(name, Details(channels=channels), "cad", now, take_over=chance.random() < 0.5)
        held = [channel for fire in one.current() for channel in fire.details.channels]
        assert len(held) == len(set(held))
        if chance.random() < 0.2:
            for _ in range(3):
                tell(*pair, now), tell(*pair[::-1], now)
            assert open_ones(pair[0]) == open_ones(pair[1])
            assert tell(*pair, now) == tell(*pair[::-1], now) == []


def test_a_listener_that_was_deaf_closes_nothing_at_its_partner_and_opens_it_again():
    deaf, hearing = Fires(), Fires()
    hearing.put("a", Details(channels=("x",)), "cad", 0)
    tell(deaf, hearing, 0)
    deaf.close("a", "Watchdesk", 30_000, "quiet")
    assert tell(hearing, deaf, 30_000) == tell(deaf, hearing, 30_000) == []
    hearing.update(replace(hearing.by_name["a"], heard_at=29_000))
    assert [event.type for event in tell(deaf, hearing, 30_001)] == ["incident.opened"]
