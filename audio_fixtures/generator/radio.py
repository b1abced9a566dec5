"""A simulated radio: the room, the face piece, noise, the microphone, then a vocoder or a squelch."""

import ctypes
import ctypes.util
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import soxr
from numpy.random import Generator

from audio_fixtures.generator import RATE, Samples
from audio_fixtures.generator.noise import NOISES, Wave

CONDITIONS = ("clear", "analog", "digital", "mask", "severe")
_VOCODER_RATE = 8_000
_VOCODER_DELAY = 160  # samples


@dataclass(frozen=True)
class Radio:
    snr_db: float
    noise: str = "hiss"
    """A name in `NOISES`, or "recorded"."""
    mask: bool = False
    vocoder: bool = False
    squelch_tail: bool = False
    echo: bool = False
    drive: float = 1.0
    """How hard the microphone is overdriven; 1 is clean."""
    band: tuple[float, float] = (300, 3400)


def named_radio(condition: str, random: Generator) -> Radio:
    """One of the benchmark's five conditions."""
    background = str(random.choice(("hiss", "siren")))
    digital = bool(random.random() < 0.5)
    alarm = str(random.choice(("pass_alarm", "saw", "rattle")))
    return {
        "clear": Radio(30),
        "analog": Radio(12, background, squelch_tail=True, drive=2),
        "digital": Radio(18, background, vocoder=True),
        "mask": Radio(12, background, mask=True, vocoder=digital, squelch_tail=not digital, drive=2),
        "severe": Radio(4, alarm, mask=True, vocoder=digital, squelch_tail=not digital, drive=2),
    }[condition]


def random_radio(random: Generator) -> Radio:
    """Anything from a studio to worse than `severe`, for training."""
    vocoder = bool(random.random() < 0.38)
    wide = not vocoder and random.random() < 0.15
    return Radio(
        snr_db=random.uniform(1, 14) if random.random() < 0.6 else random.uniform(14, 40),
        noise=str(random.choice((*NOISES, "hiss", "rattle", "saw", "recorded", "recorded"))),
        mask=bool(random.random() < 0.45),
        vocoder=vocoder,
        squelch_tail=not vocoder and bool(random.random() < 0.5),
        echo=bool(random.random() < 0.2),
        drive=float(np.exp(random.uniform(0, 2))),
        band=(80, 7500) if wide else (random.uniform(150, 500), random.uniform(2600, 3900)),
    )


def transmit(speech: Samples, radio: Radio, random: Generator, recorded: Sequence[Samples] = ()) -> Samples:
    """What a scanner puts out for `speech`, peaking at 0.5. Times are kept; a squelch tail is added at the end."""
    count = len(speech)
    voice: Wave = np.pad(speech, (0, -count % 4096 + 4096))  # room for echoes, and a quick length to transform
    if radio.echo:
        voice = _reflect(voice, random, seconds=random.uniform(0.05, 0.25), strength=random.uniform(0.2, 0.8))
    if radio.mask:
        voice = _face_piece(voice, random)
    voice = _band(voice, radio.band)
    if radio.noise == "recorded" and recorded:
        clip = recorded[int(random.integers(len(recorded)))]
        noise: Wave = np.resize(np.roll(clip, random.integers(len(clip))), len(voice))
    else:
        noise = NOISES.get(radio.noise, NOISES["hiss"])(random, len(voice))
    noise = _band(noise, radio.band)
    mixed = _unit(voice, count) + _unit(noise, count) * 10 ** (-radio.snr_db / 20)
    mixed = np.tanh(mixed / np.abs(mixed).max() * radio.drive)
    if radio.vocoder:
        mixed = _vocode(mixed, mode=int(random.choice((0, 0, 1))))
    if radio.squelch_tail:
        tail = int(random.uniform(0.05, 0.2) * RATE)
        mixed[count : count + tail] = random.standard_normal(tail) * mixed[:count].std() * random.uniform(1, 2.5)
        count += tail
    mixed = _band(mixed, radio.band)[:count]
    return np.asarray(mixed / np.abs(mixed).max() * 0.5, np.float32)


def _unit(wave: Wave, count: int) -> Wave:
    scaled: Wave = wave / (wave[:count].std() + 1e-9)
    return scaled


def _band(wave: Wave, edges: tuple[float, float]) -> Wave:
    hertz = np.fft.rfftfreq(len(wave), 1 / RATE) + 1
    gain = ((1 + (edges[0] / hertz) ** 8) * (1 + (hertz / edges[1]) ** 24)) ** -0.5
    return np.fft.irfft(np.fft.rfft(wave) * gain, len(wave))


def _face_piece(wave: Wave, random: Generator) -> Wave:
    """A small hard cavity: it rings, colours the voice and muffles it."""
    hertz = np.fft.rfftfreq(len(wave), 1 / RATE)
    decibels = -random.uniform(5, 14) * np.log2(1 + (hertz / random.uniform(900, 2400)) ** 2) / 2
    for centre in random.uniform(400, 3000, 4):
        decibels += random.uniform(-10, 10) * np.exp(-(((hertz - centre) / random.uniform(100, 400)) ** 2))
    muffled = np.fft.irfft(np.fft.rfft(wave) * 10 ** (decibels / 20), len(wave))
    return _reflect(muffled, random, seconds=random.uniform(0.001, 0.008), strength=random.uniform(0.3, 0.9))


def _reflect(wave: Wave, random: Generator, seconds: float, strength: float) -> Wave:
    length = int(seconds * RATE)
    response = random.standard_normal(length) * np.exp(-np.linspace(0, 5, length))
    response *= strength / np.linalg.norm(response)
    response[0] = 1
    return np.fft.irfft(np.fft.rfft(wave) * np.fft.rfft(response, len(wave)), len(wave))


def _vocode(wave: Wave, mode: int) -> Wave:
    """Through Codec 2 (mode 0 is 3,200 bit/s, 1 is 2,400), which stands in for a digital radio's vocoder."""
    library, frame = _codec2(), 160
    narrow = soxr.resample(wave.astype(np.float32), RATE, _VOCODER_RATE)
    pcm = np.pad(narrow / np.abs(narrow).max() * 16_000, (0, -len(narrow) % frame + 2 * frame)).astype(np.int16)
    state, bits = ctypes.c_void_p(library.codec2_create(mode)), ctypes.create_string_buffer(8)
    for block in pcm.reshape(-1, frame):
        library.codec2_encode(state, bits, block.ctypes)
        library.codec2_decode(state, block.ctypes, bits)
    library.codec2_destroy(state)
    decoded: Wave = soxr.resample(pcm[_VOCODER_DELAY:].astype(np.float32), _VOCODER_RATE, RATE)
    return decoded[: len(wave)]


@cache
def _codec2() -> ctypes.CDLL:
    name = ctypes.util.find_library("codec2")
    if name is None:
        raise FileNotFoundError("The simulated digital radio needs Codec 2. Run: sudo apt-get install codec2")
    library = ctypes.CDLL(name)
    library.codec2_create.restype = ctypes.c_void_p
    return library
