"""Several senders on one port, such as a console and a radio gateway, are heard as a receiver would: together."""

from collections.abc import Hashable

import numpy as np
from cachetools import FIFOCache

from listener.sources.pcm import PAUSE_S, Outlet
from models import Samples

MAX_SENDERS = 16


class Mixer:
    """A lone sender's audio passes without delay."""

    def __init__(self, outlet: Outlet, rate: int) -> None:
        self._outlet, self._rate = outlet, rate
        self._heard: FIFOCache[Hashable, float] = FIFOCache(MAX_SENDERS)
        self._queues: dict[Hashable, Samples] = {}
        self._latest = 0.0

    def push(self, sender: Hashable, samples: Samples, now: float) -> None:
        """`samples` is channel by time."""
        # A first packet is not a stream yet: some programs send every packet from a new port.
        if self._heard.pop(sender, None) is None or not (self._heard or self._queues):
            self._outlet.push(samples, self._rate, arrived=now)
        else:
            waiting = self._queues.get(sender)
            self._queues[sender] = samples if waiting is None else np.concatenate([waiting, samples], axis=1)
        self._heard[sender] = self._latest = now
        self._release()

    def tick(self, now: float) -> None:
        for sender in [sender for sender, heard in self._heard.items() if now - heard >= PAUSE_S]:
            del self._heard[sender]
        self._release()
        if not self._heard:
            self._outlet.rest()

    def end(self, sender: Hashable) -> None:
        """The sender says that its transmission is over."""
        self._heard.pop(sender, None)
        self._release()
        if not self._heard:
            self._outlet.end()

    def _release(self) -> None:
        """Give out as much as every sender has covered. One that lags too far counts as silent."""
        if not self._queues:
            return
        lengths = {sender: queue.shape[1] for sender, queue in self._queues.items()}
        longest = max(lengths.values())
        covered = min((length for sender, length in lengths.items() if sender in self._heard), default=longest)
        if ready := max(covered, longest - int(PAUSE_S * self._rate)):
            mixed = np.zeros((len(next(iter(self._queues.values()))), ready), np.float32)
            for queue in self._queues.values():
                mixed[:, : queue.shape[1]] += queue[:, :ready]
            self._outlet.push(mixed, self._rate, arrived=self._latest)
        self._queues = {
            sender: queue[:, ready:]
            for sender, queue in self._queues.items()
            if sender in self._heard or lengths[sender] > ready
        }
