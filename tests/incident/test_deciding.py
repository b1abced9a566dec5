import pytest

from listener.incident.observations import Action, CallHeard, RefusedError, Sound, Speech, Unkeyed
from tests.incident.support import CHANNEL, new_desk, only, replay, types

CALL = (0.0, 3.5, "mayday mayday mayday firefighter smith engine forty one")
BARE = (0.0, 2.0, "Mayday, Mayday, Mayday!")
ANSWER = (5.0, 7.0, "Engine 41, Command copies your Mayday, go ahead.")
SECOND = (9.0, 12.0, "Mayday, Mayday, Mayday, Lieutenant Nguyen, Ladder 15.")
OPENED = ["mayday.declared", "mayday.identified"]
ANSWERED = [*OPENED, "mayday.acknowledged"]
ESCALATED = [*OPENED, "mayday.unacknowledged"]


def test_a_call_is_declared_while_it_is_spoken_and_named_after():
    declared, identified = (event for event in replay(CALL, until=5) if event.type in OPENED)
    assert (declared.at, identified.at) == (1.0, 4.1)
    assert identified.details["member"]["last_name"] == "Smith"
    assert identified.details["member"]["unit"] == "E41"


def test_an_unanswered_call_alerts_both_and_goes_on_reminding():
    events = replay(CALL, until=35)
    alerts = [(event.type, event.at) for event in events if event.type in ("mayday.unacknowledged", "mayday.reminder")]
    assert alerts == [("mayday.unacknowledged", 13.5), ("mayday.reminder", 23.5), ("mayday.reminder", 33.5)]
    assert only(events, "mayday.unacknowledged").details["to"] == ["ic", "dispatcher"]


@pytest.mark.parametrize(
    ("answer", "assumed"),
    [
        ("Command copies the Mayday.", False),
        ("Car 31 to the firefighter calling Mayday, go ahead.", True),
        ("smith from command where are you", False),
        ("Firefighter Smith, go ahead.", True),
        ("engine four one go ahead", True),
        ("Unit with the Mayday, say again.", True),
        ("Smith, Command copies your Mayday, over.", False),
        ("Command, go ahead with your Mayday.", True),
        ("Smith, Command copies, stay put, Truck 7 will throw a ladder to you.", False),
    ],
)
def test_command_answers_with_the_word_the_name_or_the_unit(answer, assumed):
    events = replay(CALL, (5, 7, answer), until=20)
    assert types(events) == [*ANSWERED, *["mayday.unconfirmed"] * assumed]
    assert only(events, "mayday.acknowledged").details["speaker_assumed"] is assumed


@pytest.mark.parametrize(
    "traffic",
    [
        "Truck 7, go ahead.",
        "Command copies, water on the fire.",
        "Engine 14, Command copies.",
        "Engine 41, Command, pull a second line to the rear.",
        "Smith from Command, can you take a line to the rear?",
        "Command's Dispatch, you have a Mayday on your channel.",
        "Metro to Engine 41, go ahead with your Mayday.",
        "RIT copies the Mayday.",
        "Smith, this is Ibarra, where are you?",
        "Command to staging, stay put.",
        "Command to Captain Smith, go ahead.",
        "Dispatch to Command, did you copy the Mayday?",
        "Engine 41, this is Dispatch, go ahead with your Mayday.",
        "Truck 7 copies the Mayday.",
        "Mayday, Mayday, Mayday. All units from Dispatch, hold your traffic.",
        "Command, this is Smith, do you copy?",
        "",
    ],
)
def test_other_traffic_is_no_acknowledgement(traffic):
    assert types(replay(CALL, (5, 7, traffic), until=14)) == ESCALATED


def test_a_tone_is_no_acknowledgement_and_no_traffic():
    warble = (5.0, Sound(CHANNEL, 4, 5, "warble"))
    assert types(replay(CALL, warble, until=14)) == ESCALATED
    assert types(replay(CALL, warble, (6, 7, "Engine 41, go ahead."), until=13)) == ANSWERED


def test_an_answer_by_unit_alone_does_not_count_once_someone_else_has_spoken():
    crewmate = (4.5, 6.0, "Command from Engine 41 pump, we have water.")
    assert types(replay(CALL, crewmate, (7, 8, "Engine 41, go ahead."), until=14)) == ESCALATED
    assert types(replay(CALL, crewmate, (7, 8, "Smith, go ahead."), until=13)) == ANSWERED


