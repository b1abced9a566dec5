"""Finished calls from uploads and folders: each is taken once, and placed by its own time."""

import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from listener.channel import Transmission
from listener.incident.announcements import describe, who_fields
from listener.incident.events import DISPATCHER, Event
from listener.incident.observations import Speech
from listener.service.clock import spoken_duration
from listener.service.context import Context
from listener.service.health import Lingering, Problem, Trouble
from listener.service.keeper import DeskKeeper, transcript, with_notes
from listener.service.replay import Replay
from listener.service.views import audio_url
from listener.service.worker import Shift, Worker
from listener.sources.base import Receipt, RecordedCall
from listener.store.archive import add_call
from models import WatchdeskError

_KEYS_AT_HAND = 10_000  # enough to know a repeat while the disk cannot be written
_LONGEST_WAIT_S = 30.0
_MOST_TRIES = 2


@dataclass(eq=False)
class _Waiting:
    call: RecordedCall
    channel: str
    start: float
    """On the desk's clock."""
    arrived: float
    too_old: bool
    tries: int = 0

    @property
    def cost_s(self) -> float:
        return max(self.call.audio_s, 1.0)


class Calls:
    def __init__(self, context: Context, keeper: DeskKeeper, keep: Callable[[Transmission, bool], None]) -> None:
        self._context, self._keeper, self._keep = context, keeper, keep
        self._changed = threading.Condition()
        self._queue: list[_Waiting] = []
        self._in_hand: dict[Shift, _Waiting] = {}
        self._keys: dict[str, None] = {}
        self._overload = Lingering()
        self.workers = [
            Worker(f"recorded calls {number + 1}", self._work, context.configuration.health.hang_s, self._changed)
            for number in range(context.configuration.workers)
        ]

    def was_taken(self, key: str) -> bool:
        try:
            return key in self._keys or self._context.archive.has_call(key)
        except WatchdeskError:
            return False  # to hear a call twice is better than not at all

    def offer(self, call: RecordedCall, channel: str) -> Receipt:
        clock, configuration = self._context.clock, self._context.configuration
        now = clock.now()
        age_s = max(0.0, clock.wall() - call.ended)  # a recorder's fast clock must not put off a deadline
        start = now - age_s - (call.ended - call.started)
        waiting = _Waiting(call, channel, start, now, age_s > configuration.uploads.alarm_age_s)
        # Old calls may fill only half of the queue, so that catching up never turns a fresh one away.
        room_s = configuration.limits.call_queue_s / (2 if waiting.too_old else 1)
        with self._changed:
            if self.was_taken(call.key):
                return Receipt.REPEAT
            if self._queue and sum(other.cost_s for other in self._queue) + waiting.cost_s > room_s:
                if not waiting.too_old:
                    self._note_overload("Recorded calls come faster than they can be heard, and some are turned away.")
                return Receipt.BUSY
            self._keys[call.key] = None
            if len(self._keys) > _KEYS_AT_HAND:
                del self._keys[next(iter(self._keys))]
            self._queue.append(waiting)
            self._changed.notify_all()
        return Receipt.TAKEN

    @property
    def waiting(self) -> int:
        with self._changed:
            return len(self._queue) + len(self._in_hand)

    def check(self) -> list[Problem]:
        now = self._context.clock.now()
        with self._changed:
            waited_s = max((now - waiting.arrived for waiting in self._queue if not waiting.too_old), default=0.0)
        if waited_s > _LONGEST_WAIT_S:
            self._note_overload(f"Recorded calls wait {spoken_duration(waited_s)} to be heard.")
        return self._overload.problems() + [problem for worker in self.workers for problem in worker.check()]

    def _note_overload(self, cause: str) -> None:
        message = f"{cause} Filter the talkgroups, or use a faster computer."
        self._overload.note(Problem(Trouble.OVERLOAD, "recorded calls", message))

    def _work(self, shift: Shift) -> None:
        while shift.goes_on():
            if waiting := self._take(shift):
                try:
                    self._hear(waiting, shift)
                except BaseException:
                    self._put_back(waiting)
                    raise
                finally:
                    with self._changed:
                        del self._in_hand[shift]

    def _take(self, shift: Shift) -> _Waiting | None:
        """Emergencies first and old calls last, but each channel's fresh calls in the order spoken."""
        with self._changed:
            busy = {waiting.channel for holder, waiting in self._in_hand.items() if not holder.over.is_set()}
            pressing = self._keeper.alarmed | {waiting.channel for waiting in self._queue if waiting.call.emergency}
            free = [waiting for waiting in self._queue if waiting.channel not in busy]
            if not free:
                self._changed.wait(0.25)
                return None
            chosen = min(free, key=lambda waiting: (waiting.too_old, waiting.channel not in pressing, waiting.start))
            self._queue.remove(chosen)
            self._in_hand[shift] = chosen
            return chosen

    def _put_back(self, waiting: _Waiting) -> None:
        waiting.tries += 1
        if waiting.tries < _MOST_TRIES:
            with self._changed:
                self._queue.append(waiting)

    def _hear(self, waiting: _Waiting, shift: Shift) -> None:
        """The desk gets a whole call at once, so that an answer in it is there before its deadline is looked at."""
        call, clock = waiting.call, self._context.clock
        replay = Replay(self._context.setup, waiting.channel, shift.beat, self._keeper.callers(waiting.channel))
        replay.hear(call, waiting.start)
        for transmission in replay.transmissions:
            self._keep(transmission, bool(replay.desk.maydays()))
        age_s = clock.now() - waiting.start - (call.ended - call.started)
        notes = {"age_s": round(age_s, 1), "talkgroup": call.talkgroup.id}
        taken = [add_call(call.key, clock.now())]
        if waiting.too_old:
            spoken = [transcript(item) for item in replay.observations if isinstance(item, Speech) and item.text]
            events = [*spoken, *_notices(replay, age_s, clock.now())]
            self._context.journal.publish(with_notes(events, notes), taken)
        else:
            self._keeper.observe(replay.observations, notes, taken)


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
