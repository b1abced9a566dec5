"""How many cores there are, and whether a silent thread may only be waiting for one."""

import os
import threading
import time
from dataclasses import dataclass

import psutil

SLOWEST_PACE = 1 / 8
"""So a worker that computes without end is found on the busiest computer too."""
_SAMPLE_S = 1.0
_STALE_S = 3.0


def cores() -> int:
    """That this process may use."""
    return len(_own_cores())


def _own_cores() -> set[int]:
    return os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else set(range(os.cpu_count() or 1))


@dataclass(frozen=True)
class _Sample:
    at: float
    idle_s: float
    computed_s: dict[int, float]
    """By thread."""


class Pace:
    """How much of each second counts against a silent worker, whose models compute on threads of their own.

    All of it if neither it nor any model computes, or if a core stands idle. Otherwise it may only be slow.
    """

    def __init__(self) -> None:
        self._sample: _Sample | None = None
        self._pace = SLOWEST_PACE

    def of(self, worker: threading.Thread) -> float:
        before = self._sample
        if before and time.monotonic() - before.at < _SAMPLE_S:
            return self._pace
        now = self._sample = _sample(worker)
        if before is None or now.at - before.at > _STALE_S:
            self._pace = SLOWEST_PACE
        elif all(spent_s == before.computed_s.get(thread) for thread, spent_s in now.computed_s.items()):
            self._pace = 1.0
        else:
            idle_cores = (now.idle_s - before.idle_s) / (now.at - before.at)
            self._pace = min(1.0, max(SLOWEST_PACE, idle_cores))
        return self._pace


def _sample(worker: threading.Thread) -> _Sample:
    others = {thread.native_id for thread in threading.enumerate() if thread is not worker}
    threads = (each for each in psutil.Process().threads() if each.id not in others)
    own = _own_cores()
    idle_s = sum(times.idle for core, times in enumerate(psutil.cpu_times(percpu=True)) if core in own)
    return _Sample(time.monotonic(), idle_s, {each.id: each.user_time + each.system_time for each in threads})
