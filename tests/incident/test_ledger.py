"""An incident follows from when things were said, and not from when their words arrive."""

import random
from dataclasses import replace

import pytest

from listener.incident import traffic
from listener.incident.finding import Phase
from listener.incident.observations import Action, CallHeard, RadioSignal, RefusedError, Speech, Unkeyed
from listener.incident.plans import IncidentPlan
from listener.incident.thresholds import MAX_TAIL, TAIL_S
from tests.incident.support import CHANNEL, new_desk, observations, only, replay, types

SMITH = "Mayday, Mayday, Mayday, Firefighter Smith, Engine 41."
NGUYEN = "Mayday, Mayday, Mayday, Lieutenant Nguyen, Ladder 15."
ANSWER = "Smith, Command copies your Mayday, go ahead."
ENDING = "Command to all units, the Mayday is over."
REBROADCAST = "Mayday, Mayday, Mayday. All units from Dispatch, hold your traffic."
PLEA = "Command, this is O'Brien on Truck 7, we're cut off on the second floor and can't find the door!"
SENTENCES = (
    *(SMITH, SMITH, NGUYEN, ANSWER, ANSWER, ENDING, REBROADCAST, PLEA),
    "Mayday, Mayday, Mayday!",
    "Mayday, I'm trapped in the cellar.",
    "Unit calling Mayday, go ahead.",
    "Nguyen, Command has your Mayday.",
    "Dispatch to Command, did you copy the Mayday?",
    "This is Lieutenant Vasquez, Engine 23, I'm lost on the second floor.",
    "Battalion 2 on scene, Battalion 2 is assuming Command.",
    "Battalion 2 copies the Mayday.",
    "Truck 7, open up the roof.",
    "Medic 3, transporting the firefighter from the Mayday to General.",
)


def words(start, end, text):
    return Speech(CHANNEL, start, end, text, new_desk().roster.identify(text))


def standing(desk):
    """Each Mayday that has not given way to another, by its first call."""
    kept = (it for it in desk.maydays() if it.merged_into is None)
    return sorted((it.first_call_start, it.standing.name, str(it.identity.member), str(it.answer)) for it in kept)


@pytest.mark.parametrize("seed", range(60))
def test_any_delay_or_order_of_the_words_ends_in_the_same_maydays_callers_and_answers(seed):
    chance, desk, late, at = random.Random(seed), new_desk(), new_desk(), 0.0
    timed = []
    for _ in range(chance.randint(3, 8)):
        at += chance.choice((3.5, 5, 9, 30))
        timed += observations(desk, at, at + 3, chance.choice(SENTENCES))
        if chance.random() < 0.1:
            timed.append((at + 3.2, RadioSignal(CHANNEL, at + 3.2, 101, emergency=True, pressed=True)))
    replay(*timed, until=at + 200, desk=desk)
    events = replay(*((now + chance.choice((0, 1, 4, 20, 120)), it) for now, it in timed), until=at + 200, desk=late)
    assert standing(late) == standing(desk)
    for mayday in late.maydays():  # and the last that people were told of each is true
        told = [kind.partition(".")[2] for kind in types(event for event in events if event.mayday == mayday.id)]
        last = next(kind for kind in reversed(told) if kind not in ("identified", "button", "reopened"))
        assert last in LAST_NEWS[mayday.phase], told


LAST_NEWS = {
    Phase.UNANSWERED: ("unacknowledged", "reminder"),
    Phase.ASSUMED: ("unconfirmed",),
    Phase.CONFIRMED: ("acknowledged", "confirmed"),
    Phase.CLEARED: ("cleared", "merged", "joined"),
}


def test_an_answer_whose_words_come_after_the_deadline_ends_the_alarm_and_is_dated_when_it_was_spoken():
    desk = new_desk()
    events = replay((0, 3, SMITH), (20, words(5, 7, ANSWER)), until=60, desk=desk)
    assert types(events)[-2:] == ["mayday.unacknowledged", "mayday.acknowledged"]
    assert desk.mayday(1).acknowledged_at == 5


def test_an_answer_that_was_declared_for_want_of_its_words_still_counts():
    answer = "We have a Mayday. Member with the Mayday, this is Command, go ahead."
    heard = [(6, CallHeard(CHANNEL, 5)), (8.6, Unkeyed(CHANNEL, 5, 8)), (11, words(5, 8, answer))]
    desk = new_desk()
    events = replay((0, 3, SMITH), *heard, until=12, desk=desk)
    assert types(events)[-3:] == ["mayday.declared", "mayday.merged", "mayday.acknowledged"]
    assert [it.answered for it in desk.maydays() if it.is_open] == [True]


def test_a_call_whose_words_come_after_its_answer_keeps_its_number():
    desk = new_desk()
    events = replay((8, words(5, 7, ANSWER)), (9, words(0, 3, SMITH)), until=30, desk=desk)
    assert types(events).count("mayday.declared") == 1
    assert (desk.mayday(1).first_call_start, desk.mayday(1).words, desk.mayday(1).answered) == (0, SMITH, True)


