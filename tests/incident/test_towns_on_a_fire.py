"""Two Engine 1s are two units in a roll call, on air, and as the holder of Command."""

import pytest

from listener.incident.plans import IncidentPlan
from listener.language.identity import Member
from tests.incident.support import CHANNEL, new_desk, replay, types

MEMBERS = [
    Member(name, unit, rank, radio_id=radio, department=department)
    for department, rank, name, unit, radio in (
        ("Dover", "Captain", "Smith", "E1", 1),
        ("Dover", "Chief", "Okafor", "B1", 2),
        ("Madbury", "Captain", "Ibarra", "E1", 3),
        ("Madbury", "Chief", "Tanaka", "B1", 4),
        ("Madbury", "Lieutenant", "Whitfield", "T7", 5),
    )
]


def on_a_fire(department="Dover", units=(), members=MEMBERS):
    return new_desk(members=members, plans=[IncidentPlan("26-1", (CHANNEL,), (), True, department, units)])


def say(desk, *texts, radio_id=None, at=10):
    log = [(at + 4 * turn, at + 4 * turn + 2, text, CHANNEL, radio_id) for turn, text in enumerate(texts)]
    return replay(*log, until=at + 4 * len(texts) + 12, desk=desk)


@pytest.mark.parametrize(
    ("department", "words", "radio_id", "accounted"),
    [
        ("Dover", "Madbury Engine 1 has PAR.", None, "Madbury Engine 1"),
        ("Dover", "Dover Engine 1 has PAR.", None, "Dover Engine 1"),
        ("Dover", "Engine 1 has PAR.", None, "Dover Engine 1"),
        ("Dover", "Engine 1 has PAR.", 3, "Madbury Engine 1"),
        ("Dover", "Kent Engine 1 has PAR.", None, "Kent Engine 1"),
        ("Dover", "Madbury Truck 7 has PAR.", None, "Truck 7"),
        ("Dover", "Tanker 5 has PAR.", None, "Kent Tanker 5"),
        ("", "Engine 1 has PAR.", None, "Engine 1"),
    ],
)
def test_an_answer_accounts_for_one_towns_unit(department, words, radio_id, accounted):
    desk = on_a_fire(department)
    desk.timer_commands(CHANNEL).start_roll_call(
        "chief", 1, ["Dover E1", "E1 (Madbury)", "Kent E1", "T7", "Kent Tanker 5"]
    )
    say(desk, words, radio_id=radio_id)
    roll_call = desk.timers(CHANNEL, 30).roll_call
    assert roll_call.having("accounted") == [accounted]
    assert len(roll_call.units) == 5 + (not department), "an answer that could be either's is listed apart"


def test_a_neighbours_unit_is_told_apart_on_a_roster_with_no_departments():
    desk = on_a_fire("", ("E1", "Kent Engine 1"), [Member("Smith", "E1")])
    say(desk, "Engine 1 is on air.", "Kent Engine 1 is on air.", "Kent Engine 1 is off air.")
    assert [timer.who for timer in desk.timers(CHANNEL, 40).on_air] == ["Engine 1"]
    desk.timer_commands(CHANNEL).stop_air("E1", "chief", 41)


@pytest.mark.parametrize("first", ["Dover Battalion 1", "Battalion 1"])
def test_command_passes_to_another_towns_unit_of_the_same_number(first):
    events = say(
        on_a_fire(), f"{first} is establishing Main Street Command.", "Madbury Battalion 1 is assuming Command."
    )
    holders = [event.details["holder"] for event in events if event.type == "command.changed"]
    assert holders == [first, "Madbury Battalion 1"]


@pytest.mark.parametrize("holder", ["Dover Engine 1", "Engine 1"])
@pytest.mark.parametrize("is_typed", [True, False])
@pytest.mark.parametrize("town", ["Dover", "Madbury"])
def test_only_the_holders_own_town_answers_as_command(holder, is_typed, town):
    desk = on_a_fire()
    if is_typed:
        desk.set_holder(CHANNEL, holder, "CAD", 1)
    else:
        say(desk, f"{holder} is on scene, establishing Main Street Command.")
    call = "Mayday, Mayday, Mayday. Lieutenant Whitfield, Truck 7."
    events = say(desk, call, f"{town} Engine 1 to Truck 7, I copy your Mayday, go ahead.", at=40)
    is_quiet = not {"mayday.unacknowledged", "mayday.unconfirmed"} & set(types(events))
    assert is_quiet == (town == "Dover")
