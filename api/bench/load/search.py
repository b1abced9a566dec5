"""Find the most channels that pass, in few runs, since each may take its full time."""

from collections.abc import Callable

STEP = 1.25
FINE_STEP = 1.12
_STRIDE = 4  # steps at a time, until one count has passed and one has failed


def most(first: int, limit: int, passes: Callable[[int], bool], step: float = STEP) -> int:
    """To within a factor of `step`. It strides up or down from `first`, and then bisects. 0 if no count passes."""
    counts = [first]
    while counts[-1] < limit:
        counts.append(min(limit, max(counts[-1] + 1, round(counts[-1] * step))))
    while counts[0]:
        counts.insert(0, min(counts[0] - 1, round(counts[0] / step)))
    passed, failed, index = 0, len(counts), counts.index(first)
    while failed - passed > 1:
        if passes(counts[index]):
            passed = index
        else:
            failed = index
        if failed == len(counts):
            index = min(passed + _STRIDE, failed - 1)
        else:
            index = max(failed - _STRIDE, (passed + failed) // 2)
    return counts[passed]
