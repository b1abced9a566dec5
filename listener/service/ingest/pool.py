"""The one queue, and its workers. Every job is done, tried again or given up aloud.

They are threads, so that all share one copy of each model. The models let go of the GIL while they compute.
"""

import threading
import time
from bisect import insort
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import Future, InvalidStateError, wait
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self, TypeVar

from listener.config.configuration import Configuration
from listener.runtime.context import Context
from listener.runtime.health import Problem
from listener.runtime.processor import cores
from listener.runtime.worker import Shift, Worker
from listener.service.ingest.job import Ending, Job, Urgency
from listener.service.ingest.load import Load

MOST_BY_DEFAULT = 8
LOOK_WAITS_S = 3.0
_KEPT = {Urgency.LOOK: 1, Urgency.SPOT: 1, Urgency.MAYDAY: 2, Urgency.CHECK: 1}
"""Workers beside `workers`, so that each kind of guaranteed work goes on whatever holds the others."""
_COUNTS_AS = {Urgency.LATE: Urgency.CHECK, Urgency.FAINT: Urgency.CHECK}
_SHORT_AFTER_S = dict.fromkeys(Urgency, 1.0) | {Urgency.LOOK: 0.3}
"""A job that could go, and has found no worker for this long, shows that the processor is short."""
_MOST_FAILURES = 2
_IDLE_S = 0.25

T = TypeVar("T")
Kind = TypeVar("Kind", bound=Job)


def workers_for(configuration: Configuration) -> int:
    return configuration.workers if "workers" in configuration.model_fields_set else min(cores(), MOST_BY_DEFAULT)


def model_slots(configuration: Configuration) -> int:
    """How many calls a model must run at once, so that no worker queues behind a less urgent one."""
    return workers_for(configuration) + sum(_KEPT.values())


@dataclass
class _Hand:
    urgency: Urgency
    jobs: list[Job]
    """One that is taken from here is no longer this worker's to end."""
    ending: Job | None = None


