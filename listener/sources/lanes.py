"""Two sites or two slots can stream one talkgroup at once. Shuffled together, neither could be understood."""

import math
from collections import deque
from collections.abc import Hashable
from dataclasses import dataclass

from listener.sources.base import MAX_LANES, Sink, Talkgroup
from listener.sources.pcm import PAUSE_S, Outlet
from models import Samples

_OVER_S = 2 * PAUSE_S
_TWO_AT_ONCE_S = 0.45  # of audio ahead of the clock, which one voice's bursts do not reach
_HOPELESS_S = 6.0
_REMEMBERED = 64  # packets


@dataclass(frozen=True, eq=False)
class Packet:
    frequency: Hashable
    sender: Hashable
    radio_id: int | None
    samples: Samples
    rate: int

    @property
    def voice(self) -> Hashable:
        return self.sender, self.radio_id


class _Lane:
    def __init__(self, outlet: Outlet) -> None:
        self.outlet = outlet
        self.recent: deque[Packet] = deque(maxlen=_REMEMBERED)
        """Empty between transmissions."""
        self.heard = -math.inf
        self.ahead_s = 0.0
        self.is_ending = False

    def play(self, packet: Packet, now: float) -> None:
        self.ahead_s = max(0.0, self.ahead_s - (now - self.heard)) + packet.samples.shape[1] / packet.rate
        self.heard, self.is_ending = now, False
        self.recent.append(packet)
        self.outlet.push(packet.samples, packet.rate, packet.radio_id, now)

    def has_had(self, packet: Packet) -> bool:
        return any(other.voice == packet.voice for other in self.recent)


class Lanes:
    """One talkgroup's. No audio waits: a new voice carries on from the last, unless that one then goes on too."""

    def __init__(self, sink: Sink, talkgroup: Talkgroup) -> None:
        self._sink, self.talkgroup = sink, talkgroup
        self._lanes: list[_Lane] = []

    @property
    def is_busy(self) -> bool:
        return any(lane.recent for lane in self._lanes)

    def push(self, packet: Packet, now: float) -> None:
        self.tick(now)
        lane = self._lane_for(packet, now)
        lane.outlet.channel = self.talkgroup
        lane.play(packet, now)
        if lane.ahead_s > _HOPELESS_S:
            lane.ahead_s = 0.0
            self._sink.warn(
                f"Talkgroup {self.talkgroup.id} gets audio faster than it can be spoken, so it may not be understood. "
                "Give each slot or site a talkgroup or a port of its own, or correct the source's rate."
            )

    def end(self) -> None:
        """The word comes late, perhaps in the middle of the next call, so it counts only if the audio stops too."""
        for lane in self._lanes:
            lane.is_ending = True
            if not lane.recent:
                lane.outlet.end()

    def tick(self, now: float) -> None:
        for lane in self._lanes:
            if lane.recent and now - lane.heard >= PAUSE_S:
                lane.outlet.rest()
            if lane.recent and now - lane.heard >= _OVER_S:
                lane.recent.clear()
                lane.ahead_s = 0.0
                if lane.is_ending:
                    lane.outlet.end()

    def _lane_for(self, packet: Packet, now: float) -> _Lane:
        near = [lane for lane in self._lanes if lane.recent and lane.recent[-1].frequency == packet.frequency]
        if own := next((lane for lane in near if lane.recent[-1].voice == packet.voice), None):
            return own
        if (lane := next((lane for lane in near if lane.has_had(packet)), None)) is None:
            return min(near, key=lambda lane: lane.heard) if near else self._free()
        last = lane.recent[-1]
        is_two = last.sender != packet.sender or (last.radio_id and packet.radio_id and lane.ahead_s > _TWO_AT_ONCE_S)
        if not is_two or (other := self._free()).recent:
            return lane
        elder = next(each.voice for each in lane.recent if each.voice in (last.voice, packet.voice))
        newer = last.voice if elder == packet.voice else packet.voice
        for moved in [each for each in lane.recent if each.voice == newer]:
            lane.recent.remove(moved)
            other.play(moved, now)
        return lane if elder == packet.voice else other

    def _free(self) -> _Lane:
        """Past the limit, the one heard longest ago."""
        if len(self._lanes) < MAX_LANES and all(lane.recent for lane in self._lanes):
            self._lanes.append(_Lane(Outlet(self._sink, self.talkgroup, len(self._lanes))))
        return min(self._lanes, key=lambda lane: lane.heard if lane.recent else -math.inf)
