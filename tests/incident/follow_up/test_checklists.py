import pytest

from listener.incident.observations import Action, RefusedError, Sound
from tests.incident.follow_up.support import ANSWER, CALL, after_the_answer, item, spaced, steps
from tests.incident.support import CHANNEL, new_desk, only, replay, types

ENDING = "Command to all units, the Mayday is cleared."


@pytest.mark.parametrize(
    ("order", "step"),
    [
        ("all units clear the air", "radio_silence"),
        ("Command to all companies, hold all radio traffic.", "radio_silence"),
        ("Smith, Command. Set off your PASS device.", "pass_on"),
        ("Smith from Command, slow your breathing.", "breathing"),
        ("command is deploying the writ team", "ric"),
        ("RIT from Command, go in on the Alpha side.", "ric"),
        ("Command to Rescue 2, activate the rapid intervention crew.", "ric"),
        ("Central from Command, strike a 2nd alarm.", "alarm"),
        ("Command to all companies, I need a roll call.", "par"),
        ("Command to fire attack, switch over to tac four.", "channel"),
        ("Dispatch to Command, your second alarm is en route.", "send_resources"),
    ],
)
def test_a_step_is_ticked_when_heard(order, step):
    desk, events = after_the_answer(order)
    assert step in steps(events)
    assert (item(desk, step).done_at, item(desk, step).source.start) == (10.6, 7.0)


@pytest.mark.parametrize(
    "traffic",
    [
        "Command to Rescue 2, do not send the RIC yet.",
        "Command to the RIC, stand by to deploy.",
        "Dispatch from Command, did anyone send the RIC?",
        "I'm trapped, send the RIC.",
        "Command from Truck 7, send the RIC and strike a second alarm.",
        "Command to Truck 7, pass the saw up.",
    ],
)
def test_talk_of_a_step_does_not_tick_it(traffic):
    assert steps(after_the_answer(traffic)[1]) == ["acknowledge"]


@pytest.mark.parametrize(
    ("reply", "is_read_back"),
    [
        ("Command copies, Smith, trapped on the second floor.", True),
        ("Command, Copies, Smith, Trapped, Second Floor.", True),
        ("Command copies, Smith, trapped on the third floor.", False),
        ("Smith from Command, help is coming to the second floor.", False),
    ],
)
def test_a_read_back_must_agree_with_the_report(reply, is_read_back):
    _, events = after_the_answer("I'm trapped on the second floor.", reply)
    assert ("read_back" in steps(events)) == is_read_back


@pytest.mark.parametrize(
    ("words", "step"),
    [
        ("All units, clear the air.", "radio_silence"),
        ("Rescue 2, deploy as the RIC.", "ric"),
        ("Copy, trapped on the second floor.", "read_back"),
        ("All units, give me a PAR.", "par"),
        ("All units, the Mayday is over.", "end"),
    ],
)
def test_an_unnamed_speakers_step_is_done_and_says_that_the_speaker_was_assumed(words, step):
    desk, events = after_the_answer("I'm trapped on the second floor.", words)
    ticks = {event.details["step"]: event.details for event in events if event.type == "checklist.ticked"}
    assert ticks[step]["speaker_assumed"] and "speaker_assumed" not in ticks["acknowledge"]
    assert (item(desk, step).done_at, item(desk, step).speaker_assumed) == (14.6, True)


@pytest.mark.parametrize(
    ("unnamed", "named", "step"),
    [
        ("All units, clear the air.", "Command to all units, radio silence.", "radio_silence"),
        ("All units, give me a PAR.", "Command to all units, give me a PAR.", "par"),
    ],
)
def test_the_doubt_goes_only_when_command_is_shown_to_do_it(unnamed, named, step):
    assert item(after_the_answer(unnamed, unnamed)[0], step).speaker_assumed
    assert not item(after_the_answer(named, unnamed)[0], step).speaker_assumed
    desk, events = after_the_answer(unnamed, named)
    assert (item(desk, step).done_at, item(desk, step).speaker_assumed, steps(events).count(step)) == (10.6, False, 1)


@pytest.mark.parametrize("then", [(), ("Command to all units, the PAR is complete.",)])
def test_an_unnamed_speaker_completes_a_par(then):
    traffic = "Command to all units, give me a PAR.", "All members are accounted for.", *then, ENDING
    desk, events = after_the_answer(*traffic, procedure="who-what-where")
    assert types(events, "roll_call.", "notice.") == ["roll_call.started", "roll_call.complete"]
    assert (item(desk, "full_par").done_at, item(desk, "full_par").speaker_assumed) == (14.6, not then)


def test_commands_radio_leaves_no_doubt():
    desk = new_desk()
    replay(CALL, (*ANSWER, CHANNEL, 900), (7, 9, "Rescue 2, deploy as the RIC.", CHANNEL, 900), until=10, desk=desk)
    assert (item(desk, "ric").done_at, item(desk, "ric").speaker_assumed) == (9.6, False)


@pytest.mark.parametrize(
    ("then", "unsure"),
    [
        ((), ["acknowledge", "light"]),
        ([(9, Action("confirm", 1, "kim"))], []),
        ([(8, 9, ANSWER[2])], ["light"]),
    ],
)
def test_confirming_an_answer_removes_the_doubt_from_what_it_ticked(then, unsure):
    desk = new_desk()
    replay(CALL, (4.5, 6.0, "Hang on, Smith, we're right below you. Turn on your light."), *then, until=10, desk=desk)
    assert desk.checklist(1).done() == ["acknowledge", "light"]
    assert [step.key for step in desk.checklist(1).steps if step.speaker_assumed] == unsure


