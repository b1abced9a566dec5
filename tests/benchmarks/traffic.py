"""Hours of one channel, made from the bundled fixtures: 5% speech, over faint line noise."""

from dataclasses import dataclass
from functools import cache
from itertools import cycle

import numpy as np

from audio_fixtures import DEMO, MISSED, PROCEDURES, SCENES
from listener.audio.decoding import read_all
from listener.evaluation import labels
from models import RATE

SPEECH_SHARE = 0.05
MAYDAY_EVERY_S = 900
_NOISE_LEVEL = 10 ** (-60 / 20)


@dataclass(frozen=True, eq=False)
class Scene:
    samples: np.ndarray
    speech_s: float
    maydays: int


@cache
def scene(path, until_s=np.inf):
    known, samples = labels.load(path.with_suffix(".json")), read_all(path)
    speech_s = sum(spoken.end - spoken.start for spoken in known.transmissions if spoken.end < until_s)
    maydays = sum(mayday.end < until_s for mayday in known.maydays)
    return Scene(samples[: round(min(len(samples), until_s * RATE))], speech_s, maydays)


def ended_maydays():
    """Command answers each, and ends it on the air."""
    return [scene(DEMO, 31), scene(PROCEDURES / "who-what-where-air.opus")]


def missed_mayday():
    return scene(MISSED)


class Traffic:
    """It opens with one of `maydays`, and the next follows every quarter of an hour."""

    def __init__(self, maydays):
        self._maydays = cycle(maydays)
        self._routine = cycle([scene(path) for path in sorted(SCENES.glob("*-routine-*.opus"))])
        self._random = np.random.default_rng(0)
        self._noise = self._random.normal(0, _NOISE_LEVEL, 10 * RATE).astype(np.float32)
        self.played_s = self.maydays = 0
        self.speech_s = 0.0

    def seconds(self, length_s):
        """The audio, a second at a time. No scene is cut short, and no two playings are the same samples."""
        mayday_at = 0
        while self.played_s < length_s:
            is_due = self.played_s >= mayday_at
            mayday_at += MAYDAY_EVERY_S * is_due
            chosen = next(self._maydays if is_due else self._routine)
            samples = np.pad(chosen.samples, (2 * RATE + self._random.integers(RATE), RATE))
            samples *= self._random.uniform(0.6, 1)
            if self.played_s + len(samples) / RATE > length_s:
                samples, chosen = samples[:0], Scene(samples[:0], length_s * SPEECH_SHARE, 0)
            else:
                self.speech_s += chosen.speech_s
                self.maydays += chosen.maydays
            turn_s = min(round(chosen.speech_s / SPEECH_SHARE), length_s - self.played_s)
            for first in range(0, turn_s * RATE, RATE):
                at = self._random.integers(len(self._noise) - RATE)
                second, spoken = self._noise[at : at + RATE].copy(), samples[first : first + RATE]
                second[: len(spoken)] += spoken
                self.played_s += 1
                yield second
