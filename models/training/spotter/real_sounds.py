"""Join one real speaker's own sounds into "Mayday", and into its near misses, so that the joins give nothing away."""

import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from pocketsphinx import Decoder

from audio_fixtures.generator.utterance import Utterance
from models import RATE, Samples
from models.recognizer import Hints, Recognizer

with warnings.catch_warnings(action="ignore"):  # it warns about its own use of pkg_resources
    import pyworld

MAYDAY = "M EY D EY"
NEAR_MISSES = (
    *("M EY B IY", "L EY D IY", "P EY D EY", "B EY B IY", "N EY V IY", "M EH D IH K", "R EH D IY", "EY D IY"),
    *("M AH N D EY", "S AH N D EY", "T UW D EY", "OW K EY", "M EY D IH T", "EY T EY T", "M EH N IY", "D EY L IY"),
)
_FRAMES_PER_S = 100
_FRONT_VOWELS = {"IY", "IH", "EY", "EH", "AE"}
_SHORTEST_VOWEL = 8  # frames; a quicker one never reaches its sound
_JOIN = 2  # frames on each side that are blended


@dataclass(frozen=True)
class Sound:
    name: str
    before: str
    after: str
    start: int
    end: int
    """In frames of its reading."""


def joined_words(readings: Sequence[Samples], recognizer: Recognizer, seed: int) -> Iterator[Utterance]:
    """Each reading is one speaker's, and at most 30 s long."""
    for index, reading in enumerate(readings):
        yield from _joined(reading, _sounds_in(reading, recognizer), np.random.default_rng([seed, index]))


def _sounds_in(reading: Samples, recognizer: Recognizer) -> list[Sound]:
    """Whisper writes the words, and PocketSphinx finds their sounds. Empty if it cannot."""
    aligner, audio = _aligner(), (reading.clip(-1, 1) * 32767).astype(np.int16).tobytes()
    words = re.findall(r"[a-z']+", recognizer.transcribe(reading, Hints()).lower())
    try:
        aligner.set_align_text(" ".join(word for word in words if aligner.lookup_word(word)))
        _decode(aligner, audio)
        aligner.set_alignment()
        _decode(aligner, audio)
    except RuntimeError:
        return []
    found = [(phone.name, phone.start, phone.duration) for word in aligner.get_alignment() for phone in word]
    triples = zip(found, found[1:], found[2:], strict=False)
    return [Sound(name, before[0], after[0], at, at + length) for before, (name, at, length), after in triples]


def _joined(reading: Samples, sounds: Sequence[Sound], random: Generator) -> Iterator[Utterance]:
    """A call and a near miss in this voice, or neither if the reading lacks their sounds."""
    usable = [sound for sound in sounds if not _is_a_vowel(sound.name) or sound.end - sound.start >= _SHORTEST_VOWEL]
    names = {sound.name for sound in usable}
    misses = [word for word in NEAR_MISSES if names.issuperset(word.split())]
    if not (misses and names.issuperset(MAYDAY.split())):
        return
    voice = _taken_apart(reading)
    for word in (MAYDAY, str(random.choice(misses))):
        samples, spans = np.zeros(0, np.float32), []
        for _ in range(random.choice((2, 2, 3))):
            spoken = _spoken(_chosen(word.split(), usable, random), voice, random)
            spans.append((len(samples) / RATE, (len(samples) + len(spoken)) / RATE))
            samples = np.concatenate([samples, spoken, np.zeros(int(random.uniform(0, 0.15) * RATE), np.float32)])
        yield Utterance(samples, tuple(spans) if word == MAYDAY else ())


def _chosen(names: Sequence[str], sounds: Sequence[Sound], random: Generator) -> list[Sound]:
    """A sound is coloured by its neighbours, so each is taken from the likest place."""

    def likeness(wanted: str, found: str) -> float:
        return 2 if wanted == found else 1.5 if {wanted, found} <= _FRONT_VOWELS else 0

    chosen = []
    for before, name, after in zip(["SIL", *names], names, [*names[1:], "SIL"], strict=False):
        own = [sound for sound in sounds if sound.name == name]
        merits = [likeness(before, it.before) + likeness(after, it.after) + (it.end - it.start) / 8 for it in own]
        chosen.append(own[int(np.argmax(merits + random.uniform(0, 1, len(own))))])
    return chosen


def _spoken(sounds: Sequence[Sound], voice: Any, random: Generator) -> Samples:
    """At a caller's pace, with one pitch curve, and as loud in each vowel."""
    pitch, envelope, breath = voice
    pace, parts = random.uniform(0.75, 1.3), []
    for sound in sounds:
        frames = (random.uniform(16, 28) if sound is sounds[-1] else 15) if _is_a_vowel(sound.name) else 6.5
        parts.append(np.linspace(sound.start, sound.end - 1, round(frames * pace)).round().astype(int))
    order, level = np.concatenate(parts), np.percentile(envelope.sum(axis=1), 80)
    spectra = [np.log(envelope[part]) for part in parts]
    for sound, part, spectrum in zip(sounds, parts, spectra, strict=True):
        if _is_a_vowel(sound.name):
            spectrum += np.log(level / envelope[part].sum(axis=1).max())
    smooth: NDArray[np.float64] = np.concatenate(spectra)
    for join in np.cumsum([len(part) for part in parts])[:-1]:
        around = slice(join - _JOIN, join + _JOIN)
        smooth[around] = (smooth[around] + np.linspace(smooth[join - _JOIN - 1], smooth[join + _JOIN], 2 * _JOIN)) / 2
    through = np.linspace(0, 1, len(order))
    octaves = np.interp(through, (0, 0.3, 0.7, 1), random.normal((0, 0.25, 0.1, -0.15), 0.12))
    is_voiced = (pitch[order] > 0) | np.repeat([_is_a_vowel(it.name) for it in sounds], [len(part) for part in parts])
    curve = np.median(pitch[pitch > 0]) * 2**octaves * is_voiced
    samples = pyworld.synthesize(curve, np.exp(smooth), breath[order], RATE, 1000 / _FRAMES_PER_S)
    fade = np.interp(np.linspace(0, 1, len(samples)), (0, 0.03, 0.88, 1), (0, 1, 1, 0))
    return np.asarray(samples * fade, np.float32)


def _taken_apart(reading: Samples) -> Any:
    """By the WORLD vocoder: the pitch, spectrum and breathiness of each frame."""
    wave = reading.astype(np.float64)
    pitch, times = pyworld.dio(wave, RATE, frame_period=1000 / _FRAMES_PER_S, speed=4)
    return pitch, pyworld.cheaptrick(wave, pitch, times, RATE), pyworld.d4c(wave, pitch, times, RATE, threshold=0)


def _is_a_vowel(name: str) -> bool:
    return name[0] in "AEIOU"


def _decode(aligner: Any, audio: bytes) -> None:
    aligner.start_utt()
    aligner.process_raw(audio, full_utt=True)
    aligner.end_utt()


@cache
def _aligner() -> Any:
    return Decoder(lm=None, bestpath=False, loglevel="FATAL")
