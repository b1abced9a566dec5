from tests.incident.log_scores import faults

MOST = {
    "answer_missed": 0.07,
    "ending_missed": 0.15,
    "extra_mayday": 0.03,
    "false_mayday": 0.03,
    "member_unnamed": 0.05,
    "needless_prompt": 0.10,
    "plea_missed": 0.20,
}


def test_the_logs_that_it_was_tuned_on_stay_within_bounds():
    """A fault that is not listed must not happen at all. The held-out logs are for figures, and steer no change."""
    found = faults("tuning")
    assert len(found) == 12
    assert {fault: counts for fault, counts in found.items() if counts[0] > MOST.get(fault, 0) * counts[1]} == {}
