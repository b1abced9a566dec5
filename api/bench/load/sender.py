"""Plays every channel in real time over RTP on loopback, as a radio gateway that never pauses would."""

import socket
import struct
import threading
import time
from collections.abc import Sequence
from contextlib import ExitStack

from api.bench.load.traffic import Cue, rendered
from listener.sources.rtp_stream import G711_RATE

HOST = "127.0.0.1"
_PACKET = 160  # samples: 20 ms, as gateways send
_HEADER = struct.Struct("!BBHII")


def free_ports(count: int) -> list[int]:
    with ExitStack() as stack:
        sockets = [stack.enter_context(socket.socket(type=socket.SOCK_DGRAM)) for _ in range(count)]
        for each in sockets:
            each.bind((HOST, 0))
        return [each.getsockname()[1] for each in sockets]


class Sender:
    """Plays from when it is made until `close`. Times are seconds from then."""

    def __init__(self, ports: Sequence[int], programmes: Sequence[Sequence[Cue]]) -> None:
        self._addresses = [(HOST, port) for port in ports]
        self._audio = [rendered(cues, _PACKET) for cues in programmes]
        self._began, self._sent = time.monotonic(), 0
        self._lock, self._stopped = threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="sender", daemon=True)
        self._thread.start()

    @property
    def now(self) -> float:
        return time.monotonic() - self._began

    def play(self, channel: int, cue: Cue) -> Cue:
        """`cue.at` counts from now. Returns the cue as it falls in the whole run."""
        with self._lock:
            self._audio[channel] = rendered([cue], _PACKET)
            return Cue(cue.at + self._sent * _PACKET / G711_RATE, cue.clip)

    def close(self) -> None:
        self._stopped.set()
        self._thread.join()

    def _run(self) -> None:
        with socket.socket(type=socket.SOCK_DGRAM) as out:
            # A packet leaves when its last sample has been spoken. Any lateness here counts against the service.
            while not self._stopped.wait(max(0.0, (self._sent + 1) * _PACKET / G711_RATE - self.now)):
                with self._lock:
                    header = _HEADER.pack(0x80, 0, self._sent % 2**16, self._sent * _PACKET, 1)
                    for address, audio in zip(self._addresses, self._audio, strict=True):
                        out.sendto(header + next(audio), address)
                    self._sent += 1
