"""Play a recording to a listener as a radio would, and note what it raises and what that costs.

The clock is modelled from CPU time, so a busy machine changes little: one core takes each block when it
has arrived and the block before is done. The service transcribes on another thread, so it waits less than this.
"""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from listener.audio.cutter import BLOCK
from listener.incident.events import Event
from models import RATE, Samples

QUEUED = "queued"
"""In a lag: waiting for the work on earlier audio."""
OTHER = "other"
"""CPU time that no stage claims."""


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
    """For the time of each declaration, how much later it would reach people, by stage."""


def play(
    audio: Iterable[Samples],
    listener: Listener,
    stages: Callable[[], Mapping[str, float]],
    cpu_time: Callable[[], float] = time.process_time,
) -> Run:
    """`stages` gives each stage's CPU seconds so far."""
    events: list[Event] = []
    lags: dict[float, Mapping[str, float]] = {}
    total: Counter[str] = Counter()
    samples, free_at = 0, 0.0
    for block in _blocks_then_none(audio):
        samples += 0 if block is None else len(block)
        before, began = dict(stages()), cpu_time()
        raised = listener.finish() if block is None else listener.push(block)
        cost = cpu_time() - began
        spent = {stage: seconds - before.get(stage, 0.0) for stage, seconds in stages().items()}
        spent[OTHER] = max(0.0, cost - sum(spent.values()))
        total.update(spent)
        queued = max(0.0, free_at - samples / RATE)
        free_at = samples / RATE + queued + cost
        lags |= {event.at: {QUEUED: queued, **spent} for event in raised if event.type == "mayday.declared"}
        events += raised
    return Run(tuple(events), samples / RATE, dict(total), lags)


def _blocks_then_none(audio: Iterable[Samples]) -> Iterator[Samples | None]:
    rest = np.zeros(0, np.float32)
    for chunk in audio:
        rest = np.concatenate([rest, chunk])
        while len(rest) >= BLOCK:
            yield rest[:BLOCK]
            rest = rest[BLOCK:]
    if len(rest):
        yield rest
    yield None
