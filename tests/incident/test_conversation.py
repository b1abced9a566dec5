"""Assumed answers, who holds Command, calls that are not by the book, merging and going stale."""

import pytest

from listener.incident.observations import Action, CallHeard, RadioSignal, RefusedError, Speech, Unkeyed
from tests.incident.support import CHANNEL, new_desk, only, replay, types

CALL = (0.0, 3.5, "Mayday, Mayday, Mayday, Firefighter Smith, Engine 41.")
UNNAMED = (5.0, 7.0, "Unit calling Mayday, go ahead.")
NAMED = (5.0, 7.0, "Smith, Command copies your Mayday, go ahead.")
OPENED = ["mayday.declared", "mayday.identified"]
ANSWERED = [*OPENED, "mayday.acknowledged"]
ESCALATED = [*OPENED, "mayday.unacknowledged"]


def later(seconds, *log):
    return [(start + seconds, end + seconds, *rest) for start, end, *rest in log]


def test_a_caller_who_asks_for_the_rescue_crew_is_no_answer():
    assert types(replay(CALL, (5, 8, "Smith, Engine 41, top of the stairs, send RIT."), until=14)) == ESCALATED


def test_an_unnamed_answer_is_asked_about_until_someone_says():
    events = replay(CALL, UNNAMED, until=60)
    assert only(events, "mayday.acknowledged").details["evidence"] == "unnamed_speaker"
    prompts = [event for event in events if event.type == "mayday.unconfirmed"]
    both = ["ic", "dispatcher"]
    assert [(event.at, event.details["to"]) for event in prompts] == [(13.5, ["dispatcher"]), (22, both), (52, both)]
    assert prompts[0].details["words"] == UNNAMED[2]


def test_an_assumed_answer_after_the_deadline_changes_only_what_sounds_next():
    events = replay(CALL, *later(10, UNNAMED), until=24)
    assert types(events) == [*ESCALATED, "mayday.acknowledged", "mayday.unconfirmed"]
    assert only(events, "mayday.unconfirmed").at == 23.5


@pytest.mark.parametrize(
    ("then", "evidence"),
    [
        ((10, 12, "Smith, Command, RIT is on the way to you."), "said_so"),
        ((12, Action("confirm", 1, "IC")), "operator"),
    ],
)
def test_command_or_one_click_confirms_it(then, evidence):
    events = replay(CALL, UNNAMED, then, until=90)
    assert types(events) == [*ANSWERED, "mayday.confirmed"]
    assert only(events, "mayday.confirmed").details["evidence"] == evidence


@pytest.mark.parametrize(
    "then",
    [
        (9, 12, "Dispatch to Command, did you copy the Mayday from Engine 41?"),
        (9, 12, "This is Smith, did anybody hear me?"),
        (12, Action("deny", 1, "Desk 2")),
    ],
)
def test_evidence_against_it_alarms_at_once_and_takes_back_the_tick(then):
    desk = new_desk()
    events = replay(CALL, UNNAMED, then, until=12.7, desk=desk)
    assert types(events) == [*ANSWERED, "mayday.unacknowledged"]
    assert desk.mayday(1).acknowledged_at is None
    assert next(step for step in desk.checklist(1).steps if step.key == "acknowledge").done_at is None


@pytest.mark.parametrize(
    ("first", "radios", "answered_at"),
    [
        (UNNAMED[2], (801, 900), 20),
        ("Smith from Battalion 2, I copy your Mayday.", (None, None), 20),
        (UNNAMED[2], (900, 900), 5),
        (UNNAMED[2], (None, 900), 5),
        (NAMED[2], (101, 900), 5),  # the caller's ID, left over
    ],
)
def test_an_assumed_answer_keeps_its_time_unless_commands_shows_it_to_be_anothers(first, radios, answered_at):
    desk, second = new_desk(), "Smith, this is Battalion 7, Command. I have your Mayday, go ahead."
    log = (*CALL, CHANNEL, 101), (5, 7, first, CHANNEL, radios[0]), (20, 23, second, CHANNEL, radios[1])
    assert types(replay(*log, until=24, desk=desk))[-1] == "mayday.confirmed"
    assert desk.mayday(1).acknowledged_at == answered_at


def test_there_is_nothing_to_confirm_about_commands_own_answer():
    with pytest.raises(RefusedError, match="no assumed answer"):
        replay(CALL, NAMED, (9, Action("deny", 1, "Desk 2")), until=10)


