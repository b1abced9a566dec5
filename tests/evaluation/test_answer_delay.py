import pytest

from listener.evaluation.runs import Run
from listener.evaluation.summary import answer_delays
from listener.incident.events import Event


def test_an_answer_is_timed_from_its_end_with_the_work_ahead_of_it():
    events = (Event("transcript", 7.6, "", "", {"end": 7.0}), Event("mayday.acknowledged", 7.6, "", "", {}))
    assert answer_delays(Run(events, 9, {}, {7.6: {"queued": 0.5, "recognition": 1.0}})) == [pytest.approx(2.1)]
