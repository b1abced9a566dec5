"""Let the channels' threads do their small steps one at a time.

Each NumPy or socket call lets go of the GIL. With many threads waiting for it, each such call becomes a switch of
threads, which costs more than the call. A thread that waits here instead leaves the one at work undisturbed.
"""

import threading

_LONGEST_WAIT_S = 0.1  # it is only an economy, so a thread that is stuck in its turn must not stop the others


class Turn:
    """Never call a model inside one."""

    _lock = threading.Lock()

    def __enter__(self) -> None:
        self._is_held = self._lock.acquire(timeout=_LONGEST_WAIT_S)

    def __exit__(self, *error: object) -> None:
        if self._is_held:
            self._lock.release()
