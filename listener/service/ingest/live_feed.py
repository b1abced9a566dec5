"""One channel's live audio: its bounded queue, and its way through the VAD, the signalling and the spotter."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from listener.audio.cutter import MAX_TRANSMISSION_S
from listener.config.configuration import SourceSettings
from listener.hearing.channel import Channel, Heard, Transmission
from listener.runtime.context import Context
from listener.runtime.health import Lingering, Problem, Trouble
from listener.service.ingest.audio_timing import Placer
from listener.service.ingest.line_quality import SILENT_DB, LineWatch
from listener.service.ingest.pool import Pool
from listener.sources.base import AudioChunk
from models import RATE

_STEP_S = 0.08
_NEXT_CHUNK_S = 0.2  # while audio flows, waking sooner would find nothing to do
_LONGEST_TURN_S = 0.02
_LATE_FOR_S = 2.0  # the budget is a percentile, so one late chunk does not break it
_LEAST_SAMPLES = 80  # what a tiny chunk counts as, so that a flood of them is bounded too
_STALL_S = 2.0
_GATHER_S, _MOST_GATHERINGS = 0.1, 10
_AT_REST_S = 0.5
_AFTER_A_FAILURE_S = 0.25  # so that a channel that always fails leaves the spotters to the others
_LEAD_S = 1.0


class _Queued(NamedTuple):
    chunk: AudioChunk
    at: float
    waited_s: float | None
    """Before it was queued. None if its source cannot tell."""
    is_a_retry: bool = False

    @property
    def size(self) -> int:
        return max(len(self.chunk.samples), _LEAST_SAMPLES)


class Feed:
    """Any thread may `put`. The spotters call `hear` when it is `due`, one at a time."""

    def __init__(
        self,
        context: Context,
        pool: Pool,
        name: str,
        source: SourceSettings,
        continuous: bool,
        deliver: Callable[[list[Heard]], None],
    ) -> None:
        self.name = name
        self._context, self._pool, self._continuous, self._deliver = context, pool, continuous, deliver
        health = context.configuration.health
        flat_s = (source.flat_s or health.flat_s) if continuous else math.inf
        self._line = LineWatch(name, flat_s, health.stuck_s)
        self._lock = threading.Lock()
        self._queue: deque[_Queued] = deque()
        self._queued_samples = self._unfinished_samples = 0
        self._unfinished: deque[_Queued] = deque()
        """The transmission under way and a little before it, to be heard again after a failure."""
        self._placer: Placer | None = None
        self._audio_due = self._silence_due = time.monotonic()
        self._gatherings = self._gathered = 0
        self._overflow, self._late = Lingering(), Lingering()
        self._on_time_at = self._placed_until = self._last_queued_at = self._heard_at = context.clock.now()
        self._is_stopping = self.is_over = False
        self.wake: Callable[[], None] = lambda: None
        """Called when it may be due sooner than it was."""
        self.level_db = SILENT_DB
        self.is_open = self.may_be_calling = False
        self.caption = ""
        self.patience_s = 0.0
        """How long the source may gather the next audio."""

    def put(self, chunk: AudioChunk) -> None:
        limit, now = self._context.configuration.limits.channel_queue_s * RATE, self._context.clock.now()
        with self._lock:
            if is_first := not self._queue:
                self._audio_due = max(self._audio_due, time.monotonic())
            if is_first and self._continuous and now - self._last_queued_at > _STALL_S:
                self._gatherings, self._gathered = _MOST_GATHERINGS, len(chunk.samples)
                self._audio_due += _GATHER_S
            waited_s = None if chunk.arrived is None else time.monotonic() - chunk.arrived
            self._queue.append(item := _Queued(chunk, now, waited_s))
            self._queued_samples += item.size
            while self._queued_samples > limit and len(self._queue) > 1:
                self._pop()
                self._context.metrics.shed.labels("audio").inc()
                message = f"Audio on {self.name} is being thrown away unheard. Use fewer channels or a faster computer."
                self._overflow.note(Problem(Trouble.OVERLOAD, f"the channel {self.name}", message, (self.name,)))
        if is_first:
            self.wake()

    def stop(self) -> None:
        """What is being said is taken as over."""
        self._is_stopping = True
        self.wake()

    @property
    def due(self) -> float:
        """By `time.monotonic`."""
        return self._audio_due if self._queue or self._is_stopping else self._silence_due

    @property
    def delay_s(self) -> float:
        with self._lock:
            return self._context.clock.now() - self._queue[0].at if self._queue else 0.0

    def hear(self) -> None:
        """One short turn, so that the other channels get theirs."""
        if not self._is_stopping and self._should_wait():
            return
        if not (self._placer or self._queue or self._is_stopping):
            return  # the channel's clock starts with its first audio, which may have waited in a buffer
        placer = self._placer = self._placer or self._new_placer()
        placer.channel.setup, placer.channel.is_hurried = self._context.setup, self._pool.load.is_short
        if self._is_stopping:
            self.is_over = True
            self._deliver(placer.channel.flush())
            return
        until = time.monotonic() + _LONGEST_TURN_S
        had_audio, heard = self._step(placer)
        # One that is behind catches up in few turns, so that the work gets cheaper as the load grows.
        while self._queue and not heard and time.monotonic() < until:
            had_audio, heard = self._step(placer)
        if self._placer is not placer:  # it was taken for hung, and another has its audio
            return
        if heard:
            self._deliver(heard)
        self._note_turn(placer, had_audio, any(isinstance(item, Transmission) for item in heard))

    def start_afresh(self) -> None:
        """After a failure or a hang. The transmission under way is heard once more, from its start."""
        with self._lock:
            self._queue.extendleft(item._replace(is_a_retry=True) for item in reversed(self._unfinished))
            self._queued_samples, self._unfinished_samples = self._queued_samples + self._unfinished_samples, 0
            self._unfinished.clear()
            self._placer, self.is_open, self.patience_s = None, False, 0.0
            self._audio_due = self._silence_due = time.monotonic() + _AFTER_A_FAILURE_S

    def check(self) -> list[Problem]:
        now, delay_s, budget_s = self._context.clock.now(), self.delay_s, self._context.setup.tuning.budget_s
        if delay_s <= budget_s:
            self._on_time_at = now
        elif now - self._on_time_at > _LATE_FOR_S:
            message = f"The channel {self.name} is heard {delay_s:.1f} s late, past the budget of {budget_s:g} s."
            self._late.note(Problem(Trouble.DELAY, self.name, message, (self.name,)))
        return self._late.problems() + self._overflow.problems() + self._line.problems()

    def _pop(self) -> _Queued:
        """With how long it had waited, whether or not its source could tell."""
        item = self._queue.popleft()
        self._queued_samples -= item.size
        waited_s = item.at - self._ended_by(item.chunk, item.at) if item.waited_s is None else item.waited_s
        self._placed_until, self._last_queued_at = item.at - waited_s, item.at
        return item._replace(waited_s=waited_s)

    def _ended_by(self, chunk: AudioChunk, queued_at: float) -> float:
        """A stream that catches up was spoken before all that has come since, and after all that came before."""
        if not (self._continuous and self._queue):
            return queued_at
        before_the_rest = self._queue[-1].at - self._queued_samples / RATE
        return min(queued_at, max(before_the_rest, self._placed_until + len(chunk.samples) / RATE))

    def _should_wait(self) -> bool:
        before, self._heard_at = self._heard_at, self._context.clock.now()
        with self._lock:
            # Only a backlog's length tells how old it is, so wait while it comes much faster than it was spoken.
            is_pouring = self._queued_samples - self._gathered >= 2 * _GATHER_S * RATE
            self._gatherings = self._gatherings - 1 if self._gatherings and is_pouring else 0
            if self._gatherings:
                self._gathered, self._audio_due = self._queued_samples, time.monotonic() + _GATHER_S
                return True
            # If the whole process was stopped, the silence may not be the sender's.
            self._silence_due = time.monotonic() + _AT_REST_S
            return not self._queue and self._heard_at - before > _STALL_S

    def _new_placer(self) -> Placer:
        with self._lock:
            first = self._queue[0] if self._queue else None
        start = first.at - (first.waited_s or 0.0) if first else self._context.clock.now()
        channel = Channel(self.name, self._context.setup, start, ask=partial(self._pool.ask, self.name))
        return Placer(channel, self._continuous)

    def _step(self, placer: Placer) -> tuple[bool, list[Heard]]:
        """Whether there was audio, and what was heard."""
        with self._lock:
            item, now = self._pop() if self._queue else None, self._context.clock.now()
            if item and not item.is_a_retry:
                self._unfinished.append(item)
                self._unfinished_samples += item.size
        heard = placer.place(item.chunk, item.at, item.waited_s or 0.0) if item else placer.wait(now)
        if item:
            self._line.push(item.chunk.samples, placer.channel.is_open)
        elif not placer.channel.is_open:
            self._line.unkeyed()
        return item is not None, heard

    def _note_turn(self, placer: Placer, had_audio: bool, has_ended_one: bool) -> None:
        channel, next_s = placer.channel, _NEXT_CHUNK_S if had_audio else _STEP_S
        self.level_db, self.is_open, self.caption = channel.level_db, channel.is_open, channel.caption
        self.may_be_calling = channel.may_be_calling
        self.patience_s = channel.patience_s if placer.is_a_stream else 0.0
        if has_ended_one and channel.is_hurried:
            self._context.metrics.shed.labels("extra_looks").inc()
        with self._lock:
            self._audio_due = time.monotonic()
            self._silence_due = self._audio_due + (_AT_REST_S if placer.at_rest or placer.is_a_stream else next_s)
            kept_s = 0.0 if has_ended_one else MAX_TRANSMISSION_S + _LEAD_S if channel.is_open else _LEAD_S
            while self._unfinished and self._unfinished_samples - self._unfinished[0].size >= kept_s * RATE:
                self._unfinished_samples -= self._unfinished.popleft().size