class Pool:
    def __init__(self, context: Context) -> None:
        self._context, self.load = context, Load()
        self.lock = threading.Condition()
        """Hold it to change a job that is not in hand."""
        self._jobs: list[Job] = []
        """Waiting or in hand, in the order of the air."""
        self._hands: dict[Shift, _Hand] = {}
        self._ready_since: dict[Job, float] = {}
        self._lent = 0
        """Workers that wait for a look of their own, which takes their place."""
        self._width, hang_s = workers_for(context.configuration), context.configuration.health.hang_s
        self.workers = [
            Worker(f"hearing {n + 1}", self._work, hang_s, self.lock, computes=True, on_hang=self._note_hang)
            for n in range(model_slots(context.configuration) + self._width)  # with one for each that is lent
        ]

    def put(self, job: Job) -> None:
        with self.lock:
            insort(self._jobs, job, key=lambda each: each.at)
            self.lock.notify()

    def ask(self, channel: str, work: Callable[[], T]) -> Future[T]:
        """For a look of the second stage. The future fails if no worker comes in time."""
        self.put(look := _Look(channel, self._context.clock.now(), work))
        return look.answer

    def wait_for(self, answer: Future[T]) -> None:
        """From a worker, for a look that it has asked for, and only as long as a look may wait."""
        with self.lock:
            self._lent += 1
            self.lock.notify()
        wait([answer], LOOK_WAITS_S)
        with self.lock:
            self._lent -= 1

    def jobs(self, kind: type[Kind], *, in_hand_too: bool = True) -> list[Kind]:
        with self.lock:
            left_out = set() if in_hand_too else self._in_hand()
            return [job for job in self._jobs if isinstance(job, kind) and job not in left_out]

    def recall(self, job: Job) -> bool:
        """Back to the queue: what a worker makes of it is thrown away. False if its result is being told."""
        with self.lock:
            for hand in self._hands.values():
                if job is hand.ending:
                    return False
                if job in hand.jobs:
                    hand.jobs.remove(job)
            self.lock.notify()
            return True

    def drop(self, job: Job) -> bool:
        """As `recall`, but out of the queue too."""
        with self.lock:
            if is_dropped := self.recall(job):
                self._jobs.remove(job)
            return is_dropped

    def check(self) -> list[Problem]:
        """Also takes jobs from hung workers, and looks at those that are past their time."""
        problems = [problem for worker in self.workers for problem in worker.check()]
        with self.lock:
            now, in_hand = self._context.clock.now(), self._in_hand()
            ending = {hand.ending for hand in self._hands.values()}
            for job in [job for job in self._jobs if job.due < now and job not in ending]:
                if not job.still_matters(is_in_hand=job in in_hand):
                    self.drop(job)
            self._note_waits()
        return problems

    def _note_waits(self) -> None:
        """Late words and old calls come in heaps, and can wait, so they say nothing of the load."""
        now = time.monotonic()
        ready = {job: urgency for job, urgency in self._ready().items() if urgency not in (Urgency.LATE, Urgency.OLD)}
        self._ready_since = {job: self._ready_since.get(job, now) for job in ready}
        if any(now - self._ready_since[job] > _SHORT_AFTER_S[urgency] for job, urgency in ready.items()):
            self.load.note_shortage()

    def _in_hand(self) -> set[Job]:
        return {job for hand in self._hands.values() for job in hand.jobs}

    def _ready(self) -> dict[Job, Urgency]:
        """Those that wait for nothing but a worker, each as urgent as the most urgent that waits for it."""
        now, held = self._context.clock.now(), self._in_hand()
        firsts: dict[Hashable, dict[Urgency, Job]] = {}
        urgencies: dict[Job, Urgency] = {}
        for job in (job for job in self._jobs if job.not_before <= now):
            own = urgencies[job] = job.urgency()
            line = firsts.setdefault(job.line(), {})
            for earlier in (earlier for urgency, earlier in line.items() if job.waits_for(urgency)):
                urgencies[earlier] = min(urgencies[earlier], own)
                held.add(job)
            line.setdefault(own, job)
        return {job: urgency for job, urgency in urgencies.items() if job not in held}

    def _may_start(self) -> set[Urgency]:
        busy = Counter(_COUNTS_AS.get(hand.urgency, hand.urgency) for hand in self._hands.values())
        busy[Urgency.LOOK] = max(0, busy[Urgency.LOOK] - self._lent)
        has_room = busy.total() < max(1, min(self._width, self.load.spare_cores))
        kept = {urgency for urgency, count in _KEPT.items() if busy[urgency] < count}
        allowed = {urgency for urgency in Urgency if has_room or _COUNTS_AS.get(urgency, urgency) in kept}
        return {urgency for urgency in allowed if urgency <= Urgency.CHECK or not self.load.spotters_are_behind}

    def _take(self, shift: Shift) -> tuple[_Hand, list[Job]] | None:
        with self.lock:
            allowed = self._may_start()
            ready = {job: urgency for job, urgency in self._ready().items() if urgency in allowed}
            if not ready:
                self.lock.wait(_IDLE_S)
                return None
            first, *rest = sorted(ready, key=lambda job: (ready[job], job.precedence()))
            alike = [job for job in rest if type(job) is type(first) and not (job.failures or first.failures)]
            jobs = [first, *first.companions(alike)]
            hand = self._hands[shift] = _Hand(ready[first], list(jobs))
            for job in jobs:
                self._ready_since.pop(job, None)
            if rest:
                self.lock.notify()
            return hand, jobs

    def _work(self, shift: Shift) -> None:
        while shift.goes_on():
            shift.channels = ()
            if not (taken := self._take(shift)):
                continue
            hand, jobs = taken
            shift.channels = tuple(job.channel for job in jobs)
            try:
                for job, ending in zip(jobs, jobs[0].run(jobs[1:], shift.beat), strict=True):
                    shift.beat()
                    self._end(hand, job, ending)
            except BaseException:
                self._fail(hand, "failed")
                raise
            finally:
                with self.lock:
                    self._hands.pop(shift, None)
                    self.lock.notify()

    def _end(self, hand: _Hand, job: Job, ending: Ending) -> None:
        """It keeps its place meanwhile, so that nothing which waits for it is told first."""
        with self.lock:
            if job not in hand.jobs:
                return
            hand.ending = job
        is_done = ending()
        with self.lock:
            hand.ending = None
            if job in hand.jobs:
                hand.jobs.remove(job)
                if is_done:
                    self._jobs.remove(job)

    def _note_hang(self, shift: Shift) -> None:
        """One that cannot be replaced still counts as busy, so that its kind of work does not take the others too."""
        with self.lock:
            hand = self._hands.pop(shift, None) if shift.over.is_set() else self._hands.get(shift)
        if hand:
            self._fail(hand, "hung")

    def _fail(self, hand: _Hand, how: str) -> None:
        with self.lock:
            jobs, hand.jobs, hand.ending = hand.jobs, [], None
            for job in jobs:
                job.failures += 1
            lost = [job for job in jobs if job.failures >= _MOST_FAILURES]
            self._jobs = [job for job in self._jobs if job not in lost]
            self.lock.notify()
        for job in lost:
            job.give_up(f"hearing it {how} twice")


class _Look(Job):
    """If it is lost, the check of its transmission makes the look again, and is given up aloud in its turn."""

    def __init__(self, channel: str, now: float, work: Callable[[], Any]) -> None:
        super().__init__(channel, now, now + LOOK_WAITS_S)
        self._work, self.answer = work, Future[Any]()

    def urgency(self) -> Urgency:
        return Urgency.LOOK

    def run(self, companions: Sequence[Self], beat: Callable[[], None]) -> list[Ending]:
        result = None if self.answer.cancelled() else self._work()

        def tell() -> bool:
            with suppress(InvalidStateError):  # it was cancelled
                self.answer.set_result(result)
            return True

        return [tell]

    def give_up(self, why: str) -> None:
        with suppress(InvalidStateError):
            self.answer.set_exception(RuntimeError(f"The look was given up: {why}."))

    def still_matters(self, *, is_in_hand: bool) -> bool:
        if not is_in_hand:
            self.give_up("no worker came in time")
        return is_in_hand
