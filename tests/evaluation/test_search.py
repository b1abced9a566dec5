from audio_fixtures import SCENES
from listener.config.tuning import Tuning
from listener.evaluation.recordings import read_folder
from listener.evaluation.search import Goal, OutOfTimeError, Search, split
from listener.evaluation.summary import summarise
from tests.evaluation.support import trial

START = Tuning(hop_s=0.24, sure=0.9, likely=0.3, vad_mode=1, hang_s=0.6)


def invented(tuning):
    """The delay is the hop, and the cost goes against it. A low `likely` catches a faint call; a low `sure`, noise."""
    common = {"computing_s": 0, "core_s": 1 / tuning.hop_s}
    at = 2.5 + tuning.hop_s
    loud = trial("loud.wav", at, false_at=[0.5] if tuning.sure < 0.8 else [], **common)
    return summarise([loud, trial("faint.wav", at if tuning.likely < 0.2 else None, **common)])


def searched(budget_s, measure=invented):
    search = Search(START, Goal(budget_s, false_per_hour=1), measure)
    assert search.run([])
    return search


def test_each_budget_gets_the_cheapest_settings_that_catch_the_most_inside_it():
    assert searched(0.2).best.tuning == START.model_copy(update={"hop_s": 0.16, "likely": 0.15})
    assert searched(0.8).best.tuning == START.model_copy(update={"hop_s": 0.72, "likely": 0.15})


def test_a_better_catch_does_not_excuse_false_alarms():
    def measure(tuning):
        eager = tuning.sure < 0.8
        return summarise([trial(), trial("faint.wav", 2.0 if eager else None, false_at=[0.5] * eager)])

    assert searched(1, measure).best.tuning == START


def test_a_repeat_taken_for_a_second_caller_is_counted_but_does_not_break_the_limit():
    goal = Goal(1, false_per_hour=1)
    in_the_repeat, elsewhere = (summarise([trial(false_at=[at], repeated_at=8.0)]) for at in (10.0, 0.5))
    assert in_the_repeat.false_maydays == 1 and not goal.faults(in_the_repeat)
    assert goal.merit(in_the_repeat) < goal.merit(summarise([trial()]))
    assert goal.faults(elsewhere)


def test_hearing_less_is_not_chosen_for_its_cost_alone():
    assert searched(1, lambda tuning: summarise([trial(core_s=5 - tuning.vad_mode)])).best.tuning == START


def test_a_slight_saving_changes_nothing():
    assert searched(1, lambda tuning: summarise([trial(core_s=10 - tuning.hop_s)])).best.tuning == START


def test_when_nothing_fits_the_best_is_the_nearest():
    search = searched(0.01)
    assert search.best.tuning.hop_s == 0.08
    assert search.goal.faults(search.best.summary) == ["the delay is 0.08 s against 0.01 s"]


def test_the_search_stops_when_time_is_up():
    def measure(tuning):
        if tuning.hop_s > 0.5:
            raise OutOfTimeError
        return invented(tuning)

    search = Search(START, Goal(1, 1), measure)
    assert not search.run([])
    assert search.best.tuning.hop_s == 0.48


def test_a_third_of_the_scenes_is_kept_from_the_search_with_every_kind_and_condition():
    seen, unseen = split(read_folder(SCENES).recordings)
    assert (len(seen), len(unseen)) == (30, 15)
    assert not {recording.path for recording in seen} & {recording.path for recording in unseen}
    for part in (seen, unseen):
        assert len({recording.labels.kind for recording in part}) == 9
        assert len({recording.labels.condition for recording in part}) == 5
