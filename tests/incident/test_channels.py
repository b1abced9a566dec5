from listener.incident.plans import IncidentPlan
from tests.incident.support import new_desk, only, replay, types

CALL = "Mayday, Mayday, Mayday, Firefighter Smith, Engine 41."
ANSWER = "Command copies the Mayday."


def incident(*command_channels):
    return new_desk(plans=[IncidentPlan("Mill", ("tac1", "tac2"), command_channels)])


def test_one_call_on_two_patched_channels_is_one_mayday_that_either_can_answer():
    desk = incident()
    events = replay((0, 3, CALL, "tac1"), (0.3, 3.3, CALL, "tac2"), (5, 7, ANSWER, "tac2"), until=30, desk=desk)
    assert types(events) == ["mayday.declared", "mayday.identified", "mayday.acknowledged"]
    assert desk.mayday(1).channels == ("tac1", "tac2")


def test_two_callers_at_once_on_two_channels_are_two_maydays():
    other = "Mayday, Mayday, Lieutenant Nguyen, Ladder 15."
    for end in (2.5, 3.5):
        desk = incident()
        replay((0, 3, CALL, "tac1"), (0.3, end, other, "tac2"), until=6, desk=desk)
        assert [(m.identity.name, m.channels) for m in desk.maydays()] == [("Smith", ("tac1",)), ("Nguyen", ("tac2",))]


def test_an_answer_where_the_caller_cannot_hear_it_does_not_count():
    events = replay((0, 3, CALL, "tac1"), (5, 7, ANSWER, "tac2"), until=14, desk=incident())
    assert types(events)[-1] == "mayday.unacknowledged"


def test_a_mayday_where_command_is_not_says_so_and_escalates_without_the_wait():
    events = replay((0, 3, CALL, "tac2"), until=6, desk=incident("tac1"))
    alert = only(events, "mayday.unacknowledged")
    assert only(events, "mayday.declared").details["command_elsewhere"]
    assert "tac2" in alert.message
    assert "Command is not on that channel" in alert.message


def test_where_command_is_not_an_unnamed_speaker_is_not_assumed_to_be_command():
    def answered_by(text):
        return "mayday.acknowledged" in types(
            replay((0, 3, CALL, "tac2"), (6, 8, text, "tac2"), until=10, desk=incident("tac1"))
        )

    assert not answered_by("Unit calling Mayday, go ahead.")
    assert answered_by(ANSWER)


def test_ungrouped_channels_know_nothing_of_each_other():
    events = replay((0, 3, CALL, "north"), (0, 3, CALL, "south"), (5, 7, ANSWER, "south"), until=14)
    assert only(events, "mayday.unacknowledged").channel == "north"
    assert only(events, "mayday.acknowledged").channel == "south"