def test_command_answering_another_units_mayday_is_shown_but_acknowledges_nothing():
    events = replay(CALL, (5, 7, "Ladder 15, Command copies your Mayday."), until=14)
    assert types(events) == [*OPENED, "mayday.possible", "mayday.unacknowledged"]


def test_a_late_answer_stops_the_reminders():
    events = replay(CALL, (15, 17, "Command copies the Mayday."), until=60)
    assert types(events) == [*ESCALATED, "mayday.acknowledged"]


@pytest.mark.parametrize("before", [(), (ANSWER,)])
def test_calling_again_escalates_at_once(before):
    events = replay(CALL, *before, (8, 11, "Mayday, Mayday, Smith, Engine 41"), until=12)
    assert types(events)[-2:] == ["mayday.repeated", "mayday.unacknowledged"]
    assert only(events, "mayday.unacknowledged").at == 11.6


def test_calling_again_within_three_seconds_is_the_same_call_and_moves_no_deadline():
    events = replay(CALL, (5, 7, "mayday mayday mayday"), until=14)
    assert types(events) == ESCALATED
    assert only(events, "mayday.unacknowledged").at == 13.5


def test_the_callers_report_is_not_a_repeat():
    report = (8, 12, "Command, Firefighter Smith with the Mayday, I'm trapped on the second floor.")
    assert types(replay(CALL, ANSWER, report, until=30)) == ANSWERED


@pytest.mark.parametrize(
    "second", ["Mayday, Mayday, Lieutenant Nguyen, Ladder 15.", "Mayday, Mayday, Captain Ibarra, Engine 41.", BARE[2]]
)
def test_another_caller_or_one_who_cannot_be_told_is_a_new_mayday_with_its_own_clock(second):
    events = replay(CALL, ANSWER, (11, 14, second), until=25)
    assert types(events) == [*ANSWERED, *ESCALATED]
    assert (only(events, "mayday.unacknowledged").mayday, only(events, "mayday.unacknowledged").at) == (2, 24)


@pytest.mark.parametrize(
    "second",
    [
        "Mayday, Mayday, Mayday, everybody get back, the floor collapsed!",
        "Mayday, Mayday, Mayday, all units, Engine 77 has a firefighter down.",
        "Mayday, Mayday, Mayday, Engine 77, Command, we're trapped.",
        "Mayday, Mayday, Mayday, this is Battalion 5, I am pinned.",
        "Mayday, Mayday, Dispatch to all units, Lieutenant Nguyen of Ladder 15 is missing.",
        "Mayday, Engine 41, I'm out of air!",
        "Mayday, Mayday, Mayday, clear the air, firefighter down in the basement.",
        "Mayday, Mayday, Mayday, Truck 7, Command, roof is gone.",
        "Mayday, Mayday, Mayday. Hold the air. Tuck 52. Oh Brian.",
        "Mayday, Mayday, Mayday. Everything but barges in the lot, thanks.",
        "Command, Dispatch, you have a second Mayday from Truck 7.",
        "Command, Truck 7, did you copy the Mayday from Engine 23?",
    ],
)
def test_fresh_trouble_is_never_taken_for_talk_of_the_open_mayday(second):
    assert types(replay(CALL, ANSWER, (11, 14, second), until=25))[-1] in ("mayday.unacknowledged", "mayday.reminder")


def test_a_second_mayday_that_command_declares_is_a_new_one_and_is_asked_about():
    second = (11, 14, "Command to all units, Mayday, Mayday, we have a second firefighter missing.")
    assert only(replay(CALL, ANSWER, second, until=25), "mayday.unconfirmed").mayday == 2


def test_an_answer_that_holds_the_word_twice_is_still_an_answer():
    text = "Radio silence for a Mayday. Unit with the Mayday, go ahead."
    heard_as_a_pair = (7, CallHeard(CHANNEL, 5))
    assert types(replay(CALL, heard_as_a_pair, (5, 8, text), until=13)) == ANSWERED
    assert types(replay(heard_as_a_pair, (5, 8, text), until=13)) == ANSWERED


