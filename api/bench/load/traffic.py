"""What the channels of the live benchmark carry: routine talk, some Maydays and answers, and line noise between."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain, cycle, pairwise
from pathlib import Path

import numpy as np
import soxr

from listener.audio.decoding import read_all, read_blocks
from listener.evaluation.labels import Labels
from listener.evaluation.recordings import Folder
from listener.hearing.channel import Channel, Transmission
from listener.hearing.setup import Setup
from listener.sources.pcm import decode_samples
from listener.sources.rtp_stream import G711_RATE
from models import RATE, Samples, WatchdeskError

MAYDAY_EVERY_S = 300.0
"""On each channel, where no pace is given for the whole site."""
SITE_MAYDAY_EVERY_S = 30.0
CLOSEST_MAYDAYS_S = 30.0
"""On one channel, so that each is answered or escalated, and cleared, before the next."""
MOST_UNLABELLED_S = 900.0
"""Of speech that is taken from unlabelled recordings."""
_MOST_UNLABELLED_FILES = 100
_UNANSWERED_EVERY = 3
_LONGEST_ANSWER_GAP_S = 3.0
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
    answer: "Cue | None" = None
    """Command's, timed from the start of `codes`."""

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
    """Each recording's first call with its answer, and every transmission that is no caller's and lacks the word."""
    routine, calls = [], []
    for recording in folder.recordings:
        labels, name = recording.labels, recording.path.name
        audio = soxr.resample(read_all(recording.path), RATE, G711_RATE)
        for call in labels.maydays[:1]:
            if call.phrase_end is not None:
                clip = _cut(name, audio, call.start, call.end, call.phrase_end)
                calls.append(replace(clip, answer=_answer(clip, audio, labels)))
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


def _answer(call: Clip, audio: Samples, labels: Labels) -> Cue | None:
    """It follows the first call, inside the window, even if in the recording it followed a repeat."""
    mayday = labels.maydays[0]
    said = next((said for said in labels.transmissions if said.start == mayday.acknowledged_at), None)
    if said is None:
        return None
    gap_s = min(max(said.start - mayday.end, _SHORTEST_GAP_S), _LONGEST_ANSWER_GAP_S)
    return Cue(call.length_s + gap_s - 2 * _MARGIN_S, _cut(call.name, audio, said.start, said.end))


def unlabelled_clips(folder: Path, setup: Setup) -> list[Clip]:
    """Routine traffic, cut as the service would cut it: an equal share from the start of each recording."""
    try:
        paths = sorted(path for path in folder.iterdir() if path.is_file() and not path.name.startswith("."))
    except OSError as error:
        raise WatchdeskError(f"Cannot read {folder}: {error.strerror}. Give a folder of recordings.") from error
    paths = [path for path in paths if path.suffix.lower() not in (".txt", ".json", ".csv", ".md")]
    paths, cutting = paths[:_MOST_UNLABELLED_FILES], replace(setup, spotter=None, captioner=None)
    clips = [clip for path in paths for clip in _transmissions(path, cutting, MOST_UNLABELLED_S / len(paths))]
    if not clips:
        raise WatchdeskError(f"{folder} has no speech to play. Give a folder of recordings of routine traffic.")
    return clips


def _transmissions(path: Path, setup: Setup, left_s: float) -> Iterator[Clip]:
    channel = Channel("", setup)
    for block in chain(read_blocks(path), [None]):
        for heard in channel.flush() if block is None else channel.push(block):
            if isinstance(heard, Transmission):
                yield Clip(path.name, _encoded(soxr.resample(heard.samples, RATE, G711_RATE)), heard.end - heard.start)
                if (left_s := left_s - (heard.end - heard.start)) <= 0:
                    return


def plan(
    clips: Clips, channels: int, length_s: float, busy: float, seed: int, every_s: float | None = None
) -> list[list[Cue]]:
    """Each channel is on the air for `busy` of the time, at random. The channels take turns at a Mayday `every_s`.

    Even a short run has a Mayday. With as many channels as Maydays, more channels change nothing on the first ones.
    """
    every_s = max(every_s or MAYDAY_EVERY_S / channels, CLOSEST_MAYDAYS_S / channels)
    calls = cycle([clips.calls[index] for index in np.random.default_rng(seed).permutation(len(clips.calls))])
    exchanges: list[list[list[Cue]]] = [[] for _ in range(channels)]
    for turn, at in enumerate(np.arange(min(every_s, length_s) / 2, length_s, every_s).tolist()):
        call = replace(next(calls), answer=None) if (turn + 1) % _UNANSWERED_EVERY == 0 else next(calls)
        parts = [Cue(0, call), *filter(None, [call.answer])]
        at = max(_SHORTEST_GAP_S, min(at, length_s - _end(parts) - _MARGIN_S))
        exchanges[turn % channels].append([Cue(at + part.at, part.clip) for part in parts])
    return [
        _programme(clips, own, length_s, busy, np.random.default_rng([seed, channel]))
        for channel, own in enumerate(exchanges)
    ]


def _programme(
    clips: Clips, exchanges: Sequence[list[Cue]], length_s: float, busy: float, random: np.random.Generator
) -> list[Cue]:
    cues = [cue for exchange in exchanges for cue in exchange]
    edges = [0.0, *(at for each in exchanges for at in (each[0].at - _SHORTEST_GAP_S, _end(each))), length_s]
    spans = [(start, end) for start, end in list(pairwise(edges))[::2] if end > start]
    orders, spare_s = [list[Clip]() for _ in spans], [end - start for start, end in spans]
    left_s = busy * length_s - sum(cue.clip.spoken_s for cue in cues)
    while left_s > (clip := clips.routine[int(random.integers(len(clips.routine)))]).spoken_s / 2:
        left_s -= clip.spoken_s
        needs_s = clip.length_s + _SHORTEST_GAP_S
        if roomy := [index for index, spare in enumerate(spare_s) if spare >= needs_s]:
            emptiest = max(roomy, key=lambda index: spare_s[index] / (spans[index][1] - spans[index][0]))
            orders[emptiest].append(clip)
            spare_s[emptiest] -= needs_s
    for (now, _), order, spare in zip(spans, orders, spare_s, strict=True):
        gaps = _SHORTEST_GAP_S + spare * random.dirichlet(np.ones(len(order) + 1))
        for gap_s, clip in zip(gaps.tolist(), order, strict=False):
            cues.append(Cue(now + gap_s, clip))
            now += gap_s + clip.length_s
    return sorted(cues, key=lambda cue: cue.at)


def _end(cues: Sequence[Cue]) -> float:
    return cues[-1].at + cues[-1].clip.length_s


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
