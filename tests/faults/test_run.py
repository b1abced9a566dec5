import pytest

from tests.faults.checks import violations
from tests.faults.plan import Step
from tests.faults.record import having
from tests.faults.run import run

pytestmark = pytest.mark.alone


def test_an_upload_outlives_a_kill_and_its_alerts_a_refusing_receiver(tmp_path):
    steps = [Step(0, "receiver answers 503", "webhook", 0), Step(0, "kill after an upload", "service", 0)]
    record, log = run(steps, 1, tmp_path)
    assert violations(record, log) == []
    assert len(record.faults) == 2 and having(log, "service.started", unclean=True)
    assert having(record.received["broker"], "mayday.unacknowledged", channel="county-1")
