"""Two desks that tell each other what was said and done, through JSON as they do over a broker."""

import random
from dataclasses import replace

import pytest
from pydantic import TypeAdapter

from listener.incident.finding import Phase
from listener.incident.observations import Action, CallHeard, RadioSignal, RefusedError, Speech, Unkeyed
from listener.incident.partner import Story
from listener.incident.plans import IncidentPlan
from tests.incident.support import CHANNEL, MEMBERS, new_desk, only, replay, types

SMITH = "Mayday, Mayday, Mayday, Firefighter Smith, Engine 41"
CALL = (0.0, 3.5, SMITH)
NGUYEN = "Mayday, Mayday, Mayday, Lieutenant Nguyen, Ladder 15"
ANSWER = (5.0, 8.0, "Firefighter Smith, Command has your Mayday, go ahead")
UNNAMED = (5.0, 8.0, "Unit calling Mayday, go ahead")
ENDING = "Command to all units, the Mayday is over."
WIRE = TypeAdapter(list[Story])


def two_desks(**options):
    return new_desk(listener="a", **options), new_desk(listener="b", **options)


def tell(desk, other, now, offset_s=0.0):
    return desk.take_stories(WIRE.validate_json(WIRE.dump_json([*other.stories().values()])), "partner", offset_s, now)


def meet(a, b, now):
    """The events at each, once there is nothing more to tell."""
    events = [], []
    for _ in range(3):
        events[0].extend(tell(a, b, now))
        events[1].extend(tell(b, a, now))
    assert tell(a, b, now) == tell(b, a, now) == []
    return events


def pair(at_a, at_b, until):
    a, b = two_desks()
    replay(*at_a, until=until, desk=a)
    replay(*at_b, until=until, desk=b)
    return a, b


def phases(*desks):
    return [[mayday.phase for mayday in desk.maydays()] for desk in desks]


def test_one_call_heard_by_both_is_one_mayday():
    a, b = pair([CALL], [(0.4, 3.9, SMITH)], until=5)
    assert meet(a, b, 5) == ([], [])
    assert phases(a, b) == [[Phase.WAITING]] * 2


def test_a_call_that_only_the_partner_heard_escalates_on_its_deadline_with_its_name():
    a, b = pair([CALL], [], until=5)
    assert types(tell(b, a, 5)) == ["mayday.declared", "mayday.identified"]
    (late,) = [event for event in replay(until=14, desk=b) if event.type == "mayday.unacknowledged"]
    assert late.at == 13.5 and "Smith" in late.message


def test_a_call_that_the_partner_heard_first_is_not_declared_again():
    a, b = pair([CALL], [], until=2)
    tell(b, a, 2)
    assert types(replay((0.3, 3.8, SMITH), until=5, desk=b)) == ["mayday.identified"]


def test_a_copy_follows_the_answer_that_the_hearer_heard():
    a, b = pair([CALL, ANSWER], [], until=9)
    assert types(tell(b, a, 9))[-1] == "mayday.acknowledged"
    assert types(replay(until=60, desk=b)) == []


@pytest.mark.parametrize(("start", "phase"), [(2.2, Phase.WAITING), (3.4, Phase.ASSUMED)])
def test_the_garbled_end_of_a_call_that_one_joined_late_is_not_its_answer(start, phase):
    a, b = pair([CALL], [(start, start + 1.4, "Go ahead, Engine 41.")], until=6)
    meet(a, b, 6)
    assert phases(a, b) == [[phase]] * 2


def test_a_press_that_only_the_partner_heard_is_held_too():
    a, b = pair([(1, RadioSignal(CHANNEL, 1, 101, emergency=True, pressed=True))], [], until=2)
    assert types(tell(b, a, 2)) == ["emergency.button"]
    assert "emergency.unacknowledged" in types(replay(until=15, desk=b))


