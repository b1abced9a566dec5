"""What a technician would notice about a channel's audio: a flat line, clipping, a stuck microphone."""

import math

import numpy as np

from listener.runtime.clock import spoken_duration
from listener.runtime.health import Lingering, Problem, Trouble
from models import RATE, Samples

SILENT_DB = -85.0

FULL_SCALE = 0.98
CLIPPED_SHARE = 0.02  # of a second's samples; a shout through a good line stays far below
_CLIPPED_SECONDS = 2  # in a row, so that a squelch tail is not enough
_CLIPPING_STAYS_S = 300


def level_db(samples: Samples) -> float:
    return max(SILENT_DB, 20 * math.log10(float(np.std(samples)) + 1e-9)) if len(samples) else SILENT_DB


class LineWatch:
    """Counts in seconds of audio."""

    def __init__(self, channel: str, flat_limit_s: float, stuck_limit_s: float) -> None:
        self._channel, self._flat_limit_s, self._stuck_limit_s = channel, flat_limit_s, stuck_limit_s
        self._flat_s = self._keyed_s = 0.0
        self._samples = self._clipped = self._clipped_seconds = 0
        self._clipping = Lingering(_CLIPPING_STAYS_S)

    def push(self, samples: Samples, keyed: bool) -> None:
        if not len(samples):
            return
        low, high, length_s = float(samples.min()), float(samples.max()), len(samples) / RATE
        self._flat_s = self._flat_s + length_s if high - low < 1e-5 else 0.0
        self._keyed_s = self._keyed_s + length_s if keyed else 0.0
        self._samples += len(samples)
        if max(high, -low) >= FULL_SCALE:
            self._clipped += int(np.count_nonzero(np.abs(samples) >= FULL_SCALE))
        if self._samples >= RATE:
            clipped = self._clipped > CLIPPED_SHARE * self._samples
            self._clipped_seconds = self._clipped_seconds + self._samples // RATE if clipped else 0
            self._samples = self._clipped = 0
            if self._clipped_seconds >= _CLIPPED_SECONDS:
                self._clipping.note(self._problem(Trouble.CLIPPING, "is clipping. Turn its level down."))

    def unkeyed(self) -> None:
        self._keyed_s = 0.0

    def problems(self) -> list[Problem]:
        found = self._clipping.problems()
        if self._flat_s >= self._flat_limit_s:
            what = f"has been a flat line for {spoken_duration(self._flat_s)}. Check its cable, and that it is unmuted."
            found.append(self._problem(Trouble.FLAT_LINE, what))
        if self._keyed_s >= self._stuck_limit_s:
            what = f"has been keyed for {spoken_duration(self._keyed_s)}: a stuck microphone may be blocking it."
            found.append(self._problem(Trouble.STUCK_MICROPHONE, what))
        return found

    def _problem(self, kind: Trouble, what: str) -> Problem:
        return Problem(kind, self._channel, f"The channel {self._channel} {what}", (self._channel,))
