"""The ordinary things that go wrong with a transmission. Each keeps the times of its Maydays right."""

import numpy as np
from numpy.random import Generator

from audio_fixtures.generator import RATE, Samples
from audio_fixtures.generator.delivery import resampled
from audio_fixtures.generator.noise import hiss, saw
from audio_fixtures.generator.utterance import Utterance

MISHAPS = ("late_grant", "doubled", "dropouts", "open_microphone", "faint_after_loud", "overdriven")


def before_the_radio(mishap: str, take: Utterance, other: Samples, random: Generator, lead_s: float) -> Utterance:
    """What happens at the microphone. `other` is someone else's speech, and `lead_s` how long a saw runs first."""
    level = take.samples.std()
    if mishap == "late_grant":
        return take.shifted(-min(random.uniform(0.1, 0.35), take.seconds / 2))
    if mishap == "doubled":
        voice = np.resize(other, len(take.samples))
        return take.sounding(take.samples + voice / (voice.std() + 1e-9) * level * 10 ** (-random.uniform(4, 10) / 20))
    if mishap == "open_microphone":
        late = take.shifted(lead_s)
        noise = saw(random, len(late.samples))
        return late.sounding(late.samples + noise / noise.std() * level * random.uniform(0.25, 0.6))
    if mishap == "overdriven":
        fast = resampled(take, random.uniform(1.08, 1.3))
        limit = np.abs(fast.samples).max() / random.uniform(4, 20)
        return fast.sounding(fast.samples.clip(-limit, limit) / limit * level)
    return take


def after_the_radio(mishap: str, take: Utterance, other: Samples, random: Generator) -> Utterance:
    """What happens on the way."""
    if mishap == "dropouts":
        frame = int(random.uniform(0.02, 0.1) * RATE)
        kept = random.random(len(take.samples) // frame + 1) > random.uniform(0.1, 0.22)
        return take.sounding(take.samples * np.repeat(kept, frame)[: len(take.samples)])
    if mishap == "faint_after_loud":
        late = take.shifted(len(other) / RATE + random.uniform(0.1, 0.4))
        samples = late.samples * 10 ** (-random.uniform(15, 26) / 20)
        samples[: len(other)] = other / (np.abs(other).max() + 1e-9) * 0.5
        return late.sounding(samples)
    return take


def through_a_regulator(take: Utterance, random: Generator) -> Utterance:
    """A breath from the bottle hisses as loudly as the voice: before the words, and in each pause."""
    take, frame = take.shifted(random.uniform(0.2, 0.6)), RATE // 20
    samples = np.pad(take.samples, (0, -len(take.samples) % frame))
    levels = samples.reshape(-1, frame).std(axis=1)
    is_pause = np.convolve(levels < 0.05 * levels.max(), np.ones(3), "same") > 2.5
    swell = np.interp(np.arange(len(samples)) / frame, np.arange(len(levels)) + 0.5, is_pause)
    breath = np.diff(hiss(random, len(samples) + 1))
    return take.sounding(samples + swell * breath / breath.std() * samples.std() * random.uniform(0.4, 1.5))