@pytest.mark.parametrize("start", [0.2, 1.2, 4.0])
def test_two_callers_close_in_time_stay_two_and_ending_one_leaves_the_other(start):
    a, b = pair([CALL, (8.0, Action("clear", 1, "Dee"))], [(start, start + 3, NGUYEN)], until=9)
    meet(a, b, 9)
    for desk in (a, b):
        assert [it.identity.member.last_name for it in desk.maydays() if it.needs_answer] == ["Nguyen"]


def test_an_action_is_taken_back_when_late_words_show_another_caller():
    a, b = pair([CALL, (4.5, Action("acknowledge", 1, "Dee"))], [(1, CallHeard(CHANNEL, 0.1))], until=5)
    meet(a, b, 5)
    assert phases(b) == [[Phase.CONFIRMED]]
    replay(
        (6, Unkeyed(CHANNEL, 0.1, 3)), (6, Speech(CHANNEL, 0.1, 3, NGUYEN, b.roster.identify(NGUYEN))), until=6, desk=b
    )
    meet(a, b, 6)
    for desk, loud in ((a, Phase.WAITING), (b, Phase.UNANSWERED)):  # only b had shown it as answered
        found = {it.identity.member.last_name: it.phase for it in desk.maydays()}
        assert found == {"Nguyen": loud, "Smith": Phase.CONFIRMED}


def test_what_two_operators_declare_is_never_taken_for_one_call():
    a, b = two_desks()
    for desk in (a, b):
        desk.declare(CHANNEL, "Dee", 1)
    meet(a, b, 1)
    assert len(a.maydays()) == len(b.maydays()) == 2


@pytest.mark.parametrize("back_at", [40, 3000])
@pytest.mark.parametrize(("heard", "phase"), [([ANSWER], Phase.CONFIRMED), ([ANSWER, (20, 23, ENDING)], Phase.CLEARED)])
def test_a_listener_that_was_deaf_has_no_opinion_about_that_time(heard, phase, back_at):
    a, b = pair([CALL, *heard], [CALL], until=back_at)
    b.tidy(back_at)
    at_a, at_b = meet(a, b, back_at)
    assert phases(a, b) == [[phase]] * 2
    assert at_a == [] and only(at_b, "mayday.acknowledged").details["via"] == "partner"


def test_one_that_heard_other_words_goes_by_its_own_ears():
    a, b = pair([CALL, ANSWER], [CALL, (5.0, 8.0, "Truck 7, take the roof.")], until=40)
    meet(a, b, 40)
    assert phases(a, b) == [[Phase.CONFIRMED], [Phase.UNANSWERED]]


def test_a_call_that_is_heard_late_is_the_one_that_a_person_has_answered_at_the_partner():
    a, b = pair([CALL, (6, Action("acknowledge", 1, "Dee"))], [], until=30)
    meet(a, b, 30)
    heard = (CallHeard(CHANNEL, 0.1), Speech(CHANNEL, 0.1, 3.6, SMITH, b.roster.identify(SMITH)))
    assert types(replay(*((31, each) for each in heard), until=60, desk=b)) == []
    assert types(tell(a, b, 60)) == []


def test_a_copy_knows_whose_call_sign_holds_command():
    taken = (0, 3, "Dispatch, Engine 23 is on scene, Engine 23 will be Alder Command.")
    a, b = pair([taken, (15, 18, SMITH), (20, 23, "Engine 23 to Smith, I have your Mayday, go ahead.")], [], until=25)
    assert only(tell(b, a, 25), "mayday.acknowledged").details["evidence"] == "call_sign"


def test_clocks_that_differ_and_drift_move_nothing():
    a, b = pair([CALL], [], until=5)
    tell(b, a, 1005, offset_s=1000)
    assert tell(b, a, 1006, offset_s=1000.2) == []
    assert b.maydays()[0].due_at == 1013.5


def test_a_mayday_that_was_over_before_we_met_is_not_raised():
    a, b = pair([CALL, ANSWER, (20, 23, ENDING)], [], until=40)
    assert tell(b, a, 40) == []


