"""Synthesise the training speech. Each utterance is a file, so an interrupted run goes on where it stopped."""

from pathlib import Path
from random import Random

from audio_fixtures.generator.voices import PIPER_VOICES, KokoroVoice, PiperVoice, Voice, training_voices
from models.training.spotter import sentences

_KINDS = (sentences.call, sentences.lone_word, sentences.sound_alikes, sentences.routine)


def synthesise(index: int, *, seed: int, voices: Path, folder: Path) -> Path:
    """Make utterance number `index`, unless it is there already."""
    path = folder / f"{seed}-{index:05}.npz"
    if not path.exists():
        random = Random(f"{seed}-{index}")
        voice: Voice
        paces = (0.85, 1.3)
        if index % 3 == 2:  # what a spotter gets wrong: hurried calls, and the very nearest misses
            voice, paces = _blend(random, voices), (1.0, 1.4)
            text = random.choice((sentences.hurried_call, sentences.nearest_misses))(random)
        elif index % 3:
            voice = _blend(random, voices)
            text = random.choices(_KINDS, (40, 24, 33, 3))[0](random)
        else:  # Kokoro has the many speakers, but is several times slower: Piper reads most of the routine traffic
            voice = PiperVoice(random.choices(PIPER_VOICES, (6, 3, 1))[0])
            text = random.choices(_KINDS, (22, 18, 35, 25))[0](random)
        voice.say(text, random.uniform(*paces), random.choice(sentences.PRONUNCIATIONS)).save(path)
    return path


def _blend(random: Random, folder: Path) -> KokoroVoice:
    names = training_voices(folder)
    # A name starts with its language and sex. Most callers are English-speaking men.
    weights = [(3 if name[0] in "ab" else 1) * (3 if name[1] == "m" else 1) for name in names]
    first, second = random.choices(names, weights, k=2)
    share = random.uniform(0.5, 1.15)
    return KokoroVoice(folder, {first: 1.0} if first == second else {first: share, second: 1 - share})
