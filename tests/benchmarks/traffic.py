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
_CAUGHT_WITHIN_S = 15
_NOISE_LEVEL = 10 ** (-60 / 20)


@dataclass(frozen=True, eq=False)
class Scene:
    samples: np.ndarray
    speech_s: float
    calls: tuple[float, ...]
    """When each Mayday begins."""


@cache
def scene(path, until_s=np.inf):
    known, samples = labels.load(path.with_suffix(".json")), read_all(path)
    speech_s = sum(spoken.end - spoken.start for spoken in known.transmissions if spoken.end < until_s)
    calls = tuple(mayday.start for mayday in known.maydays if mayday.end < until_s)
    return Scene(samples[: round(min(len(samples), until_s * RATE))], speech_s, calls)


def ended_maydays():
    """Command answers each, and ends it on the air."""
    return [scene(DEMO, 31), scene(PROCEDURES / "who-what-where-air.opus")]


def missed_mayday():
    return scene(MISSED)


def near_misses():
    """Routine talk with words like the call, which now and then raises a false alarm."""
    return [scene(path) for path in sorted(SCENES.glob("*-routine-*.opus"))]


def ordinary_talk():
    """What other crews say in the scenes that have a Mayday, a transmission at a time."""
    found = []
    for path in sorted(SCENES.glob("*.opus")):
        known = labels.load(path.with_suffix(".json"))
        for spoken in known.transmissions if known.maydays else ():
            if spoken.speaker == "crew" and "mayday" not in spoken.text.lower():
                samples = read_all(path)[round((spoken.start - 0.2) * RATE) : round((spoken.end + 0.3) * RATE)]
                found.append(Scene(samples.copy(), spoken.end - spoken.start, ()))
    return found


class Traffic:
    """It opens with one of `maydays`, and the next follows every quarter of an hour."""

    def __init__(self, maydays, routine):
        self._maydays, self._routine = cycle(maydays), cycle(routine)
        self._random = np.random.default_rng(0)
        self._noise = self._random.normal(0, _NOISE_LEVEL, 10 * RATE).astype(np.float32)
        self.played_s, self.speech_s, self.calls = 0, 0.0, []

    def caught(self, declared):
        """How many of the Maydays played have a declaration, given the time of each declaration."""
        return sum(any(0 <= at - call < _CAUGHT_WITHIN_S for at in declared) for call in self.calls)

    def seconds(self, length_s):
        """The audio, a second at a time. No scene is cut short, and no two playings are the same samples."""
        mayday_at = 0
        while self.played_s < length_s:
            is_due = self.played_s >= mayday_at
            mayday_at += MAYDAY_EVERY_S * is_due
            chosen = next(self._maydays if is_due else self._routine)
            lead = 2 * RATE + self._random.integers(RATE)
            samples = np.pad(chosen.samples, (lead, RATE))
            samples *= self._random.uniform(0.6, 1)
            if self.played_s + len(samples) / RATE > length_s:
                samples, chosen = samples[:0], Scene(samples[:0], length_s * SPEECH_SHARE, ())
            else:
                self.speech_s += chosen.speech_s
                self.calls += [self.played_s + lead / RATE + call for call in chosen.calls]
            turn_s = min(round(chosen.speech_s / SPEECH_SHARE), length_s - self.played_s)
            for first in range(0, turn_s * RATE, RATE):
                at = self._random.integers(len(self._noise) - RATE)
                second, spoken = self._noise[at : at + RATE].copy(), samples[first : first + RATE]
                second[: len(spoken)] += spoken
                self.played_s += 1
                yield second
