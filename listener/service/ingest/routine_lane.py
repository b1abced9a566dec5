"""Routine transcripts, from what the guaranteed work leaves: with less care as they wait, and at last put off."""

import math
import threading
import time
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial

from listener.hearing.interpreter import Draft, draft_routine, finish_routine
from listener.hearing.setup import Setup
from listener.incident.observations import Observation
from listener.runtime.context import Context
from listener.runtime.health import Problem, Trouble
from listener.runtime.worker import Shift, Worker
from listener.service.ingest.backlog import Backlog, Job
from listener.service.ingest.lane_sizes import cores, routine_workers
from listener.service.ingest.routine_process import RoutineProcess, models_of
from listener.service.state.put_off import PutOff

ROUGH_AFTER_S = 3.0
PUT_OFF_AFTER_S = 20.0
"""In the queue. One that a worker has in hand gets twice as long."""
SUBJECT = "the recognizer"
_THINNED = (
    "Routine traffic is transcribed roughly, or put off with its audio kept, so a plea, a change of Command or a "
    "notice may be missed. Maydays are heard as usual. Close other programs, or use fewer channels or more cores."
)
_THINNED_STAYS_S = 60.0
_RESPAWN_AFTER_S = 10.0
_STEP_S = 0.25
_SHARE_OVER_S = 2.0
_ROOMY_SHARE = 0.5  # of the cores


@dataclass(frozen=True)
class Guaranteed:
    """What this lane needs of the other one."""

    jobs: Callable[[], list[Job]]
    """Waiting or in hand."""
    take_over: Callable[[Job], None]
    tell: Callable[[Job, list[Observation]], None]
    must_yield: Callable[[], bool]