def test_an_entry_that_has_been_settled_is_not_taken_again():
    a, b = pair([CALL, (20.0, 23.0, SMITH), (25, 28, ANSWER[2])], [], until=30)
    tell(b, a, 30)
    b.tidy(400)
    assert tell(b, a, 400) == []


def test_a_step_that_our_procedure_lacks_is_passed_over():
    a, b = pair([CALL], [CALL], until=5)
    a.tick(1, "ric", "Dee", 6)
    (story,) = a.stories().values()
    unknown = replace(story.entries[-1], id="other", key="unknown")
    events = b.take_stories([replace(story, entries=(*story.entries, unknown))], "partner", 0, 7)
    assert only(events, "checklist.ticked").details["by"] == "Dee"


def test_a_partner_whose_words_are_a_moment_behind_undoes_no_answer():
    a, b = pair([CALL, (15.0, 18.0, ANSWER[2])], [CALL], until=19)
    at_a, at_b = meet(a, b, 19)
    assert (at_a, types(at_b)) == ([], ["mayday.acknowledged"])


def test_what_a_person_did_wins_after_an_outage():
    acts = [(20, Action("identify", 1, "Dee", MEMBERS[2])), (21, Action("acknowledge", 1, "Dee"))]
    a, b = pair([CALL, *acts, (30, Action("clear", 1, "Eve"))], [CALL], until=40)
    told = [(event.type, event.details["by"]) for event in meet(a, b, 40)[1] if event.type.startswith("mayday.")]
    assert told == [("mayday.identified", "Dee"), ("mayday.acknowledged", "Dee"), ("mayday.cleared", "Eve")]
    assert phases(a, b) == [[Phase.CLEARED]] * 2


@pytest.mark.parametrize("kind", ["acknowledge", "clear", "false_alarm"])
def test_an_action_never_quiets_a_call_that_the_person_did_not_see(kind):
    a, b = pair([CALL, (30, Action(kind, 1, "Dee"))], [CALL, (20.0, 23.0, SMITH)], until=40)
    assert "mayday.acknowledged" not in types(tell(b, a, 40))
    meet(a, b, 40)
    assert phases(a, b) == [[Phase.UNANSWERED]] * 2


def test_where_two_people_disagree_unknowingly_the_louder_stands():
    a, b = pair([CALL, ANSWER, (30, Action("clear", 1, "Dee"))], [CALL, ANSWER, (20, Action("reopen", 1, "Eve"))], 40)
    meet(a, b, 40)
    assert phases(a, b) == [[Phase.UNANSWERED]] * 2
    a.act(Action("clear", 1, "Dee"), 41)
    meet(a, b, 41)
    assert phases(a, b) == [[Phase.CLEARED]] * 2


def test_a_copy_does_not_follow_an_ending_that_knew_nothing_of_the_call_that_we_heard():
    a, b = pair([CALL], [], until=5)
    meet(a, b, 5)
    replay((30, Action("false_alarm", 1, "Dee")), until=30, desk=a)
    replay((20.0, 23.0, SMITH), (24.0, 27.0, UNNAMED[2]), until=30, desk=b)
    meet(a, b, 31)
    assert phases(b) == [[Phase.ASSUMED]]


def test_a_copy_of_a_recorded_call_waits_for_its_words_as_long_as_the_hearer_does():
    a, b = two_desks()
    for observation in (CallHeard(CHANNEL, 0, words_due=35), Unkeyed(CHANNEL, 0, 3.5)):
        a.observe(observation, 30)
    meet(a, b, 30)
    assert [desk.next_due() for desk in (a, b)] == [35, 35]


def test_a_patched_call_that_each_heard_first_on_another_channel_ends_as_one_mayday():
    a, b = desks = two_desks(plans=[IncidentPlan("fire", ("x", "y"))])
    orders = ((a, "xy"), (b, "yx"))
    for desk, channels in orders:
        replay(*[(1, CallHeard(channel, 0)) for channel in channels], until=1, desk=desk)
    meet(a, b, 1)
    for desk, channels in orders:
        replay(*[(4, Speech(it, 0, 3.5, SMITH, a.roster.identify(SMITH))) for it in channels], until=4, desk=desk)
    assert meet(a, b, 4) == meet(a, b, 12) == ([], [])
    a.act(Action("acknowledge", 1, "Dee"), 12)
    meet(a, b, 12)
    assert phases(*desks) == [[Phase.CONFIRMED]] * 2


