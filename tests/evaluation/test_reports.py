import json
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from pytest import approx

from listener.config.tuning import Tuning
from listener.evaluation.junit import as_junit
from listener.evaluation.page import as_html
from listener.evaluation.plots import report_figures
from listener.evaluation.regression import load_baseline, regressions
from listener.evaluation.results import Report, Results, as_json
from listener.evaluation.scoring import score
from listener.evaluation.tables import tables, verdicts
from models import WatchdeskError
from tests.evaluation.support import CALL, event, labels, trial

HOSTILE = "<script>$\\x$[bold]\x1b[2J"


def report(*trials, **more):
    return Report("ours", "can", Tuning(budget_s=0.5), Results.of(trials), "a computer", 300.0, **more)


def scores(*trials):
    return [each.score for each in trials]


def test_json_has_the_figures_by_condition_and_each_failure():
    trials = trial(), trial("b.wav", None, "mask", false_at=[0.5]), trial("c.wav", 3.1, "mask")
    data = json.loads(as_json(report(*trials)))
    overall = data["results"]["overall"]
    assert (overall["measures"]["caught"]["count"], overall["measures"]["caught"]["of"]) == (2, 3)
    assert overall["false_per_hour"]["value"] == 20
    assert (overall["delay"]["worst"], overall["delay_with_computing"]["worst"]) == (0.6, 0.7)
    assert overall["delay_by_stage"] == approx({"hearing": 0.05, "spotting": 0.1})
    assert data["core_s_per_speech_s"] == 0.1
    assert data["results"]["conditions"]["mask"]["measures"]["caught"]["count"] == 1
    assert ("false_mayday", 0.5) in [(f["measure"], f["at"]) for f in data["results"]["scores"][1]["failures"]]


def test_computing_time_counts_against_the_budget():
    assert verdicts(report(*[trial(declared_at=2.8, computing_s=0.1)] * 72))[0].startswith("Within")
    assert verdicts(report(trial(declared_at=2.8, computing_s=0.3)))[0].startswith("OVER")
    assert "not measured" in verdicts(report(trial(declared_at=None)))[0]


def test_a_budget_is_not_called_met_on_too_few_calls():
    few = report(*[trial()] * 71)
    assert verdicts(few)[0].startswith("Too few calls") and few.results.overall.delay.p95.high is None
    assert json.loads(as_json(few))["within_budget"] is None and "latency budget" not in as_junit(few)


def test_junit_fails_the_recordings_the_budget_and_the_baseline_that_failed():
    suite = ElementTree.fromstring(as_junit(report(trial(declared_at=4), trial(HOSTILE, None), regressions=["worse"])))
    assert [len(case) for case in suite.iter("testcase")] == [0, 1, 1, 1]
    assert (suite.get("tests"), suite.get("failures")) == ("4", "3")


def test_the_page_is_self_contained_and_keeps_users_text_as_text():
    peer = Results.of([trial(declared_at=6, core_s=20), trial(HOSTILE, None, HOSTILE, core_s=20)])
    full = report(trial(), trial(HOSTILE, None, HOSTILE), against={"whisper-small": peer})
    page = as_html("Benchmark", verdicts(full), tables(full), report_figures(full))
    assert page.count('src="data:image/svg+xml') == page.count("src=") == 3
    assert "<script" not in page and "&lt;script&gt;" in page
    assert "1/20.0" in page


def test_a_run_is_no_worse_than_its_own_json(tmp_path):
    trials = trial(), trial("b.wav", None, false_at=[0.5])
    (tmp_path / "baseline.json").write_text(as_json(report(*trials)))
    assert regressions(load_baseline(tmp_path / "baseline.json"), scores(*trials)) == []


def test_what_got_worse_is_named_with_its_file():
    before, after = scores(trial(), trial("b.wav")), scores(trial(false_at=[0.5]), trial("b.wav", None))
    worse = regressions(before, after)
    assert "Maydays caught on the first call: 1, was 2 (b.wav at 1.0 s)" in worse
    assert "False Maydays: 1, was 0 (a.wav at 0.5 s)" in worse
    assert regressions(before, after, tolerance=1) == regressions(after, before) == []


def test_a_missed_call_is_at_least_possible_only_if_that_was_shown_in_time():
    def missed(possible_at):
        return replace(trial(), score=score("a.wav", labels(CALL), [event("possible", possible_at, None)], 10))

    shown, late = missed(5.5), missed(9.0)
    share = Results.of([trial(), shown, late]).overall.at_least_possible
    assert (share.count, share.of) == (2, 3)
    assert regressions(scores(shown), scores(late)) == ["Calls at least possible: 0, was 1 (a.wav at 1.0 s)"]
    assert regressions(scores(shown), scores(late), tolerance=1) == []


def test_a_baseline_from_before_that_measure_still_loads(tmp_path):
    data = json.loads(as_json(report(trial(declared_at=None))))
    del data["results"]["scores"][0]["verdicts"][0]["at_least_possible"]
    (tmp_path / "old.json").write_text(json.dumps(data))
    assert regressions(load_baseline(tmp_path / "old.json"), scores(trial(declared_at=None))) == []


def test_a_later_declaration_is_worse_but_a_slower_machine_is_not():
    assert regressions(scores(trial()), scores(trial(declared_at=2.24, computing_s=9))) == []
    assert "Median delay" in regressions(scores(trial()), scores(trial(declared_at=2.5)))[0]


def test_a_new_recording_is_not_a_regression():
    assert regressions(scores(trial()), scores(trial(), trial("new.wav", None))) == []


@pytest.mark.parametrize("content", ["", "[]", '{"results": {"scores": [{"file": 1}]}}'])
def test_another_file_is_refused_as_a_baseline(tmp_path, content):
    (tmp_path / "other.json").write_text(content)
    with pytest.raises(WatchdeskError, match="is not a baseline"):
        load_baseline(tmp_path / "other.json")