class RoutineLane:
    """Hold `changed` to call any method."""

    def __init__(self, context: Context, changed: threading.Condition, put_off: PutOff, other: Guaranteed) -> None:
        self._context, self._changed, self._put_off, self._other = context, changed, put_off, other
        configuration = context.configuration
        self._backlog = Backlog(configuration.limits.transmissions)
        self._in_hand: dict[Shift, list[Job]] = {}
        self._telling: list[Job] = []
        self._thinned_at: dict[str, float] = {}
        self._spawned_at: dict[int, float] = {}
        self._share, self._sampled = 0.0, (time.monotonic(), time.process_time())
        self.workers = [
            Worker(f"routine transcripts {n + 1}", partial(self._work, n), configuration.health.hang_s, changed)
            for n in range(routine_workers(configuration))
        ]

    @property
    def unfinished(self) -> list[Job]:
        return [*(job for jobs in self._in_hand.values() for job in jobs), *self._backlog.jobs]

    @property
    def waiting(self) -> int:
        return len(self.unfinished) + len(self._telling)

    def add(self, job: Job) -> None:
        if dropped := self._backlog.add(job, ()):
            self.put_off(dropped)

    def give_up(self, jobs: Collection[Job]) -> None:
        """Whatever a worker still makes of them is thrown away."""
        for held in (self._backlog.jobs, *self._in_hand.values()):
            held[:] = [job for job in held if job not in jobs]

    def put_off(self, job: Job) -> None:
        self._put_off.add(job.transmission)
        self._context.metrics.transcribed.labels("put_off").inc()
        self._thinned_at[job.channel] = time.monotonic()

    def review(self) -> list[Problem]:
        """One warning names every channel concerned, so that a busy hour is one event and not one for each."""
        since = self._context.clock.now() - PUT_OFF_AFTER_S
        self._put_off_all([job for job in self._backlog.jobs if job.queued < since])
        self._put_off_all([job for job in self.unfinished if job.queued < since - PUT_OFF_AFTER_S])
        now, (then, spent_s) = time.monotonic(), self._sampled
        if now - then >= _SHARE_OVER_S:
            self._sampled = now, time.process_time()
            self._share = (self._sampled[1] - spent_s) / (now - then) / cores()
        self._thinned_at = {name: at for name, at in self._thinned_at.items() if now - at < _THINNED_STAYS_S}
        channels = tuple(sorted(self._thinned_at))
        return [Problem(Trouble.HURRIED, SUBJECT, _THINNED, channels)] if channels else []

    def _put_off_all(self, jobs: list[Job]) -> None:
        self.give_up(jobs)
        for job in jobs:
            self.put_off(job)

    def _work(self, number: int, shift: Shift) -> None:
        process: RoutineProcess | None = None
        try:
            while shift.goes_on():
                setup = self._context.setup
                process = self._process_for(number, setup, process)
                is_free = process is not None and process.is_free()
                with self._changed:
                    may_go = self._backlog.jobs and not self._other.must_yield()
                    jobs = self._take() if may_go and (is_free or self._may_hear_here(number, setup, process)) else []
                    self._in_hand[shift] = list(jobs)
                    if not jobs:
                        self._changed.wait(_STEP_S)
                        continue
                self._hear(jobs, setup, process if is_free else None, shift)
        finally:
            with self._changed:
                self._put_off_all(self._in_hand.pop(shift, []) + (self._backlog.jobs if shift.over.is_set() else []))
            if process:
                process.close()

    def _process_for(self, number: int, setup: Setup, process: RoutineProcess | None) -> RoutineProcess | None:
        """None is started before there is work for it, and a further one only when more waits."""
        if sum(job.transmission.text is None for job in list(self._backlog.jobs)) <= number:
            return process
        models = models_of(setup)
        if process and process.models != models:
            process.close()
            process = None
        if models and not process and time.monotonic() - self._spawned_at.get(number, -math.inf) > _RESPAWN_AFTER_S:
            self._spawned_at[number] = time.monotonic()
            return RoutineProcess(models, self._context.configuration.health.hang_s)
        return process

    def _may_hear_here(self, number: int, setup: Setup, process: RoutineProcess | None) -> bool:
        """In the service's own process, at its priority."""
        if all(job.transmission.text is not None for job in self._backlog.jobs) or not models_of(setup):
            return True
        return number == 0 and ((process is not None and not process.has_loaded) or self._has_room())

    def _has_room(self) -> bool:
        """Then it is other programs that starve a worker process, and routine words need not give way to those."""
        return self._share < _ROOMY_SHARE and not self._other.must_yield() and not self._other.jobs()

    def _take(self) -> list[Job]:
        """Nothing overtakes earlier words of its channel, in either lane."""
        oldest = {job.channel: job.queued for job in reversed(self._backlog.jobs)}
        busy = {job.channel for job in self._other.jobs() if job.queued <= oldest.get(job.channel, 0)}
        busy |= {job.channel for holder, jobs in self._in_hand.items() if not holder.over.is_set() for job in jobs}
        busy |= {job.channel for job in self._telling}
        batch = self._backlog.take_routine((), busy)
        return batch or list(filter(None, [self._backlog.take((), busy, routine_too=True)]))

    def _hear(self, jobs: list[Job], setup: Setup, process: RoutineProcess | None, shift: Shift) -> None:
        is_late = self._context.clock.now() - jobs[0].queued > ROUGH_AFTER_S
        is_rough = is_late and jobs[0].is_routine and setup.rough is not None
        if is_rough:
            with self._changed:
                self._thinned_at |= {job.channel: time.monotonic() for job in jobs}
        heard, together = [job.transmission for job in jobs], is_rough or len(jobs) > 1
        drafts = None
        if process:
            process.ask(heard, setup.hints, is_rough=is_rough, together=together)
            drafts = self._reply_of(process, shift)
        if drafts is None:
            if shift.over.is_set() or not self._in_hand[shift]:
                return
            recognizer = setup.rough if is_rough and setup.rough else setup.recognizer
            drafts = draft_routine(heard, recognizer, setup.hints, together=together)
        for job, draft in zip(jobs, drafts, strict=True):
            self._finish(job, draft, "rough" if is_rough else "batch" if together else "alone", setup, shift)

    def _reply_of(self, process: RoutineProcess, shift: Shift) -> list[Draft] | None:
        """None if it is no longer worth waiting for."""
        while not process.is_free(_STEP_S):
            with self._changed:
                if not shift.goes_on() or not self._in_hand[shift] or (process.is_starved and self._has_room()):
                    return None
        return process.drafts

    def _would_overtake(self, job: Job) -> bool:
        """As when a call in its own batch is being heard again. An answer that came before its call would be lost."""
        waiting = (*self._other.jobs(), *self._backlog.jobs)
        return any(other.channel == job.channel and other.queued < job.queued for other in waiting)

    def _finish(self, job: Job, draft: Draft, way: str, setup: Setup, shift: Shift) -> None:
        shift.beat()
        observations = finish_routine(job.transmission, draft, self._context.on_fire(setup, job.channel))
        with self._changed:
            if job not in self._in_hand[shift]:
                return
            self.give_up([job])
            if observations is not None and self._would_overtake(job):
                self.add(job)
                return
            self._context.metrics.transcribed.labels(way).inc()
            if observations is None:
                self._other.take_over(job)
                return
            self._telling.append(job)
        try:
            self._other.tell(job, observations)
        finally:
            with self._changed:
                self._telling.remove(job)
