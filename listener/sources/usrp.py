"""AllStar's USRP, which radio bridges send too: 8 kHz samples behind a header. `udp://` knows it by that header."""

import struct
from collections.abc import Hashable

from listener.sources.base import Sink, Talkgroup
from listener.sources.datagrams import PacketError
from listener.sources.mixer import Mixer
from listener.sources.pcm import Encoding, Outlet, RateWatch, decode_samples

MAGIC = b"USRP"
USRP_RATE = 8000
MAX_TALKGROUPS = 16

_HEADER = struct.Struct("!4s8xIII8x")
_VOICE: dict[int, Encoding] = {0: "s16le", 6: "mulaw"}
_ADPCM = 5


class UsrpReceiver:
    """The first talkgroup has the source's channel. A bridge may carry more, and each of those has its own."""

    def __init__(self, sink: Sink, channel: str) -> None:
        self._sink, self._channel = sink, channel
        self._first = 0
        self._mixers = {0: Mixer(Outlet(sink, channel), USRP_RATE)}
        self._watches = {0: RateWatch(sink, channel, USRP_RATE)}

    def receive(self, data: bytes, sender: Hashable, now: float) -> None:
        if len(data) < _HEADER.size:
            raise PacketError("its USRP header is cut short. Check the sender.")
        _, is_keyed, talkgroup, kind = _HEADER.unpack_from(data)
        kind, payload = kind >> 24 or kind, data[_HEADER.size :]  # senders differ in this word's byte order
        if kind == _ADPCM or (kind == 0 and len(payload) % 2):
            raise PacketError("its USRP audio is not 16-bit PCM or mu-law. Set the sender to one of those.")
        if kind in _VOICE and payload:
            key, samples = self._key_of(talkgroup), decode_samples(payload, _VOICE[kind])
            self._watches[key].count(samples.shape[1], now)
            self._mixers[key].push(sender, samples, now)
            return
        self._sink.alive()
        if kind in _VOICE and not is_keyed:
            self._mixers.get(talkgroup, self._mixers[0]).end(sender)

    def tick(self, now: float) -> None:
        for mixer in self._mixers.values():
            mixer.tick(now)

    def _key_of(self, talkgroup: int) -> int:
        self._first = self._first or talkgroup
        if talkgroup in (0, self._first):
            return 0
        if talkgroup not in self._mixers:
            if len(self._mixers) >= MAX_TALKGROUPS:
                oldest = list(self._mixers)[1]
                self._mixers.pop(oldest).tick(float("inf"))
                del self._watches[oldest]
            self._sink.warn(
                f"The source {self._channel} carries talkgroup {talkgroup} as well as {self._first}, so that is heard "
                "apart. Give each a port of its own, or they may change places at the next start."
            )
            self._mixers[talkgroup] = Mixer(Outlet(self._sink, Talkgroup(talkgroup)), USRP_RATE)
            self._watches[talkgroup] = RateWatch(self._sink, self._channel, USRP_RATE)
        return talkgroup
