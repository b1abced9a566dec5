from pytest import approx

from listener.evaluation.estimates import hourly_rate, share, spread


def test_a_share_has_wilsons_interval():
    result = share([True] * 8 + [False] * 2)
    assert (result.low, result.high) == approx((0.4902, 0.9433), abs=1e-4)


def test_a_rate_has_the_exact_poisson_interval():
    none, five = hourly_rate(0, 3600), hourly_rate(5, 1800)
    assert (none.low, none.high) == approx((0, 3.689), abs=1e-3)
    assert (five.value, five.low, five.high) == approx((10, 3.247, 23.337), abs=1e-3)


def test_quantiles_are_bounded_by_ranks():
    result = spread(range(1, 101))
    assert (result.median.value, result.median.low, result.median.high) == (50.5, 40, 61)
    assert (result.p95.value, result.worst) == (95, 100)


def test_too_few_cases_give_no_bound():
    assert spread(range(40)).p95.high is None
    assert spread([1.0]).median.low is None
    assert spread([]) is None
