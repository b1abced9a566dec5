from listener.config.tuning import Tuning
from listener.evaluation.cuts import choose_cuts
from listener.evaluation.saved_scores import CallScores

START = Tuning()
CLEAR = (0.99,) * 20


def scores(calls=(), others=(), hours=0.1):
    return CallScores((*CLEAR, *calls), others, others, hours * 3600)


def chosen(seen, unseen=None, start=START):
    tuning = choose_cuts(seen, lambda: unseen or seen, start, false_per_hour=1)
    return tuning.declare, tuning.possible


def test_easy_calls_and_a_gain_of_one_or_two_move_nothing():
    for seen in (scores(), scores(calls=(0.72, 0.73, 0.3)), scores(others=(0.76, 0.4)), CallScores((), (), (), 0)):
        assert chosen(seen) == (START.declare, START.possible)


def test_a_clear_gain_lowers_each_cut_with_room_below_the_calls():
    declare, possible = chosen(scores(calls=(0.66, 0.67, 0.68, 0.27, 0.28, 0.29), hours=5))
    assert 0.5 <= declare <= 0.6 and 0.15 <= possible <= 0.2


def test_a_cut_is_not_put_just_above_other_talk():
    assert chosen(scores(calls=(0.74,) * 3, others=(0.5,)))[0] < START.declare
    assert chosen(scores(calls=(0.74,) * 3, others=(0.62,)))[0] == START.declare


def test_with_little_routine_traffic_the_cuts_stay_near_the_defaults_however_often_it_is_run():
    faint, alike = scores(calls=[step / 50 for step in range(50)] * 3), scores(others=[step / 50 for step in range(50)])
    for seen in (faint, alike):
        tuning = START
        for _ in range(4):
            declare, possible = chosen(seen, start=tuning)
            tuning = Tuning(declare=declare, possible=possible)
        assert 0 < abs(declare - START.declare) < 0.11 and abs(possible - START.possible) < 0.11


def test_hours_of_traffic_over_the_limit_raise_the_cuts_even_at_the_cost_of_a_call():
    declare, possible = chosen(scores(calls=(0.8,), others=(0.8,) * 3 + (0.4,) * 12, hours=2))
    assert 0.8 < declare < 0.95 and 0.4 < possible <= 0.6


def test_a_move_that_does_harm_on_the_unseen_recordings_is_not_made():
    assert chosen(scores(calls=(0.74,) * 3), unseen=scores(others=(0.7,)))[0] == START.declare
    alike = scores(others=(0.76,) * 3)
    assert chosen(alike)[0] > START.declare == chosen(alike, unseen=scores(calls=(0.77,)))[0]


def test_the_cuts_stay_in_order():
    declare, possible = chosen(scores(calls=(0.85,)), start=Tuning(declare=0.9, possible=0.84))
    assert possible <= declare < 0.9