@pytest.mark.parametrize("both_hear", [True, False])
def test_the_deadline_is_the_usual_one_once_a_patch_has_brought_the_call_to_command(both_hear):
    a, b = desks = two_desks(plans=[IncidentPlan("fire", ("x", "y"), command_channels=("y",))])
    for channel in "xy":
        for desk in desks[: 1 + both_hear]:
            desk.observe(Speech(channel, 0, 3.5, SMITH, a.roster.identify(SMITH)), 4)
            meet(a, b, 4)
    assert [(it.channels, it.due_at) for desk in desks for it in desk.maydays()] == [(("x", "y"), 13.5)] * 2


def test_a_restart_takes_no_action_twice():
    a, b = pair([CALL, (6, Action("acknowledge", 1, "Dee"))], [CALL], until=7)
    meet(a, b, 7)
    b.act(Action("reopen", 1, "Eve"), 8)
    again = new_desk(listener="b")
    again.restore(b.snapshot())
    meet(a, again, 9)
    assert phases(a, again) == [[Phase.UNANSWERED]] * 2


def test_an_ending_is_kept_for_a_partner_that_is_away():
    a, _ = pair([CALL, (6, Action("false_alarm", 1, "Dee"))], [], until=7200)
    a.advance(7200)
    assert a.tidy(7200, longer_s=86400) == [] and len(a.tidy(7200)) == 1


@pytest.mark.parametrize("seed", range(12))
def test_whatever_each_hears_and_people_do_they_come_to_agree(seed):
    chance, desks, now = random.Random(seed), two_desks(), 0.0
    for _ in range(10):
        now += chance.choice((5, 12))
        words = chance.choice((SMITH, SMITH, NGUYEN, ANSWER[2], UNNAMED[2]))
        for desk in desks:
            replay(*[(now - 4, now - 1, words)] * (chance.random() < 0.7), until=now, desk=desk)
            if desk.maydays() and chance.random() < 0.3:
                kind = chance.choice(("acknowledge", "clear", "reopen", "deny"))
                try:
                    desk.act(Action(kind, chance.choice(desk.maydays()).id, "Dee"), now)
                except RefusedError:
                    continue
        if chance.random() < 0.5:
            meet(*desks, now)
    for now in (now + 20, now + 40, now + 60):  # noqa: B020
        for desk in desks:
            replay(until=now, desk=desk)
        meet(*desks, now)
    a, b = (sorted(mayday.phase.name for mayday in desk.maydays() if mayday.is_open) for desk in desks)
    assert a == b


@pytest.mark.parametrize("back_at", [6, 400])
@pytest.mark.parametrize("is_a_press", [False, True])
def test_an_ending_by_hand_counts_for_what_both_heard_before_they_met(is_a_press, back_at):
    def heard(at):
        return (at, RadioSignal(CHANNEL, at, 105, emergency=True, pressed=True)) if is_a_press else (at, at + 3, SMITH)

    a, b = desks = pair([heard(0)], [heard(0.2), (5, Action("clear", 1, "Dee"))], until=back_at)
    for desk in desks:
        desk.tidy(back_at)
    meet(a, b, back_at)
    assert phases(a, b) == [[Phase.CLEARED]] * 2


def test_a_listener_that_freezes_again_and_again_cannot_put_its_deadlines_off_twice():
    desk = new_desk()
    replay(CALL, until=5.0, desk=desk)
    desk.postpone_deadlines(23.0)
    assert (desk.advance(20.0), desk.next_due()) == ([], 23.0)
    desk.postpone_deadlines(33.0)
    assert types(desk.advance(30.0)) == ["mayday.unacknowledged"]
