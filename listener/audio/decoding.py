"""Stream any file that FFmpeg reads at `RATE`, as mono or with every side and track, in constant memory."""

import errno
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import takewhile
from pathlib import Path
from typing import Any, BinaryIO

import av
import numpy as np
import soxr
from av.container import InputContainer

from models import RATE, Samples, WatchdeskError

LOWEST_RATE, HIGHEST_RATE = 4000, 384_000
MAX_CHANNELS = 64

_BLOCK_S = 0.75
_TOLERATED_BAD_PACKETS = 3  # a recording of a stream starts and stops in the middle of one
_SHORTFALL_S = 0.3
_LONGEST_LAG = 30 * RATE  # a track that falls this far behind the others has ended
_RUN_UP_S = 0.5  # a codec's frame leans on those before it
_UNFINISHED_WAV_SIZE = 0x7FFF_0000  # recorders write this or more while the length is unknown
_LONGEST_TAG = 500
_LONGEST_OGG_PAGE = 65_307
_TAGS = (b"ID3", b"id3", b"TAG", b"APET", b"LIST")  # which programs append to a finished WAV
# Until 19, which needs Python 3.12, PyAV refuses a file whose title is not UTF-8 unless it is told otherwise.
_ANY_TITLE: dict[str, Any] = {"metadata_errors": "ignore"} if int(av.__version__.split(".")[0]) < 19 else {}
# Options are given for whatever a file or a server may prove to be, so some always go unused.
warnings.filterwarnings("ignore", "The demuxer did not use these options", module=__name__)


class MonoConverter:
    """Mixes channels down and resamples, keeping state between blocks."""

    def __init__(self, rate: int) -> None:
        self.rate = rate
        self._resampler = soxr.ResampleStream(rate, RATE, 1, dtype="float32")
        self._polarity: Samples | float = 1.0

    def convert(self, channels: Samples) -> Samples:
        """`channels` is channel by time."""
        if not np.abs(channels).max(initial=0) <= 100:  # which is also so of NaN
            channels = np.clip(np.nan_to_num(channels), -100, 100)
        mono = self._mixed(channels) if len(channels) > 1 and channels.size else channels[0]
        converted: Samples = self._resampler.resample_chunk(np.ascontiguousarray(mono, np.float32))
        return converted

    def _mixed(self, channels: Samples) -> Samples:
        """A side wired the wrong way round would cancel the other, so turn it back while that is plain."""
        channels = np.ascontiguousarray(channels)
        centred = channels - channels.mean(axis=1, keepdims=True)
        agreement, sizes = centred @ centred[0], np.linalg.norm(centred, axis=1)
        if np.size(self._polarity) != len(channels):
            self._polarity = 1.0
        plain = np.abs(agreement) > 0.5 * sizes * sizes[0]
        self._polarity = np.where(plain, np.sign(agreement), self._polarity).astype(np.float32)
        mixed: Samples = self._polarity @ channels / len(channels)
        return mixed

    def flush(self) -> Samples:
        rest: Samples = self._resampler.resample_chunk(np.zeros(0, np.float32), last=True)
        return rest


def open_container(
    source: BinaryIO | str, options: dict[str, str], timeout: tuple[float, float] | None = None
) -> InputContainer:
    """A file, an upload or a stream's URL. `options` are FFmpeg's, and `timeout` is for opening and for reading."""
    container: InputContainer = av.open(source, "r", container_options=options, timeout=timeout, **_ANY_TITLE)
    return container


def read_blocks(path: Path) -> Iterator[Samples]:
    """Yield the audio. A damaged or truncated file yields what it holds, and then raises."""
    return (block[0] for block in _read(path, 0.0, keeps_sides=False))


def read_sides(path: Path, from_s: float = 0.0) -> Iterator[Samples]:
    """Like `read_blocks`, but with a row for each channel of each track. What precedes `from_s` costs little."""
    return _read(path, from_s, keeps_sides=True)


def seconds_within(path: Path, size: int) -> float:
    """Of the audio in the file's first `size` bytes."""
    with _opened(path) as (_, container), suppress(av.FFmpegError):
        packets = container.demux(container.streams.audio)
        within = takewhile(lambda packet: (packet.pos or 0) + packet.size <= size, packets)
        return max(_seconds_so_far(within), default=0.0)
    return 0.0


def _seconds_so_far(packets: "Iterator[av.Packet[Any]]") -> Iterator[float]:
    """After each packet, of its own track."""
    seconds = defaultdict[int, float](float)
    for packet in packets:
        if packet.duration and packet.time_base:
            seconds[packet.stream_index] += float(packet.duration * packet.time_base)
        yield seconds[packet.stream_index]


def _pass_over(container: InputContainer, seconds: float) -> float:
    """Returns how far it got, without decoding."""
    passed_s, steps = 0.0, _seconds_so_far(container.demux(container.streams.audio))
    with suppress(av.FFmpegError):
        while passed_s < seconds and (step_s := next(steps, None)) is not None:
            passed_s = max(passed_s, step_s)
    return passed_s


