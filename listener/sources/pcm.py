"""Samples without a header: their encodings, and their way to the sink."""

from typing import Literal

import numpy as np
from pydantic import Field

from listener.audio.decoding import MonoConverter
from listener.audio.sides import Splitter, side_name
from listener.config.configuration import Section
from listener.sources.address import Address
from listener.sources.base import AudioChunk, Sink, Talkgroup
from models import Samples

PAUSE_S = 0.2
"""A sender that is silent for this long has stopped. Digital voice comes in bursts 0.18 s apart."""

LOWEST_RATE, HIGHEST_RATE = 4000, 192_000

Encoding = Literal["s16le", "s16be", "f32le", "mulaw", "alaw"]

_TYPES = {"s16le": "<i2", "s16be": ">i2", "f32le": "<f4", "mulaw": "u1", "alaw": "u1"}
_NOTHING: Samples = np.zeros((1, 0), np.float32)
_MEASURED_S = 3.0
_RATE_TOLERANCE = 1.4  # the usual mistakes are a factor of 1.5 or more


def _g711(law: Encoding) -> Samples:
    """What each of the 256 codes stands for."""
    code = np.arange(256) ^ (0xFF if law == "mulaw" else 0xD5)
    segment, step = code >> 4 & 7, code & 15
    if law == "mulaw":
        size = ((8 * step + 132) << segment) - 132
    else:
        size = np.where(segment, (8 * step + 132) << segment, 16 * step + 8)
    return np.array(np.where(code & 0x80, -size, size) / 32768, np.float32)


_G711 = {"mulaw": _g711("mulaw"), "alaw": _g711("alaw")}


def decode_samples(data: bytes, encoding: Encoding, channels: int = 1) -> Samples:
    """Channel by time. `data` holds whole frames."""
    values = np.frombuffer(data, _TYPES[encoding])
    if encoding in _G711:
        values = _G711[encoding].take(values)
    elif encoding != "f32le":
        values = values.astype(np.float32) / 32768
    return values.reshape(-1, channels).T


class PcmOptions(Section):
    rate: int = Field(default=16_000, ge=LOWEST_RATE, le=HIGHEST_RATE)
    format: Encoding = "s16le"
    channels: int = Field(default=1, ge=1, le=2)
    """Two are one channel until they differ."""

    @property
    def frame_bytes(self) -> int:
        return np.dtype(_TYPES[self.format]).itemsize * self.channels

    def channels_of(self, address: Address) -> tuple[str, ...]:
        return address.sides if self.channels == 2 else (address.name,)

    def decode(self, data: bytes) -> Samples:
        return decode_samples(data, self.format, self.channels)


class Outlet:
    """Resamples one channel for the sink. The resampler holds a little back, so call `rest` when the sender pauses."""

    def __init__(self, sink: Sink, channel: str | Talkgroup, lane: int = 0) -> None:
        self._sink, self.channel, self._lane = sink, channel, lane
        self._converter: MonoConverter | None = None
        self._radio_id: int | None = None
        self._arrived: float | None = None
        self._ended = True

    def push(self, samples: Samples, rate: int, radio_id: int | None = None, arrived: float | None = None) -> None:
        """`samples` is channel by time. `arrived` is as in `AudioChunk`."""
        if self._converter and (rate, radio_id) != (self._converter.rate, self._radio_id):
            self.rest()
        self._converter = self._converter or MonoConverter(rate)
        self._radio_id, self._arrived, self._ended = radio_id, arrived, False
        if len(converted := self._converter.convert(samples)):
            self._send(converted)

    def rest(self) -> None:
        if self._converter:
            self._send(self._converter.flush())
        self._converter = None

    def end(self) -> None:
        """The sender says that the transmission is over."""
        self.rest()
        if not self._ended:
            self._send(_NOTHING[0], last=True)
        self._ended = True

    def _send(self, samples: Samples, last: bool = False) -> None:
        samples = np.clip(samples, -1, 1)
        self._sink.audio(AudioChunk(self.channel, samples, self._radio_id, last, self._lane, self._arrived))


class StereoOutlet(Outlet):
    """Some feeds have a radio on each side. Mixed, one would cover the other, or seem to answer it."""

    def __init__(self, sink: Sink, channels: tuple[str, ...], splitter: Splitter | None = None) -> None:
        """`channels` is the source's name, or the left's and the right's. A `splitter` can outlast a connection."""
        super().__init__(sink, channels[0])
        self._splitter = splitter or Splitter(named=len(channels) == 2)
        self._others = {1: Outlet(sink, channels[1])} if len(channels) == 2 else {}

    def push(self, samples: Samples, rate: int, radio_id: int | None = None, arrived: float | None = None) -> None:
        first, others = self._splitter.push(samples, rate) if len(samples) > 1 else (samples, {})
        super().push(first, rate, radio_id, arrived)
        for side, own in others.items():
            if side not in self._others:
                self._others[side] = self._open(side_name(side, len(samples)))
            self._others[side].push(own, rate, radio_id, arrived)

    def rest(self) -> None:
        super().rest()
        for outlet in self._others.values():
            outlet.rest()

    def end(self) -> None:
        super().end()
        for outlet in self._others.values():
            outlet.end()

    def _open(self, side: str) -> Outlet:
        self._sink.warn(
            f"The sides of the stereo source {self.channel} differ, so its {side} is now heard as "
            f"{self.channel}-{side}. Name the left and right with `sides`, or they may change places at the next start."
        )
        return Outlet(self._sink, f"{self.channel}-{side}")


class RateWatch:
    """Raw audio does not state its rate, and at the wrong one no word is recognised. So count what really comes."""

    def __init__(self, sink: Sink, source: str, rate: int) -> None:
        self._sink, self._source, self._rate = sink, source, rate
        self._since = self._last = -np.inf
        self._frames = 0
        self._was_wrong = False

    def count(self, frames: int, now: float) -> None:
        if now - self._last > 2.5 * PAUSE_S:
            self._since, self._frames = now, -frames
        self._last = now
        self._frames += frames
        if now - self._since < _MEASURED_S:
            return
        measured = self._frames / (now - self._since)
        wrong = not 1 / _RATE_TOLERANCE < measured / self._rate < _RATE_TOLERANCE
        if wrong and self._was_wrong:  # once may be a backlog
            self._sink.warn(
                f"The source {self._source} gets about {measured:.0f} samples a second but is set to {self._rate}, "
                "so speech is not understood. Correct its rate, format or channels."
            )
        self._since, self._frames, self._was_wrong = now, 0, wrong
