"""Turns live transmissions into words, under two promises that are kept apart.

Guaranteed, by the threads here: a call, whatever stirred the spotter, and an incident with a Mayday open.
All else goes to the routine lane, which gets what is left.
"""

import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from cachetools import LRUCache

from listener.hearing.call_evidence import scores_of, strongest_row
from listener.hearing.channel import Transmission
from listener.hearing.interpreter import interpret, interpret_if_guaranteed
from listener.hearing.meter import Pulse
from listener.hearing.transcription import is_stirring
from listener.incident.observations import Observation, RefusedError
from listener.runtime.context import Context
from listener.runtime.health import Lingering, Problem, Trouble
from listener.runtime.worker import Shift, Worker
from listener.service.ingest.backlog import Backlog, Job
from listener.service.ingest.lane_sizes import guaranteed_workers
from listener.service.ingest.late_words import tell_late
from listener.service.ingest.routine_lane import ROUGH_AFTER_S as ROUGH_AFTER_S
from listener.service.ingest.routine_lane import SUBJECT, Guaranteed, RoutineLane
from listener.service.state.live_desk import DeskKeeper
from listener.service.state.put_off import PutOff, Untranscribed

LOOK_BACK_S = 180.0
MOST_LOOKED_BACK = 30
"""Transmissions on each channel of a Mayday's incident."""
MOST_WANTED = 200
FAINT_WAITS_S = 3.0
_ADVICE = "Use fewer channels or a faster computer."
_CHANNELS_REMEMBERED = 4096
_READS_LIKE_TROUBLE = 1.0  # it ranks as one sure word does


