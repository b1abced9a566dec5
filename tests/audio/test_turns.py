from listener.audio.turns import Turn


def test_a_turn_that_is_never_given_up_stops_nobody():
    with Turn():
        with Turn():
            pass
        assert Turn._lock.locked()
    assert not Turn._lock.locked()
