"""G.711 RTP, unicast or multicast: `rtp://HOST:PORT`."""

from collections.abc import Hashable

import numpy as np

from listener.sources.address import Address
from listener.sources.base import Sink
from listener.sources.datagrams import DatagramSource, NetworkOptions, PacketError
from listener.sources.mixer import MAX_SENDERS, Mixer
from listener.sources.pcm import Outlet
from listener.sources.rtp_stream import G711_RATE, LAWS, Stream, parse_packet
from models import Samples

SCHEMES = ("rtp",)

_COMFORT_NOISE = 13
_RTCP_TYPES = range(200, 208)  # some senders put their reports on the same port
_FORGOTTEN_S = 0.5


class RtpReceiver:
    def __init__(self, sink: Sink, channel: str) -> None:
        self._sink = sink
        self._mixer = Mixer(Outlet(sink, channel), G711_RATE)
        self._streams: dict[int, Stream] = {}
        self._gathered: dict[int, list[Samples]] = {}

    def receive(self, data: bytes, sender: Hashable, now: float) -> None:
        if len(data) > 1 and data[0] >> 6 == 2 and data[1] in _RTCP_TYPES:
            return
        packet = parse_packet(data)
        stream = self._streams.pop(packet.ssrc, None) or Stream(self._sink, packet)
        self._streams[packet.ssrc] = stream  # so the first is the one heard longest ago
        if len(self._streams) > MAX_SENDERS:
            self._forget(next(iter(self._streams)))
        self._play(packet.ssrc, stream.add(packet, now))
        if packet.payload_type == _COMFORT_NOISE or not packet.payload:
            self._sink.alive()
        elif packet.payload_type not in LAWS:
            advice = f"its payload type is {packet.payload_type}. Set the sender to G.711 (PCMU or PCMA)."
            raise PacketError(advice, "payload_type")

    def tick(self, now: float) -> None:
        for ssrc, stream in list(self._streams.items()):
            self._play(ssrc, stream.release(now))
            if now - stream.last_heard > _FORGOTTEN_S:
                self._forget(ssrc)
        # Mixing and resampling cost by the call, so each sender's packets since the last tick go together.
        for ssrc, audio in self._gathered.items():
            self._mixer.push(ssrc, np.concatenate(audio)[None], now)
        self._gathered.clear()
        self._mixer.tick(now)

    def _forget(self, ssrc: int) -> None:
        self._play(ssrc, self._streams.pop(ssrc).finish())

    def _play(self, ssrc: int, audio: list[Samples]) -> None:
        if audio:
            self._gathered.setdefault(ssrc, []).extend(audio)


def create(address: Address) -> DatagramSource:
    options = address.options(NetworkOptions)
    return DatagramSource(address, options, (address.name,), lambda sink: RtpReceiver(sink, address.name))
