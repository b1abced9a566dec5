from listener.incident.follow_up import FollowUp
from tests.incident.follow_up.support import CALL, after_the_answer
from tests.incident.support import CHANNEL, new_desk, replay, types


def test_everything_survives_a_restart():
    desk, _ = after_the_answer(
        "I'm trapped in the attic.",
        "Truck 7 on scene, going on air.",
        "Command to all units, give me a PAR.",
        procedure="lunar",
    )
    desk.correct(1, "assignment", "vent", "kim", 20.0)
    restarted = new_desk("lunar")
    restarted.restore(desk.snapshot())

    def state(it):
        return it.worksheet(1), it.checklist(1), it.timers(CHANNEL, 21.0), replay(until=1300.0, desk=it)

    expected = state(desk)
    assert state(restarted) == expected
    assert {"checklist.overdue", "roll_call.overdue", "timer.par_due", "timer.air_overdue"} <= {
        e.type for e in expected[3]
    }


def test_a_fault_in_the_follow_up_costs_no_alert(monkeypatch):
    sound = [(event.type, event.at) for event in replay(CALL, until=50.0) if event.type.startswith("mayday.")]
    for method in ("follow", "advance", "next_due"):
        monkeypatch.setattr(FollowUp, method, lambda *_: 1 / 0)
    events = replay(CALL, until=50.0)
    assert [(event.type, event.at) for event in events if event.type.startswith("mayday.")] == sound
    assert types(events, "notice.") == ["notice.follow_up_failed"]


def test_a_deadline_that_keeps_failing_is_put_off(monkeypatch):
    desk, _ = after_the_answer()
    monkeypatch.setattr(FollowUp, "advance", lambda *_: 1 / 0)
    due = desk.next_due()
    desk.advance(due)
    assert desk.next_due() > due
