"""Each transmission's audio, as a WAV file that any player opens."""

import hashlib
import io
import os
import re
import time
import wave
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from listener.sources.base import RecordedCall
from listener.store.rows import Clip
from models import RATE, Samples


def clip_name(channel: str, start: float) -> str:
    """Like 20261221/150102.345-fireground-1a2b. A channel's name comes from outside, so only its letters are used."""
    seconds, milliseconds = divmod(round(start * 1000), 1000)
    letters = re.sub(r"[^a-z0-9]+", "-", channel.lower())[:24].strip("-")
    mark = hashlib.sha256(channel.encode(errors="replace")).hexdigest()[:4]
    return f"{time.strftime('%Y%m%d/%H%M%S', time.gmtime(seconds))}.{milliseconds:03}-{letters}-{mark}"


def clip_file(data_folder: Path, name: str) -> Path:
    return data_folder / "audio" / f"{name}.wav"


def pcm_bytes(samples: Samples) -> bytes:
    return (np.clip(samples, -1, 1) * 32767).round().astype("<i2").tobytes()


def wav_bytes(samples: Samples) -> bytes:
    buffer = io.BytesIO()
    with wave.open(buffer, "wb") as file:
        file.setparams((1, 2, RATE, len(samples), "NONE", ""))
        file.writeframes(pcm_bytes(samples))
    return buffer.getvalue()


def call_as_wav(call: RecordedCall) -> bytes:
    """Empty if it has no audio."""
    return wav_bytes(np.concatenate([piece.samples for piece in call.pieces])) if call.audio_s else b""


def wav_samples(data: bytes) -> Samples:
    with wave.open(io.BytesIO(data)) as file:
        frames = file.readframes(file.getnframes())
    return np.asarray(np.frombuffer(frames, "<i2", len(frames) // 2) / 32767, np.float32)


def joined(parts: Sequence[tuple[Clip, Samples]], longest_gap_s: float) -> Samples:
    """The clips in a row, with the pauses that were between them."""
    pieces, clock = [np.zeros(0, np.float32)], None
    for clip, samples in parts:
        gap_s = 0.0 if clock is None else min(max(clip.at - clock, 0.0), longest_gap_s)
        pieces += [np.zeros(round(gap_s * RATE), np.float32), samples]
        clock = clip.at + len(samples) / RATE
    return np.concatenate(pieces)


def on_a_timeline(parts: Sequence[tuple[Clip, Samples]], origin: float, length_s: float) -> Samples:
    """Each clip at its own time after `origin`, with silence between."""
    audio = np.zeros(round(length_s * RATE), np.float32)
    for clip, samples in parts:
        place = audio[max(0, round((clip.at - origin) * RATE)) :][: len(samples)]
        place[:] = samples[: len(place)]
    return audio


class ClipFiles:
    def __init__(self, data_folder: Path) -> None:
        self._data_folder = data_folder

    def write(self, clip: Clip, wav: bytes, durable: bool) -> None:
        path = self._path(clip)
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with path.open("wb") as file:
                file.write(wav)
                if durable:
                    file.flush()
                    os.fsync(file.fileno())
        except OSError:
            path.unlink(missing_ok=True)
            raise

    def read(self, clips: Sequence[Clip]) -> list[tuple[Clip, Samples]]:
        """Leaves out those that were deleted, or lost in a power cut."""
        parts = []
        for clip in clips:
            with suppress(OSError, EOFError, wave.Error):
                parts.append((clip, wav_samples(self._path(clip).read_bytes())))
        return parts

    def remove(self, clip: Clip) -> None:
        path = self._path(clip)
        path.unlink(missing_ok=True)
        with suppress(OSError):
            path.parent.rmdir()  # succeeds after the day's last

    def _path(self, clip: Clip) -> Path:
        return clip_file(self._data_folder, clip.name)