def test_an_answer_that_late_words_take_back_is_corrected_aloud():
    unnamed = words(9, 11, "Command copies the Mayday.")
    events = replay((0, 3, SMITH), (11, unnamed), (12, words(4, 7, NGUYEN)), until=12.5)
    assert types(events)[2:4] == ["mayday.acknowledged", "mayday.unacknowledged"]


def test_a_false_alarm_never_comes_to_end_the_mayday_that_late_words_would_have_joined_it_to():
    heard = [(11, CallHeard(CHANNEL, 10)), (13.6, Unkeyed(CHANNEL, 10, 13)), (16, Action("false_alarm", 2, "Dee"))]
    for text in (SMITH, REBROADCAST):
        desk = new_desk()
        replay((0, 3, SMITH), *heard, (18, words(10, 13, text)), until=20, desk=desk)
        assert [(it.id, it.cleared_reason) for it in desk.maydays()] == [(1, None), (2, "false_alarm")]


def test_late_words_undo_nothing_that_a_person_did():
    desk = new_desk()
    log = [(0, 3, SMITH), (4, 6, "Unit calling Mayday, go ahead."), (12, Action("deny", 1, "Dee"))]
    replay(*log, (14, words(7, 9, ANSWER)), until=15, desk=desk)
    assert desk.mayday(1).needs_answer


def settled_desk(*log):
    desk = new_desk()
    replay(*log, (100, 103, "Truck 7, open up the roof."), until=104 + TAIL_S, desk=desk)
    desk.tidy(104 + TAIL_S)
    return desk


@pytest.mark.parametrize("text", [ANSWER, ENDING, SMITH])
def test_words_from_before_the_tail_move_no_mayday(text):
    desk = settled_desk((0, 3, SMITH))
    events = desk.observe(words(20, 23, text), 500)
    assert types(events) == (["mayday.possible"] if text is SMITH else [])
    assert desk.mayday(1).needs_answer


def test_but_they_may_add_one():
    desk = settled_desk((0, 3, SMITH))
    events = desk.observe(words(20, 23, NGUYEN), 500) + desk.advance(500)
    assert types(event for event in events if event.mayday == 2)[-1] == "mayday.unacknowledged"


def test_and_they_name_a_caller_who_had_no_words():
    desk = settled_desk((1, CallHeard(CHANNEL, 0)))
    assert only(desk.observe(words(0, 3, SMITH), 500), "mayday.identified").details["member"]["last_name"] == "Smith"


def test_the_tail_is_bounded_in_a_flood_too():
    desk = new_desk()
    for at in range(MAX_TAIL + 50):
        desk.observe(Unkeyed(CHANNEL, at / 10, at / 10 + 0.05), at / 10)
    desk.tidy(50)
    assert len(desk._incident(CHANNEL).ledger.pages.tail) == MAX_TAIL


def test_late_words_take_their_place_after_a_restart():
    first, second = new_desk(), new_desk()
    told = replay((0, 3, SMITH), (9, 11, "Truck 7, open up the roof."), until=15, desk=first)
    second.restore(first.snapshot())
    assert types(told)[-1] == "mayday.unacknowledged"
    assert types(second.advance(16) + second.observe(words(5, 7, ANSWER), 16)) == ["mayday.acknowledged"]


def test_words_that_break_the_reader_cost_no_call_and_hide_nothing_after_them(monkeypatch):
    decide = traffic._decide
    monkeypatch.setattr(traffic, "_decide", lambda line: 1 / 0 if "Smith" in line.speech.text else decide(line))
    events = replay((0, 3, SMITH), (20, 22, "Command copies the Mayday."), until=30)
    assert types(events) == ["mayday.declared", "mayday.unacknowledged", "mayday.acknowledged"]
    assert "Smith" in only(events, "notice.not_understood").message


@pytest.mark.parametrize("pressed_at", [8, 1000])
def test_a_mayday_that_is_declared_from_a_plea_is_that_plea(pressed_at):
    desk = new_desk()
    plea = only(replay((2.004, 6, PLEA), until=pressed_at, desk=desk), "mayday.possible").details
    desk.tidy(pressed_at)
    call = Speech(CHANNEL, plea["start"], plea["end"], plea["words"])
    assert only(desk.declare(CHANNEL, "Dee", pressed_at, call=call), "mayday.declared").details["by"] == "Dee"
    mayday = desk.mayday(1)
    assert (round(mayday.first_call_start), mayday.first_call_end, mayday.words, mayday.due_at) == (2, 6, PLEA, 16)
    assert mayday.identity.member.last_name == "O'Brien" and "floor 2" in desk.worksheet(1).values()["where"]
    with pytest.raises(RefusedError, match="already declared"):
        desk.declare(CHANNEL, "Eve", pressed_at, call=call)


