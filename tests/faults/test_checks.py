"""The checker must be able to fail, so each of these doctors a sound run in one way."""

from copy import deepcopy

import pytest

from listener.runtime.clock import rfc3339
from tests.faults.checks import violations
from tests.faults.plan import CHANNELS, KINDS, plan
from tests.faults.record import Call, Fault, Record

STALLED = {"problem": "source_stalled"}
STORY = [
    (0, "service.started", {"unclean": False}),
    (12, "mayday.declared", {"mayday": 1, "channel": "north"}),
    (17, "mayday.acknowledged", {"mayday": 1, "channel": "north"}),
    (25, "service.started", {"unclean": True}),
    (26, "mayday.declared", {"mayday": 2, "channel": "county-1"}),
    (27, "mayday.unacknowledged", {"mayday": 2, "channel": "county-1"}),
    (33, "health.fault", STALLED | {"subject": "south"}),
    (36, "health.recovered", STALLED | {"subject": "south"}),
    (42, "alert.failed", {"route": "webhook"}),
    (46, "alert.recovered", {"route": "webhook"}),
    (51, "service.stopped", {}),
    (54, "service.started", {"unclean": False}),
    *((68, "health.fault", STALLED | {"subject": channel}) for channel in CHANNELS),
]


def sound_run():
    log = [{"id": n, "time": rfc3339(at), "type": kind} | more for n, (at, kind, more) in enumerate(STORY, 1)]
    faults = [
        Fault("kill", "service", 20, 25.5),
        Fault("cut feed", "south", 30, 35),
        Fault("stall receiver", "webhook", 40, 43),
        Fault("refuse receiver", "webhook", 43, 45),  # the first alert.failed still stands
        Fault("stop", "service", 50, 55),
        Fault("long freeze", "service", 60, 69),
    ]
    calls = [
        Call("rtp", "north", 10, 15),
        Call("upload", "county-1", 19, 19.5),
        Call("rtp", "east", 18, 27),  # these two never arrived whole
        Call("rtp", "south", 31, 36),
    ]
    alerts = [event | {"alert_id": "a"} for event in log]
    return Record(faults, calls, deepcopy(log), {"webhook": alerts}), log


def test_a_sound_run_passes():
    assert violations(*sound_run()) == []


def everywhere(record, log, number, **changes):
    for events in (log, record.streamed, record.received["webhook"]):
        events[number - 1].update(changes)


DOCTORED = {
    "reached the stream, and is missing": lambda record, log: log.pop(),
    "reached webhook, and is different": lambda record, log: record.received["webhook"][2].update(mayday=9),
    "In the log, event 9 follows event 7": lambda record, log: log.pop(7),
    "In the log, event 3 follows event 3": lambda record, log: log[3].update(id=3),
    "Mayday 1 was used twice": lambda record, log: everywhere(record, log, 5, mayday=1),
    "On the stream, event 4 follows event 2": lambda record, log: record.streamed.pop(2),
    "On the stream, event 1 follows event 1": lambda record, log: record.streamed.insert(0, log[0]),
    "Event 6 never reached the stream": lambda record, log: record.streamed.__delitem__(slice(5, None)),
    "Mayday 2 was neither": lambda record, log: everywhere(record, log, 6, type="transcript"),
    "unacknowledged of Mayday 2 never reached webhook": lambda record, log: record.received["webhook"].pop(5),
    "on north at 10.0 was never declared": lambda record, log: everywhere(record, log, 2, channel="east"),
    "on north at 5.0 was never declared": lambda record, log: record.calls.append(Call("rtp", "north", 5, 9)),
    "on county-2 at 19.0 was never": lambda record, log: record.calls.append(Call("upload", "county-2", 19, 21)),
    "on east at 18.0 was never declared": lambda record, log: setattr(record.faults[0], "kind", "short freeze"),
    "heard 2 times": lambda record, log: everywhere(record, log, 8, type="mayday.repeated", channel="county-1"),
    "'kill' of service": lambda record, log: everywhere(record, log, 4, unclean=False),
    "'cut feed' of south at 30": lambda record, log: everywhere(record, log, 7, subject="north"),
    "'cut feed' of south at 37": lambda record, log: record.faults.append(Fault("cut feed", "south", 37, 39)),
    "'stall receiver' of webhook": lambda record, log: everywhere(record, log, 9, route="broker"),
    "'stop' of service": lambda record, log: everywhere(record, log, 11, type="transcript"),
    "'long freeze' of service": lambda record, log: everywhere(record, log, 14, problem="delay"),
    "1 calls were given up, and 0 logged": lambda record, log: setattr(record, "counts", {"given_up": 1, "heard": 1}),
    "only 0 counted as heard": lambda record, log: setattr(record, "counts", {"given_up": 0, "heard": 0}),
    "'damaged call' of recorder": lambda record, log: record.faults.append(
        Fault("damaged call", "recorder", 1, 2, {"type": "notice.call_given_up"})
    ),
    "'steady sender dies' of west": lambda record, log: record.faults.append(Fault("steady sender dies", "west", 1, 9)),
    "exited by itself": lambda record, log: record.mishaps.append("The service exited by itself."),
}


@pytest.mark.parametrize("complaint", DOCTORED)
def test_a_doctored_run_fails(complaint):
    record, log = sound_run()
    DOCTORED[complaint](record, log)
    assert any(complaint in found for found in violations(record, log))


def test_the_seed_decides_the_plan_and_a_hundred_faults_hold_every_kind():
    assert plan(100, 1) == plan(100, 1) != plan(100, 2)
    assert {step.kind for step in plan(100, 2)} == set(KINDS) and len(plan(130, 2)) == 130
