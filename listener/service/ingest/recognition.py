"""The workers that turn live transmissions into words, for all channels."""

import threading
from collections.abc import Callable, Iterable
from functools import partial

from listener.hearing.channel import Transmission
from listener.hearing.interpreter import interpret, interpret_routine
from listener.incident.observations import Observation
from listener.runtime.context import Context
from listener.runtime.health import Lingering, Problem, Trouble
from listener.runtime.worker import Shift, Worker
from listener.service.ingest.backlog import Backlog, Job
from listener.service.state.live_desk import DeskKeeper
from models.recognizer import Batching

_SUBJECT = "the recognizer"
_ADVICE = "Use fewer channels or a faster computer."
_HURRIED = "To keep up, routine traffic is transcribed roughly, so a notice may be missed. Maydays are heard as usual."
_HURRY_STAYS_S = 60.0
ROUGH_AFTER_S = 3.0


class Recognition:
    def __init__(self, context: Context, keeper: DeskKeeper, must_yield: Callable[[], bool] = lambda: False) -> None:
        """While `must_yield`, routine traffic waits, and leaves the processor to the spotters."""
        self._context, self._keeper, self._must_yield = context, keeper, must_yield
        configuration = context.configuration
        self._backlog = Backlog(configuration.limits.transmissions)
        self._changed = threading.Condition()
        self._in_hand: dict[Shift, list[Job]] = {}
        self._overload, self._hurry = Lingering(), Lingering(_HURRY_STAYS_S)
        # One more takes no routine traffic, so that the words around a Mayday need not wait for a batch.
        duties = [True] * configuration.workers + [False]
        self.workers = [
            Worker(f"recognizer {n}", partial(self._work, routine_too=duty), configuration.health.hang_s, self._changed)
            for n, duty in enumerate(duties, 1)
        ]

    def put(self, transmission: Transmission) -> None:
        with self._changed:
            dropped = self._backlog.add(Job(transmission, self._context.clock.now()), self._keeper.alarmed)
            self._changed.notify_all()
        if dropped:
            self._context.metrics.shed.labels("transcription").inc()
            self._note_overload(f"The recognizer is overloaded, and left speech on {dropped.channel} untranscribed.")

    @property
    def waiting(self) -> int:
        with self._changed:
            return len(self._backlog.jobs) + sum(map(len, self._in_hand.values()))

    def check(self) -> list[Problem]:
        now = self._context.clock.now()
        with self._changed:
            waited_s = now - self._backlog.jobs[0].queued if self._backlog.jobs else 0.0
        if waited_s > max(self._context.setup.profile.timers.answer_s, self._context.configuration.health.hang_s):
            self._note_overload(f"The recognizer is {waited_s:.0f} s behind, so names and answers come late.")
        problems = self._overload.problems() + self._hurry.problems()
        return problems + [problem for worker in self.workers for problem in worker.check()]

    def _note_overload(self, cause: str) -> None:
        self._overload.note(Problem(Trouble.OVERLOAD, _SUBJECT, f"{cause} {_ADVICE}"))

    def _work(self, shift: Shift, routine_too: bool) -> None:
        while shift.goes_on():
            if jobs := self._take(shift, routine_too):
                try:
                    for job, observations in zip(jobs, self._interpreted(jobs), strict=True):
                        self._keeper.observe(observations)
                        self._context.metrics.words_delay.observe(self._context.clock.now() - job.queued)
                        shift.beat()
                finally:
                    with self._changed:
                        del self._in_hand[shift]
                        self._changed.notify_all()

    def _interpreted(self, jobs: list[Job]) -> Iterable[list[Observation]]:
        """The further behind it is, the less care routine traffic gets."""
        setup, count = self._context.setup, self._context.metrics.transcribed
        heard = [job.transmission for job in jobs]
        # One alone may be routine too: what precedes a doubtful word on its channel is taken ahead of its turn.
        is_routine = len(jobs) > 1 or (jobs[0].is_routine and jobs[0].channel not in self._keeper.alarmed)
        is_late = self._context.clock.now() - jobs[0].queued > ROUGH_AFTER_S
        if is_routine and is_late and setup.spots and setup.rough:
            count.labels("rough").inc(len(jobs))
            self._hurry.note(Problem(Trouble.HURRIED, _SUBJECT, f"{_HURRIED} {_ADVICE}"))
            return interpret_routine(heard, setup, setup.rough)
        if len(jobs) > 1 and isinstance(setup.recognizer, Batching):
            count.labels("batch").inc(len(jobs))
            return interpret_routine(heard, setup, setup.recognizer)
        count.labels("alone").inc(len(jobs))
        return (interpret(each, setup, self._keeper.callers(each.channel)) for each in heard)

    def _take(self, shift: Shift, routine_too: bool) -> list[Job]:
        with self._changed:
            # A worker that was given up as hung no longer holds its channel back.
            busy = {job.channel for holder, jobs in self._in_hand.items() if not holder.over.is_set() for job in jobs}
            setup, alarmed, backlog = self._context.setup, self._keeper.alarmed, self._backlog
            jobs = _listed(backlog.take(alarmed, busy, routine_too=False))
            if not jobs and routine_too and not (setup.spots and self._must_yield()):
                # Without the spotter, nothing says which traffic is routine.
                jobs = backlog.take_routine(alarmed, busy) if setup.spots else []
                jobs = jobs or _listed(backlog.take(alarmed, busy, routine_too=True))
            if jobs:
                self._in_hand[shift] = jobs
            else:
                self._changed.wait(0.25)
            return jobs


def _listed(job: Job | None) -> list[Job]:
    return [job] if job else []