def test_an_answer_that_fits_two_waiting_maydays_acknowledges_neither():
    second = (4.5, 7.0, SECOND[2])
    assert "mayday.acknowledged" not in types(replay(CALL, second, (8, 10, "Command copies the Mayday."), until=20))
    events = replay(CALL, second, (8, 10, "Nguyen, Command copies your Mayday."), until=20)
    assert (only(events, "mayday.acknowledged").mayday, only(events, "mayday.unacknowledged").mayday) == (2, 1)


def test_talk_of_the_first_mayday_does_not_answer_the_second():
    for talk in ("Command to all units, we are working a Mayday.", "Smith, Command copies your Mayday."):
        events = replay(CALL, ANSWER, SECOND, (13, 15, talk), until=23)
        assert only(events, "mayday.unacknowledged").mayday == 2


def test_a_second_call_is_declared_when_its_words_are_late():
    unheard = [(10, CallHeard(CHANNEL, 9)), (12.6, Unkeyed(CHANNEL, 9, 12))]
    events = replay(CALL, ANSWER, *unheard, until=16)
    assert [(event.mayday, event.at) for event in events if event.type == "mayday.declared"] == [(1, 1), (2, 15)]


def test_the_deadline_waits_for_neither_the_recognizer_nor_a_stuck_microphone():
    heard = (1, CallHeard(CHANNEL, 0))
    assert only(replay(heard, (4, Unkeyed(CHANNEL, 0, 3)), until=20), "mayday.unacknowledged").at == 13
    assert only(replay(heard, until=30), "mayday.unacknowledged").at == 25


def test_words_that_arrive_late_with_their_answer_do_not_escalate():
    late = [(60, Speech(CHANNEL, *CALL)), (60, Speech(CHANNEL, *ANSWER))]
    desk = new_desk()
    events = [event for now, speech in late for event in desk.observe(speech, now)] + desk.advance(60)
    assert types(events) == ANSWERED


def test_an_answer_or_a_hail_reveals_a_call_that_was_missed():
    assert types(replay((0, 2, "Command copies the Mayday."), until=20)) == ["mayday.declared", "mayday.acknowledged"]
    events = replay((0, 2, "Dispatch to Command, did you copy that Mayday?"), until=15)
    assert types(events) == ["mayday.declared", "mayday.unacknowledged"]


@pytest.mark.parametrize(
    "talk",
    [
        "Command to RIT, stage on the Alpha side in case of a Mayday.",
        "Command, Engine 9, this is not a Mayday, we're low on air and coming out.",
        "Command, Medic 3, we're transporting the Mayday firefighter.",
    ],
)
def test_a_mayday_that_is_feared_denied_or_past_is_only_possible(talk):
    assert types(replay((0, 3, talk), until=20)) == ["mayday.possible"]


def test_the_one_who_hails_is_not_named_as_the_caller():
    events = replay((0, 3, "Command from Captain Ibarra, Engine 41, did you hear that Mayday?"), until=5)
    assert types(events) == ["mayday.declared"]


def test_the_word_once_is_possible_unless_the_rest_calls_for_help():
    events = replay((0, 3, "The Mayday class is on Thursday."), until=30)
    assert types(events) == ["mayday.possible"]
    assert events[0].details["to"] == ["dispatcher"]
    assert types(replay((0, 3, "Mayday, I'm trapped, get me out!"), until=14)) == ESCALATED


@pytest.mark.parametrize(
    "later", ["This is Lieutenant Vasquez, Engine 23, I'm pinned in the attic.", "Vasquez, Engine 23."]
)
def test_the_name_can_come_later(later):
    events = replay(BARE, (3.5, 5, "Unit calling Mayday, go ahead."), (6, 9, later), until=12)
    members = [event.details["member"] for event in events if event.type == "mayday.identified"]
    assert [member and member["last_name"] for member in members] == [None, "Vasquez"]


@pytest.mark.parametrize(
    "other", ["Command from Captain Ibarra, Engine 41.", "Command, Captain Ibarra, Engine 41, the gas is off."]
)
def test_whoever_speaks_next_is_not_taken_for_the_caller(other):
    desk = new_desk()
    replay(BARE, (3, 5, other), until=12, desk=desk)
    assert not desk.mayday(1).identity


