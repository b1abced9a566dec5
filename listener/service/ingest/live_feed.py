"""One channel's live audio: its bounded queue, and the thread that runs the VAD, the signalling and the spotter."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable

from listener.audio.turns import Turn
from listener.config.configuration import SourceSettings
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
        self._queue: deque[tuple[AudioChunk, float]] = deque()
        self._queued_samples = 0
        self._overflow, self._late = Lingering(), Lingering()
        self._on_time_at = context.clock.now()
        self.level_db = SILENT_DB
        self.is_open = False
        self.caption = ""
        self.patience_s = 0.0
        """How long the source may gather the next audio."""
        self.worker = Worker(f"the channel {name}", self._work, health.hang_s, self._arrived, (name,))

    def put(self, chunk: AudioChunk) -> None:
        limit = self._context.configuration.limits.channel_queue_s * RATE
        with self._arrived:
            self._queue.append((chunk, self._context.clock.now()))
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
            return self._context.clock.now() - self._queue[0][1] if self._queue else 0.0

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

    def _pop(self) -> tuple[AudioChunk, float]:
        chunk, arrived = self._queue.popleft()
        self._queued_samples -= max(len(chunk.samples), _LEAST_SAMPLES)
        return chunk, arrived

    def _work(self, shift: Shift) -> None:
        clock = self._context.clock
        channel = Channel(self.name, self._context.setup, clock.now() - self.delay_s, is_live=True)
        placer = Placer(channel, self._continuous)
        had_audio = False
        while shift.goes_on():
            with self._arrived:
                if not self._queue:
                    next_s = _NEXT_CHUNK_S if had_audio else _STEP_S
                    self._arrived.wait(0.5 if placer.at_rest or placer.is_a_stream else next_s)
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
