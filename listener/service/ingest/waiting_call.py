"""One recorded call on its way through the spotter and the recognizer, and what the desk is told of it when."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

from listener.hearing.channel import Channel, Transmission
from listener.hearing.setup import Setup
from listener.incident.announcements import describe, who_fields
from listener.incident.desk import Desk
from listener.incident.events import DISPATCHER, Event
from listener.incident.observations import CallHeard, Observation, Speech
from listener.runtime.clock import spoken_duration
from listener.runtime.context import Context
from listener.runtime.views import audio_url
from listener.service.ingest.call_accounts import CallAccounts
from listener.service.ingest.finished_audio import Replay
from listener.service.ingest.job import Ending, Job, Urgency
from listener.service.ingest.pool import Pool
from listener.service.state.live_desk import DeskKeeper, transcript, with_notes
from listener.sources.accounts import Loss
from listener.sources.copies import Copy
from listener.store.clips import call_as_wav
from listener.store.statements import add_call
from listener.store.waiting_calls import TakenCall, put_deaths, remove_waiting_call
from listener.store.writer import Write

DISK_WAIT_S = 2.0
_LONGEST_WAIT_S = 30.0
_LONE_CALL_WAIT_S = 5.0


@dataclass(frozen=True)
class Surroundings:
    """What every waiting call shares."""

    context: Context
    keeper: DeskKeeper
    pool: Pool
    accounts: CallAccounts
    keep: Callable[[Transmission, bool], None]
    spotting_setup: Callable[[], Setup]
    note_overload: Callable[[str], None]
    forget: Callable[["WaitingCall"], None]
    """Once it is over."""


class WaitingCall(Job):
    """Its first step is the spotter's, so a Mayday reaches the desk whatever becomes of the recognizer.

    Each further step is the words of one transmission, so that a long call gives way.
    """

    def __init__(self, around: Surroundings, taken: TakenCall, copy: Copy, deaths: int | None) -> None:
        """`deaths` is for a call from an earlier run: how many runs since have died while hearing it."""
        self._around, self._context, self._keeper = around, around.context, around.keeper
        self.taken, self.copy, self.deaths, self.too_old = taken, copy, deaths, taken.too_old
        self.cost_s, self._arrived = max(taken.call.audio_s, 1.0), self._context.clock.now()
        super().__init__(taken.channel, taken.start, math.inf if taken.too_old else self._arrived + _LONGEST_WAIT_S)
        self.replay: Replay | None = None
        """Once it is spotted."""
        self._unanswered: Future[Any] | None = None
        self._is_over = self.was_heard = False

    def urgency(self) -> Urgency:
        if self.too_old:
            return Urgency.OLD
        if self.replay is None:
            return Urgency.SPOT
        return Urgency.MAYDAY if self._is_urgent or self.channel in self._keeper.alarmed else Urgency.ROUTINE

    def line(self) -> Hashable:
        return self if self.too_old else ("recorded", self.channel)

    def waits_for(self, earlier: Urgency) -> bool:
        """Around a Mayday, in the order spoken. Routine calls are heard side by side, and the ledger sorts them."""
        return earlier is Urgency.SPOT or (self.replay is not None and Urgency.MAYDAY in (earlier, self.urgency()))

    def still_matters(self, *, is_in_hand: bool) -> bool:
        """A recorded call is never put off."""
        if not is_in_hand:
            waited = spoken_duration(self._context.clock.now() - self._arrived)
            self._around.note_overload(f"Recorded calls wait {waited} to be heard.")
        return True

    def run(self, companions: Sequence[Self], beat: Callable[[], None]) -> list[Ending]:
        with self._answerable():
            return [self._transcribe(self.replay, beat) if self.replay else self._spot(beat)]

    def give_up(self, why: str) -> None:
        taken, call = self.taken, self.taken.call
        self._is_over = True
        try:
            self._tell_the_rest(())
            advice = "It may hold a Mayday, so listen to it now." if self._is_urgent else "Listen to it."
            message = f"A recorded call on {taken.channel} went unheard: {why}. {advice}"
            loss = Loss("failed", message, call_as_wav(call), call.talkgroup, started=call.started)
            self._around.accounts.give_up(taken.source, loss, taken.channel, remove_waiting_call(taken.name))
        finally:
            self._around.forget(self)

    @property
    def _is_urgent(self) -> bool:
        return self.taken.call.emergency or bool(self.replay and self.replay.is_urgent)

    @contextmanager
    def _answerable(self) -> Iterator[None]:
        """If the process dies in here, that counts against a call that has already outlived one run."""
        if self.deaths is not None:
            self._context.writer.write([put_deaths(self.taken.name, self.deaths + 1)], DISK_WAIT_S)
        yield
        if self.deaths is not None and not self._is_over:
            self._context.writer.write([put_deaths(self.taken.name, self.deaths)])

    def _spot(self, beat: Callable[[], None]) -> Ending:
        replay = Replay(self._context.on_fire(self._context.setup, self.channel), self.channel, beat)
        channel = Channel(self.channel, self._around.spotting_setup(), self.at, ask=partial(self._ask, beat))
        replay.spot(self.taken.call, channel, lambda: self._around.pool.load.is_short)

        def tell() -> bool:
            for transmission in () if self.too_old else replay.spotted_transmissions:
                self._around.keep(transmission, replay.is_urgent)
            self._tell_what_was_spotted(replay)
            self.replay = replay
            return False

        return tell

    def _ask(self, beat: Callable[[], None], look: Callable[[], Any]) -> Future[Any]:
        """It waits, so that the call is heard as `scan` hears it, but not for an ear that has yet to answer once."""
        answer = self._around.pool.ask(self.channel, look)
        if self._unanswered is None or self._unanswered.done():
            self._around.pool.wait_for(answer)
            self._unanswered = answer
            beat()
        return answer

    def _transcribe(self, replay: Replay, beat: Callable[[], None]) -> Ending:
        return partial(self._end, replay, replay.next_words(beat, self._keeper.callers(self.channel)))

    def _end(self, replay: Replay, words: Sequence[Observation]) -> bool:
        replay.advance(words)
        if not replay.is_over:
            return False
        taken = self.taken
        writes = [*remove_waiting_call(taken.name), add_call(taken.call.key, self._context.clock.now(), taken.digest)]
        writes += [] if taken.call.is_only_a_flag else [self._around.accounts.counted(taken.source, "heard")]
        self._tell_the_rest(writes)
        self._is_over = self.was_heard = True
        self._around.forget(self)
        return True

    def _tell_what_was_spotted(self, replay: Replay) -> None:
        """Only the words tell a repeat from a second caller, or show an answer, so those get a short while to come."""
        if self.too_old or not (alarms := replay.alarms):
            return
        answer_s = self._context.setup.profile.timers.answer_s
        wait_s = answer_s if len(replay.spotted_transmissions) > 1 else min(answer_s, _LONE_CALL_WAIT_S)
        words_due = self._context.clock.now() + wait_s
        self._tell([replace(item, words_due=words_due) if isinstance(item, CallHeard) else item for item in alarms])

    def _tell_the_rest(self, along_with: Sequence[Write]) -> None:
        """All at once, so that an answer in the call is there before its deadline is looked at."""
        replay, now = self.replay, self._context.clock.now()
        observations = replay.all_observations if replay else []
        if not self.too_old:
            self._tell(observations, along_with)
            return
        for transmission in replay.spotted_transmissions if replay else ():
            self._around.keep(transmission, bool(replay and replay.desk.maydays()))
        spoken = [transcript(item) for item in observations if isinstance(item, Speech) and item.text]
        notices = old_mayday_notices(replay.desk, replay.channel, self._age_s, now) if replay else ()
        self._context.journal.publish(with_notes([*spoken, *notices], self._notes()), along_with)

    @property
    def _age_s(self) -> float:
        return self._context.clock.now() - (self.at + self.taken.call.ended - self.taken.call.started)

    def _notes(self) -> dict[str, object]:
        return {"age_s": round(self._age_s, 1), "talkgroup": self.taken.call.talkgroup.id}

    def _tell(self, observations: Sequence[Observation], along_with: Sequence[Write] = ()) -> None:
        if observations or along_with:
            self._keeper.observe(observations, self._notes(), along_with)


def old_mayday_notices(desk: Desk, channel: str, age_s: float, now: float) -> Iterator[Event]:
    for mayday in desk.maydays():
        what = "A Mayday" if mayday.spoken else "An emergency button"
        outcome = "No answer is in its recording" if mayday.acknowledged_at is None else "It was answered"
        message = (
            f"{'DRILL: ' * mayday.drill}{what} from {describe(mayday.identity)} on channel {channel} "
            f"has arrived {spoken_duration(age_s)} late. {outcome}."
        )
        details = {
            "to": list(DISPATCHER),
            "drill": mayday.drill,
            "words": mayday.words,
            "audio": audio_url(channel, mayday.first_call_start, mayday.first_call_end),
        }
        yield Event("notice.old_mayday", now, channel, message, details | who_fields(mayday.identity))