def test_sounds_tick_their_steps_and_answer_nothing():
    sounds = [(5.0, Sound(CHANNEL, 4.0, 5.0, "warble")), (8.0, Sound(CHANNEL, 6.0, 8.0, "pass_alarm"))]
    events = replay(CALL, *sounds, until=14.0)
    assert steps(events) == ["warble", "pass_on"]
    assert types(events)[-1] == "mayday.unacknowledged"


def test_an_overdue_step_is_flagged_once_until_it_is_done():
    desk, events = after_the_answer("Command to all units, radio silence.", until=80.0)
    overdue = only(events, "checklist.overdue")
    assert (overdue.at, overdue.details["step"], overdue.details["to"]) == (61.0, "ric", ["ic"])
    assert item(desk, "ric").overdue
    desk.tick(1, "ric", "kim", 81.0)
    assert (item(desk, "ric").overdue, item(desk, "ric").by, item(desk, "ric").done_after_s) == (False, "kim", 80.0)


def test_an_operator_can_untick_a_step_but_not_invent_one():
    desk, _ = after_the_answer("Command is sending in the RIC.")
    assert steps(desk.tick(1, "ric", "kim", 12.0, done=False), "checklist.unticked") == ["ric"]
    assert item(desk, "ric").done_at is None
    with pytest.raises(RefusedError, match="radio_silence"):
        desk.tick(1, "lunch", "kim", 13.0)


def test_the_dispatcher_must_hail_command_only_when_nobody_answers():
    assert not item(after_the_answer()[0], "hail_command").needed
    assert steps(replay(CALL, until=30.0), "checklist.overdue") == ["hail_command"]
    assert steps(replay(CALL, (15.0, 17.0, "Command from Dispatch, did you copy the Mayday?"), until=30.0)) == [
        "hail_command"
    ]


def test_each_mayday_needs_its_own_ric_but_one_alarm_serves_both():
    desk, _ = after_the_answer(
        "Mayday, Mayday, Lieutenant Vasquez, Engine 23.",
        "Vasquez, Command has your Mayday. I'm sending the RIC.",
        "Dispatch from Command, give me a second alarm.",
    )
    done = [{"ric", "alarm"} & set(desk.checklist(mayday).done()) for mayday in (1, 2)]
    assert done == [{"alarm"}, {"ric", "alarm"}]


def test_after_the_end_only_its_own_steps_fall_due():
    _, events = after_the_answer(ENDING, procedure="lunar", until=900.0)
    assert steps(events, "checklist.overdue") == ["announce_end"]


def test_reopening_brings_the_deadlines_back():
    desk = new_desk()
    actions = [(8.0, Action("false_alarm", 1, "kim")), (100.0, Action("reopen", 1, "kim"))]
    events = replay(CALL, ANSWER, *actions, until=99.0, desk=desk)
    assert not steps(events, "checklist.overdue")
    desk.advance(99.0)
    assert "ric" in steps(desk.act(actions[1][1], 100.0) + desk.advance(100.0), "checklist.overdue")
    assert "end" not in desk.checklist(1).done()


@pytest.mark.parametrize(
    ("traffic", "warned"),
    [
        ([], True),
        (["All members are accounted for."], True),
        (["Command to all units, give me a PAR.", "Engine 23 has PAR."], True),
        (["Command to all units, give me a PAR.", "Command to Dispatch, the PAR is not complete."], True),
        (["Command to all units, give me a PAR.", "Command from Engine 23, our PAR is complete."], True),
        (["Command to all units, give me a PAR.", "Command to Dispatch, the PAR is complete."], False),
        (["Command to Dispatch, PAR is complete.", "Command from Engine 23, negative PAR."], True),
    ],
)
def test_clearing_without_a_full_par_warns_where_the_profile_wants_one(traffic, warned):
    _, events = after_the_answer(*traffic, ENDING, procedure="who-what-where")
    assert types(events)[-1] == "mayday.cleared"
    assert ("notice.no_par" in types(events, "notice.")) == warned
    assert "notice.no_par" not in types(after_the_answer(*traffic, ENDING)[1], "notice.")


def test_the_par_may_come_with_the_ending_but_not_before_the_call():
    _, events = after_the_answer(f"PAR is complete. {ENDING}", procedure="who-what-where")
    assert types(events, "mayday.cleared", "notice.") == ["mayday.cleared"]
    earlier = spaced("Command to all units, give me a PAR.", "Command to Dispatch, PAR is complete.", start=-20.0)
    events = replay(*earlier, CALL, ANSWER, *spaced(ENDING), until=12.0, desk=new_desk("who-what-where"))
    assert only(events, "notice.no_par").details["to"] == ["ic", "dispatcher"]


def test_a_drill_runs_the_checklist_marked_as_a_drill():
    call = (0.0, 4.0, "Practice emergency, practice emergency. Firefighter Smith, Engine 41, lost.")
    events = replay(call, (5.0, 7.0, "Smith, Command has your practice emergency."), until=70.0)
    followed = [event for event in events if event.type.startswith(("checklist.", "worksheet."))]
    assert {event.type for event in followed} == {"worksheet.updated", "checklist.ticked", "checklist.overdue"}
    assert all(event.details["drill"] and event.message.startswith("DRILL") for event in followed)