@pytest.mark.parametrize("parted_at", [40, 1000])
def test_an_operator_joins_two_maydays_in_the_louder_state_and_can_part_them(parted_at):
    desk = new_desk()
    log = [(0, 3, SMITH), (4, 6, ANSWER), (20, 23, "Mayday, Mayday, Mayday!"), (25, Action("join", 1, "Dee", other=2))]
    merged = only(replay(*log, until=parted_at, desk=desk), "mayday.merged")
    assert (merged.mayday, merged.details["merged_into"], merged.details["by"]) == (2, 1, "Dee")
    assert [it.phase for it in desk.maydays()] == [Phase.UNANSWERED, Phase.CLEARED]
    desk.tidy(min(parted_at, 500))
    assert only(desk.act(Action("reopen", 2, "Eve"), parted_at), "mayday.reopened").mayday == 2
    assert [it.needs_answer for it in desk.maydays()] == [True, True]
    assert only(desk.act(Action("clear", 1, "Eve"), parted_at + 1), "mayday.cleared").mayday == 1


@pytest.mark.parametrize("other", [1, 2, 9])
def test_only_another_open_mayday_of_the_incident_can_be_joined(other):
    with pytest.raises(RefusedError, match="another open Mayday"):
        replay((0, 3, SMITH), (0, 3, NGUYEN, "far"), (5, Action("join", 1, "Dee", other=other)), until=6)


def test_many_open_maydays_are_each_answered_by_name():
    desk = new_desk(members=())
    calls = [(10 * n, 10 * n + 3, f"Mayday, Mayday, Mayday, Engine {n + 100}, trapped.") for n in range(12)]
    events = replay(*calls, (130, 133, "Engine 101, Command copies your Mayday."), until=135, desk=desk)
    assert len(desk.maydays()) == 12 and only(events, "mayday.acknowledged").mayday == 2


def press(at, radio_id=105, told_at=None):
    return told_at or at, RadioSignal(CHANNEL, at, radio_id, emergency=True, pressed=True)


def wordless(start, end, channel=CHANNEL):
    return (start + 1, CallHeard(channel, start)), (end + 0.6, Unkeyed(channel, start, end))


BARE = "Mayday, Mayday, Mayday!"
UNSEEN = {
    "a second card": [*wordless(0, 2), *wordless(3, 8), (22, words(0, 2, BARE)), (23, words(3, 8, SMITH))],
    "a button's card": [*wordless(0, 2), press(4), (22, words(0, 2, BARE))],
    "a press on its way": [(0, 2, BARE), press(19, told_at=21)],
    "a second press on its way": [press(2), press(19, told_at=21)],
    "the real word in a drill": [(1, CallHeard(CHANNEL, 0, drill=True)), (21, CallHeard(CHANNEL, 0))],
}


@pytest.mark.parametrize("log", UNSEEN.values(), ids=UNSEEN)
def test_a_false_alarm_ends_nothing_that_the_person_did_not_mean(log):
    desk = new_desk()
    events = replay(*log, (20, Action("false_alarm", 1, "Dee")), until=60, desk=desk)
    assert any(it.needs_answer and not it.drill for it in desk.maydays()) and types(events)[-1].endswith("reminder")


def test_acting_on_a_mayday_leaves_its_button_joined():
    desk = new_desk()
    replay(press(0, 101), (2, 5, SMITH), (8, Action("acknowledge", 2, "Dee")), until=60, desk=desk)
    assert [it.phase for it in desk.maydays()] == [Phase.CLEARED, Phase.CONFIRMED]


def test_two_buttons_that_are_joined_keep_the_louder_state():
    desk = new_desk()
    log = [press(2), (5, Action("acknowledge", 1, "Dee")), press(80, 999), (82, Action("join", 2, "Dee", other=1))]
    replay(*log, until=83, desk=desk)
    assert desk.mayday(1).needs_answer


def test_a_call_that_waits_for_its_words_keeps_its_place_when_channels_are_regrouped():
    desk = new_desk(plans=[IncidentPlan("Mill", (CHANNEL, "tac2"))])
    log = [(1, CallHeard(CHANNEL, 0)), (1.5, CallHeard("tac2", 0.5)), (3, Action("acknowledge", 1, "Dee"))]
    replay(*log, until=3, desk=desk)
    desk.rearrange(desk.profile, [IncidentPlan("Barn", (CHANNEL, "tac2"), is_fire=True)])
    second = replace(words(0.5, 5.5, NGUYEN), channel="tac2")
    assert (
        only(replay((6, words(0, 5, SMITH)), (6.5, second), until=16, desk=desk), "mayday.unacknowledged").mayday == 2
    )


def test_an_old_call_with_an_emergency_flag_is_a_spoken_mayday():
    desk = settled_desk()
    flagged = (RadioSignal(CHANNEL, 50, 101, emergency=True), words(50, 55, SMITH))
    assert "mayday.declared" in types(event for each in flagged for event in desk.observe(each, 500))
