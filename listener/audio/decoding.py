"""Stream any file that FFmpeg reads as mono at `RATE`, in constant memory."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import av
import numpy as np
import soxr
from av.container import InputContainer

from models import RATE, Samples, WatchdeskError

_TOLERATED_BAD_PACKETS = 3  # a recording of a stream starts and stops in the middle of one
_SHORTFALL_S = 0.3
_UNFINISHED_WAV_SIZE = 0x7FFF_0000  # recorders write this or more while the length is unknown
_LONGEST_OGG_PAGE = 65_307


class MonoConverter:
    """Mixes channels down and resamples, keeping state between blocks."""

    def __init__(self, rate: int) -> None:
        self.rate = rate
        self._resampler = soxr.ResampleStream(rate, RATE, 1, dtype="float32")
        self._agreement: Samples | float = 0.0

    def convert(self, channels: Samples) -> Samples:
        """`channels` is channel by time."""
        channels = np.clip(np.nan_to_num(channels), -100, 100)
        mono = channels[0]
        if len(channels) > 1:
            # A side wired the wrong way round would cancel the other, so follow each side's polarity.
            self._agreement = 0.9 * self._agreement + channels @ mono
            mono = np.where(self._agreement < 0, -1, 1).astype(np.float32) @ channels / len(channels)
        converted: Samples = self._resampler.resample_chunk(np.ascontiguousarray(mono, np.float32))
        return converted

    def flush(self) -> Samples:
        rest: Samples = self._resampler.resample_chunk(np.zeros(0, np.float32), last=True)
        return rest


def read_blocks(path: Path) -> Iterator[Samples]:
    """Yield the audio. A damaged or truncated file yields what it holds, and then raises."""
    with _opened(path) as (file, container):
        stated = _stated_seconds(path, container)
        seconds, bad_packets = 0.0, []
        for block in decode_container(container, bad_packets):
            seconds += len(block) / RATE
            yield block
        if seconds == 0:
            raise WatchdeskError(f"{path} holds no audio that can be decoded. Record or copy it again.")
        if seconds < stated - _SHORTFALL_S or len(bad_packets) > _TOLERATED_BAD_PACKETS or _cut_short(file):
            raise WatchdeskError(f"{path} is truncated or damaged: read the {seconds:.1f} s it holds. Copy it again.")


def read_all(path: Path) -> Samples:
    return np.concatenate(list(read_blocks(path)))


def duration(path: Path) -> float | None:
    """Seconds, by the file's header or an estimate: good enough for a progress bar."""
    with _opened(path) as (_, container):
        return container.duration / av.time_base if container.duration else None


def decode_container(container: InputContainer, errors: list[av.FFmpegError]) -> Iterator[Samples]:
    """Decode the first audio stream, passing over bad packets. The first few errors are added to `errors`."""
    converter, shape, planar = None, None, None
    for frame in _frames(container, errors):
        if shape != (frame.sample_rate, frame.layout.nb_channels, frame.format.name):
            if converter:
                yield converter.flush()
            shape = (frame.sample_rate, frame.layout.nb_channels, frame.format.name)
            converter, planar = MonoConverter(frame.sample_rate), av.AudioResampler(format="flt")
        assert converter and planar
        for floats in planar.resample(frame):
            interleaved = np.frombuffer(floats.planes[0], np.float32, floats.samples * shape[1])  # type: ignore[call-overload]
            yield converter.convert(interleaved.reshape(-1, shape[1]).T)
    if converter:
        yield converter.flush()


def _frames(container: InputContainer, errors: list[av.FFmpegError]) -> Iterator[av.AudioFrame]:
    try:
        for packet in container.demux(container.streams.audio[0]):
            try:
                yield from packet.decode()
            except av.FFmpegError as error:
                if len(errors) <= _TOLERATED_BAD_PACKETS:
                    errors.append(error)
    except av.FFmpegError as error:  # the container itself is broken, so nothing more can be read
        errors.extend([error] * (_TOLERATED_BAD_PACKETS + 1))


@contextmanager
def _opened(path: Path) -> Iterator[tuple[BinaryIO, InputContainer]]:
    try:
        file = path.open("rb")
    except OSError as error:
        raise WatchdeskError(f"Cannot read {path}: {error.strerror}. Check the path and its permissions.") from error
    with file:
        if not file.peek(1):
            raise WatchdeskError(f"{path} is empty. Record or copy it again.")
        try:
            # A playlist must not make FFmpeg open other files or the network.
            container = av.open(file, "r", container_options={"protocol_whitelist": "none"}, metadata_errors="ignore")
        except (av.FFmpegError, OSError, ValueError) as error:
            raise WatchdeskError(
                f"{path} is not audio that FFmpeg can read, or its header is lost. Give a WAV, MP3, FLAC or the like."
            ) from error
        with container:
            if not container.streams.audio:
                raise WatchdeskError(f"{path} has no audio track. Give a recording such as a WAV or MP3.")
            yield file, container


def _stated_seconds(path: Path, container: InputContainer) -> float:
    """The length that the header promises, or 0 where FFmpeg only estimates one."""
    stream, names = container.streams.audio[0], container.format.name.split(",")
    exact = "flac" in names or "m4a" in names
    if "mp3" in names and path.is_file():
        with path.open("rb") as file:
            head = file.read(4096)
        exact = b"Xing" in head or b"Info" in head
    return float(stream.duration * stream.time_base) if exact and stream.duration and stream.time_base else 0.0


def _cut_short(file: BinaryIO) -> bool:
    """FFmpeg takes the length of a WAV or Ogg from what is there, so look at how the file should have ended."""
    if not file.seekable():
        return False
    size = file.seek(0, 2)
    file.seek(0)
    magic, stated = struct.unpack("<4sI", file.read(8).ljust(8, b"\0"))
    if magic == b"OggS":
        file.seek(max(0, size - _LONGEST_OGG_PAGE))
        _, _, last_page = file.read().rpartition(b"OggS\0")
        return not (last_page and last_page[0] & 4)  # the end-of-stream flag
    return bool(magic == b"RIFF" and size + 1 < stated < _UNFINISHED_WAV_SIZE)
