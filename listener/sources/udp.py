"""Raw PCM in datagrams: `udp://HOST:PORT?preset=op25`, or `udp://HOST:PORT?rate=8000&format=s16le`."""

from collections.abc import Hashable
from typing import Any, Literal

import numpy as np
from pydantic import model_validator

from listener.sources.address import Address
from listener.sources.base import Sink
from listener.sources.datagrams import DatagramSource, NetworkOptions, PacketError
from listener.sources.mixer import Mixer
from listener.sources.pcm import PcmOptions, RateWatch, StereoOutlet
from listener.sources.usrp import MAGIC, USRP_RATE, UsrpReceiver
from models import Samples

SCHEMES = ("udp",)

_PRESETS: dict[str, dict[str, object]] = {
    "rtlsdr-airband": {"format": "f32le", "rate": 16_000},
    "op25": {"rate": 8000},
    "sdrpp": {"rate": 48_000},
    "gqrx": {"rate": 48_000},
    "usrp": {"rate": USRP_RATE},
}
_OP25_FLAG_BYTES = 2
_NARROW_BYTES_A_SECOND = 64_000
_LOUDEST_FLOAT = 100  # integers that are read as floats go far beyond this
_SAME_STARTS = 50  # packets in a row
_LEAST_HEADER = 0.002  # as a sample, from the packet's middle level


class Options(NetworkOptions, PcmOptions):
    preset: Literal["rtlsdr-airband", "op25", "sdrpp", "gqrx", "usrp"] | None = None

    @model_validator(mode="before")
    @classmethod
    def _start_from_the_preset(cls, given: dict[str, Any]) -> dict[str, Any]:
        return _PRESETS.get(given.get("preset", ""), {}) | given


class _HeaderWatch:
    """A header that is heard as audio buzzes through every word. It shows as packets that differ, yet begin alike."""

    def __init__(self, sink: Sink, source: str) -> None:
        self._sink, self._source = sink, source
        self._last, self._run = b"", 0

    def note(self, data: bytes, samples: Samples) -> None:
        if data[:2] != self._last[:2]:
            self._run = 0
        elif data != self._last and abs(samples[0, 0] - np.median(samples[0])) > _LEAST_HEADER:
            self._run += 1
        self._last = data
        if self._run == _SAME_STARTS:
            self._run = 0
            self._sink.warn(
                f"The packets of the source {self._source} seem to have a header, which spoils the speech. "
                "If they are RTP, use rtp://. Otherwise have the sender send bare samples."
            )


class RawReceiver:
    def __init__(self, sink: Sink, channel: str, options: Options, sides: tuple[str, ...] = ()) -> None:
        self._sink, self._options = sink, options
        self._mixer = Mixer(StereoOutlet(sink, sides or (channel,)), options.rate)
        self._watch = RateWatch(sink, channel, options.rate)
        self._headers, self._usrp = _HeaderWatch(sink, channel), UsrpReceiver(sink, (sides or (channel,))[0])

    def receive(self, data: bytes, sender: Hashable, now: float) -> None:
        if data.startswith(MAGIC):
            self._usrp.receive(data, sender, now)
        elif self._options.preset == "op25" and len(data) == _OP25_FLAG_BYTES:
            self._sink.alive()
            self._mixer.end(sender)
        elif data:
            samples = None if len(data) % self._options.frame_bytes else self._options.decode(data)
            if samples is None or not (np.abs(samples) < _LOUDEST_FLOAT).all():
                raise PacketError(f"it is not {self._options.format} audio. Correct `preset`, `format` or `channels`.")
            self._headers.note(data, samples)
            self._watch.count(samples.shape[1], now)
            self._mixer.push(sender, samples, now)

    def tick(self, now: float) -> None:
        self._mixer.tick(now)
        self._usrp.tick(now)


def create(address: Address) -> DatagramSource:
    options = address.options(Options)
    if "rate" not in options.model_fields_set:
        presets = ", ".join(_PRESETS)
        raise address.error(f"raw audio does not state its rate. Add ?rate=8000, or ?preset= with one of {presets}.")
    channels, is_narrow = options.channels_of(address), options.rate * options.frame_bytes <= _NARROW_BYTES_A_SECOND
    return DatagramSource(
        address, options, channels, lambda sink: RawReceiver(sink, address.name, options, channels), is_narrow=is_narrow
    )
