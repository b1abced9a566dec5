"""A recording with no JSON, which may be added to at any time: how far it has been heard, and what is new in it."""

import zlib
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from listener.audio.decoding import duration, seconds_within
from listener.sources.base import Bookmark, RecordedCall
from listener.sources.recorded import Description
from listener.sources.recorder_files import CallFiles
from models import RATE, Samples, WatchdeskError

_LEAST_GROWTH = RATE // 2
_HEARD_AGAIN = 2 * RATE  # so that a Mayday across the join is whole in one of the parts
_SAME_BREATH_S = 1.0
_LONGEST_UNBROKEN = 20 * RATE
_FRAME = RATE // 10
_PAUSE_FRAMES = 6
_PAUSE_SHARE = 0.1  # of the loudest level
_REWRITTEN_ENDS = 256  # bytes: a header is brought up to date, and a closing tag is moved
_CHECKED_BYTES = 4096


@dataclass(frozen=True)
class Part:
    calls: list[RecordedCall]
    flaw: str | None
    has_more: bool
    bookmark: Bookmark
    """For once it has been taken."""


def unheard_bookmark(path: Path, size: int, written: float) -> Bookmark:
    """For a file that is passed over, so that only what is added to it is heard."""
    return Bookmark(size, _checksum(path, size), written)


def next_part(files: CallFiles, call: Description, at: Bookmark | None, max_s: float, is_growing: bool) -> Part:
    """What has not been heard. While more is to come it ends at a pause, so that no phrase is cut. Raises OSError."""
    assert files.audio
    path, status = files.audio, files.audio.stat()
    if at and (status.st_size < at.size or _checksum(path, at.size) != at.checksum):
        at = None  # another recording has taken its name
    heard = _heard(path, at)
    first = max(0, heard - _HEARD_AGAIN) if at and at.in_speech and max_s * RATE > 2 * _HEARD_AGAIN else heard
    reading = files.read_sides(call, max_s, first / RATE)
    channels = reading.channels
    end = first + channels.shape[1]
    ended = status.st_mtime - (_seconds_after(path, end) if reading.has_more else 0.0)
    if at and ended - (end - heard) / RATE - at.written > _SAME_BREATH_S:
        first, channels = heard, channels[:, heard - first :]
    is_unfinished, pause = is_growing or reading.has_more, _last_pause(channels)
    is_cut = is_unfinished and (
        pause > heard - first + _LEAST_GROWTH or (is_growing and end - heard < _LONGEST_UNBROKEN)
    )
    length = pause if is_cut else channels.shape[1]
    if first + length <= heard + (_LEAST_GROWTH if heard or is_growing else 0):
        flaw = None if heard or is_growing else reading.flaw
        return Part([], flaw, False, at or Bookmark(0, _checksum(path, 0), status.st_mtime, 0))
    started = call.started if at is None or at.started is None else at.started
    ended -= (channels.shape[1] - length) / RATE
    if heard:  # a tape leaves out the silences, so what is added is timed by when it was written
        part = replace(call, started=started, name=f"{call.name}+{heard}", end_hints=(), backlog=False)
        offset_s = max(first / RATE, ended - length / RATE - started)
    else:
        part, offset_s = replace(call, end_hints=(ended,) * bool(call.end_hints)), 0.0
    checksum, in_speech = _checksum(path, status.st_size), pause < length
    bookmark = Bookmark(status.st_size, checksum, ended, first + length, part.started, in_speech)
    calls = part.with_sides(channels[:, :length], offset_s)
    return Part(calls, None if is_unfinished else reading.flaw, reading.has_more, bookmark)


def whole_phrases(channels: Samples) -> tuple[Samples, int]:
    """Of audio that goes on: as much as ends at a pause, and the sample from which to go on."""
    length, pause = int(channels.shape[1]), _last_pause(channels)
    if pause > length // 2:
        return channels[:, :pause], pause
    return channels, max(length - _HEARD_AGAIN, length // 2)


def _heard(path: Path, at: Bookmark | None) -> int:
    if at and at.samples is None:
        with suppress(WatchdeskError):
            return round(seconds_within(path, at.size) * RATE)
    return (at.samples or 0) if at else 0


def _seconds_after(path: Path, samples: int) -> float:
    with suppress(WatchdeskError):
        return max(0.0, (duration(path) or 0.0) - samples / RATE)
    return 0.0


def _checksum(path: Path, size: int) -> int:
    """Of the middle and the end of the first `size` bytes."""
    checksum, end = 0, size - _REWRITTEN_ENDS
    with path.open("rb") as file:
        for start in (max(_REWRITTEN_ENDS, place) for place in (size // 2, end - _CHECKED_BYTES)):
            file.seek(start)
            checksum = zlib.crc32(file.read(max(0, min(_CHECKED_BYTES, end - start))), checksum)
    return checksum


def _last_pause(channels: Samples) -> int:
    """The sample at which the last silence ends, or 0."""
    length = int(channels.shape[1])
    if length < _PAUSE_FRAMES * _FRAME:
        return 0
    frames = channels[:, length % _FRAME :].reshape(len(channels), -1, _FRAME)
    levels = frames.std(axis=2).max(axis=0)
    is_quiet = levels <= max(_PAUSE_SHARE * levels.max(), 1e-3)
    pauses = np.flatnonzero(np.convolve(is_quiet, np.ones(_PAUSE_FRAMES), "valid") == _PAUSE_FRAMES)
    if not len(pauses):
        return 0
    end = length % _FRAME + (int(pauses[-1]) + _PAUSE_FRAMES) * _FRAME
    return end if end == length else end - 2 * _FRAME  # the next word keeps its faint beginning
