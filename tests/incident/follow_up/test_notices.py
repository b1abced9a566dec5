import pytest

from listener.incident.observations import Sound
from tests.incident.follow_up.support import after_the_answer, spaced
from tests.incident.support import CHANNEL, only, replay, types


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("Command from Truck 7, emergency traffic.", "emergency_traffic"),
        ("urgent urgent engine nine", "urgent"),
        ("Command to all units, evacuate the building.", "evacuation"),
        ("Everybody get out now.", "evacuation"),
        ("We have a firefighter down on the Bravo side.", "firefighter_down"),
        ("Command, one member is unaccounted for.", "firefighter_missing"),
        ("We have no visibility up here.", "zero_visibility"),
        ("We've got fire above us.", "fire_above"),
        ("The fire's right below us.", "fire_below"),
        ("Engine 9 needs more line.", "more_line"),
        ("We haven't found the seat of the fire.", "seat_not_found"),
        ("we're running out of air", "low_air"),
        ("This is a hoarder house.", "hoarder"),
        ("we just had a flash over", "flashover"),
        ("The roof has collapsed in the rear.", "roof_collapse"),
        ("We lost several windows.", "windows_lost"),
    ],
)
def test_a_notice_goes_to_the_dispatcher_and_is_no_alarm(text, notice):
    events = replay((0.0, 3.0, text), until=60.0)
    assert [event.type for event in events if event.details.get("reason") != "plea"] == [f"notice.{notice}"]
    assert all(event.details["to"] == ["dispatcher"] for event in events)


@pytest.mark.parametrize(
    "text",
    [
        "No roof collapse at this time.",
        "Primary search all clear.",
        "Watch for flashover.",
        "This is not urgent.",
        "Transporting to urgent care.",
        "No firefighters are missing.",
        "Police will evacuate the building next door, all occupants.",
        "Do not evacuate the building.",
        "Send a firefighter down to the hydrant.",
        "Is anyone low on air?",
        "Fire is knocked down.",
    ],
)
def test_routine_and_denied_words_raise_nothing(text):
    assert replay((0.0, 3.0, text), until=60.0) == []


def test_a_read_back_is_not_a_second_notice():
    events = replay(
        *spaced("We have zero visibility.", "Copy, zero visibility."),
        (90.0, 92.0, "Still zero visibility."),
        until=99.0,
    )
    assert [event.details["start"] for event in events] == [7.0, 90.0]


def test_a_maydays_own_traffic_raises_none_but_another_crews_does():
    own = ("I'm trapped and running out of air.", "Dispatch from Command, we have a firefighter down.")
    _, events = after_the_answer(*own, "Command from Truck 7, we have a firefighter missing too.")
    assert types(events, "notice.") == ["notice.firefighter_missing"]


def test_a_pass_alarm_with_no_mayday_is_shown_to_the_dispatcher():
    events = replay(
        (2.0, Sound(CHANNEL, 0.0, 2.0, "pass_alarm")), (5.0, Sound(CHANNEL, 3.0, 5.0, "alert_tone")), until=30.0
    )
    assert only(events, "sound.pass_alarm").details["to"] == ["dispatcher"]
    assert "to" not in only(events, "sound.alert_tone").details
