"""Reads every `Polled` source in one loop, so that a further port costs no thread."""

import time
from collections.abc import Callable

from listener.runtime.worker import Shift, Worker
from listener.sources.base import ROUND_S

Poll = Callable[[], bool]
"""Reads one source. False once it is to be read no more."""
_LEAST_PAUSE_S = 0.01


class Network:
    def __init__(self, hang_s: float) -> None:
        self._polls: list[Poll] = []
        self._in_hand: dict[Shift, Poll] = {}
        self.worker = Worker("the network", self._work, hang_s)

    def add(self, poll: Poll) -> None:
        self._polls.append(poll)

    def is_stuck_in(self, poll: Poll) -> bool:
        """The loop that was reading it has been replaced, and the new one passes it over."""
        return any(held == poll and shift.over.is_set() for shift, held in self._in_hand.copy().items())

    def _work(self, shift: Shift) -> None:
        began = 0.0
        while shift.goes_on(after_s=max(_LEAST_PAUSE_S, began + ROUND_S - time.monotonic())):
            began = time.monotonic()
            for poll in list(self._polls):
                if shift.goes_on() and not self.is_stuck_in(poll):
                    self._read(poll, shift)

    def _read(self, poll: Poll, shift: Shift) -> None:
        self._in_hand[shift] = poll
        try:
            if not poll():
                self._polls.remove(poll)
        finally:
            del self._in_hand[shift]
