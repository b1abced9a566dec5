import pytest

from listener.evaluation.scoring import score
from tests.evaluation.support import CALL, COLE, event, labels

ANSWER = {"start": 7.0, "end": 9.0}
ANSWERED = labels({**CALL, "acknowledged_at": 7.0}, transmissions=[ANSWER])
DECLARED = (event("declared", 2.0), event("identified", 5.6, member=COLE))


def failures(truth, *events, answer_s=10):
    return {failure.measure for failure in score("a.wav", truth, events, answer_s).failures}


def test_a_call_handled_well_has_no_failure_and_a_delay_from_the_end_of_the_phrase():
    result = score("a.wav", ANSWERED, [*DECLARED, event("acknowledged", 9.5)], 10)
    assert result.failures == ()
    assert result.verdicts[0].delay_s == -0.5


def test_silence_fails_everything_that_was_due():
    assert failures(ANSWERED) == {"caught", "answer_heard", "member_named"}
    assert failures(labels(CALL)) == {"caught", "escalated", "member_named"}


@pytest.mark.parametrize(("at", "caught"), [(7.0, True), (7.1, False)])
def test_a_late_declaration_is_a_miss_but_no_false_alarm(at, caught):
    result = score("a.wav", labels(CALL), [event("declared", at)], 10)
    assert result.verdicts[0].outcomes["caught"] is caught
    assert (result.verdicts[0].delay_s is not None) is caught
    assert result.false_maydays == ()


def test_declarations_before_a_call_or_beyond_the_first_are_false():
    events = [event("declared", 0.5, 7), *DECLARED, event("declared", 12.0, 8)]
    assert score("a.wav", ANSWERED, events, 10).false_maydays == (0.5, 12.0)


@pytest.mark.parametrize("at", [6.9, 11.1])
def test_an_acknowledgement_outside_the_answer_is_false(at):
    assert failures(ANSWERED, *DECLARED, event("acknowledged", at)) == {"false_acknowledgement", "answer_heard"}


def test_an_answer_of_unknown_length_is_given_room():
    assert failures(labels({**CALL, "acknowledged_at": 7.0}), *DECLARED, event("acknowledged", 14.0)) == set()


def test_an_answer_is_not_heard_if_the_alert_went_out_too():
    assert failures(ANSWERED, *DECLARED, event("unacknowledged", 8), event("acknowledged", 9.5)) == {"answer_heard"}


def test_escalation_is_due_by_the_procedures_own_deadline():
    assert failures(labels(CALL), *DECLARED, event("unacknowledged", 17.0)) == set()
    assert failures(labels(CALL), *DECLARED, event("unacknowledged", 17.1)) == {"escalated"}
    assert failures(labels(CALL), *DECLARED, event("unacknowledged", 17.1), answer_s=20) == set()


def test_an_answer_after_the_deadline_needs_an_escalation():
    assert failures(ANSWERED, *DECLARED, event("acknowledged", 9.5), answer_s=1) == {"escalated"}


def test_a_wrong_name_counts_even_if_it_is_corrected():
    wrong = event("identified", 5.5, member={**COLE, "unit": "E62"})
    assert failures(ANSWERED, wrong, *DECLARED, event("acknowledged", 9.5)) == {"wrong_member", "member_named"}


def test_a_stranger_must_stay_unnamed_and_an_unknown_caller_is_not_scored():
    alert = event("unacknowledged", 15)
    stranger = labels({**CALL, "on_roster": False})
    assert failures(stranger, *DECLARED, alert) == {"wrong_member"}
    assert failures(stranger, DECLARED[0], event("identified", 6, member=None), alert) == set()
    assert failures(labels({**CALL, "last_name": None}), *DECLARED, alert) == set()


def test_an_ending_counts_only_from_the_one_that_command_gave():
    truth, before = labels({**CALL, "cleared_at": 30.0}), (*DECLARED, event("unacknowledged", 15))
    assert failures(truth, *before, event("cleared", 33)) == set()
    assert failures(truth, *before, event("cleared", 20)) == {"false_clear", "clear_heard"}


@pytest.mark.parametrize(("cleared_at", "delay_s"), [(None, None), (15.0, 0.5)])
def test_a_second_call_is_timed_only_if_the_first_is_over(cleared_at, delay_s):
    second = {"start": 20, "phrase_end": 21.5, "end": 24}
    events = [*DECLARED, event("declared", 22, 2), event("unacknowledged", 34, 2)]
    first, later = score("a.wav", labels({**CALL, "cleared_at": cleared_at}, second), events, 10).verdicts
    assert (first.outcomes["escalated"], later.outcomes["escalated"]) == (False, True)
    assert later.delay_s == delay_s


def test_possible_maydays_are_counted_only_outside_calls():
    assert score("a.wav", ANSWERED, [event("possible", 3), event("possible", 40)], 10).possibles == (40,)


def test_a_drill_is_no_caught_mayday_unless_the_real_word_follows():
    drill = event("declared", 2.0, drill=True), event("unacknowledged", 15, drill=True)
    missed = score("a.wav", labels(CALL), drill, 10)
    assert not any(missed.verdicts[0].outcomes.values()) and missed.false_maydays == ()
    assert "taken for a drill" in missed.failures[0].message
    real = score("a.wav", labels(CALL), [drill[0], event("declared", 4.0, drill=False)], 10)
    assert (real.verdicts[0].declared_at, real.false_maydays) == (4.0, ())
    assert failures(labels(), *drill) == {"false_mayday"}
