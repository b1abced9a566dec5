"""What each channel of the live benchmark carries: routine talk, a Mayday now and then, and line noise between."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import cycle

import numpy as np
import soxr

from listener.audio.decoding import read_all
from listener.evaluation.recordings import Folder
from listener.sources.pcm import decode_samples
from listener.sources.rtp_stream import G711_RATE
from models import RATE, Samples, WatchdeskError

MAYDAY_EVERY_S = 300.0
_MARGIN_S = 0.2  # of the recording, kept on each side of a labelled transmission
_SHORTEST_GAP_S = 1.0
_NOISE_S = 10
_NOISE_LEVEL = 0.0002  # RMS, like the idle line in the bundled recordings


@dataclass(frozen=True)
class Clip:
    name: str
    codes: bytes
    """G.711 mu-law, with its margins."""
    spoken_s: float
    phrase_end: float | None = None
    """From the start of `codes`, if it is a Mayday call."""

    @property
    def length_s(self) -> float:
        return len(self.codes) / G711_RATE


@dataclass(frozen=True)
class Clips:
    routine: Sequence[Clip]
    calls: Sequence[Clip]


@dataclass(frozen=True)
class Cue:
    at: float
    clip: Clip


def clips_of(folder: Folder) -> Clips:
    """Each recording's first call, and every transmission that is not a caller's and does not have the word."""
    routine, calls = [], []
    for recording in folder.recordings:
        labels, name = recording.labels, recording.path.name
        audio = soxr.resample(read_all(recording.path), RATE, G711_RATE)
        for call in labels.maydays[:1]:
            if call.phrase_end is not None:
                calls.append(_cut(name, audio, call.start, call.end, call.phrase_end))
        for said in labels.transmissions:
            if said.text and said.speaker != "caller" and "mayday" not in said.text.lower().replace(" ", ""):
                routine.append(_cut(name, audio, said.start, said.end))
    routine = [clip for clip in routine if clip.spoken_s > _MARGIN_S]
    if not (routine and calls):
        raise WatchdeskError(
            f"{folder.name} lacks {'routine traffic' if calls else 'a Mayday'} to play. Label a call with its "
            "phrase_end, and other transmissions with their text."
        )
    return Clips(routine, calls)


def plan(clips: Clips, channels: int, length_s: float, busy: float, seed: int) -> list[list[Cue]]:
    """Each channel is on the air for `busy` of the time, at random. Even a short run has a Mayday."""
    random = np.random.default_rng(seed)
    calls = cycle([clips.calls[index] for index in random.permutation(len(clips.calls))])
    first_calls = random.uniform(0, MAYDAY_EVERY_S, channels)
    first_calls[0] = random.uniform(0, min(length_s, MAYDAY_EVERY_S))
    return [
        _programme(
            clips, {at: next(calls) for at in np.arange(first, length_s, MAYDAY_EVERY_S)}, length_s, busy, random
        )
        for first in first_calls
    ]


def _programme(
    clips: Clips, calls: dict[float, Clip], length_s: float, busy: float, random: np.random.Generator
) -> list[Cue]:
    order: list[Clip] = []
    left_s = busy * length_s - sum(call.spoken_s for call in calls.values())
    while left_s > (clip := clips.routine[int(random.integers(len(clips.routine)))]).spoken_s / 2:
        order.append(clip)
        left_s -= clip.spoken_s
    for at, call in calls.items():
        order.insert(round(at / length_s * len(order)), call)
    spare_s = max(0.0, length_s - sum(clip.length_s + _SHORTEST_GAP_S for clip in order))
    gaps = _SHORTEST_GAP_S + spare_s * random.dirichlet(np.ones(len(order) + 1))
    cues, now = [], 0.0
    for gap_s, clip in zip(gaps.tolist(), order, strict=False):
        cues.append(Cue(now + gap_s, clip))
        now += gap_s + clip.length_s
    return cues


def rendered(cues: Sequence[Cue], size: int) -> Iterator[bytes]:
    """The channel's audio, `size` samples at a time. The noise after the last cue never ends."""
    waiting = b""
    for piece in _pieces(cues):
        waiting += piece
        whole = len(waiting) // size * size
        yield from (waiting[start : start + size] for start in range(0, whole, size))
        waiting = waiting[whole:]


def _pieces(cues: Sequence[Cue]) -> Iterator[bytes]:
    done = 0
    for cue in cues:
        while (missing := round(cue.at * G711_RATE) - done) > 0:
            yield (noise := _noise()[:missing])
            done += len(noise)
        yield cue.clip.codes
        done += len(cue.clip.codes)
    yield from cycle([_noise()])


def _cut(name: str, audio: Samples, start: float, end: float, phrase_end: float | None = None) -> Clip:
    first = max(0.0, start - _MARGIN_S)
    codes = _encoded(audio[round(first * G711_RATE) : round((end + _MARGIN_S) * G711_RATE)])
    return Clip(name, codes, end - start, None if phrase_end is None else phrase_end - first)


@cache
def _noise() -> bytes:
    return _encoded(np.random.default_rng(0).normal(0, _NOISE_LEVEL, _NOISE_S * G711_RATE).astype(np.float32))


def _encoded(samples: Samples) -> bytes:
    """The nearest of the 256 codes."""
    levels = decode_samples(bytes(range(256)), "mulaw")[0]
    codes = np.argsort(levels)
    edges = (levels[codes[1:]] + levels[codes[:-1]]) / 2
    return codes[np.searchsorted(edges, samples)].astype(np.uint8).tobytes()
