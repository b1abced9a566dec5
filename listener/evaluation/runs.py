"""Play a recording to a listener as a radio would, and note what it raises and what that costs.

The clock is modelled from CPU time, so a busy machine changes little: one core takes each block when it
has arrived and the block before is done. The service transcribes on another thread, so it waits less than this.
"""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import chain
from typing import Protocol

import numpy as np

from listener.audio.cutter import BLOCK
from listener.incident.events import Event
from models import RATE, Samples

QUEUED = "queued"
"""In a lag: waiting for the work on earlier audio."""
OTHER = "other"
"""CPU time that no stage claims."""
_RUN_OUT_S = 5
_TIMED = ("mayday.declared", "mayday.acknowledged")


class Listener(Protocol):
    def push(self, samples: Samples) -> list[Event]: ...
    def finish(self) -> list[Event]: ...


@dataclass(frozen=True)
class Run:
    events: tuple[Event, ...]
    audio_s: float
    core_s: Mapping[str, float]
    """By stage."""
    lags: Mapping[float, Mapping[str, float]]
    """For the time of each declaration and answer, how much later it would reach people, by stage."""


def play(
    audio: Iterable[Samples],
    listener: Listener,
    stages: Callable[[], Mapping[str, float]],
    cpu_time: Callable[[], float] = time.process_time,
) -> Run:
    """`stages` gives each stage's CPU seconds so far."""
    ledger = _Ledger(stages, cpu_time)
    for block in _in_blocks(audio):
        with ledger.working_on(len(block)):
            ledger.events += listener.push(block)
    with ledger.working_on(0):
        ledger.events += listener.finish()
    return ledger.run()


def play_sides(
    audio: Iterable[Samples],
    scan: Callable[[Iterable[Samples]], Iterable[Event]],
    stages: Callable[[], Mapping[str, float]],
    cpu_time: Callable[[], float] = time.process_time,
) -> Run:
    """Like `play`, for stereo and a scan that asks for each block when it is done with the last."""
    ledger = _Ledger(stages, cpu_time)

    def paced() -> Iterator[Samples]:
        # The scan reads ahead. Without this silence, its last seconds would all be charged to one block.
        chunks = chain(audio, [np.zeros((1, _RUN_OUT_S * RATE), np.float32)])
        first = next(chunks)
        sides = (np.resize(chunk, (len(first), chunk.shape[1])) for chunk in chain([first], chunks))
        for block in _in_blocks(sides):
            with ledger.working_on(block.shape[1]):
                yield block

    for event in scan(paced()):
        ledger.events.append(event)
    run = ledger.run()
    return replace(run, audio_s=run.audio_s - _RUN_OUT_S)


class _Ledger:
    def __init__(self, stages: Callable[[], Mapping[str, float]], cpu_time: Callable[[], float]) -> None:
        self._stages, self._cpu_time = stages, cpu_time
        self._lags: dict[float, Mapping[str, float]] = {}
        self._total: Counter[str] = Counter()
        self._samples, self._free_at = 0, 0.0
        self.events: list[Event] = []

    @contextmanager
    def working_on(self, samples: int) -> Iterator[None]:
        self._samples += samples
        known, before, began = len(self.events), dict(self._stages()), self._cpu_time()
        yield
        cost, now = self._cpu_time() - began, self._samples / RATE
        spent = {stage: seconds - before.get(stage, 0.0) for stage, seconds in self._stages().items()}
        spent[OTHER] = max(0.0, cost - sum(spent.values()))
        self._total.update(spent)
        queued = max(0.0, self._free_at - now)
        self._free_at = now + queued + cost
        self._lags |= {e.at: {QUEUED: queued, **spent} for e in self.events[known:] if e.type in _TIMED}

    def run(self) -> Run:
        return Run(tuple(self.events), self._samples / RATE, dict(self._total), self._lags)


def _in_blocks(audio: Iterable[Samples]) -> Iterator[Samples]:
    """Time is the last axis."""
    rest = None
    for chunk in audio:
        rest = chunk if rest is None else np.concatenate([rest, chunk], axis=-1)
        while rest.shape[-1] >= BLOCK:
            yield rest[..., :BLOCK]
            rest = rest[..., BLOCK:]
    if rest is not None and rest.shape[-1]:
        yield rest
