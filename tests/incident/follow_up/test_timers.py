import pytest

from listener.incident.observations import RefusedError
from listener.incident.plans import IncidentPlan
from tests.incident.follow_up.support import after_the_answer, spaced
from tests.incident.support import CHANNEL, new_desk, only, replay, types

ARRIVAL = (0.0, 2.4, "Dispatch, Engine 41 on scene, establishing Oak Street Command.")


def minutes(events, kind):
    return [event.details["minutes"] for event in events if event.type == kind]


def test_the_clock_runs_from_the_first_arrival_until_the_fire_is_under_control():
    events = replay(
        ARRIVAL,
        (100.0, 102.0, "Truck 7 on scene."),
        (1500.0, 1502.0, "Dispatch from Command, the fire is not under control."),
        (2700.0, 2702.0, "Dispatch from Command, the fire is under control."),
        until=5000.0,
        desk=new_desk("lunar"),
    )
    assert only(events, "timer.started").at == 3.0
    assert (minutes(events, "timer.mark"), minutes(events, "timer.par_due")) == ([10, 20, 30, 40], [20, 40])


def test_a_forgotten_clock_stops_and_a_medical_call_starts_none():
    desk = new_desk()
    assert types(replay(ARRIVAL, until=1e6, desk=desk), "timer.")[-2:] == ["timer.mark", "timer.stopped"]
    assert desk.next_due() is None
    assert replay((0.0, 2.0, "Medic 4 on scene."), until=1000.0) == []


def test_an_operator_works_the_clock_by_incident_or_channel():
    desk = new_desk(plans=[IncidentPlan("oak", ("tac1", "tac2"), ("tac2",))])
    desk.timer_commands("oak").start_clock("kim", 100.0, elapsed_s=60)
    assert (desk.timers("tac2", 130.0).elapsed_s, desk.next_due()) == (90.0, 640.0)
    assert [(event.channel, event.details["minutes"]) for event in desk.advance(2000.0)] == [("tac2", 30)]
    desk.timer_commands("tac1").stop_clock("kim", 2040.0)
    assert (desk.timers("oak", 3000.0).running, desk.timers("oak", 3000.0).elapsed_s) == (False, 2000.0)


def test_a_roll_call_shows_who_has_answered_and_who_is_late():
    log = spaced(
        "Command from Engine 23, we need water.",
        "Command from Truck 7, the roof is open.",
        "Command from Ladder 15, utilities are off.",
        "Command to all units, stand by for a PAR.",
        "command engine twenty three has par",
        "Ladder 15 does not have PAR.",
    )
    events = replay(*log, until=200.0)
    assert types(events, "roll_call.") == [
        "roll_call.started",
        "roll_call.answered",
        "roll_call.short",
        "roll_call.overdue",
    ]
    late = only(events, "roll_call.overdue").details
    assert (late["accounted"], late["waiting"], late["short"]) == (["Engine 23"], ["Truck 7"], ["Ladder 15"])


def test_an_operators_list_completes_itself_and_counts_for_the_mayday():
    desk, _ = after_the_answer(procedure="who-what-where")
    desk.timer_commands(CHANNEL).start_roll_call("kim", 9.0, ["E23", "T7"])
    replay((10.0, 12.0, "Engine 23 has PAR."), until=13.0, desk=desk)
    assert desk.timers(CHANNEL, 13.0).roll_call.having("waiting") == ["Truck 7"]
    assert "roll_call.complete" in types(
        desk.timer_commands(CHANNEL).answer_roll_call("truck 7", "kim", 14.0), "roll_call."
    )
    assert {"par", "full_par"} <= set(desk.checklist(1).done())


def test_a_crew_is_overdue_on_air_unless_it_came_out():
    events = replay(
        *spaced(
            "Command, Engine 23 is going on air.", "Truck 7 on air, going in.", "Ladder 15 is on the air.", start=0.0
        ),
        (600.0, 602.0, "Engine 23 is on air."),
        (700.0, 702.0, "Command from Engine 23, the victim is out of the building."),
        (900.0, 902.0, "Command, Truck 7 is off air."),
        until=2000.0,
        desk=new_desk("rescue-sector"),
    )
    overdue = only(events, "timer.air_overdue")
    assert (overdue.at, overdue.details["who"]) == (1203.6, "Engine 23")


def test_an_operator_times_a_member_on_air():
    desk = new_desk()
    desk.timer_commands(CHANNEL).start_air("Smith", "kim", 0.0, minutes=12)
    assert types(desk.advance(720.0), "timer.") == ["timer.air_overdue"]
    assert desk.timer_commands(CHANNEL).stop_air("smith", "kim", 730.0)[0].details["elapsed_s"] == 730
    assert desk.timers(CHANNEL, 731.0).on_air == ()


@pytest.mark.parametrize(
    "request_",
    [
        lambda desk: desk.timer_commands(CHANNEL).stop_clock("kim", 0.0),
        lambda desk: (
            desk.timer_commands(CHANNEL).start_clock("kim", 0.0) + desk.timer_commands(CHANNEL).start_clock("kim", 1.0)
        ),
        lambda desk: desk.timer_commands(CHANNEL).start_clock("kim", 0.0, elapsed_s=float("nan")),
        lambda desk: desk.timer_commands(CHANNEL).answer_roll_call("E41", "kim", 0.0),
        lambda desk: desk.timer_commands(CHANNEL).start_roll_call("kim", 0.0, [f"E{number}" for number in range(201)]),
        lambda desk: desk.timer_commands(CHANNEL).start_air(" ", "kim", 0.0),
        lambda desk: desk.timer_commands(CHANNEL).start_air("E41", "kim", 0.0, minutes=0),
        lambda desk: desk.timer_commands(CHANNEL).stop_air("E41", "kim", 0.0),
    ],
)
def test_what_makes_no_sense_is_refused(request_):
    with pytest.raises(RefusedError):
        request_(new_desk())
