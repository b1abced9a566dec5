"""Whole synthetic calls and sound-alikes that neither stage was trained on, for fitting the score."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from audio_fixtures.generator.delivery import Mimic
from audio_fixtures.generator.mishaps import MISHAPS, after_the_radio, before_the_radio
from audio_fixtures.generator.radio import random_radio, transmit
from audio_fixtures.generator.utterance import Utterance
from models import RATE, Samples
from models.training.spotter import corpus

_TAKES = 4
_OTHER_SEEDS = 1000  # so that the sentences and blends are not training's


def trial_calls(
    utterances: int, seed: int, voices: Path, folder: Path, readers: Sequence[Samples]
) -> Iterator[tuple[bool, Samples]]:
    """Whether each is a call, and its audio. Most are strained or unlucky, since real calls are harder than ours."""
    folder.mkdir(parents=True, exist_ok=True)
    for index in range(utterances):
        source = Utterance.load(corpus.synthesise(index, seed=seed + _OTHER_SEEDS, voices=voices, folder=folder))
        random, mimic = np.random.default_rng([seed, index]), Mimic(source)
        for _ in range(_TAKES * (len(source.maydays) != 1)):
            take, other = mimic.perform(random, random.uniform(0, 1)), readers[int(random.integers(len(readers)))]
            mishap = str(random.choice((*MISHAPS, "", "")))
            take = before_the_radio(mishap, take, other, random, lead_s=2)
            take = take.sounding(transmit(take.samples, random_radio(random), random))
            yield bool(source.maydays), np.pad(after_the_radio(mishap, take, other[:RATE], random).samples, RATE)
