"""A fire lasts half an hour, and its Mayday is talked about for most of it."""

from collections import Counter

import pytest

from tests.incident.fire_scores import NEEDLESS, faults
from tests.incident.support import CHANNEL, new_desk, only, replay, sounds, types, unpunctuated

CALL = (0, 3.5, "Mayday, Mayday, Mayday, Firefighter Smith, Engine 41.")
ANSWER = (5, 7, "Smith, Command has your Mayday, go ahead.")
SECOND = [
    (40, 44, "Mayday, Mayday, Mayday, Lieutenant Nguyen, Ladder 15."),
    (45, 48, "Nguyen, Command has your Mayday."),
]
ENDING = (200, 204, "Command to all units, the firefighter is outside and the Mayday is over.")


@pytest.fixture(params=[str, unpunctuated])
def play(request):
    def play(*log, until):
        return replay(*((start, end, request.param(text), *rest) for start, end, text, *rest in log), until=until)

    return play


@pytest.mark.parametrize("bare", [False, True])
def test_the_fires_that_it_was_tuned_on_lose_nothing_and_seldom_cry_wolf(bare):
    """Every fourth, to be quick. The held-out fires are for figures, and steer no change."""
    each = faults("tuning", bare=bare, every=4)
    found = sum(each.values(), Counter())
    assert not found.keys() & {"mayday_missed", "alarm_late", "false_ending", "wrong_member", "plea_missed"}
    assert sum(found[fault] for fault in NEEDLESS) <= len(each) // 2


@pytest.mark.parametrize(
    "talk",
    [
        "Mayday, Mayday, Mayday. All units, a Mayday has been declared on the fireground, hold your traffic.",
        "Dispatch to Medic 9, they're working a Mayday, stage at the corner.",
        "Truck 7 to Command, on the Mayday, we hear his PASS and we're breaching the wall.",
        "We've got him, he's pinned and he's out of air, bring the spare bottle.",
    ],
)
def test_the_rescue_raises_nothing(play, talk):
    assert [event for event in play(CALL, ANSWER, (30, 35, talk), until=60) if event.at > 8 and sounds(event)] == []


@pytest.mark.parametrize(
    "talk",
    [
        "Medic 9 is en route to Mercy with the Mayday firefighter.",
        "Safety, bag the air pack from the Mayday and hold it for me.",
        "Dispatch, Command, what time did you log for that Mayday?",
    ],
)
def test_nor_does_the_aftermath(play, talk):
    assert types(play(CALL, ANSWER, ENDING, (900, 905, talk), until=930))[-1] == "mayday.cleared"


@pytest.mark.parametrize(
    "trouble", ["Mayday, Truck 7, the porch roof just fell on us.", "Command, Dispatch, Truck 7 is calling a Mayday."]
)
def test_but_a_new_one_after_it_is_heard(play, trouble):
    assert only(play(CALL, ANSWER, ENDING, (900, 905, trouble), until=916), "mayday.unacknowledged").mayday == 2


@pytest.mark.parametrize(
    ("ending", "ended"),
    [
        ("Command to all units, both Maydays are cleared.", [1, 2]),
        ("Command to Dispatch, both firefighters are out, cancel the Mayday.", [1, 2]),
        ("Command to all units, Nguyen's Mayday is cleared, we're still searching for Smith.", [2]),
        ("Command to all units, that Mayday is cleared.", []),
    ],
)
def test_one_ending_can_end_two_maydays_but_only_if_it_says_so(play, ending, ended):
    events = play(CALL, ANSWER, *SECOND, (200, 205, ending), until=210)
    assert [event.mayday for event in events if event.type == "mayday.cleared"] == ended


@pytest.mark.parametrize(("ordered_at", "prompts"), [(9, 2), (15, 1)])
def test_orders_for_the_rescue_confirm_an_unnamed_answer_once_the_dispatcher_has_been_asked(play, ordered_at, prompts):
    order = (ordered_at, ordered_at + 3, "County, I've got a Mayday working, send me a second alarm and two medics.")
    events = play(CALL, (5, 7, "I hear your Mayday, Smith, stay put."), order, until=30)
    assert types(events).count("mayday.unconfirmed") == prompts
    assert ("mayday.confirmed" in types(events)) is (prompts == 1)


def test_they_answer_nothing_by_themselves(play):
    assert "mayday.acknowledged" not in types(play(CALL, (15, 18, "Truck 7, take a saw to the rear."), until=30))


def test_command_ends_with_the_fire():
    desk = new_desk()
    taken = (0, 3, "Battalion 2 on scene, Battalion 2 has Command.", CHANNEL, 107)
    ended = (600, 603, "Dispatch, Battalion 2, terminate Command.", CHANNEL, 107)
    later = [(700, 703, CALL[2]), (705, 708, "Battalion 2 copies the Mayday.", CHANNEL, 107)]
    events = replay(
        taken, (300, 302, "Truck 7 from Command, pick up.", CHANNEL, 107), ended, *later, until=714, desk=desk
    )
    assert [event.details["holder"] for event in events if event.type == "command.changed"] == ["Battalion 2", None]
    assert desk.mayday(1).needs_answer or desk.mayday(1).prompted


@pytest.mark.parametrize(("fire", "is_confirmed"), [("Birch", True), ("Quarry", False)])
def test_only_the_command_of_the_callers_own_fire_confirms_its_mayday(play, fire, is_confirmed):
    events = play(
        (0, 3, "Battalion 2 is establishing Birch Command."),
        (20, 23, "Battalion 6 on scene, Battalion 6 will be Quarry Command."),
        (60, 64, "Mayday, Mayday, Mayday, on Birch Street, I'm trapped upstairs."),
        (66, 69, f"{fire} Command copies the Mayday."),
        until=75,
    )
    assert ("mayday.unconfirmed" not in types(events) and "mayday.acknowledged" in types(events)) is is_confirmed
