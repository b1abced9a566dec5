"""Mutual aid on Madbury's fire, where Dover has an Engine 1 and a Captain Smith too."""

import pytest

from tests.incident.support import new_desk, replay
from tests.language.test_departments import MEMBERS

CALL = "Mayday, Mayday, Mayday."


def play(*texts):
    desk = new_desk(members=MEMBERS)
    desk.roster = desk.roster.on_fire("Madbury")
    log = [(4 * turn, 4 * turn + 2, text) for turn, text in enumerate(texts)]
    return replay(*log, until=4 * len(texts) + 12, desk=desk)


def maydays(events, kind):
    return [event.details["mayday"] for event in events if event.type == f"mayday.{kind}"]


@pytest.mark.parametrize(
    ("whom", "is_answered"),
    [
        ("Dover Engine 1", True),
        ("Captain Smith, Engine 1", True),
        ("Madbury Engine 1", False),
        ("Captain Smith, Madbury Engine 1", False),
        ("Dover Engine 14", False),
    ],
)
def test_only_words_to_the_callers_own_unit_answer_them(whom, is_answered):
    events = play(f"{CALL} Captain Smith, Dover Engine 1.", f"Command to {whom}, go ahead.")
    assert (maydays(events, "acknowledged"), maydays(events, "unacknowledged")) == (
        ([1], []) if is_answered else ([], [1])
    )


@pytest.mark.parametrize(("town", "answered", "unanswered"), [("Dover", 1, 2), ("Madbury", 2, 1)])
def test_two_engine_1s_are_two_maydays_and_each_needs_its_own_answer(town, answered, unanswered):
    calls = f"{CALL} Dover Engine 1.", f"{CALL} Madbury Engine 1."
    events = play(*calls, f"{town} Engine 1, Command copies your Mayday, go ahead.")
    assert (maydays(events, "acknowledged"), maydays(events, "unacknowledged")) == ([answered], [unanswered])


def test_a_repeat_without_the_town_is_the_same_caller():
    events = play(f"{CALL} Captain Smith, Dover Engine 1.", f"{CALL} Captain Smith, Engine 1.")
    named = [event.details["member"]["department"] for event in events if event.type == "mayday.identified"]
    assert (maydays(events, "declared"), named) == ([1], ["Dover"])


def test_commands_answer_does_not_name_a_member_whom_the_town_contradicts():
    events = play(f"{CALL} Captain Smith, Barrington Engine 1.", "Captain Smith, Engine 1, I copy your Mayday.")
    assert [event.details["member"] for event in events if event.type == "mayday.identified"] == [None]