def test_with_no_roster_everything_else_works():
    events = replay(CALL, (5, 6, "Engine 41, go ahead."), (9, 12, CALL[2]), until=13, desk=new_desk(members=()))
    assert types(events) == [*ANSWERED, "mayday.repeated", "mayday.unacknowledged"]
    assert only(events, "mayday.identified").details["member"] is None
    assert only(events, "mayday.identified").details["heard"] == "firefighter smith engine forty one"


@pytest.mark.parametrize(
    "ending",
    [
        "Command to all units, the Mayday is over.",
        "dispatch from command cancel the mayday",
        "Command to all units, all clear, the firefighter is out.",
    ],
)
def test_command_ends_an_acknowledged_mayday(ending):
    events = replay(CALL, ANSWER, (20, 23, ending), until=30)
    assert types(events) == [*ANSWERED, "mayday.cleared"]
    assert only(events, "mayday.cleared").details["reason"] == "command"


@pytest.mark.parametrize(
    "talk",
    [
        "Primary search all clear.",
        "Command to all units, primary search is all clear.",
        "Command, is the Mayday cleared?",
        "Command to all units, the Mayday is not over.",
        "Command to all units, stay on this channel until the Mayday is cleared.",
        "Truck 7 to Command, cancel the Mayday.",
        "Dispatch, Command, we have a Mayday, over.",
        "Command to all units, we have a Mayday, clear the tac channel.",
        "command to all units stay clear mayday in progress",
        "Command to Dispatch, we are working to clear the Mayday.",
        "Dispatch from Command, we have an all clear.",
        "Command to all companies, hold all radio traffic.",
        "Command, we have him, you can cancel the Mayday.",
        "I'm out, cancel my Mayday.",
        "Mayday " + "on " * 60,
        "Dispatch to all units, the Mayday is cleared.",
        "Command to all units, the Mayday from Ladder 15 is cleared.",
    ],
)
def test_nothing_else_ends_it(talk):
    assert "mayday.cleared" not in types(replay(CALL, ANSWER, (20, 23, talk), until=30))


def test_an_ending_clears_neither_an_unanswered_mayday_nor_one_of_two():
    ending = (20, 23, "Command to all units, the Mayday is over.")
    assert "mayday.cleared" not in types(replay(CALL, ending, until=30))
    assert "mayday.cleared" not in types(replay(CALL, ANSWER, SECOND, ending, until=30))
    named = (20, 23, "Command to all units, the Mayday for Engine 41 is over.")
    assert only(replay(CALL, ANSWER, SECOND, named, until=30), "mayday.cleared").mayday == 1


def test_the_announcement_after_an_ending_opens_nothing():
    ending, after = (20, 23, "Command is clearing the Mayday."), (25, 28, "Dispatch to all units, the Mayday is over.")
    assert types(replay(CALL, ANSWER, ending, after, until=60)) == [*ANSWERED, "mayday.cleared"]


def test_an_operator_acknowledges_clears_and_undoes():
    actions = [(at, Action(kind, 1, "Desk 2")) for at, kind in ((5, "acknowledge"), (6, "clear"), (7, "reopen"))]
    events = replay(CALL, *actions, until=60)
    assert types(events) == [*ANSWERED, "mayday.cleared", "mayday.reopened"]
    assert only(events, "mayday.cleared").details["by"] == "Desk 2"


def test_undoing_a_false_alarm_sets_an_unanswered_mayday_off_again():
    events = replay(CALL, (5, Action("false_alarm", 1, "Desk 2")), (30, Action("reopen", 1, "Desk 2")), until=31)
    assert types(events) == [*OPENED, "mayday.cleared", "mayday.reopened", "mayday.unacknowledged"]
    assert only(events, "mayday.cleared").details["reason"] == "false_alarm"


@pytest.mark.parametrize("action", [Action("reopen", 1, "Desk 2"), Action("clear", 9, "Desk 2")])
def test_an_action_that_makes_no_sense_is_refused(action):
    with pytest.raises(RefusedError):
        replay(CALL, (5, action), until=6)


def test_a_restored_desk_keeps_the_deadline():
    first, second = new_desk(), new_desk()
    replay(CALL, until=5, desk=first)
    second.restore(first.snapshot())
    assert second.maydays() == first.maydays()
    assert only(replay(until=14, desk=second), "mayday.unacknowledged").at == 13.5