class Recognition:
    def __init__(self, context: Context, keeper: DeskKeeper, must_yield: Callable[[], bool] = lambda: False) -> None:
        """While `must_yield`, all that can wait leaves the processor to the spotters."""
        self._context, self._keeper, self._must_yield = context, keeper, must_yield
        configuration = context.configuration
        self._backlog = Backlog(configuration.limits.transmissions)
        self._changed = threading.Condition()
        self._in_hand: dict[Shift, Job | Untranscribed] = {}
        self._wanted: list[Job | Untranscribed] = []
        """Late words: those that someone has opened, and those from before a Mayday."""
        self._alarmed: frozenset[str] = frozenset()
        self._told: LRUCache[str, float] = LRUCache(_CHANNELS_REMEMBERED)
        """When the latest transmission of each channel that the desk has heard was queued."""
        self._overload = Lingering()
        self.put_off = PutOff(context)
        lane = Guaranteed(self._jobs, self._hear_with_care, self._tell, must_yield)
        self._routine = RoutineLane(context, self._changed, self.put_off, lane)
        # One more takes only a Mayday's words, so that they need not wait for a check that is under way.
        self._general = guaranteed_workers(configuration)
        self.workers = [
            Worker(f"recognizer {n + 1}", partial(self._work, n), configuration.health.hang_s, self._changed)
            for n in range(self._general + 1)
        ] + self._routine.workers

    def put(self, transmission: Transmission) -> None:
        job, setup = Job(transmission, self._context.clock.now()), self._context.setup
        with self._changed:
            # Without the spotter, nothing says which traffic is routine.
            if transmission.called or job.channel in self._keeper.alarmed or not setup.spots:
                self._guarantee(job)
            elif is_stirring(transmission):
                self._guarantee(replace(job, stirring=sum(scores_of(strongest_row(transmission.hits)))))
            else:
                self._routine.add(replace(job, was_routine=True))
            self._changed.notify_all()

    def transcribe(self, wanted: Untranscribed) -> None:
        """For someone who has opened it. Its words come as a `transcript` event."""
        with self._changed:
            if not self.is_wanted(wanted):
                if len(self._wanted) >= MOST_WANTED:
                    raise RefusedError(f"{MOST_WANTED} transmissions are already waiting for words. Try again soon.")
                self._wanted.append(wanted)
                self._changed.notify_all()

    def is_wanted(self, each: Untranscribed) -> bool:
        with self._changed:
            return each in self._wanted or each in self._in_hand.values()

    @property
    def waiting(self) -> int:
        with self._changed:
            return len(self._backlog.jobs) + len(self._wanted) + len(self._in_hand) + self._routine.waiting

    @property
    def needs_processor(self) -> bool:
        """The spotters are behind, or guaranteed words wait for a worker."""
        return self._must_yield() or bool(self._backlog.jobs)

    def check(self) -> list[Problem]:
        self.put_off.forget_the_expired()
        now = self._context.clock.now()
        with self._changed:
            self._regroup()
            problems = self._routine.review()
            waited_s = now - min((job.guaranteed_at for job in self._backlog.jobs), default=now)
        if waited_s > max(self._context.setup.profile.timers.answer_s, self._context.configuration.health.hang_s):
            self._note_overload(f"The recognizer is {waited_s:.0f} s behind, so names and answers come late.")
        return self._overload.problems() + problems + [problem for worker in self.workers for problem in worker.check()]

    def _note_overload(self, cause: str) -> None:
        self._overload.note(Problem(Trouble.OVERLOAD, SUBJECT, f"{cause} {_ADVICE}"))

    def _jobs(self) -> list[Job]:
        """A worker that was given up as hung no longer holds its channel back."""
        in_hand = (job for holder, job in self._in_hand.items() if isinstance(job, Job) and not holder.over.is_set())
        return [*(job for job in in_hand if not job.is_late), *self._backlog.jobs]

    def _guarantee(self, job: Job) -> None:
        job = replace(job, guaranteed_at=self._context.clock.now())
        if dropped := self._backlog.add(job, self._keeper.alarmed):
            if self._is_faint(dropped):
                self._demote(dropped)
            else:
                self.put_off.add(dropped.transmission)
                self._context.metrics.shed.labels("transcription").inc()
                self._note_overload(f"The recognizer is overloaded, and put off speech on {dropped.channel}.")
        self._changed.notify_all()

    def _hear_with_care(self, job: Job) -> None:
        self._guarantee(replace(job, stirring=_READS_LIKE_TROUBLE))

    def _is_faint(self, job: Job) -> bool:
        """One word that the spotter is not sure of. Routine talk is full of those."""
        is_weak = job.stirring is not None and job.stirring < self._context.setup.tuning.sure and not job.was_routine
        return is_weak and len(strongest_row(job.transmission.hits)) == 1 and job.channel not in self._keeper.alarmed

    def _demote(self, job: Job) -> None:
        """It comes back if its routine words hold the word."""
        self._context.metrics.shed.labels("faint_check").inc()
        self._routine.add(replace(job, was_routine=True))

    def _regroup(self) -> None:
        """Takes over what a new Mayday makes precious, and hands down the faint checks that there is no time for."""
        since = self._context.clock.now() - FAINT_WAITS_S
        for job in [job for job in self._backlog.jobs if job.queued < since and self._is_faint(job)]:
            self._backlog.jobs.remove(job)
            self._demote(job)
        before, self._alarmed = self._alarmed, self._keeper.alarmed
        taken = [job for job in self._routine.unfinished if job.channel in self._alarmed]
        self._routine.give_up(taken)
        earlier: list[Job | Untranscribed] = []
        for channel in self._alarmed - before:
            since = self._called_at(channel) - LOOK_BACK_S
            recent = [each for each in self.put_off.on(channel) if each.end > since]
            earlier += [each for each in recent[-MOST_LOOKED_BACK:] if not self.is_wanted(each)]
        for job in taken:
            if job.transmission.end > self._called_at(job.channel):
                self._guarantee(job)
            else:
                earlier.append(replace(job, is_late=True))
        # In the order spoken, so that the last to take Command holds it.
        earlier.sort(key=lambda it: (it.transmission if isinstance(it, Job) else it).start)
        too_many = max(0, len(self._wanted) + len(earlier) - MOST_WANTED)
        for oldest in earlier[:too_many]:
            if isinstance(oldest, Job):
                self._routine.put_off(oldest)
        self._wanted += earlier[too_many:]

    def _called_at(self, channel: str) -> float:
        channels = {*self._keeper.maydays.incident_of(channel).channels}
        live = (view for view in self._keeper.maydays.open() if view.is_live and channels & {*view.channels})
        return min((view.call.start for view in live), default=self._context.clock.now())

    def _work(self, number: int, shift: Shift) -> None:
        while shift.goes_on():
            with self._changed:
                self._regroup()
                if (work := self._take(is_reserve=number == self._general)) is None:
                    self._changed.wait(0.25)
                    continue
                self._in_hand[shift] = work
                self._changed.notify_all()  # the reserve may now be needed
            try:
                self._hear(work, shift)
            except BaseException:
                if isinstance(work, Job):
                    self.put_off.add(work.transmission)
                raise
            finally:
                with self._changed:
                    del self._in_hand[shift]
                    self._changed.notify_all()

    def _take(self, *, is_reserve: bool) -> Job | Untranscribed | None:
        """A Mayday's words, then checks from the strongest down, with late words ahead of the faint ones."""
        backlog, alarmed = self._backlog, self._keeper.alarmed
        held = [work for holder, work in self._in_hand.items() if not holder.over.is_set()]
        busy = {job.channel for job in held if isinstance(job, Job) and not job.is_late}
        if is_reserve:
            return backlog.take(alarmed, busy, routine_too=False) if len(held) >= self._general else None
        faint = {job.channel for job in backlog.jobs} - {job.channel for job in backlog.jobs if not self._is_faint(job)}
        if (job := backlog.take(alarmed, busy | faint, routine_too=True)) or self._must_yield():
            return job
        if self._wanted and not any(isinstance(work, Untranscribed) or work.is_late for work in held):
            return self._wanted.pop(0)
        return backlog.take(alarmed, busy, routine_too=True)

    def _hear(self, work: Job | Untranscribed, shift: Shift) -> None:
        # A Mayday's words take several models in turn. On a busy computer, that is slow but not hung.
        setup, count = self._context.setup.metered_by(Pulse(shift.beat)), self._context.metrics.transcribed
        setup = self._context.on_fire(setup, work.channel)
        if isinstance(work, Untranscribed):
            if transmission := self.put_off.transmission(work):
                count.labels("late").inc()
                tell_late(self._context, self._keeper, interpret(transmission, setup))
                self.put_off.remove([work])
            return
        callers = () if work.is_late else self._keeper.callers(work.channel)
        is_a_check = work.stirring is not None and not (work.was_routine or work.is_late)
        observations = (interpret_if_guaranteed if is_a_check else interpret)(work.transmission, setup, callers)
        if observations is None:
            with self._changed:
                self._routine.add(replace(work, was_routine=True))
            return
        count.labels("late" if work.is_late else "guaranteed" if setup.spots else "alone").inc()
        self._tell(work, observations)

    def _tell(self, job: Job, observations: list[Observation]) -> None:
        with self._keeper.looking():
            latest = self._told.get(job.channel, job.queued)
            self._told[job.channel] = max(latest, job.queued)
            if job.is_late or (job.was_routine and job.queued < latest):
                tell_late(self._context, self._keeper, observations)
            else:
                self._keeper.observe(observations)
        self._context.metrics.words_delay.observe(self._context.clock.now() - job.queued)
