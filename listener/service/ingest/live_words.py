"""The job of finding one live transmission's words: with care if a Mayday may be in it, and else as time allows."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import Self

from listener.hearing.call_evidence import strongest_row
from listener.hearing.channel import Transmission
from listener.hearing.interpreter import draft_routine, finish_routine, interpret, interpret_if_guaranteed
from listener.hearing.meter import Pulse
from listener.hearing.transcription import is_stirring, spotted_whole
from listener.incident.observations import CallHeard, Observation, Speech, Wordless
from listener.service.ingest.job import Ending, Job, Urgency
from listener.service.ingest.words_outlet import WordsOutlet

FAINT_WAITS_S = 3.0
ROUGH_AFTER_S = 3.0
PUT_OFF_AFTER_S = 20.0
"""In the queue. One that a worker has in hand gets twice as long."""
BATCH = 8
BATCH_S = 20.0
"""Of speech."""
_READS_LIKE_TROUBLE = 1.0  # it ranks as one sure word does


class LiveWords(Job):
    def __init__(self, outlet: WordsOutlet, transmission: Transmission) -> None:
        super().__init__(transmission.channel, transmission.start)
        self._outlet, self._context, self.transmission = outlet, outlet.context, transmission
        self.queued = self._context.clock.now()
        self.was_routine = False
        """So later words of its channel may have overtaken it."""
        self.stirring, self._is_a_check = 0.0, False
        """If it is only to be checked for a call: the sum of the spotter's scores."""
        setup = self._context.setup
        if transmission.called or self.channel in outlet.keeper.alarmed:
            self.become(Urgency.MAYDAY)
        elif not setup.spots:  # then nothing says which traffic is routine
            self.become(Urgency.CHECK)
        elif is_stirring(transmission):
            self.stirring, self._is_a_check = transmission.stir, True
            is_faint = len(strongest_row(transmission.hits)) <= 1 and self.stirring < setup.tuning.sure
            only_owes_looks = not is_stirring(replace(transmission, owed_looks=()))
            self.become(Urgency.FAINT if is_faint or only_owes_looks else Urgency.CHECK)
        else:
            self.become(Urgency.ROUTINE)

    def become(self, urgency: Urgency) -> None:
        now, setup = self._context.clock.now(), self._context.setup
        self._urgency, self._since = urgency, now
        self.was_routine |= urgency is Urgency.ROUTINE
        self.due = {
            Urgency.LATE: math.inf,
            Urgency.FAINT: self.queued + FAINT_WAITS_S,
            Urgency.ROUTINE: self.queued + PUT_OFF_AFTER_S,
        }.get(urgency, now + max(setup.profile.timers.answer_s, self._context.configuration.health.hang_s))

    def hand_down(self) -> None:
        """A faint check that there is no time for. It comes back if its routine words hold the word."""
        self._context.metrics.shed.labels("faint_check").inc()
        self.transmission = replace(self.transmission, owed_looks=())
        self.become(Urgency.ROUTINE)

    def urgency(self) -> Urgency:
        return self._urgency

    def precedence(self) -> float:
        return -self.stirring if self._urgency in (Urgency.CHECK, Urgency.FAINT) else self.due

    def line(self) -> Hashable:
        return "late" if self._urgency is Urgency.LATE else "live", self.channel

    def waits_for(self, earlier: Urgency) -> bool:
        """So an answer never comes before its call. Guaranteed words pass routine ones, which are then late."""
        return earlier is not Urgency.ROUTINE or self._urgency is Urgency.ROUTINE

    def still_matters(self, *, is_in_hand: bool) -> bool:
        now = self._context.clock.now()
        if self._urgency is Urgency.ROUTINE:
            if is_in_hand and now < self.due + PUT_OFF_AFTER_S:
                return True
            self._outlet.put_off_routine(self.transmission)
            return False
        if self._urgency is Urgency.FAINT and not is_in_hand:
            self.hand_down()
        elif not is_in_hand:
            behind_s = now - self._since
            self._outlet.note_overload(f"The recognizer is {behind_s:.0f} s behind, so names and answers come late.")
        return True

    def companions(self, ready: Sequence[Self]) -> list[Self]:
        batch, room_s = list[Self](), BATCH_S - self._length_s
        for job in ready if self._is_plain else ():
            if job._is_plain and job._length_s <= room_s and len(batch) < BATCH - 1:
                batch.append(job)
                room_s -= job._length_s
        return batch

    def run(self, companions: Sequence[Self], beat: Callable[[], None]) -> list[Ending]:
        if companions or self._urgency is Urgency.ROUTINE:
            return self._hear_as_routine([self, *companions], beat)
        # A Mayday's words take several models in turn, and each is a sign of life.
        setup = self._context.on_fire(self._context.setup.metered_by(Pulse(beat)), self.channel)
        is_late = self._urgency is Urgency.LATE
        is_a_check = self._is_a_check and not (self.was_routine or is_late)
        heard = spotted_whole(self.transmission, setup) if is_a_check else self.transmission
        if is_a_check and heard.called:
            return [partial(self._declare, heard)]
        callers = () if is_late else self._outlet.keeper.callers(self.channel)
        observations = (interpret_if_guaranteed if is_a_check else interpret)(heard, setup, callers)
        return [partial(self._end, observations, "late" if is_late else "guaranteed" if setup.spots else "alone")]

    def give_up(self, why: str) -> None:
        self._outlet.give_up(self.transmission, why)

    @property
    def _length_s(self) -> float:
        return self.transmission.end - self.transmission.start

    @property
    def _is_plain(self) -> bool:
        """Fit for a batch: the spotter heard one faint word at most, and no streaming recognizer has the words."""
        heard = self.transmission
        return self._urgency is Urgency.ROUTINE and not heard.urgent and len(heard.hits) < 2 and heard.text is None

    def _hear_as_routine(self, batch: Sequence[Self], beat: Callable[[], None]) -> list[Ending]:
        setup, waited_s = self._context.setup, self._context.clock.now() - self.queued
        rough = setup.rough if waited_s > ROUGH_AFTER_S and self._is_plain else None
        if rough:
            self._outlet.note_thinned([job.channel for job in batch])
        together, heard = rough is not None or len(batch) > 1, [job.transmission for job in batch]
        drafts = draft_routine(heard, rough or setup.recognizer, setup.hints, together=together)
        endings: list[Ending] = []
        for job, draft in zip(batch, drafts, strict=True):
            beat()
            observations = finish_routine(job.transmission, draft, self._context.on_fire(setup, job.channel))
            endings.append(partial(job._end, observations, "rough" if rough else "batch" if together else "alone"))
        return endings

    def _declare(self, heard: Transmission) -> bool:
        """A call whose word comes last is over before the second stage hears it. It must not wait for words too."""
        self._outlet.keeper.observe([CallHeard(self.channel, heard.start, "spotter", radio_id=heard.radio_id)])
        self.transmission, self._is_a_check = heard, False
        self.become(Urgency.MAYDAY)
        return False

    def _end(self, observations: list[Observation] | None, way: str) -> bool:
        """With no `observations`, a check has found routine traffic, or routine words read like trouble."""
        is_routine = self._urgency is Urgency.ROUTINE
        if is_routine or observations is not None:
            self._context.metrics.transcribed.labels(way).inc()
        if observations is not None:
            if not any(isinstance(item, Speech) for item in observations):
                observations = [*observations, Wordless(self.channel, self.transmission.start)]
            is_late = self._urgency is Urgency.LATE
            self._outlet.tell(observations, self.channel, self.queued, is_late=is_late, may_be_passed=self.was_routine)
        elif is_routine:
            self.stirring = _READS_LIKE_TROUBLE
            self.become(Urgency.CHECK)
        else:
            self.become(Urgency.ROUTINE)
        return observations is not None