def test_command_is_followed_as_it_is_taken_and_passed():
    taken = (0, 3, "Dispatch, Engine 23 is on scene, Engine 23 will be Alder Command.")
    passed = (5, 8, "Battalion 2 on scene, Battalion 2 is assuming Command.")
    by_engine = (20, 23, "Engine 23 to Smith, I have your Mayday, go ahead.")
    events = replay(taken, *later(15, CALL), by_engine, until=50)
    assert only(events, "command.changed").details["holder"] == "Engine 23"
    assert only(events, "mayday.acknowledged").details["evidence"] == "call_sign"
    assert types(replay(taken, passed, *later(15, CALL), by_engine, until=30)) == ESCALATED


def test_an_operator_can_say_who_holds_command_and_then_another_chief_does_not():
    desk = new_desk()
    desk.set_holder(CHANNEL, "B2", "Desk 2", 0)
    assert desk.holder(CHANNEL, 1).call_sign.text == "Battalion 2"
    assert types(replay(CALL, (5, 7, "Battalion 6 copies the Mayday."), until=14, desk=desk)) == ESCALATED
    answer = only(replay((15, 17, "Battalion 2 copies the Mayday."), until=60, desk=desk), "mayday.acknowledged")
    assert answer.details["speaker_assumed"] is False


@pytest.mark.parametrize("sign", ["Portable 6", "52-1", "19 irons", "Interior"])
def test_command_may_answer_by_any_call_sign_that_the_caller_used(sign):
    call = (0, 3, f"Mayday, Mayday, Mayday, {sign}, I'm cut off.")
    assert types(replay(call, (5, 7, f"Command to {sign}, go ahead."), until=40)) == ANSWERED


def test_a_report_that_command_invited_is_no_repeat_though_it_says_mayday():
    report = (8, 13, "Mayday, Mayday, Smith, Engine 41, second floor bedroom, ceiling came down, half a bottle.")
    assert types(replay(CALL, NAMED, report, until=40)) == ANSWERED


def test_a_second_caller_who_sounds_like_a_rebroadcast_is_a_new_mayday():
    events = replay(CALL, NAMED, (20, 23, "Mayday, Mayday, Mayday. Everybody off the air. Ladder 15."), until=34)
    assert only(events, "mayday.unacknowledged").mayday == 2


@pytest.mark.parametrize("overheard", ["Command for Medic 30. Go ahead, Medic 30.", "Command to Truck 7, go ahead."])
def test_a_crewmates_call_that_runs_into_commands_words_is_a_second_mayday(overheard):
    second = (300, 308, f"Mayday, Mayday, Mayday. Captain Ibarra, Engine 41. {overheard}")
    events = replay(CALL, second, until=330)
    sounds = [event for event in events if event.type in ("mayday.unacknowledged", "mayday.unconfirmed")]
    assert [(event.mayday, event.at) for event in sounds[1:2]] == [(2, 318)]
    assert not any(event.type == "mayday.acknowledged" and event.mayday == 1 for event in events)


@pytest.mark.parametrize(
    ("at", "words", "is_an_answer"),
    [
        (6, "Go ahead, what is your location?", True),
        (120, "Go ahead, what is your location?", False),
        (120, "Smith, what is your location?", True),
    ],
)
def test_words_with_no_tie_to_the_mayday_answer_it_only_soon_after_talk_of_it(at, words, is_an_answer):
    assert ("mayday.acknowledged" in types(replay(CALL, (at, at + 2, words), until=130))) == is_an_answer


@pytest.mark.parametrize(("at", "confirms"), [(20, True), (120, False)])
def test_nor_do_they_confirm_an_answer_long_after(at, confirms):
    order = (at, at + 3, "RIT, go to the Charlie side and get him out.")
    events = replay(CALL, (5, 7, "Go ahead with your Mayday."), order, until=130)
    assert ("mayday.confirmed" in types(events)) == confirms


@pytest.mark.parametrize("call", ["Truck 7 has a Mayday in the cellar.", "The stairs just went, O'Brien, Mayday."])
def test_the_word_once_is_a_call(call):
    assert types(replay((0, 3, call), until=14)) == ESCALATED


@pytest.mark.parametrize("talk", ["Truck 7, Command, did you have a Mayday?", "Negative, Command, no Mayday here."])
def test_unless_the_sentence_shows_otherwise(talk):
    assert "mayday.declared" not in types(replay((0, 3, talk), until=14))


def test_a_firefighters_plea_is_possible_and_a_trapped_civilian_is_nothing():
    plea = only(replay((0, 3, "Command, Truck 7, we're cut off and can't find the door!"), until=30), "mayday.possible")
    assert (plea.details["reason"], plea.details["to"]) == ("plea", ["dispatcher"])
    assert types(replay((0, 3, "Dispatch to Truck 7, the caller says she is trapped upstairs."), until=30)) == []