def _read(path: Path, from_s: float, keeps_sides: bool) -> Iterator[Samples]:
    with _opened(path) as (file, container):
        stated = _stated_seconds(path, container)
        seconds = _pass_over(container, from_s - _RUN_UP_S)
        bad_packets: list[av.FFmpegError] = []
        for block in decode_sides(container, bad_packets, keeps_sides):
            yield block[:, max(0, round((from_s - seconds) * RATE)) :]
            seconds += block.shape[1] / RATE
        if seconds == 0:
            raise WatchdeskError(f"{_shown(path)} holds no audio that can be decoded. Record or copy it again.")
        if seconds < stated - _SHORTFALL_S or len(bad_packets) > _TOLERATED_BAD_PACKETS or _cut_short(file):
            raise WatchdeskError(
                f"{_shown(path)} is truncated or damaged: read the {seconds:.1f} s it holds. Copy it again."
            )


def read_all(path: Path) -> Samples:
    return np.concatenate(list(read_blocks(path)))


def duration(path: Path) -> float | None:
    """Seconds, by the file's header or an estimate: good enough for a progress bar."""
    with _opened(path) as (_, container):
        return container.duration / av.time_base if container.duration else None


def header(path: Path) -> tuple[float, dict[str, str]]:
    """Its `duration` or 0, and its tags, by FFmpeg's names for them in small letters."""
    with _opened(path) as (_, container):
        tags = {**container.streams.audio[0].metadata, **container.metadata}
        return (container.duration or 0) / av.time_base, {
            key.lower(): text[:_LONGEST_TAG] for key, text in tags.items()
        }


def decode_sides(
    container: InputContainer, errors: list[av.FFmpegError], keeps_sides: bool = True
) -> Iterator[Samples]:
    """Every audio track, channel by time, passing over bad packets. The first few errors are added to `errors`."""
    tracks = {stream.index: _Track(keeps_sides) for stream in container.streams.audio}

    def blocks() -> Iterator[tuple[int, Samples]]:
        for index, frame in _frames(container, errors):
            yield from ((index, block) for block in tracks[index].push(frame))
        for index, track in tracks.items():
            yield from ((index, block) for block in track.flush())

    if len(tracks) == 1:
        yield from (block for _, block in blocks())
    elif keeps_sides:
        yield from _abreast(blocks(), {stream.index: _stated_shape(stream)[1] for stream in container.streams.audio})
    else:
        yield from (block.mean(axis=0, keepdims=True) for block in _abreast(blocks(), dict.fromkeys(tracks, 1)))


class _Track:
    """Converting costs more by the call than by the sample, so a codec's short frames are gathered into blocks."""

    def __init__(self, keeps_sides: bool) -> None:
        self._keeps_sides = keeps_sides
        self._shape: tuple[int, str, str] | None = None
        self._converters: list[MonoConverter] = []
        self._queue, self._to_floats = av.AudioFifo(), av.AudioResampler(format="flt")

    def push(self, frame: av.AudioFrame) -> Iterator[Samples]:
        shape = frame.sample_rate, frame.layout.name, frame.format.name
        if shape != self._shape:  # it can change part of the way through a recorded stream
            yield from self.flush()
            rows = frame.layout.nb_channels if self._keeps_sides else 1
            self._shape, self._converters = shape, [MonoConverter(frame.sample_rate) for _ in range(rows)]
            self._queue, self._to_floats = av.AudioFifo(), av.AudioResampler(format="flt")
        frame.pts = None  # or the queue refuses a gap
        self._queue.write(frame)
        size = int(frame.sample_rate * _BLOCK_S)
        while self._queue.samples >= size and (batch := self._queue.read(size)):
            yield from self._converted(batch)

    def flush(self) -> Iterator[Samples]:
        if self._converters:
            if rest := self._queue.read():
                yield from self._converted(rest)
            yield np.stack([converter.flush() for converter in self._converters])

    def _converted(self, batch: av.AudioFrame) -> Iterator[Samples]:
        channels = batch.layout.nb_channels
        for floats in self._to_floats.resample(batch):
            interleaved = np.frombuffer(floats.planes[0], np.float32, floats.samples * channels)  # type: ignore[call-overload]
            rows = np.split(interleaved.reshape(-1, channels).T, len(self._converters))
            yield np.stack([converter.convert(own) for converter, own in zip(self._converters, rows, strict=True)])


