import pytest

from listener.incident.incident import IDLE_S
from listener.incident.observations import Action, RadioSignal, RefusedError
from tests.incident.support import new_desk, replay

STORY = (
    (0, 3, "Mayday, Mayday, Mayday. Firefighter Smith, Engine 41."),
    (4, 6, "Firefighter Smith, Command has your Mayday. Go ahead."),
    (20, 23, "All companies from Command, the Mayday is now over."),
)


def story(desk, start):
    return replay(*((start + begin, start + end, text) for begin, end, text in STORY), until=start + 30, desk=desk)


def test_tidying_changes_no_event_and_leaves_only_the_latest_maydays():
    tidied, untidied = new_desk(), new_desk()
    for start in range(0, 4000, 400):
        assert story(tidied, start) == story(untidied, start)
        assert tidied.advance(start + 399) == untidied.advance(start + 399)
        tidied.tidy(start + 399)
    assert (len(untidied.maydays()), [mayday.id for mayday in tidied.maydays()]) == (10, [10])


def test_an_open_mayday_is_never_given_away_or_forgotten():
    desk = new_desk()
    replay(*STORY[:2], until=10, desk=desk)
    for now in (20, 10 * IDLE_S, 20 * IDLE_S):
        desk.advance(now)
        assert desk.tidy(now) == []
    with pytest.raises(RefusedError, match="Clear it first"):
        desk.forget(1)
    desk.act(Action("clear", 1, "Dana"), 20 * IDLE_S)
    desk.forget(1)
    assert desk.maydays() == [] and b"Smith" not in desk.snapshot()


def test_an_idle_incident_is_dropped_unless_a_timer_runs():
    desk = new_desk()
    for channel in ("idle", "timed", "busy"):
        desk.observe(RadioSignal(channel, 0, 101), 0)
    desk.tidy(0)
    desk.timer_commands("timed").start_air("E41", "Dana", 0)
    desk.tidy(0)
    desk.observe(RadioSignal("busy", IDLE_S, 101), IDLE_S)
    desk.take_touched()
    desk.tidy(IDLE_S + 1)
    assert desk.take_touched() == {"idle": None} and b'"idle"' not in desk.snapshot()
