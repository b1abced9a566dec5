"""Finished calls from uploads and folders: each is kept until it is heard or given up, and placed by its own time.

The spotter has workers of its own, so a Mayday reaches the desk whatever becomes of the recognizer.
"""

import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from listener.hearing.channel import Transmission
from listener.hearing.recorded_call import presses_in
from listener.hearing.setup import Setup
from listener.runtime.clock import spoken_duration
from listener.runtime.context import Context
from listener.runtime.health import Lingering, Problem, Trouble
from listener.runtime.worker import Shift, Worker
from listener.service.ingest.call_accounts import CallAccounts
from listener.service.ingest.call_timing import age_of
from listener.service.ingest.finished_audio import Replay
from listener.service.ingest.second_opinion import ImpatientRecognizer
from listener.service.ingest.waiting_call import WaitingCall
from listener.service.state.live_desk import DeskKeeper
from listener.sources.accounts import Loss
from listener.sources.base import Receipt, RecordedCall
from listener.sources.copies import Copies, Copy
from listener.store.archive import add_call
from listener.store.clips import call_as_wav
from listener.store.waiting_calls import (
    TakenCall,
    load_waiting_calls,
    put_deaths,
    put_waiting_call,
    remove_waiting_call,
)
from models import WatchdeskError

_LONGEST_WAIT_S = 30.0
_MOST_TRIES = 2
# A call may be what brings the process down, or only be in hand when something else does. So a suspect is held back,
# which lets all else be heard between deaths, and it is given up only much later.
_SUSPECT_DEATHS, _MOST_DEATHS = 3, 10
_HELD_BACK_S = 30.0
_DISK_WAIT_S = 2.0
_OPINION_WAIT_S = 3.0


