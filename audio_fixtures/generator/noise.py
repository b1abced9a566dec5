"""Generated fireground noise. Each function gives `count` samples, at no particular level."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from audio_fixtures.generator import RATE

Wave = NDArray[np.floating]


def hiss(random: Generator, count: int) -> Wave:
    """Anything from white noise to a rumble."""
    spectrum = np.fft.rfft(random.standard_normal(count))
    hertz = np.maximum(np.fft.rfftfreq(count, 1 / RATE), 100)
    return np.fft.irfft(spectrum * hertz ** -random.uniform(0, 1), count)


def siren(random: Generator, count: int) -> Wave:
    swing = np.sin(2 * np.pi * random.choice((0.15, 0.3, 1, 3)) * _times(random, count))
    return _over_hiss(random, _harmonics(random.uniform(800, 1200) + random.uniform(200, 450) * swing, 3, 2))


def saw(random: Generator, count: int) -> Wave:
    revs = random.uniform(90, 220) * (1 + 0.15 * np.sin(2 * np.pi * random.uniform(0.2, 2) * _times(random, count)))
    return _over_hiss(random, _harmonics(revs, 24, random.uniform(0.3, 1)))


def pass_alarm(random: Generator, count: int) -> Wave:
    """Fast sweeps between about 2 and 4 kHz."""
    ramp = _times(random, count) * random.uniform(1.5, 6) % 1
    ramp = ramp if random.random() < 0.6 else 1 - ramp
    return _over_hiss(random, _harmonics(random.uniform(1800, 2400) + random.uniform(1000, 1800) * ramp, 1, 1))


def rattle(random: Generator, count: int) -> Wave:
    """The low-air alarm of breathing apparatus: a hammer on the regulator, or a bell."""
    times = _times(random, count)
    strikes = np.exp(-(times * random.uniform(8, 45) % 1) * random.uniform(3, 14))
    ring = random.uniform(0, 2) * np.sin(2 * np.pi * random.uniform(500, 3000) * times)
    return _over_hiss(random, strikes * (random.standard_normal(count) + ring))


def beeps(random: Generator, count: int) -> Wave:
    steps = (_times(random, count) * random.uniform(0.5, 8)).astype(int)
    return _over_hiss(random, _harmonics(random.uniform(350, 2500, 2)[steps % 2], 1, 1))


def hum(random: Generator, count: int) -> Wave:
    return _harmonics(np.full(count, random.choice((50.0, 60.0))), 5, 1.5)


NOISES: dict[str, Callable[[Generator, int], Wave]] = {
    noise.__name__: noise for noise in (hiss, siren, saw, pass_alarm, rattle, beeps)
}


def _times(random: Generator, count: int) -> Wave:
    return np.arange(count) / RATE + random.uniform(0, 10)


def _harmonics(hertz: Wave, partials: int, roll_off: float) -> Wave:
    phase = (2 * np.pi * (np.cumsum(hertz) / RATE % 1)).astype(np.float32)
    wave: Wave = np.sum([np.sin(k * phase) / k**roll_off for k in range(1, partials + 1)], axis=0)
    return wave


def _over_hiss(random: Generator, wave: Wave) -> Wave:
    bed = hiss(random, len(wave))
    mixed: Wave = wave / wave.std() + bed / bed.std() * random.uniform(0.1, 0.7)
    return mixed
