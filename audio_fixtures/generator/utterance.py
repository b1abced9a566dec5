"""A stretch of speech that knows where its Maydays are."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from audio_fixtures.generator import RATE, Samples

_FRAME = RATE // 100
_SILENCE_BELOW_PEAK = 10 ** (-38 / 20)


@dataclass(frozen=True)
class Utterance:
    samples: Samples
    maydays: tuple[tuple[float, float], ...] = ()
    """Start and end of each word "Mayday", in seconds."""

    @property
    def seconds(self) -> float:
        return len(self.samples) / RATE

    def sounding(self, samples: NDArray[np.floating]) -> "Utterance":
        """With other samples, and the same times."""
        return Utterance(np.asarray(samples, np.float32), self.maydays)

    def shifted(self, seconds: float) -> "Utterance":
        """After this much silence or, if it is negative, with this much lost from the start."""
        count = int(seconds * RATE)
        samples = np.pad(self.samples, (count, 0)) if count >= 0 else self.samples[-count:]
        return Utterance(samples, tuple((start + seconds, end + seconds) for start, end in self.maydays))

    def trimmed(self) -> "Utterance":
        """Without the silence at either end, and with each Mayday ending where its sound does."""
        levels = self.samples[: len(self.samples) // _FRAME * _FRAME].reshape(-1, _FRAME).std(axis=1)
        loud = np.flatnonzero(levels > levels.max() * _SILENCE_BELOW_PEAK)
        offset = loud[0] / 100
        maydays = []
        for start, end in self.maydays:
            inside = loud[(loud >= start * 100) & (loud < end * 100)]
            if len(inside):
                start, end = inside[0] / 100, (inside[-1] + 1) / 100
            maydays.append((float(start - offset), float(end - offset)))
        return Utterance(self.samples[loud[0] * _FRAME : (loud[-1] + 1) * _FRAME], tuple(maydays))

    def save(self, path: Path) -> None:
        partial = path.with_suffix(".partial")
        with partial.open("wb") as file:
            np.savez(file, samples=self.samples.astype(np.float16), maydays=np.array(self.maydays))
        partial.replace(path)

    @classmethod
    def load(cls, path: Path) -> "Utterance":
        with np.load(path) as saved:
            return cls(saved["samples"].astype(np.float32), tuple(map(tuple, saved["maydays"].tolist())))