class Calls:
    def __init__(
        self,
        context: Context,
        keeper: DeskKeeper,
        keep: Callable[[Transmission, bool], None],
        must_yield: Callable[[], bool] = lambda: False,
    ) -> None:
        """While `must_yield`, routine calls get no words, and leave the processor to live Maydays and spotters."""
        self._must_yield = must_yield
        self._context, self._keeper, self._keep = context, keeper, keep
        self.accounts = CallAccounts(context)
        self._changed = threading.Condition()
        self._queue: list[WaitingCall] = []
        self._in_hand: dict[Shift, WaitingCall] = {}
        self._ending: list[WaitingCall] = []
        self._copies = Copies()
        self._overload, self._hang_s = Lingering(), context.configuration.health.hang_s
        self._impatient: tuple[Setup, Setup] | None = None
        self.spotters, self.workers = (
            [
                Worker(f"{name} {number + 1}", work, self._hang_s, self._changed)
                for number in range(context.configuration.workers)
            ]
            for name, work in (
                ("spotting recorded calls", partial(self._work, self._next_to_spot, self._spot)),
                ("recorded calls", partial(self._work, self._next_to_transcribe, self._transcribe)),
            )
        )
        self._unreadable: list[str] = []
        self._restore()

    def offer(self, call: RecordedCall, channel: str, source: str = "upload") -> Receipt:
        """Unless the disk fails, a call that is taken is on it when this returns: its sender will not try again."""
        clock, configuration = self._context.clock, self._context.configuration
        age_s = age_of(call, clock.wall())
        start, too_old = clock.now() - age_s - (call.ended - call.started), age_s > configuration.uploads.alarm_age_s
        if call.emergency and not too_old:
            receipt = self._raise_flag(call, channel, start, age_s)
            if call.is_only_a_flag:
                return receipt
            call = replace(call, emergency=False)
        copy = Copy.of(call)
        taken = TakenCall(call, channel, start, too_old, source, copy.digest)
        waiting, row = WaitingCall(self._context, self._keeper, taken, copy, None), put_waiting_call(taken)
        # Old calls may fill only half of the queue, so that catching up never turns a fresh one away.
        room_s = configuration.limits.call_queue_s / (2 if too_old else 1)
        with self._changed:
            if self._is_a_repeat(copy):
                return Receipt.REPEAT
            others = [*self._queue, *self._in_hand.values()]
            if others and sum(other.cost_s for other in others) + waiting.cost_s > room_s:
                if not too_old:
                    self._note_overload("Recorded calls come faster than they can be heard, and some are turned away.")
                return Receipt.BUSY
            self._context.writer.write([row])  # before a worker can ask for its removal
            self._add(waiting)
        self._context.writer.write([], _DISK_WAIT_S)
        return Receipt.TAKEN

    @property
    def waiting(self) -> int:
        return len(self._all())

    @property
    def waiting_by_source(self) -> Counter[str]:
        return Counter(each.taken.source for each in self._all() if not each.taken.call.is_only_a_flag)

    def check(self) -> list[Problem]:
        """Also takes calls away from hung workers."""
        of_workers = [problem for worker in (*self.spotters, *self.workers) for problem in worker.check()]
        now = self._context.clock.now()
        with self._changed:
            waited_s = max((now - waiting.arrived for waiting in self._queue if not waiting.too_old), default=0.0)
            held = [waiting for waiting in self._queue if waiting.held_until > now and not _is_deadly(waiting)]
            hung = [it for it in self._in_hand if it.over.is_set() and time.monotonic() - it.last_beat > self._hang_s]
        for shift in hung:
            self._failed(shift, "hung")
        self._give_up_on_the_saved()
        if waited_s > _LONGEST_WAIT_S:
            self._note_overload(f"Recorded calls wait {spoken_duration(waited_s)} to be heard.")
        return self._overload.problems() + self.accounts.check() + list(map(_held_back, held)) + of_workers

    def _all(self) -> list[WaitingCall]:
        with self._changed:
            return [*self._queue, *self._in_hand.values(), *self._ending]

    def _raise_flag(self, call: RecordedCall, channel: str, start: float, age_s: float) -> Receipt:
        """It needs no model, and so waits in no queue."""
        copy = Copy.of(call.as_flag())
        with self._changed:
            if self._is_a_repeat(copy):
                return Receipt.REPEAT
            self._copies.add(copy)
        notes = {"age_s": round(age_s, 1), "talkgroup": call.talkgroup.id}
        taken = add_call(copy.key, self._context.clock.now(), copy.digest)
        self._keeper.observe(presses_in(call, channel, start), notes, [taken])
        return Receipt.TAKEN

    def _is_a_repeat(self, copy: Copy) -> bool:
        try:
            if self._context.archive.has_copy(copy.key, copy.digest):
                return True
        except WatchdeskError:
            pass  # to hear a call twice is better than not at all
        if not self._copies.repeats(copy):
            return False
        if not any(waiting.copy.key == copy.key for waiting in self._all()):  # or it may yet be given up
            self._context.writer.write([add_call(copy.key, self._context.clock.now(), copy.digest)])
        return True

    def _restore(self) -> None:
        for name, taken, deaths in load_waiting_calls(self._context.archive.folder):
            if taken is None:
                self._unreadable.append(name)
                continue
            copy = replace(Copy.of(taken.call), digest=taken.digest)  # its samples were rounded when it was saved
            waiting = WaitingCall(self._context, self._keeper, taken, copy, deaths)
            waiting.held_until = waiting.arrived + _HELD_BACK_S if deaths >= _SUSPECT_DEATHS else 0.0
            with self._changed:
                self._add(waiting)

    def _give_up_on_the_saved(self) -> None:
        """Not while starting, when nobody would be told."""
        while self._unreadable:
            name = self._unreadable.pop()
            message = f"The recorded call {name} went unheard: its saved copy cannot be read. Send it again."
            self.accounts.give_up("upload", Loss("malformed", message), along_with=remove_waiting_call(name))
        with self._changed:
            deadly = [waiting for waiting in self._queue if _is_deadly(waiting)]
            self._queue, self._ending = [it for it in self._queue if it not in deadly], self._ending + deadly
        for waiting in deadly:
            self._end(waiting, f"Watchdesk died {waiting.deaths} times while hearing it")

    def _add(self, waiting: WaitingCall) -> None:
        self._copies.add(waiting.copy)
        self._queue.append(waiting)
        self._changed.notify_all()

    def _note_overload(self, cause: str) -> None:
        message = f"{cause} Filter the talkgroups, or use a faster computer."
        self._overload.note(Problem(Trouble.OVERLOAD, "recorded calls", message))

    def _work(
        self, choose: Callable[[], WaitingCall | None], step: Callable[[WaitingCall, Shift], bool], shift: Shift
    ) -> None:
        while shift.goes_on():
            with self._changed:
                if (waiting := choose()) is None:
                    self._changed.wait(0.25)
                    continue
                self._queue.remove(waiting)
                self._in_hand[shift] = waiting
            try:
                with self._answerable(waiting):
                    is_over = step(waiting, shift)
            except BaseException:
                self._failed(shift, "failed")
                raise
            if self._put_down(shift, is_over) and is_over:
                self._end(waiting)

    def _put_down(self, shift: Shift, is_over: bool) -> bool:
        """False if it was taken away from this worker."""
        with self._changed:
            if waiting := self._in_hand.pop(shift, None):
                (self._ending if is_over else self._queue).append(waiting)
                self._changed.notify_all()
            return waiting is not None

    def _failed(self, shift: Shift, how: str) -> None:
        with self._changed:
            if (waiting := self._in_hand.get(shift)) is None:
                return
            waiting.tries += 1
            is_over = waiting.tries >= _MOST_TRIES
            if how == "hung" and waiting.replay and not is_over:
                waiting.replay = waiting.replay.from_the_start()  # the hung worker may wake up in the old one
            self._put_down(shift, is_over)
        if is_over:
            self._end(waiting, f"hearing it {how} twice")

    def _free(self, is_spotted: bool) -> list[WaitingCall]:
        """Of this stage, on the channels that none of its workers has in hand."""
        now = self._context.clock.now()
        busy = {waiting.channel for waiting in self._in_hand.values() if waiting.is_spotted is is_spotted}
        ready = (waiting for waiting in self._queue if waiting.held_until <= now and not _is_deadly(waiting))
        return [waiting for waiting in ready if waiting.is_spotted is is_spotted and waiting.channel not in busy]

    def _next_to_spot(self) -> WaitingCall | None:
        alarmed = self._keeper.alarmed
        return min(self._free(False), key=lambda it: (it.too_old, it.channel not in alarmed, it.start), default=None)

    def _next_to_transcribe(self) -> WaitingCall | None:
        """Emergencies first and old calls last, but each channel's fresh calls in the order spoken.

        Routine calls are all spotted before any is transcribed, which finds a new Mayday among them.
        """
        calls, now = self._all(), self._context.clock.now()
        pressing = self._keeper.alarmed | {waiting.channel for waiting in calls if waiting.is_urgent}
        unspotted = [it for it in calls if not (it.is_spotted or it.too_old) and it.held_until <= now]
        ahead, routine_waits = [*unspotted, *self._ending], bool(unspotted) or self._must_yield()

        def may_go(waiting: WaitingCall) -> bool:
            if routine_waits and (waiting.too_old or waiting.channel not in pressing):
                return False
            return not any(other.channel == waiting.channel and other.start < waiting.start for other in ahead)

        free = sorted(self._free(True), key=lambda it: (it.too_old, it.channel not in pressing, it.start))
        return next(filter(may_go, free), None)

    def _spot(self, waiting: WaitingCall, shift: Shift) -> bool:
        setup, impatient = self._context.setup, self._impatient
        if impatient is None or impatient[0] is not setup:
            patience_s = min(_OPINION_WAIT_S, self._hang_s / 2)
            recognizer, careful = ImpatientRecognizer(setup.recognizer, patience_s), setup.careful
            careful = careful and replace(careful, recognizer=ImpatientRecognizer(careful.recognizer, patience_s))
            impatient = self._impatient = setup, replace(setup, recognizer=recognizer, careful=careful)
        replay = waiting.replay = Replay(self._context.on_fire(setup, waiting.channel), waiting.channel, shift.beat)
        replay.spot(waiting.taken.call, waiting.start, impatient[1])
        if waiting.replay is replay and self._in_hand.get(shift) is waiting:
            for transmission in () if waiting.too_old else replay.spotted_transmissions:
                self._keep(transmission, replay.is_urgent)
            waiting.tell_what_was_spotted()
            waiting.is_spotted = True
        return False

    def _transcribe(self, waiting: WaitingCall, shift: Shift) -> bool:
        """One transmission, so that a long call gives way. True at its end."""
        replay = waiting.replay
        assert replay
        replay.beat, replay.callers = shift.beat, self._keeper.callers(waiting.channel)
        replay.recognize_next()
        return replay.is_over

    @contextmanager
    def _answerable(self, waiting: WaitingCall) -> Iterator[None]:
        """If the process dies in here, that counts against a call that has already outlived one run."""
        if waiting.deaths is None:
            yield
            return
        self._context.writer.write([put_deaths(waiting.taken.name, waiting.deaths + 1)], _DISK_WAIT_S)
        yield
        if waiting in self._all():
            self._context.writer.write([put_deaths(waiting.taken.name, waiting.deaths)])

    def _end(self, waiting: WaitingCall, why_not_heard: str | None = None) -> None:
        taken, replay = waiting.taken, waiting.replay
        call, writes = taken.call, remove_waiting_call(taken.name)
        try:
            for transmission in replay.spotted_transmissions if replay and waiting.too_old else ():
                self._keep(transmission, bool(replay and replay.desk.maydays()))
            if why_not_heard is None:
                writes.append(add_call(call.key, self._context.clock.now(), taken.digest))
                writes += [] if call.is_only_a_flag else [self.accounts.counted(taken.source, "heard")]
                waiting.tell_the_rest(writes)
                return
            with self._changed:
                self._copies.remove(waiting.copy)
            waiting.tell_the_rest(())
            advice = "It may hold a Mayday, so listen to it now." if waiting.is_urgent else "Listen to it."
            message = f"A recorded call on {taken.channel} went unheard: {why_not_heard}. {advice}"
            loss = Loss("failed", message, call_as_wav(call), call.talkgroup, started=call.started)
            self.accounts.give_up(taken.source, loss, taken.channel, writes)
        finally:
            with self._changed:
                self._ending.remove(waiting)
                self._changed.notify_all()


def _is_deadly(waiting: WaitingCall) -> bool:
    return (waiting.deaths or 0) >= _MOST_DEATHS


def _held_back(waiting: WaitingCall) -> Problem:
    message = (
        f"Watchdesk died {waiting.deaths} times while hearing a recorded call on {waiting.channel}, and tries it again "
        f"in {_HELD_BACK_S:g} s. Listen to it on the recorder."
    )
    return Problem(Trouble.UNHEARD, f"the call {waiting.taken.call.key}", message, (waiting.channel,))
