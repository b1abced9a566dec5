"""Find the most channels that pass, in few runs, since each takes its full time."""

from collections.abc import Callable

STEP = 1.25


def most(first: int, limit: int, passes: Callable[[int], bool]) -> int:
    """Goes up by a quarter at a time until a run fails, or else down until one passes. 0 if none does."""
    count = first
    if passes(count):
        while count < limit and passes(more := min(limit, max(count + 1, round(count * STEP)))):
            count = more
        return count
    while (count := min(count - 1, round(count / STEP))) and not passes(count):
        pass
    return count
