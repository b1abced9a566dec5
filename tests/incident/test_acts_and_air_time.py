"""What a person does counts, wherever the air time of the words around it falls."""

from listener.incident.mayday import State
from listener.incident.observations import Action, Speech
from tests.incident.support import CHANNEL, new_desk, replay

SMITH = "Mayday, Mayday, Mayday, Firefighter Smith, Engine 41."


def test_a_call_that_is_dated_ahead_of_the_clock_can_be_answered():
    desk = new_desk()
    call = Speech(CHANNEL, 20, 23, SMITH, desk.roster.identify(SMITH))
    replay((1, call), (2, Action("acknowledge", 1, "Pat")), until=60, desk=desk)
    assert desk.mayday(1).state is State.ACKNOWLEDGED


def test_an_answer_that_crosses_a_second_call_counts_for_the_first():
    desk = new_desk()
    call = Speech(CHANNEL, 8, 11, SMITH, desk.roster.identify(SMITH))
    replay((0, 3, SMITH), (9, Action("acknowledge", 1, "Pat")), (12, call), until=13, desk=desk)
    assert (desk.mayday(1).state, desk.mayday(1).acknowledged_at) == (State.UNACKNOWLEDGED, 9)