@pytest.mark.parametrize(
    ("call", "named"),
    [
        ("Mayday, Mayday, Captain Ibarra, Engine 41, I can't find Firefighter Smith.", "Ibarra"),
        ("Mayday, Mayday, Firefighter O'Brien is missing.", None),
        ("Mayday, Mayday, Engine 41 officer, I'm pinned.", "Ibarra"),
        ("Mayday, Mayday, this is the lieutenant on Ladder 15.", "Nguyen"),
        ("Mayday, Mayday, it's Vasquez.", "Vasquez"),
    ],
)
def test_who_is_named_as_the_caller(call, named):
    member = only(replay((0, 4, call), until=6), "mayday.identified").details["member"]
    assert (member and member["last_name"]) == named


def test_a_repeat_whose_words_come_late_merges_and_commands_answer_counts():
    desk = new_desk()
    words = Speech(CHANNEL, 7, 9, CALL[2], desk.roster.identify(CALL[2]))
    late = [(8, CallHeard(CHANNEL, 7)), (9.6, Unkeyed(CHANNEL, 7, 9)), (12, words)]
    events = replay(CALL, *late, *later(9, NAMED), until=60, desk=desk)
    merged = only(events, "mayday.merged")
    assert (merged.mayday, merged.details["merged_into"], merged.details["evidence"]) == (2, 1, "one_caller")
    assert types(events)[-1] == "mayday.acknowledged"
    assert [mayday.id for mayday in desk.maydays() if mayday.is_open] == [1]


def test_a_forgotten_mayday_slows_down_and_takes_no_part_in_the_next_call():
    desk, day = new_desk(), 86_400
    events = replay(CALL, until=day, desk=desk)
    assert 30 < types(events).count("mayday.reminder") < 300
    last, latest = (event.at for event in events[-2:])
    assert types(events[-2:]) == ["mayday.reminder"] * 2 and latest - last == 900 and latest > day - 900
    ending = (20, 23, "Command to all units, the Mayday is over.")
    again = replay(*later(day, CALL, NAMED, ending), until=day + 60, desk=desk)
    first = replay(*later(day, CALL, NAMED, ending), until=day + 60)
    again = [event for event in again if event.mayday != 1]
    assert [(event.type, event.at) for event in again] == [(event.type, event.at) for event in first]
    assert [mayday.is_open for mayday in desk.maydays()] == [True, False]


@pytest.mark.parametrize("seen_at", [20, 5000])
def test_it_goes_stale_only_once_a_person_has_seen_it(seen_at):
    desk = new_desk()
    events = replay(CALL, until=seen_at, desk=desk) + desk.see(1, "Dee", "dispatcher", seen_at)
    events += replay(until=20_000, desk=desk)
    assert types(events)[-1] == "mayday.stale"
    assert only(events, "mayday.stale").at == max(seen_at, 3603.5)


def test_having_seen_the_first_call_is_not_having_seen_the_next():
    desk = new_desk()
    replay(CALL, until=20, desk=desk)
    desk.see(1, "Dee", "dispatcher", 20)
    assert "mayday.stale" not in types(replay(*later(60, CALL), until=20_000, desk=desk))


def test_a_radio_in_emergency_mode_is_not_calling_again_each_time_that_it_speaks():
    press = (4, RadioSignal(CHANNEL, 4, 101, emergency=True, pressed=True))
    marks = [(at, RadioSignal(CHANNEL, at, 101, emergency=True)) for at in (40, 80)]
    replies = [(at, at + 3, "I'm by the window now, a quarter bottle.", CHANNEL, 101) for at in (40, 80)]
    assert "mayday.repeated" not in types(replay(CALL, press, NAMED, *marks, *replies, until=130))
    assert "mayday.repeated" in types(replay(CALL, press, NAMED, marks[0], until=130))


def test_a_mayday_that_command_declares_does_not_tell_command_to_answer():
    spoken = replay((0, 4, "Mayday, Mayday, Mayday, Command to all units, Truck 7 is missing."), until=30)
    typed = new_desk().declare(CHANNEL, "IC", 0, as_command=True)
    assert types(spoken)[-3:] == ["mayday.acknowledged", "mayday.unconfirmed", "mayday.unconfirmed"]
    assert types(typed) == ["mayday.declared", "mayday.acknowledged"]
    assert not any("must answer" in event.message for event in (*spoken, *typed))


def test_an_answer_whose_words_come_after_an_operator_has_ended_it_opens_nothing():
    late = [(20, Action("clear", 1, "Desk 2")), (25, Speech(CHANNEL, *NAMED))]
    assert types(replay(CALL, *late, until=40)).count("mayday.declared") == 1
