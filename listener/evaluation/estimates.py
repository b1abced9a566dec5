"""Figures with their 95% confidence intervals. Fixtures are few, so none leans on a large sample."""

import math
import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate

_TAIL = 0.025
FEWEST_FOR_P95 = math.ceil(math.log(_TAIL) / math.log(0.95))
"""With fewer values than this, 72, the 95th percentile has no upper bound."""
_Z = statistics.NormalDist().inv_cdf(1 - _TAIL)


@dataclass(frozen=True)
class Share:
    count: int
    of: int
    low: float
    high: float


@dataclass(frozen=True)
class Estimate:
    value: float
    low: float | None
    high: float | None
    """None where there are too few cases to give a bound."""


@dataclass(frozen=True)
class Spread:
    count: int
    median: Estimate
    p95: Estimate
    worst: float


def share(outcomes: Sequence[bool]) -> Share:
    """With Wilson's interval."""
    count, of = sum(outcomes), len(outcomes)
    if not of:
        return Share(0, 0, 0.0, 1.0)
    centre = (count + _Z**2 / 2) / (of + _Z**2)
    reach = _Z * math.sqrt(count * (of - count) / of + _Z**2 / 4) / (of + _Z**2)
    return Share(count, of, max(0.0, centre - reach), min(1.0, centre + reach))


def hourly_rate(count: int, seconds: float) -> Estimate:
    """With the exact Poisson interval."""

    def chance_of_at_most(most: int, mean: float) -> float:
        return sum(math.exp(k * math.log(mean) - mean - math.lgamma(k + 1)) for k in range(most + 1))

    limit, hours = 2.0 * count + 10, seconds / 3600
    low = _falls_to(1 - _TAIL, lambda mean: chance_of_at_most(count - 1, mean), limit) if count else 0.0
    high = _falls_to(_TAIL, lambda mean: chance_of_at_most(count, mean), limit)
    return Estimate(count / hours, low / hours, high / hours)


def spread(values: Sequence[float]) -> Spread | None:
    """The 95th percentile is the value at rank 0.95 (n - 1), rounded down."""
    if not values:
        return None
    ranked = sorted(values)
    median = Estimate(statistics.median(ranked), *_quantile_bounds(ranked, 0.5))
    p95 = Estimate(ranked[int(0.95 * (len(ranked) - 1))], *_quantile_bounds(ranked, 0.95))
    return Spread(len(ranked), median, p95, ranked[-1])


def _quantile_bounds(ranked: Sequence[float], quantile: float) -> tuple[float | None, float | None]:
    """How many values fall below the true quantile is binomial, whatever their distribution."""
    n = len(ranked)

    def chance(k: int) -> float:
        ways = math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)
        return math.exp(ways + k * math.log(quantile) + (n - k) * math.log(1 - quantile))

    above_truth = list(zip(ranked, accumulate(map(chance, range(n))), strict=True))
    low = max((value for value, odds in above_truth if odds <= _TAIL), default=None)
    high = min((value for value, odds in above_truth if odds >= 1 - _TAIL), default=None)
    return low, high


def _falls_to(target: float, falling: Callable[[float], float], high: float) -> float:
    low = 0.0
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if falling(middle) > target else (low, middle)
    return high
