from dataclasses import replace

import pytest

from tests.site.support import SOUTH, A, B
from tests.site_faults.checks import OUTCOMES, maydays_of, violations
from tests.site_faults.record import CUT_FEED, KILL, KILL_BROKER, STALL, Fault
from tests.site_faults.run import run


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    """Only the first of the pair hears the calls, and it is killed before they fall due."""
    faults = [
        Fault(CUT_FEED, B, 0, 8),
        Fault(STALL, SOUTH, 1, 2),
        Fault(KILL, A, 5),
        Fault(KILL_BROKER, "broker", 1, 1),
    ]
    return run(faults, 2, tmp_path_factory.mktemp("site"), calm_rounds=1)


def test_each_mayday_has_its_outcome_through_faults_and_each_alert_comes_once_without(record):
    assert violations(record, timed=False) == []
    assert len(record.faults) == 4
    assert any(maydays_of(record, call) for call in record.calls if call.start > record.calm_until)


def test_the_checks_notice_a_repeat_a_lost_alert_and_a_lost_mayday(record):
    spoilt = {
        "arrived 2 times": replace(record, alerts=record.alerts * 2),
        "was heard, but no": replace(record, alerts=[it for it in record.alerts if it["type"] not in OUTCOMES]),
        "was not declared": replace(record, maydays=record.maydays | {SOUTH: []}),
    }
    for complaint, it in spoilt.items():
        assert any(complaint in line for line in violations(it, timed=False))
