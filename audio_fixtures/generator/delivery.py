"""Say the same utterance as another person would, or in another state: higher, slower, hoarse, shouting."""

import warnings
from functools import cached_property
from typing import Any

import numpy as np
import soxr
from numpy.random import Generator

from audio_fixtures.generator import RATE
from audio_fixtures.generator.utterance import Utterance

with warnings.catch_warnings(action="ignore"):  # it warns about its own use of pkg_resources
    import pyworld

_STEP_S = 0.01


def resampled(utterance: Utterance, speed: float) -> Utterance:
    """Faster and higher, or slower and lower, like a tape."""
    maydays = tuple((start / speed, end / speed) for start, end in utterance.maydays)
    return Utterance(soxr.resample(utterance.samples, RATE * speed, RATE), maydays)


class Mimic:
    """Takes an utterance apart with the WORLD vocoder, once, and puts it together in many ways."""

    def __init__(self, utterance: Utterance) -> None:
        self._utterance = utterance

    def perform(self, random: Generator, strain: float) -> Utterance:
        """`strain` runs from 0, a calm voice, to 1, a shout."""
        pitch, envelope, breath = self._parts
        order = _uneven_pace(random, len(pitch), strain)
        pitch, envelope, breath = pitch[order], envelope[order], breath[order]

        voiced = pitch > 0
        if voiced.any():
            octaves = np.log2(pitch[voiced])
            centre = min(octaves.mean() + random.uniform(-0.5, 0.3) + 0.9 * strain, np.log2(400))
            melody = (octaves - octaves.mean()) * random.uniform(0.4, 1.5) + 0.15 * _drift(random, len(octaves), 25)
            pitch[voiced] = 2 ** (centre + melody + random.normal(0, 0.03 * strain, len(octaves)))

        # A throat of another size moves every formant. A shout also opens the jaw and lifts the high bands.
        bins = np.arange(envelope.shape[1])
        hertz = bins * RATE / 2 / bins[-1]
        warp = random.uniform(0.87, 1.13) * (1 + (0.2 * strain + random.normal(0, 0.05)) * np.exp(-hertz / 900))
        envelope = envelope[:, np.minimum(np.round(bins / warp).astype(int), bins[-1])]
        envelope = envelope * (1 + hertz / 700) ** (2.2 * strain)
        breath = np.minimum(breath + random.uniform(0, 0.1 + 0.4 * strain), 1)

        parts = map(np.ascontiguousarray, (pitch, envelope, breath))
        samples = pyworld.synthesize(*parts, RATE, _STEP_S * 1000).astype(np.float32)
        moved = np.searchsorted(order, np.array(self._utterance.maydays) / _STEP_S) * _STEP_S
        return Utterance(samples, tuple(map(tuple, moved.tolist())))

    @cached_property
    def _parts(self) -> Any:
        wave = self._utterance.samples.astype(np.float64)
        pitch, times = pyworld.dio(wave, RATE, frame_period=_STEP_S * 1000, speed=4)
        pitch = pyworld.stonemask(wave, pitch, times, RATE)
        envelope = pyworld.cheaptrick(wave, pitch, times, RATE)
        return pitch, envelope, pyworld.d4c(wave, pitch, times, RATE)


def _uneven_pace(random: Generator, frames: int, strain: float) -> Any:
    """Which old frame each new frame shows. People who shout draw their words out."""
    stretch = random.uniform(0.75, 1.3 + 0.5 * strain) * np.exp(0.25 * _drift(random, frames, 15))
    ends = np.cumsum(stretch)
    return np.searchsorted(ends, np.arange(ends[-1]))


def _drift(random: Generator, count: int, spacing: int) -> Any:
    knots = np.arange(0, count + spacing, spacing)
    return np.interp(np.arange(count), knots, random.standard_normal(len(knots)))
