"""One channel's live audio: its bounded queue, and the thread that runs the VAD, the signalling and the spotter."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from listener.audio.turns import Turn
from listener.config.configuration import SourceSettings
from listener.hearing.call_watch import on_a_thread
from listener.hearing.channel import Channel, Heard
from listener.runtime.context import Context
from listener.runtime.health import Lingering, Problem, Trouble
from listener.runtime.worker import Shift, Worker
from listener.service.ingest.audio_timing import Placer
from listener.service.ingest.line_quality import SILENT_DB, LineWatch
from listener.sources.base import AudioChunk
from models import RATE

_STEP_S = 0.08
_NEXT_CHUNK_S = 0.2  # while audio flows, waking sooner would find nothing to do
_LONGEST_TURN_S = 0.02
_LATE_FOR_S = 2.0  # the budget is a percentile, so one late chunk does not break it
_LEAST_SAMPLES = 80  # what a tiny chunk counts as, so that a flood of them is bounded too
_STALL_S = 2.0
_GATHER_S, _MOST_GATHERINGS = 0.1, 10


class _Queued(NamedTuple):
    chunk: AudioChunk
    at: float
    waited_s: float | None
    """Before it was queued. None if its source cannot tell."""


class Feed:
    def __init__(
        self,
        context: Context,
        name: str,
        source: SourceSettings,
        continuous: bool,
        deliver: Callable[[list[Heard]], None],
    ) -> None:
        self.name = name
        self._context, self._continuous, self._deliver = context, continuous, deliver
        health = context.configuration.health
        flat_s = (source.flat_s or health.flat_s) if continuous else math.inf
        self._line = LineWatch(name, flat_s, health.stuck_s)
        self._arrived = threading.Condition()
        self._queue: deque[_Queued] = deque()
        self._queued_samples = 0
        self._overflow, self._late = Lingering(), Lingering()
        self._on_time_at = self._placed_until = self._last_queued_at = self._woke_at = context.clock.now()
        self.level_db = SILENT_DB
        self.is_open = False
        self.caption = ""
        self.patience_s = 0.0
        """How long the source may gather the next audio."""
        self.worker = Worker(f"the channel {name}", self._work, health.hang_s, self._arrived, (name,))

    def put(self, chunk: AudioChunk) -> None:
        limit = self._context.configuration.limits.channel_queue_s * RATE
        with self._arrived:
            waited_s = None if chunk.arrived is None else time.monotonic() - chunk.arrived
            self._queue.append(_Queued(chunk, self._context.clock.now(), waited_s))
            self._queued_samples += max(len(chunk.samples), _LEAST_SAMPLES)
            while self._queued_samples > limit and len(self._queue) > 1:
                self._pop()
                self._context.metrics.shed.labels("audio").inc()
                message = f"Audio on {self.name} is being thrown away unheard. Use fewer channels or a faster computer."
                self._overflow.note(Problem(Trouble.OVERLOAD, f"the channel {self.name}", message, (self.name,)))
            self._arrived.notify_all()

    @property
    def delay_s(self) -> float:
        with self._arrived:
            return self._context.clock.now() - self._queue[0].at if self._queue else 0.0

    @property
    def needs_processor(self) -> bool:
        """It is working, but behind."""
        return self.delay_s > self._context.setup.tuning.budget_s / 2 and self.worker.silent_s < 1

    def check(self) -> list[Problem]:
        now, delay_s, budget_s = self._context.clock.now(), self.delay_s, self._context.setup.tuning.budget_s
        if delay_s <= budget_s:
            self._on_time_at = now
        elif now - self._on_time_at > _LATE_FOR_S:
            message = f"The channel {self.name} is heard {delay_s:.1f} s late, past the budget of {budget_s:g} s."
            self._late.note(Problem(Trouble.DELAY, self.name, message, (self.name,)))
        return self.worker.check() + self._late.problems() + self._overflow.problems() + self._line.problems()

    def _pop(self) -> tuple[AudioChunk, float, float]:
        """A chunk, when it was queued, and how long it had waited by then."""
        chunk, at, waited_s = self._queue.popleft()
        self._queued_samples -= max(len(chunk.samples), _LEAST_SAMPLES)
        if waited_s is None:
            waited_s = at - self._ended_by(chunk, at)
        self._placed_until, self._last_queued_at = at - waited_s, at
        return chunk, at, waited_s

    def _ended_by(self, chunk: AudioChunk, queued_at: float) -> float:
        """A stream that catches up was spoken before all that has come since, and after all that came before."""
        if not (self._continuous and self._queue):
            return queued_at
        before_the_rest = self._queue[-1].at - self._queued_samples / RATE
        return min(queued_at, max(before_the_rest, self._placed_until + len(chunk.samples) / RATE))

    def _await_audio(self, wait_s: float) -> None:
        now = self._context.clock.now
        with self._arrived:
            if not self._queue:
                self._arrived.wait(wait_s)
            if not self._queue and now() - self._woke_at > _STALL_S:
                self._arrived.wait(0.5)  # the whole process was stopped, so the silence may not be the sender's
            is_after_a_stall = bool(self._queue) and self._queue[0].at - self._last_queued_at > _STALL_S
        if is_after_a_stall and self._continuous:
            self._gather_backlog()
        self._woke_at = now()

    def _gather_backlog(self) -> None:
        """Only its length tells how old it is, so wait while it comes much faster than it was spoken."""
        for _ in range(_MOST_GATHERINGS):
            before = self._queued_samples
            time.sleep(_GATHER_S)
            if self._queued_samples - before < 2 * _GATHER_S * RATE:
                return

    def _work(self, shift: Shift) -> None:
        with self._arrived:
            first = self._queue[0] if self._queue else None
        start = first.at - (first.waited_s or 0.0) if first else self._context.clock.now()
        channel = Channel(self.name, self._context.setup, start, ask=on_a_thread)
        placer = Placer(channel, self._continuous)
        had_audio = False
        while shift.goes_on():
            next_s = _NEXT_CHUNK_S if had_audio else _STEP_S
            self._await_audio(0.5 if placer.at_rest or placer.is_a_stream else next_s)
            with Turn(is_urgent=channel.may_be_calling):
                until = time.monotonic() + _LONGEST_TURN_S
                had_audio, heard = self._step(placer)
                # One that is behind catches up in few turns, so that the work gets cheaper as the load grows.
                while self._queue and not heard and time.monotonic() < until:
                    had_audio, heard = self._step(placer)
            if heard:
                self._deliver(heard)
        self._deliver(placer.channel.flush())

    def _step(self, placer: Placer) -> tuple[bool, list[Heard]]:
        """Whether there was audio, and what was heard."""
        with self._arrived:
            item, now = self._pop() if self._queue else None, self._context.clock.now()
        if placer.channel.setup is not self._context.setup:
            placer.channel.setup = self._context.setup
        heard = placer.place(*item) if item else placer.wait(now)
        self.level_db, self.is_open = placer.channel.level_db, placer.channel.is_open
        self.caption = placer.channel.caption
        self.patience_s = placer.channel.patience_s if placer.is_a_stream else 0.0
        if item:
            self._line.push(item[0].samples, self.is_open)
        elif not self.is_open:
            self._line.unkeyed()
        return item is not None, heard
