"""Turn speech into labelled windows: another delivery, a random radio, then the encoder."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.random import Generator

from audio_fixtures.generator.delivery import Mimic, resampled
from audio_fixtures.generator.mishaps import MISHAPS, after_the_radio, before_the_radio, through_a_regulator
from audio_fixtures.generator.noise import hum
from audio_fixtures.generator.radio import random_radio, transmit
from audio_fixtures.generator.utterance import Utterance
from models import RATE, Samples
from models.spotter import STEP, WINDOW

IGNORED = -1.0
_UNLUCKY, _BREATHING = 0.35, 0.12  # shares of the takes
Example = tuple[Samples, Samples]
"""A window, and for each step of it 1, 0 or `IGNORED`."""


def examples(
    utterance: Utterance, takes: int, random: Generator, noises: Sequence[Samples], readers: Sequence[Samples]
) -> Iterator[Example]:
    mimic = Mimic(utterance)
    for _ in range(takes):
        if random.random() < 0.45:
            take = mimic.perform(random, strain=max(0, random.uniform(-0.4, 1)))
        else:
            take = resampled(utterance, random.uniform(0.85, 1.18))
        take, mishap = _with_pauses(take, random), str(random.choice(MISHAPS)) if random.random() < _UNLUCKY else ""
        if mishap != "late_grant" and random.random() < _BREATHING:
            take = through_a_regulator(take, random)
        reader = readers[int(random.integers(len(readers)))]
        other = np.roll(reader, random.integers(len(reader)))[: 3 * RATE]
        take = before_the_radio(mishap, take, other, random, lead_s=random.uniform(0.3, 1))
        lost_s = max(0.0, -take.maydays[0][0]) if take.maydays else 0.0
        take = take if mishap == "late_grant" else _in_context(take, random, readers)
        take = take.sounding(transmit(take.samples, random_radio(random), random, noises))
        take = after_the_radio(mishap, take, other[: RATE // 2], random)
        take = _on_the_line(take.samples, take, random)
        for end in _window_ends(take, random):
            start = max(0, end - WINDOW)
            yield take.samples[start:end], _labels(take, start, end, lost_s)


def _with_pauses(take: Utterance, random: Generator) -> Utterance:
    """People out of breath leave gaps between their Maydays, which the synthetic voices seldom do."""
    if not take.maydays or random.random() < 0.65:
        return take
    pieces = np.split(take.samples, [int(end * RATE) for _, end in take.maydays])
    gaps = random.uniform(0.05, 0.5) * random.uniform(0.6, 1.4, len(pieces))
    gaps[-1] = 0
    shifts = np.cumsum(gaps) - gaps
    samples = np.concatenate([np.pad(piece, (0, int(gap * RATE))) for piece, gap in zip(pieces, gaps, strict=True)])
    moved = zip(take.maydays, shifts, strict=False)
    return Utterance(samples, tuple((start + shift, end + shift) for (start, end), shift in moved))


def _in_context(take: Utterance, random: Generator, readers: Sequence[Samples]) -> Utterance:
    """Put silence or a real reader on each side, lest the head learn that real people never say Mayday."""

    def side() -> Samples:
        if random.random() < 0.75:
            return np.zeros(int(random.uniform(0.02, 0.4) * RATE), np.float32)
        reader = readers[int(random.integers(len(readers)))]
        piece = np.roll(reader, random.integers(len(reader)))[: int(random.uniform(0.5, 1.2) * RATE)]
        return np.asarray(piece * take.samples.std() / (reader.std() + 1e-6), np.float32)

    before, after = side(), side()
    return Utterance(np.concatenate([before, take.samples, after]), _later(take, len(before) / RATE))


def _later(take: Utterance, seconds: float) -> tuple[tuple[float, float], ...]:
    return tuple((start + seconds, end + seconds) for start, end in take.maydays)


def _on_the_line(audio: Samples, take: Utterance, random: Generator) -> Utterance:
    """Add what lies around a transmission: the closed squelch, and perhaps hum."""
    before, after = random.uniform(0, 0.35, 2)
    audio = np.pad(audio, (int(before * RATE), int(after * RATE)))
    if random.random() < 0.25:
        audio += (hum(random, len(audio)) * audio.std() * random.uniform(0.02, 0.3)).astype(np.float32)
    return Utterance(audio, _later(take, before))


def _window_ends(take: Utterance, random: Generator) -> list[int]:
    """Where a listener would have looked: just after a Mayday, and anywhere."""
    length = len(take.samples)
    ends = [random.uniform(0.9 * RATE, max(length, RATE)), random.uniform(min(WINDOW, length), length + 0.3 * RATE)]
    if take.maydays:
        _, word_end = take.maydays[random.integers(len(take.maydays))]
        ends[0] = (word_end + random.uniform(-0.1, 0.7)) * RATE
    return [int(min(length, end)) for end in ends]


def _labels(take: Utterance, start: int, end: int, lost_s: float) -> Samples:
    """1 in the second syllable of each whole word. Its first quarter is 0, which parts it from the word before.

    `lost_s` of the first word never went on the air.
    """
    times = (start + (np.arange(WINDOW // STEP) + 0.5) * STEP) / RATE
    labels = np.zeros(len(times), np.float32)
    for word_start, word_end in take.maydays:
        length = max(word_end - word_start, 0.1)
        through = (times - word_start) / length
        lost, heard = (start / RATE - word_start) / length, (end / RATE - word_start) / length
        is_clipped, lost_s = lost_s / length > 0.2, 0.0
        if lost < 0.4 and heard > 0.55:
            labels[(through > 0.27) & (through < 1.05)] = IGNORED
        if lost < 0.1 and heard > 0.85 and not is_clipped:
            labels[(through > 0.48) & (through < 0.85)] = 1
    labels[times > end / RATE] = IGNORED
    return labels
