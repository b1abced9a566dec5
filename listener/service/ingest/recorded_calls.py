"""Finished calls from uploads and folders: each is taken once, kept until it is heard, and placed by its own time."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from cachetools import FIFOCache

from listener.hearing.channel import Transmission
from listener.incident.announcements import describe, who_fields
from listener.incident.events import DISPATCHER, Event
from listener.incident.observations import Speech
from listener.runtime.clock import spoken_duration
from listener.runtime.context import Context
from listener.runtime.health import Lingering, Problem, Trouble
from listener.runtime.views import audio_url
from listener.runtime.worker import Shift, Worker
from listener.service.ingest.finished_audio import Replay
from listener.service.state.live_desk import DeskKeeper, transcript, with_notes
from listener.sources.base import Receipt, RecordedCall
from listener.store.archive import add_call
from listener.store.waiting_calls import (
    TakenCall,
    load_waiting_calls,
    put_deaths,
    put_waiting_call,
    remove_waiting_call,
)
from models import WatchdeskError

_KEYS_AT_HAND = 10_000  # enough to know a repeat while the disk cannot be written
_LONGEST_WAIT_S = 30.0
_MOST_TRIES = 2
# A call may be what brings the process down, or only be in hand when something else does. So a suspect is held back,
# which lets all else be heard between deaths, and it is given up only much later.
_SUSPECT_DEATHS, _MOST_DEATHS = 3, 10
_HELD_BACK_S = 30.0
_DISK_WAIT_S = 2.0
_LOSS_STAYS_S = 300


class _Waiting:
    def __init__(self, taken: TakenCall, arrived: float, deaths: int | None = None) -> None:
        self.call, self.channel, self.start, self.too_old = taken.call, taken.channel, taken.start, taken.too_old
        self.end = taken.start + taken.call.ended - taken.call.started
        self.cost_s = max(taken.call.audio_s, 1.0)
        self.arrived, self.tries = arrived, 0
        self.deaths = deaths
        """For a call from an earlier run: how many runs since have died while hearing it."""
        self.held_until = arrived + _HELD_BACK_S if (deaths or 0) >= _SUSPECT_DEATHS else 0.0
        self.replay: Replay | None = None
        """Once the spotter has been over it."""

    @property
    def is_urgent(self) -> bool:
        return self.call.emergency or bool(self.replay and self.replay.is_urgent)


class Calls:
    def __init__(self, context: Context, keeper: DeskKeeper, keep: Callable[[Transmission, bool], None]) -> None:
        self._context, self._keeper, self._keep = context, keeper, keep
        self._changed = threading.Condition()
        self._queue: list[_Waiting] = []
        self._in_hand: dict[Shift, _Waiting] = {}
        self._keys: FIFOCache[str, None] = FIFOCache(_KEYS_AT_HAND)
        self._given_up: list[str] = []
        self._announced: list[str] = []
        self._overload, self._lost = Lingering(), Lingering(_LOSS_STAYS_S)
        self.workers = [
            Worker(f"recorded calls {number + 1}", self._work, context.configuration.health.hang_s, self._changed)
            for number in range(context.configuration.workers)
        ]
        self._restore()

    def was_taken(self, key: str) -> bool:
        try:
            return key in self._keys or self._context.archive.has_call(key)
        except WatchdeskError:
            return False  # to hear a call twice is better than not at all

    def offer(self, call: RecordedCall, channel: str) -> Receipt:
        """Unless the disk fails, a call that is taken is on it when this returns: its sender will not try again."""
        clock, configuration = self._context.clock, self._context.configuration
        now = clock.now()
        age_s = max(0.0, clock.wall() - call.ended)  # a recorder's fast clock must not put off a deadline
        start = now - age_s - (call.ended - call.started)
        taken = TakenCall(call, channel, start, age_s > configuration.uploads.alarm_age_s)
        waiting, row = _Waiting(taken, now), put_waiting_call(taken)
        # Old calls may fill only half of the queue, so that catching up never turns a fresh one away.
        room_s = configuration.limits.call_queue_s / (2 if waiting.too_old else 1)
        with self._changed:
            if self.was_taken(call.key):
                return Receipt.REPEAT
            if self._queue and sum(other.cost_s for other in self._queue) + waiting.cost_s > room_s:
                if not waiting.too_old:
                    self._note_overload("Recorded calls come faster than they can be heard, and some are turned away.")
                return Receipt.BUSY
            self._context.writer.write([row])  # before a worker can ask for its removal
            self._add(waiting)
        self._context.writer.write([], _DISK_WAIT_S)
        return Receipt.TAKEN

    @property
    def waiting(self) -> int:
        with self._changed:
            return len(self._queue) + len(self._in_hand)

    def check(self) -> list[Problem]:
        now = self._context.clock.now()
        with self._changed:
            waited_s = max((now - waiting.arrived for waiting in self._queue if not waiting.too_old), default=0.0)
            held = [waiting for waiting in self._queue if waiting.held_until > now]
            # A call that is given up stays on disk until the last check's warning of it is in the log.
            announced, self._announced, self._given_up = self._announced, self._given_up, []
        for key in announced:
            self._context.writer.write(remove_waiting_call(key))
        if waited_s > _LONGEST_WAIT_S:
            self._note_overload(f"Recorded calls wait {spoken_duration(waited_s)} to be heard.")
        of_workers = [problem for worker in self.workers for problem in worker.check()]
        return self._overload.problems() + self._lost.problems() + list(map(_held_back, held)) + of_workers

    def _restore(self) -> None:
        for key, taken, deaths in load_waiting_calls(self._context.archive.folder):
            if taken is None:
                self._give_up(key, "its saved copy cannot be read")
            elif deaths >= _MOST_DEATHS:
                self._give_up(key, f"Watchdesk died {deaths} times while hearing it", taken.channel)
            else:
                with self._changed:
                    self._add(_Waiting(taken, self._context.clock.now(), deaths))

    def _add(self, waiting: _Waiting) -> None:
        self._keys[waiting.call.key] = None
        self._queue.append(waiting)
        self._changed.notify_all()

    def _give_up(self, key: str, cause: str, *channels: str) -> None:
        message = f"The recorded call {key} went unheard: {cause}. Listen to it on the recorder."
        self._lost.note(Problem(Trouble.UNHEARD, "recorded calls", message, channels))
        with self._changed:
            self._given_up.append(key)

    def _note_overload(self, cause: str) -> None:
        message = f"{cause} Filter the talkgroups, or use a faster computer."
        self._overload.note(Problem(Trouble.OVERLOAD, "recorded calls", message))

    def _work(self, shift: Shift) -> None:
        while shift.goes_on():
            if waiting := self._take(shift):
                is_over = False
                try:
                    is_over = self._step(waiting, shift)
                except BaseException:
                    waiting.tries += 1
                    if is_over := waiting.tries >= _MOST_TRIES:
                        self._give_up(waiting.call.key, "hearing it failed twice", waiting.channel)
                    raise
                finally:
                    with self._changed:
                        del self._in_hand[shift]
                        if not is_over:
                            self._queue.append(waiting)

    def _take(self, shift: Shift) -> _Waiting | None:
        """Emergencies first and old calls last, but each channel's fresh calls in the order spoken.

        Routine calls are all spotted before any is transcribed, which finds a new Mayday among them.
        """
        with self._changed:
            busy = {waiting.channel for holder, waiting in self._in_hand.items() if not holder.over.is_set()}
            pressing = self._keeper.alarmed | {waiting.channel for waiting in self._queue if waiting.is_urgent}
            now = self._context.clock.now()
            free = [waiting for waiting in self._queue if waiting.channel not in busy and waiting.held_until <= now]
            if not free:
                self._changed.wait(0.25)
                return None

            def turn(waiting: _Waiting) -> tuple[bool, bool, bool, float]:
                routine = waiting.channel not in pressing
                return waiting.too_old, routine, routine and waiting.replay is not None, waiting.start

            chosen = min(free, key=turn)
            self._queue.remove(chosen)
            self._in_hand[shift] = chosen
            return chosen

    def _step(self, waiting: _Waiting, shift: Shift) -> bool:
        """Spots a call, or transcribes one of its transmissions, so that a long one gives way. True at its end."""
        with self._answerable(waiting):
            if (replay := waiting.replay) is None:
                replay = Replay(self._context.setup, waiting.channel, shift.beat)
                replay.spot(waiting.call, waiting.start)
                waiting.replay, waiting.call = replay, replace(waiting.call, pieces=())  # hold its audio only once
                return False
            replay.beat, replay.callers = shift.beat, self._keeper.callers(waiting.channel)
            replay.recognize_next()
        if replay.is_over:
            self._finish(waiting, replay)
        return replay.is_over

    @contextmanager
    def _answerable(self, waiting: _Waiting) -> Iterator[None]:
        """If the process dies in here, that counts against a call that has already outlived one run."""
        if waiting.deaths is None:
            yield
            return
        self._context.writer.write([put_deaths(waiting.call.key, waiting.deaths + 1)], _DISK_WAIT_S)
        yield
        self._context.writer.write([put_deaths(waiting.call.key, waiting.deaths)])

    def _finish(self, waiting: _Waiting, replay: Replay) -> None:
        """The desk gets a whole call at once, so that an answer in it is there before its deadline is looked at."""
        call, clock = waiting.call, self._context.clock
        for transmission in replay.transmissions:
            self._keep(transmission, bool(replay.desk.maydays()))
        age_s = clock.now() - waiting.end
        notes = {"age_s": round(age_s, 1), "talkgroup": call.talkgroup.id}
        heard = [add_call(call.key, clock.now()), *remove_waiting_call(call.key)]
        if waiting.too_old:
            spoken = [transcript(item) for item in replay.observations if isinstance(item, Speech) and item.text]
            events = [*spoken, *_notices(replay, age_s, clock.now())]
            self._context.journal.publish(with_notes(events, notes), heard)
        else:
            self._keeper.observe(replay.observations, notes, heard)


def _held_back(waiting: _Waiting) -> Problem:
    message = (
        f"Watchdesk died {waiting.deaths} times while hearing a recorded call on {waiting.channel}, and tries it again "
        f"in {_HELD_BACK_S:g} s. Listen to it on the recorder."
    )
    return Problem(Trouble.UNHEARD, f"the call {waiting.call.key}", message, (waiting.channel,))


def _notices(replay: Replay, age_s: float, now: float) -> Iterator[Event]:
    for mayday in replay.desk.maydays():
        what = "A Mayday" if mayday.spoken else "An emergency button"
        outcome = "No answer is in its recording" if mayday.acknowledged_at is None else "It was answered"
        message = (
            f"{'DRILL: ' * mayday.drill}{what} from {describe(mayday.identity)} on channel {replay.channel} "
            f"has arrived {spoken_duration(age_s)} late. {outcome}."
        )
        details = {
            "to": list(DISPATCHER),
            "drill": mayday.drill,
            "words": mayday.words,
            "audio": audio_url(replay.channel, mayday.first_call_start, mayday.first_call_end),
        }
        yield Event("notice.old_mayday", now, replay.channel, message, details | who_fields(mayday.identity))
