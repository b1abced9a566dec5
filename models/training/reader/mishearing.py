"""Measure how a recognizer garbles radio traffic: speak it, send it through the simulated radio, and transcribe it."""

import re
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from audio_fixtures.generator.delivery import Mimic, resampled
from audio_fixtures.generator.radio import CONDITIONS, named_radio, transmit
from audio_fixtures.generator.voices import PIPER_VOICES, PiperVoice
from models import RATE, Samples
from models.training.reader.exchange_format import Turn

_KEYED = int(0.15 * RATE)
_OUTSIDE = ("clear", "analog", "digital")  # Command and dispatch wear no face piece


def misheard(
    turns: Sequence[Turn], count: int, transcribe: Callable[[Samples, str], str], seed: int
) -> Iterator[tuple[str, str]]:
    """What was said, and what was written. `transcribe` is also given what was said, to choose its prompt."""
    random = np.random.default_rng(seed)
    voices = [PiperVoice(name) for name in PIPER_VOICES[:2]]  # the third is several times slower
    for index in random.permutation(len(turns))[:count]:
        turn = turns[index]
        spoken = re.sub(r"\b(RIT|RIC|PAR|PASS|FAST|LUNAR|CAN)\b", lambda word: word[0].lower(), turn.text)
        utterance = voices[index % len(voices)].say(spoken, random.uniform(1.0, 1.25))
        if turn.speaker.startswith("caller") and random.random() < 0.4:
            utterance = Mimic(utterance).perform(random, random.uniform(0.2, 0.8))
        samples = np.pad(resampled(utterance, random.uniform(0.9, 1.1)).samples, _KEYED)
        condition = random.choice(_OUTSIDE if turn.speaker in ("command", "dispatch") else CONDITIONS)
        yield turn.text, transcribe(transmit(samples, named_radio(str(condition), random), random), turn.text)