def _abreast(blocks: Iterator[tuple[int, Samples]], rows: dict[int, int]) -> Iterator[Samples]:
    """The tracks' blocks, which come in turn, as the rows of one. A short track is made up with silence."""
    waiting = {index: np.zeros((count, 0), np.float32) for index, count in rows.items()}

    def taken(length: int) -> Samples:
        parts = [np.pad(own[:, :length], ((0, 0), (0, max(0, length - own.shape[1])))) for own in waiting.values()]
        waiting.update({index: own[:, length:] for index, own in waiting.items()})
        return np.concatenate(parts)

    for index, block in blocks:
        if len(block) != rows[index]:
            block = np.broadcast_to(block.mean(axis=0), (rows[index], block.shape[1]))
        waiting[index] = np.concatenate([waiting[index], block], axis=1)
        lengths = [own.shape[1] for own in waiting.values()]
        if ready := max(min(lengths), max(lengths) - _LONGEST_LAG):
            yield taken(ready)
    if rest := max(own.shape[1] for own in waiting.values()):
        yield taken(rest)


def _frames(container: InputContainer, errors: list[av.FFmpegError]) -> Iterator[tuple[int, av.AudioFrame]]:
    """Each with its track's index."""
    try:
        if fault := _stated_past_limits(container):
            raise av.error.InvalidDataError(errno.EINVAL, fault)
        for packet in container.demux(container.streams.audio):
            try:
                for frame in packet.decode():
                    if fault := past_limits(frame.sample_rate, frame.layout.nb_channels):
                        raise av.error.InvalidDataError(errno.EINVAL, fault)
                    yield packet.stream.index, frame
            except av.FFmpegError as error:
                if len(errors) <= _TOLERATED_BAD_PACKETS:
                    errors.append(error)
    except av.FFmpegError as error:  # the container itself is broken, so nothing more can be read
        errors.extend([error] * (_TOLERATED_BAD_PACKETS + 1))


def _stated_shape(stream: av.AudioStream) -> tuple[int, int]:
    """Its rate and its channels."""
    codec = stream.codec_context  # None without a decoder; a rate of 0 is not yet known
    return (codec.sample_rate, codec.layout.nb_channels or 1) if codec and codec.sample_rate else (RATE, 1)


def _stated_past_limits(container: InputContainer) -> str | None:
    shapes = [_stated_shape(stream) for stream in container.streams.audio]
    in_all = sum(channels for _, channels in shapes)
    return next(filter(None, (past_limits(rate, in_all) for rate, _ in shapes)), None)


def past_limits(rate: int, channels: int) -> str | None:
    """A damaged header can state anything, and at 1 Hz a small file would be weeks of audio."""
    if not LOWEST_RATE <= rate <= HIGHEST_RATE:
        return f"a rate of {rate:,} Hz, outside the limits of {LOWEST_RATE:,} to {HIGHEST_RATE:,}"
    return f"{channels:,} channels, over the limit of {MAX_CHANNELS}" if channels > MAX_CHANNELS else None


@contextmanager
def _opened(path: Path) -> Iterator[tuple[BinaryIO, InputContainer]]:
    try:
        file = path.open("rb")
    except OSError as error:
        raise WatchdeskError(
            f"Cannot read {_shown(path)}: {error.strerror}. Check the path and its permissions."
        ) from error
    with file:
        if not file.peek(1):
            raise WatchdeskError(f"{_shown(path)} is empty. Record or copy it again.")
        try:
            options = {"protocol_whitelist": "none"}  # a playlist must not open other files or the network
            if _outgrew_its_header(file):
                options["ignore_length"] = "1"
            container = open_container(file, options)
        except (av.FFmpegError, OSError, ValueError) as error:
            raise WatchdeskError(
                f"{_shown(path)} is not audio that FFmpeg reads, or its header is lost. Give a WAV, MP3 or the like."
            ) from error
        with container:
            if not container.streams.audio:
                raise WatchdeskError(f"{_shown(path)} has no audio track. Give a recording such as a WAV or MP3.")
            if fault := _stated_past_limits(container):
                raise WatchdeskError(f"{_shown(path)} states {fault}. Convert it, or copy it again.")
            yield file, container


def _shown(path: Path) -> str:
    """On one line, with no escape codes."""
    return str(path) if str(path).isprintable() else repr(str(path))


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
    magic, stated = _riff_header(file)
    if magic == b"OggS":
        file.seek(max(0, size - _LONGEST_OGG_PAGE))
        _, _, last_page = file.read().rpartition(b"OggS\0")
        return not (last_page and last_page[0] & 4)  # the end-of-stream flag
    return magic == b"RIFF" and size + 1 < stated < _UNFINISHED_WAV_SIZE


def _outgrew_its_header(file: BinaryIO) -> bool:
    """A recorder that loses power leaves a WAV's length as it last wrote it, with more audio after that."""
    if not file.seekable():
        return False
    magic, stated = _riff_header(file)
    file.seek(8 + stated + stated % 2)
    beyond = file.read(4)
    file.seek(0)
    return magic == b"RIFF" and len(beyond) == 4 and not beyond.startswith(_TAGS)


def _riff_header(file: BinaryIO) -> tuple[bytes, int]:
    file.seek(0)
    head = file.read(8)
    return head[:4], int.from_bytes(head[4:], "little")
