"""The workers that turn live transmissions into words, for all channels."""

import threading

from listener.channel import Transmission
from listener.interpreter import interpret
from listener.service.backlog import Backlog, Job
from listener.service.context import Context
from listener.service.health import Lingering, Problem, Trouble
from listener.service.keeper import DeskKeeper
from listener.service.worker import Shift, Worker

_SUBJECT = "the recognizer"
_ADVICE = "Use fewer channels or a faster computer."


class Recognition:
    def __init__(self, context: Context, keeper: DeskKeeper) -> None:
        self._context, self._keeper = context, keeper
        configuration = context.configuration
        self._backlog = Backlog(configuration.limits.transmissions)
        self._changed = threading.Condition()
        self._in_hand: dict[Shift, Job] = {}
        self._overload = Lingering()
        self.yielding = False
        """While set, routine traffic waits, and leaves the processor to the spotters."""
        self.workers = [
            Worker(f"recognizer {number + 1}", self._work, configuration.health.hang_s, self._changed)
            for number in range(configuration.workers)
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
            return len(self._backlog.jobs) + len(self._in_hand)

    def check(self) -> list[Problem]:
        now = self._context.clock.now()
        with self._changed:
            waited_s = now - self._backlog.jobs[0].queued if self._backlog.jobs else 0.0
        if waited_s > max(self._context.setup.profile.timers.answer_s, self._context.configuration.health.hang_s):
            self._note_overload(f"The recognizer is {waited_s:.0f} s behind, so names and answers come late.")
        return self._overload.problems() + [problem for worker in self.workers for problem in worker.check()]

    def _note_overload(self, cause: str) -> None:
        self._overload.note(Problem(Trouble.OVERLOAD, _SUBJECT, f"{cause} {_ADVICE}"))

    def _work(self, shift: Shift) -> None:
        while shift.goes_on():
            if job := self._take(shift):
                try:
                    callers = self._keeper.callers(job.channel)
                    self._keeper.observe(interpret(job.transmission, self._context.setup, callers))
                    self._context.metrics.words_delay.observe(self._context.clock.now() - job.queued)
                finally:
                    with self._changed:
                        del self._in_hand[shift]
                        self._changed.notify_all()

    def _take(self, shift: Shift) -> Job | None:
        with self._changed:
            # A worker that was given up as hung no longer holds its channel back.
            busy = {job.channel for holder, job in self._in_hand.items() if not holder.over.is_set()}
            routine_too = not (self.yielding and self._context.setup.spots)
            if job := self._backlog.take(self._keeper.alarmed, busy, routine_too):
                self._in_hand[shift] = job
            else:
                self._changed.wait(0.25)
            return job
