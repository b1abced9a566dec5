"""RTP packets (RFC 3550), and one sender's G.711 put back in order with its losses filled in."""

import struct
from collections import deque
from dataclasses import dataclass

import numpy as np

from listener.sources.base import Sink
from listener.sources.datagrams import PacketError
from listener.sources.pcm import Encoding, RateWatch, decode_samples
from models import Samples

G711_RATE = 8000
LAWS: dict[int, Encoding] = {0: "mulaw", 8: "alaw"}

_HEADER = struct.Struct("!BBHII")
_PATIENCE_S = 0.1  # for a missing packet; only audio behind a gap waits
_MOST_HELD = 16
_FARTHEST_JUMP = 200  # packets; beyond it the sender has begun to count afresh
_LATE_IN_A_ROW = 4
_LONGEST_FILL = G711_RATE // 4  # the service itself puts in a longer pause
_SHORTEST_PAUSE = G711_RATE // 50
_FADE = G711_RATE * 0.06
_SHORTEST_PERIOD, _LONGEST_PERIOD = 20, 120  # of a voice, in samples
_RECENT_PACKETS = 6  # two periods, even of packets of 5 ms


@dataclass(frozen=True)
class Packet:
    payload_type: int
    sequence: int
    timestamp: int
    ssrc: int
    payload: bytes


def parse_packet(data: bytes) -> Packet:
    """The marker bit is ignored, as some senders set it on every packet."""
    if len(data) < _HEADER.size or data[0] >> 6 != 2:
        raise PacketError("it is not RTP. For raw audio, use udp://.")
    flags, kind, sequence, timestamp, ssrc = _HEADER.unpack_from(data)
    start = _HEADER.size + 4 * (flags & 0x0F)
    if flags & 0x10:
        start += 4 + 4 * int.from_bytes(data[start + 2 : start + 4], "big")
    end = len(data) - (data[-1] if flags & 0x20 else 0)
    if start > end:
        raise PacketError("its RTP header is longer than the packet. Check the sender.")
    return Packet(kind & 0x7F, sequence, timestamp, ssrc, data[start:end])


def _ahead(number: int, of: int, bits: int) -> int:
    """The signed distance between two counters that wrap round."""
    half = 1 << bits - 1
    return (number - of + half) % (2 * half) - half


class Stream:
    """Every packet of the sender goes in, audio or not, since they share one sequence."""

    def __init__(self, sink: Sink, source: str, first: Packet) -> None:
        self._sink, self._source = sink, source
        self._watch = RateWatch(sink, source, G711_RATE)
        self._next, self._timestamp = first.sequence, first.timestamp
        self._held: dict[int, tuple[Packet, float]] = {}
        self._late: list[Packet] = []
        self._recent: deque[Samples] = deque([np.zeros(0, np.float32)], _RECENT_PACKETS)
        self._lost = 0
        self._last_arrived, self._was_in_step = -np.inf, False
        self.last_heard = 0.0

    def expects(self, packet: Packet) -> bool:
        return 0 <= _ahead(packet.sequence, self._next, 16) < _LATE_IN_A_ROW

    def add(self, packet: Packet, now: float) -> list[Samples]:
        self.last_heard = now
        ahead = _ahead(packet.sequence, self._next, 16)
        if 0 <= ahead <= _FARTHEST_JUMP:
            self._drop_late()
            self._held[self._next + ahead] = packet, now
            return self.release(now)
        if self._late and not 0 < _ahead(packet.sequence, self._late[-1].sequence, 16) < _MOST_HELD:
            self._drop_late()
        self._late.append(packet)
        return self._count_afresh(now) if len(self._late) >= _LATE_IN_A_ROW else []

    def release(self, now: float) -> list[Samples]:
        audio = []
        while self._held:
            if self._next not in self._held:
                waited_s = now - min(arrived for _, arrived in self._held.values())
                if waited_s < _PATIENCE_S and len(self._held) < _MOST_HELD:
                    break
                self._sink.dropped("lost", min(self._held) - self._next)
                self._next, self._lost = min(self._held), self._lost + min(self._held) - self._next
            packet, arrived = self._held.pop(self._next)
            self._next += 1
            if packet.payload_type in LAWS and packet.payload:
                audio.append(self._decoded(packet, arrived))
        return audio

    def finish(self) -> list[Samples]:
        self._drop_late()
        return self.release(np.inf)

    def _count_afresh(self, now: float) -> list[Samples]:
        """A run of packets that fit each other but not the stream: to drop them as late would be to go deaf."""
        run, self._late = self._late, []
        audio = self.finish()
        self._next, self._timestamp = run[0].sequence, run[0].timestamp
        return audio + [samples for packet in run for samples in self.add(packet, now)]

    def _drop_late(self) -> None:
        if self._late:
            self._sink.dropped("late", len(self._late))
        self._late = []

    def _decoded(self, packet: Packet, arrived: float) -> Samples:
        """Some senders' timestamps run fast, stand still or jump, so they alone never open a gap in the audio."""
        samples: Samples = decode_samples(packet.payload, LAWS[packet.payload_type])[0]
        stated = _ahead(packet.timestamp, self._timestamp, 32)
        by_the_clock = (arrived - self._last_arrived) * G711_RATE - len(samples)
        is_a_pause = self._was_in_step and _SHORTEST_PAUSE <= stated <= _LONGEST_FILL and by_the_clock > stated / 2
        filling = np.zeros(stated if is_a_pause else 0, np.float32)
        if self._lost and stated:
            missing = self._lost * len(samples)
            missing = min(stated, missing) if self._was_in_step and stated > 0 else missing
            filling = self._concealment(missing) if missing <= _LONGEST_FILL else filling
        self._was_in_step = (stated == 0 and self._last_arrived > -np.inf) or (self._was_in_step and self._lost > 0)
        self._timestamp, self._last_arrived, self._lost = packet.timestamp + len(samples), arrived, 0
        self._recent.append(samples := np.concatenate([filling, samples]))
        if by_the_clock > _LONGEST_FILL:  # a pause must not make it seem slow
            self._watch = RateWatch(self._sink, self._source, G711_RATE)
        self._watch.count(len(samples), arrived)
        return samples

    def _concealment(self, length: int) -> Samples:
        """The voice's last period, repeated and fading. A hole would sound like a consonant."""
        recent = np.pad(np.concatenate(self._recent), (2 * _LONGEST_PERIOD, 0))[-2 * _LONGEST_PERIOD :]
        likeness = np.correlate(recent[:-_SHORTEST_PERIOD], recent[-_LONGEST_PERIOD:])
        period = _LONGEST_PERIOD - int(np.argmax(likeness))
        fade = np.maximum(0, 1 - np.arange(length) / _FADE)
        filling: Samples = (np.resize(recent[-period:], length) * fade).astype(np.float32)
        return filling
