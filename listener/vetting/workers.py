"""A process for each core. One file that fails, or brings its process down, spoils no other."""

import multiprocessing
import os
import signal
import sqlite3
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from itertools import islice
from multiprocessing.connection import Connection
from typing import Protocol

import psutil

from listener.vetting.ears import Ears, ModelsError, Settings
from models import WatchdeskError

MEMORY_EACH_MB = 1200
MAX_CRASHES = 10
"""In a row. Then the fault is the computer's, and no file's."""

Step = Callable[[Ears, int], None]
"""It is given a job's number, and writes its own result."""

_NICENESS = 10
_LOOK_S = 1.0
_CRASHED = "it brought its process down, or memory ran out"
_ears: Ears


class CrashesError(WatchdeskError):
    """No other job would end either."""


class Doing(Protocol):
    def do(self, step: Step, jobs: Iterable[int], waiting: Callable[[], None]) -> Iterator[tuple[int, str | None]]:
        """Each job as it ends, with why it failed, if it did. `waiting` is called every second or so."""


def usable_cores() -> int:
    """As many as the free memory has room for."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, min(cores, psutil.virtual_memory().available // (MEMORY_EACH_MB * 1024**2)))


class Workers:
    def __init__(self, settings: Settings, count: int) -> None:
        self._settings, self._count, self._crashes = settings, count, 0
        self._context = multiprocessing.get_context("spawn")
        self._theirs, self._ours = self._context.Pipe(duplex=False)
        """They end as soon as ours is closed, even by our being killed."""
        self._pool = self._new_pool()

    def close(self) -> None:
        self._ours.close()
        self._pool.shutdown(cancel_futures=True)

    def do(self, step: Step, jobs: Iterable[int], waiting: Callable[[], None]) -> Iterator[tuple[int, str | None]]:
        left, running = iter(jobs), dict[Future[str | None], int]()
        while True:
            running |= {self._start(step, job): job for job in islice(left, 2 * self._count - len(running))}
            if not running:
                return
            ended = wait(running, _LOOK_S, FIRST_COMPLETED).done
            if any(map(_has_crashed, ended)):
                ended = wait(running).done
            suspects = [running.pop(future) for future in ended if _has_crashed(future)]
            for future in ended & running.keys():
                self._crashes = 0
                yield running.pop(future), future.result()
            if suspects:
                self._pool = self._new_pool()
                yield from ((job, self._alone(step, job)) for job in suspects)
            waiting()

    def _alone(self, step: Step, job: int) -> str | None:
        """A crash fails every job that was under way. This shows whose it was."""
        if not _has_crashed(future := self._start(step, job)):
            return future.result()
        self._pool, self._crashes = self._new_pool(), self._crashes + 1
        if self._crashes >= MAX_CRASHES:
            raise CrashesError("Its processes keep dying. Free some memory or give fewer --workers, and try again.")
        return _CRASHED

    def _start(self, step: Step, job: int) -> "Future[str | None]":
        try:
            return self._pool.submit(_attempt, step, job)
        except BrokenProcessPool as error:
            failed: Future[str | None] = Future()
            failed.set_exception(error)
            return failed

    def _new_pool(self) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(self._count, self._context, _begin, (self._settings, self._theirs))


def attempt(ears: Ears, step: Step, job: int) -> str | None:
    """Why it failed. What would fail every other job too is raised."""
    try:
        step(ears, job)
    except (ModelsError, CrashesError, OSError, sqlite3.Error):
        raise
    except Exception as error:
        return repr(error)[:300]
    return None


def _has_crashed(future: "Future[str | None]") -> bool:
    """It waits for its end."""
    return isinstance(future.exception(), BrokenProcessPool)


def _attempt(step: Step, job: int) -> str | None:
    return attempt(_ears, step, job)


def _begin(settings: Settings, parent: Connection) -> None:
    global _ears

    def end_with_the_parent() -> None:
        with suppress(EOFError, OSError):
            parent.recv()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_the_parent, daemon=True).start()
    own = psutil.Process()  # a listener on the same computer comes first
    own.nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", None) or own.nice() + _NICENESS)
    _ears = Ears(settings)
