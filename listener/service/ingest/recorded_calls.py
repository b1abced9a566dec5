"""Finished calls from uploads and folders: each is taken once, kept until it is over, and placed by its own time."""

import math
import threading
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

from listener.hearing.channel import Transmission
from listener.hearing.recorded_call import presses_in
from listener.hearing.setup import Setup
from listener.runtime.context import Context
from listener.runtime.health import Lingering, Problem, Trouble
from listener.service.ingest.call_accounts import CallAccounts
from listener.service.ingest.call_timing import age_of
from listener.service.ingest.pool import Pool
from listener.service.ingest.waiting_call import DISK_WAIT_S, Surroundings, WaitingCall
from listener.service.state.live_desk import DeskKeeper
from listener.sources.accounts import Loss
from listener.sources.base import Receipt, RecordedCall
from listener.sources.copies import Copies, Copy
from listener.store.statements import add_call
from listener.store.waiting_calls import TakenCall, load_waiting_calls, put_waiting_call, remove_waiting_call
from models import Samples, WatchdeskError
from models.recognizer import Hints, Recognizer

# A call may be what brings the process down, or only be in hand when something else does. So a suspect is held back,
# which lets all else be heard between deaths, and it is given up only much later.
_SUSPECT_DEATHS, _MOST_DEATHS = 3, 10
_HELD_BACK_S = 30.0


class Calls:
    def __init__(
        self, context: Context, keeper: DeskKeeper, pool: Pool, keep: Callable[[Transmission, bool], None]
    ) -> None:
        self._context, self._keeper, self._pool = context, keeper, pool
        self.accounts = CallAccounts(context)
        self._around = Surroundings(
            context, keeper, pool, self.accounts, keep, self._spotting_setup, self._note_overload, self._forget
        )
        self._lock = threading.RLock()
        self._waiting: list[WaitingCall] = []
        self._copies = Copies()
        self._overload = Lingering()
        self._unstreamed: tuple[Setup, Setup] | None = None
        self._unreadable: list[str] = []
        self._restore()
        keeper.unheard_since = self._unheard_since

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
        waiting, row = WaitingCall(self._around, taken, copy, None), put_waiting_call(taken)
        # Old calls may fill only half of the queue, so that catching up never turns a fresh one away.
        room_s = configuration.limits.call_queue_s / (2 if too_old else 1)
        with self._lock:
            if self._is_a_repeat(copy):
                return Receipt.REPEAT
            if self._waiting and sum(other.cost_s for other in self._waiting) + waiting.cost_s > room_s:
                if not too_old:
                    self._note_overload("Recorded calls come faster than they can be heard, and some are turned away.")
                return Receipt.BUSY
            self._context.writer.write([row])  # before a worker can ask for its removal
            self._add(waiting)
        self._context.writer.write([], DISK_WAIT_S)
        return Receipt.TAKEN

    @property
    def waiting(self) -> int:
        return len(self._all())

    @property
    def waiting_by_source(self) -> Counter[str]:
        return Counter(each.taken.source for each in self._all() if not each.taken.call.is_only_a_flag)

    def check(self) -> list[Problem]:
        self._give_up_on_the_saved()
        now = self._context.clock.now()
        held = [_held_back(waiting) for waiting in self._all() if waiting.not_before > now]
        return self._overload.problems() + self.accounts.check() + held

    def _all(self) -> list[WaitingCall]:
        with self._lock:
            return list(self._waiting)

    def _unheard_since(self) -> float:
        """It takes no lock, since the desk asks."""
        return min((waiting.at for waiting in list(self._waiting) if not waiting.too_old), default=math.inf)

    def _raise_flag(self, call: RecordedCall, channel: str, start: float, age_s: float) -> Receipt:
        """It needs no model, and so waits in no queue."""
        copy = Copy.of(call.as_flag())
        with self._lock:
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
            waiting = WaitingCall(self._around, taken, copy, deaths)
            if deaths >= _SUSPECT_DEATHS:
                waiting.not_before = self._context.clock.now() + _HELD_BACK_S
                waiting.due += _HELD_BACK_S
            with self._lock:
                self._add(waiting)

    def _give_up_on_the_saved(self) -> None:
        """Not while starting, when nobody would be told."""
        while self._unreadable:
            name = self._unreadable.pop()
            message = f"The recorded call {name} went unheard: its saved copy cannot be read. Send it again."
            self.accounts.give_up("upload", Loss("malformed", message), along_with=remove_waiting_call(name))
        for waiting in filter(_is_deadly, self._all()):
            waiting.give_up(f"Watchdesk died {waiting.deaths} times while hearing it")

    def _add(self, waiting: WaitingCall) -> None:
        self._copies.add(waiting.copy)
        self._waiting.append(waiting)
        if not _is_deadly(waiting):
            self._pool.put(waiting)

    def _forget(self, waiting: WaitingCall) -> None:
        with self._lock:
            self._waiting = [other for other in self._waiting if other is not waiting]
            if not waiting.was_heard:
                self._copies.remove(waiting.copy)

    def _note_overload(self, cause: str) -> None:
        message = f"{cause} Filter the talkgroups, or use a faster computer."
        self._overload.note(Problem(Trouble.OVERLOAD, "recorded calls", message))

    def _spotting_setup(self) -> Setup:
        """It is kept, since its hints are costly to work out."""
        setup, known = self._context.setup, self._unstreamed
        if known is None or known[0] is not setup:
            known = self._unstreamed = setup, replace(setup, recognizer=_Unstreamed(setup.recognizer))
        return known[1]


class _Unstreamed:
    """It leaves all transcribing until later, so that the spotter never waits for it."""

    def __init__(self, recognizer: Recognizer) -> None:
        self._recognizer, self.name = recognizer, recognizer.name

    def stream(self, hints: Hints) -> None:
        return None

    def transcribe(self, samples: Samples, hints: Hints) -> str:
        return self._recognizer.transcribe(samples, hints)

    def score(self, samples: Samples, texts: Sequence[str], hints: Hints) -> list[float] | None:
        return self._recognizer.score(samples, texts, hints)


def _is_deadly(waiting: WaitingCall) -> bool:
    return (waiting.deaths or 0) >= _MOST_DEATHS


def _held_back(waiting: WaitingCall) -> Problem:
    message = (
        f"Watchdesk died {waiting.deaths} times while hearing a recorded call on {waiting.channel}, and tries it again "
        f"in {_HELD_BACK_S:g} s. Listen to it on the recorder."
    )
    return Problem(Trouble.UNHEARD, f"the call {waiting.taken.call.key}", message, (waiting.channel,))
