"""Let the channels' threads do their small steps one at a time.

Each NumPy or socket call lets go of the GIL. With many threads waiting for it, each such call becomes a switch of
threads, which costs more than the call. A thread that waits here instead leaves the one at work undisturbed.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

STUCK_S = 0.5
"""It is only an economy, so a thread that has had its turn for this long no longer holds up the others."""


class _Own(threading.local):
    depth = 0
    has_lock = False


_lock, _own = threading.Lock(), _Own()
_taken_at: float | None = None


class Turn:
    """One may stand inside another, and then costs nothing. Call a model, or wait, only `out_of_turn`."""

    def __init__(self, *, is_urgent: bool = False) -> None:
        """One that `is_urgent` waits for nobody."""
        self._is_urgent = is_urgent

    def __enter__(self) -> None:
        if not (_own.depth or self._is_urgent):
            _take()
        _own.depth += 1

    def __exit__(self, *error: object) -> None:
        _own.depth -= 1
        if not _own.depth:
            _give_up()


@contextmanager
def out_of_turn(is_urgent: Callable[[], bool] = lambda: False) -> Iterator[None]:
    """Afterwards it waits for its turn again, unless by then it `is_urgent`."""
    had_lock = _own.has_lock
    _give_up()
    yield
    if had_lock and not is_urgent():
        _take()


def _take() -> None:
    """A long queue is no reason to leave it: all would then run at once, more slowly, and never catch up."""
    global _taken_at
    while (since := _taken_at) is None or time.monotonic() - since < STUCK_S:
        if _lock.acquire(timeout=STUCK_S):
            _own.has_lock, _taken_at = True, time.monotonic()
            return


def _give_up() -> None:
    global _taken_at
    if _own.has_lock:
        _own.has_lock, _taken_at = False, None
        _lock.release()
