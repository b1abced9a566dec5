import pytest

from listener.incident.observations import Sound
from tests.incident.follow_up.support import after_the_answer, spaced
from tests.incident.support import CHANNEL, new_desk, only, replay, types


def sounded(events):
    return [event.details["start"] for event in events if event.details.get("sounds")]


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("Command from Truck 7, emergency traffic.", "emergency_traffic"),
        ("Emergency traffic, clear the air.", "emergency_traffic"),
        ("Unit with emergency traffic, go ahead.", "emergency_traffic"),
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
    assert bool(sounded(events)) == (notice in ("emergency_traffic", "evacuation"))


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
        "Emergency traffic is lifted.",
        "emergency traffic's now over resume normal traffic",
        "We're no longer under emergency traffic.",
        "Hold all non-emergency traffic.",
        "Did you have emergency traffic?",
        "command do you want us to evacuate the building",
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


def test_urgent_traffic_sounds_once_however_it_is_passed_on_and_again_for_a_new_matter():
    said = {
        0: "Command from Truck 7, emergency traffic, wires down in the rear.",
        40: "Command copies the emergency traffic.",
        80: "All units, emergency traffic, wires down in the rear.",
        120: "Command from Engine 9, emergency traffic, the wall is leaning.",
        200: "Command to all units, evacuate the building.",
        260: "Evacuate the building, evacuate the building.",
        440: "Engine 9, I said evacuate now.",
        1500: "Command to all units, evacuate the building.",
    }
    events = replay(*((at, at + 3.0, text) for at, text in said.items()), until=1510.0)
    assert len(types(events, "notice.")) == len(said) and sounded(events) == [0, 120, 200, 1500]


def test_a_procedure_says_which_notices_sound_and_for_whom(tmp_path):
    path = tmp_path / "ours.toml"
    path.write_text(
        'extends = "lunar"\n[notices.evacuation]\nheard = ["...", "bail out"]\n'
        '[notices.flashover]\nsounds = ["ic"]\n[notices.emergency_traffic]\nsounds = []\n'
    )
    said = spaced("Everybody bail out.", "We had a flashover.", "Emergency traffic, wires down.")
    events = replay(*said, until=30.0, desk=new_desk(str(path)))
    assert [(event.details["sounds"], event.details["to"]) for event in events if "phrase" in event.details] == [
        (["dispatcher"], ["dispatcher"]),
        (["ic"], ["ic", "dispatcher"]),
        ([], ["dispatcher"]),
    ]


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
