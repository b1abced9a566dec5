"""Gives the pool the words of live transmissions to find, within limits, and follows Maydays as they open."""

from collections.abc import Callable, Hashable, Sequence
from typing import Self

from listener.hearing.channel import Transmission
from listener.hearing.interpreter import interpret
from listener.hearing.meter import Pulse
from listener.incident.observations import RefusedError
from listener.runtime.context import Context
from listener.runtime.health import Problem
from listener.service.ingest.job import Ending, Job, Urgency
from listener.service.ingest.live_words import LiveWords
from listener.service.ingest.pool import Pool
from listener.service.ingest.words_outlet import WordsOutlet
from listener.service.state.live_desk import DeskKeeper
from listener.service.state.put_off import Untranscribed

LOOK_BACK_S = 180.0
MOST_LOOKED_BACK = 30
"""Transmissions on each channel of a Mayday's incident."""
MOST_WANTED = 200


class Recognition:
    def __init__(self, context: Context, keeper: DeskKeeper, pool: Pool) -> None:
        self._context, self._keeper, self._pool = context, keeper, pool
        self._outlet = WordsOutlet(context, keeper, self._follow_maydays)
        self.put_off = self._outlet.put_off
        self._alarmed: frozenset[str] = frozenset()

    def put(self, transmission: Transmission) -> None:
        with self._pool.lock:
            self._follow_maydays()
            self._pool.put(LiveWords(self._outlet, transmission))
            self._keep_within_limits()

    def transcribe(self, wanted: Untranscribed) -> None:
        """For someone who has opened it. Its words come as a `transcript` event."""
        with self._pool.lock:
            if not self.is_wanted(wanted):
                if len(self._pool.jobs(_LateWords)) >= MOST_WANTED:
                    raise RefusedError(f"{MOST_WANTED} transmissions are already waiting for words. Try again soon.")
                self._pool.put(_LateWords(self._outlet, wanted))

    def is_wanted(self, each: Untranscribed) -> bool:
        return any(job.wanted == each for job in self._pool.jobs(_LateWords))

    @property
    def waiting(self) -> int:
        with self._pool.lock:
            return len(self._pool.jobs(LiveWords)) + len(self._pool.jobs(_LateWords))

    def check(self) -> list[Problem]:
        self.put_off.forget_the_expired()
        self._follow_maydays()
        return self._outlet.problems()

    def put_off_the_rest(self) -> None:
        """At a stop. The next run lists them, and finds their words if it is asked."""
        with self._pool.lock:
            for job in filter(self._pool.drop, self._pool.jobs(LiveWords)):
                self.put_off.add(job.transmission)

    def _keep_within_limits(self) -> None:
        """The least urgent goes, then the faintest, then the oldest, and a call for help last."""
        limit = self._context.configuration.limits.transmissions
        waiting = self._pool.jobs(LiveWords, in_hand_too=False)
        guaranteed = [job for job in waiting if job.urgency() is not Urgency.ROUTINE]
        guaranteed.sort(key=lambda job: (-job.urgency(), job.stirring, job.transmission.urgent))
        for job in guaranteed[:-limit]:
            if job.urgency() is Urgency.FAINT:
                job.hand_down()
                continue
            self._pool.drop(job)
            self.put_off.add(job.transmission)
            self._context.metrics.shed.labels("transcription").inc()
            self._outlet.note_overload(f"The recognizer is overloaded, and put off speech on {job.channel}.")
        routine = [job for job in waiting if job.urgency() is Urgency.ROUTINE]
        for job in sorted(routine, key=lambda job: job.stirring)[:-limit]:
            self._pool.drop(job)
            self._outlet.put_off_routine(job.transmission)

    def _follow_maydays(self) -> None:
        """What is said on a Mayday's channels becomes urgent, and what was said before it is looked back at."""
        with self._pool.lock:
            before, self._alarmed = self._alarmed, self._keeper.alarmed
            if not self._alarmed:
                return
            for job in self._pool.jobs(LiveWords, in_hand_too=False):
                if job.channel in self._alarmed and job.urgency() in (Urgency.CHECK, Urgency.FAINT):
                    job.become(Urgency.MAYDAY)
            for job in self._pool.jobs(LiveWords):
                if job.channel in self._alarmed and job.urgency() is Urgency.ROUTINE and self._pool.recall(job):
                    job.become(Urgency.MAYDAY if job.transmission.end > self._called_at(job.channel) else Urgency.LATE)
            for channel in self._alarmed - before:
                since = self._called_at(channel) - LOOK_BACK_S
                recent = [each for each in self.put_off.on(channel) if each.end > since and not self.is_wanted(each)]
                room = min(MOST_LOOKED_BACK, MOST_WANTED - len(self._pool.jobs(_LateWords)))
                for each in recent[max(0, len(recent) - room) :]:
                    self._pool.put(_LateWords(self._outlet, each))

    def _called_at(self, channel: str) -> float:
        channels = {*self._keeper.maydays.incident_of(channel).channels}
        live = (view for view in self._keeper.maydays.open() if view.is_live and channels & {*view.channels})
        return min((view.call.start for view in live), default=self._context.clock.now())


class _LateWords(Job):
    """Of a transmission that was put off. It stays listed until it has them."""

    def __init__(self, outlet: WordsOutlet, wanted: Untranscribed) -> None:
        super().__init__(wanted.channel, wanted.start)
        self._outlet, self.wanted = outlet, wanted

    def urgency(self) -> Urgency:
        return Urgency.LATE

    def line(self) -> Hashable:
        return "late", self.channel

    def waits_for(self, earlier: Urgency) -> bool:
        """In the order spoken, so that the last to take Command holds it."""
        return True

    def run(self, companions: Sequence[Self], beat: Callable[[], None]) -> list[Ending]:
        context, put_off = self._outlet.context, self._outlet.put_off
        if (transmission := put_off.transmission(self.wanted)) is None:
            return [lambda: True]
        observations = interpret(transmission, context.on_fire(context.setup.metered_by(Pulse(beat)), self.channel))

        def tell() -> bool:
            context.metrics.transcribed.labels("late").inc()
            self._outlet.tell_late(observations)
            put_off.remove([self.wanted])
            return True

        return [tell]

    def give_up(self, why: str) -> None:
        self._outlet.note_unheard(self.channel, why)
