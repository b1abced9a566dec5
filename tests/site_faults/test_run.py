from dataclasses import replace

import pytest

from tests.site.support import SOUTH, A, B
from tests.site_faults.checks import OUTCOMES, at, violations
from tests.site_faults.record import CUT_FEED, KILL, KILL_BROKER, STALL, Fault
from tests.site_faults.run import run

pytestmark = pytest.mark.alone


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    """Only the first of the pair hears a call, and is killed before it falls due. The seed starts that call at once."""
    faults = [
        Fault(CUT_FEED, B, 0, 8),
        Fault(STALL, SOUTH, 1, 2),
        Fault(KILL, A, 0, 7, once_open_at=B),
        Fault(KILL_BROKER, "broker", 1, 1),
    ]
    return run(faults, 57, tmp_path_factory.mktemp("site"), calm_rounds=1)


def test_each_mayday_has_its_outcome_through_faults_and_each_alert_comes_once_without(record):
    assert violations(record, timed=False) == []
    assert len(record.faults) == 4
    since = [it for it in record.logs[B] if at(it["time"]) > record.calm_until]
    copy = next(it for it in since if it["type"] == "mayday.declared")
    assert copy["heard_by"] == "partner"
    assert ("mayday.unacknowledged", copy["mayday"]) in [(it["type"], it.get("mayday")) for it in since]


def test_the_checks_notice_a_repeat_a_lost_alert_a_false_answer_a_lost_mayday_and_a_late_alarm(record):
    spoilt = {
        "arrived 2 times": replace(record, alerts=record.alerts * 2),
        "was heard, but no": replace(record, alerts=[it for it in record.alerts if it["type"] not in OUTCOMES]),
        "was taken as answered": replace(
            record,
            calls=[replace(it, is_answered=False) for it in record.calls],
            alerts=[it | {"type": "mayday.acknowledged"} for it in record.alerts],
        ),
        "was not declared": replace(record, maydays=record.maydays | {SOUTH: []}),
        "but it is over": replace(record, alerts=[*record.alerts, record.alerts[0]]),
    }
    for complaint, it in spoilt.items():
        assert any(complaint in line for line in violations(it, timed=False))
