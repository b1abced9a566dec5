"""G.711 RTP, unicast or multicast: `rtp://HOST:PORT`."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from listener.sources.address import Address
from listener.sources.base import MAX_LANES, Sink
from listener.sources.datagrams import DatagramSource, NetworkOptions, PacketError
from listener.sources.mixer import MAX_SENDERS, Mixer
from listener.sources.pcm import Outlet
from listener.sources.rtp_stream import G711_RATE, LAWS, Packet, Stream, parse_packet
from models import Samples

SCHEMES = ("rtp",)

_COMFORT_NOISE = 13
_RTCP_TYPES = range(200, 208)  # some senders put their reports on the same port
_FORGOTTEN_S = 0.5


@dataclass(eq=False)
class _Sender:
    address: Hashable
    ssrc: int
    lane: int
    stream: Stream


class RtpReceiver:
    """Gateways can share an SSRC, so each address has a lane. The streams of one address are mixed."""

    def __init__(self, sink: Sink, channel: str) -> None:
        self._sink, self._channel = sink, channel
        self._mixers = [Mixer(Outlet(sink, channel, lane), G711_RATE) for lane in range(MAX_LANES)]
        self._senders: dict[tuple[Hashable, int], _Sender] = {}
        self._gathered: dict[_Sender, list[Samples]] = {}

    def receive(self, data: bytes, sender: Hashable, now: float) -> None:
        if len(data) > 1 and data[0] >> 6 == 2 and data[1] in _RTCP_TYPES:
            return
        packet = parse_packet(data)
        own = self._senders.pop((sender, packet.ssrc), None) or self._moved(packet) or self._new(sender, packet)
        own.address = sender
        self._senders[sender, packet.ssrc] = own  # so the first is the one heard longest ago
        if len(self._senders) > MAX_SENDERS:
            self._forget(next(iter(self._senders.values())))
        self._play(own, own.stream.add(packet, now))
        if packet.payload_type == _COMFORT_NOISE or not packet.payload:
            self._sink.alive()
        elif packet.payload_type not in LAWS:
            advice = f"its payload type is {packet.payload_type}. Set the sender to G.711 (PCMU or PCMA)."
            raise PacketError(advice, "payload_type")

    def tick(self, now: float) -> None:
        for sender in list(self._senders.values()):
            self._play(sender, sender.stream.release(now))
            if now - sender.stream.last_heard > _FORGOTTEN_S:
                self._forget(sender)
        # Mixing and resampling cost by the call, so each sender's packets since the last tick go together.
        for sender, audio in self._gathered.items():
            self._mixers[sender.lane].push(sender, np.concatenate(audio)[None], sender.stream.last_heard)
        self._gathered.clear()
        for mixer in self._mixers:
            mixer.tick(now)

    def _moved(self, packet: Packet) -> _Sender | None:
        """A stream that carries on from another port. If its old one goes on too, that becomes a new stream."""
        for key, sender in self._senders.items():
            if sender.ssrc == packet.ssrc and sender.stream.expects(packet):
                return self._senders.pop(key)
        return None

    def _new(self, address: Hashable, first: Packet) -> _Sender:
        lanes = {sender.address: sender.lane for sender in self._senders.values()}
        free = min({*range(MAX_LANES)} - {*lanes.values()}, default=MAX_LANES - 1)
        return _Sender(address, first.ssrc, lanes.get(address, free), Stream(self._sink, self._channel, first))

    def _forget(self, sender: _Sender) -> None:
        self._play(sender, self._senders.pop((sender.address, sender.ssrc)).stream.finish())

    def _play(self, sender: _Sender, audio: list[Samples]) -> None:
        if audio:
            self._gathered.setdefault(sender, []).extend(audio)


def create(address: Address) -> DatagramSource:
    options, name = address.options(NetworkOptions), address.name
    return DatagramSource(address, options, (name,), lambda sink: RtpReceiver(sink, name), is_narrow=True)
