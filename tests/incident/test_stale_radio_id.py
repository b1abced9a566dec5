"""When transmissions come back to back, a recorder may give the later one the earlier one's radio ID."""

import pytest

from tests.incident.support import CHANNEL, replay, types

SMITH, CHIEF = 101, 107
CALL = (0, 3, "Mayday, Mayday, Mayday, Firefighter Smith, Engine 41.", CHANNEL)
ANSWER = (5, 8, "Firefighter Smith, Command has your Mayday. Go ahead.", CHANNEL)


def test_an_answer_in_commands_name_is_heard_though_it_has_the_callers_id():
    heard = types(replay((*CALL, SMITH), (*ANSWER, SMITH), until=20))
    assert "mayday.acknowledged" in heard and "mayday.unacknowledged" not in heard


def test_a_call_with_commands_id_alarms():
    assert "mayday.unacknowledged" in types(replay((*CALL, CHIEF), until=20))


@pytest.mark.parametrize("words", ["Mayday, Mayday, Mayday, Firefighter Nguyen.", "Mayday, Mayday, Mayday!"])
def test_so_does_one_straight_after_commands_answer_to_another(words):
    events = replay((*CALL, SMITH), (*ANSWER, CHIEF), (9, 11, words, CHANNEL, CHIEF), until=25)
    assert "mayday.unacknowledged" in types(events)
