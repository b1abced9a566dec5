"""A radio gateway that sends one channel's RTP without a break, whether or not anything listens."""

import socket
import time
from collections import deque
from functools import cache
from itertools import count

from listener.evaluation.labels import load
from tests.sources.support import G711_PACKET, SILENCE, cut, raw, rtp

PACKET_S = G711_PACKET / 8000
_FALTERED_S = 0.4


def turns_of(scene):
    return load(scene.with_suffix(".json")).transmissions


def spoken_s(scene):
    """To a little after its last word."""
    return turns_of(scene)[-1].end + 0.5


@cache
def packets_of(scene):
    return cut(raw(scene, "mulaw"), G711_PACKET)[: round(spoken_s(scene) / PACKET_S)]


class Gateway:
    def __init__(self, channel, listeners):
        self.channel, self.listeners = channel, listeners
        self.playing, self._call = deque(), None

    def queue(self, call, packets):
        """The call is marked as `faltered` if the script itself is late with it."""
        self._call = call
        self.playing.extend(packets)

    def send(self, over):
        began = time.monotonic()
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            for number in count():
                late_s = time.monotonic() - began - number * PACKET_S
                if over.wait(max(0.0, -late_s)):
                    return
                if self.playing and late_s > _FALTERED_S:
                    self._call.faltered = True
                packet = rtp(number, self.playing.popleft() if self.playing else SILENCE)
                for listener in self.listeners:
                    if self.channel not in listener.cut_channels:
                        sender.sendto(packet, ("127.0.0.1", listener.rtp_ports[self.channel]))

    def views(self):
        """The channel, as each listener that answers has it."""
        replies = filter(None, (listener.get("channels") for listener in self.listeners))
        return [view for reply in replies for view in reply["channels"] if view["name"] == self.channel]


def is_hearing(view):
    return view["keyed"] or view["delay_s"] > 0.1
