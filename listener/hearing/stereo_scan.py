"""Scan a recording that may have a radio on each side."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from listener.audio.decoding import MonoConverter
from listener.audio.sides import SIDES, SideWatch
from listener.hearing.scanner import Scanner, scan_with
from listener.hearing.setup import Setup
from listener.incident.desk import Desk
from listener.incident.events import DISPATCHER, Event
from models import RATE, Samples

_AHEAD = 3 * RATE  # stereo is judged this long before it is heard, so the sides are parted before they overlap


class _Sides:
    def __init__(self, setup: Setup) -> None:
        self._setup, self._ids = setup, count(1)
        self._watch, self._mixer = SideWatch(), MonoConverter(RATE)
        self._ahead: deque[Samples] = deque()
        self._heard = 0
        self._first = self._scanner("")
        self._second: tuple[int, Scanner] | None = None

    def push(self, block: Samples) -> Iterator[Event]:
        if len(block) == 2 and not self._second:
            self._watch.push(block, RATE)
            if self._watch.differ:
                yield self._part()
        self._ahead.append(block)
        while self._ahead and (len(block) == 1 or sum(each.shape[1] for each in self._ahead) > _AHEAD):
            yield from self._hear(self._ahead.popleft())

    def finish(self) -> Iterator[Event]:
        while self._ahead:
            yield from self._hear(self._ahead.popleft())
        yield from self._in_order(self._first.finish(), self._second[1].finish() if self._second else [])

    def _scanner(self, channel: str) -> Scanner:
        scanner = Scanner(self._setup, channel)
        scanner.desk = Desk(self._setup.profile, self._setup.roster, self._ids)
        return scanner

    def _part(self) -> Event:
        side = 1 - (self._watch.first or 0)
        self._second = side, self._scanner(SIDES[side])
        for done in range(0, self._heard, RATE):  # to bring its clock to the other's
            self._second[1].push(np.zeros(min(RATE, self._heard - done), np.float32))
        message = f"The left and right sides differ, so they are heard apart. The {SIDES[side]}'s lines are marked."
        return Event("notice.stereo", self._heard / RATE, SIDES[side], message, {"to": list(DISPATCHER)})

    def _hear(self, block: Samples) -> list[Event]:
        self._heard += block.shape[1]
        if not self._second:
            return self._first.push(block[0] if len(block) == 1 else self._mixer.convert(block))
        side, second = self._second
        block = np.broadcast_to(block, (2, block.shape[1]))
        return self._in_order(self._first.push(block[1 - side]), second.push(block[side]))

    @staticmethod
    def _in_order(first: list[Event], second: list[Event]) -> list[Event]:
        marked = [replace(event, message=f"[{event.channel}] {event.message}") for event in second]
        return sorted(first + marked, key=lambda event: event.at) if marked else first


def scan_sides(blocks: Iterable[Samples], setup: Setup) -> Iterator[Event]:
    """Like `scanner.scan`, for blocks from `read_sides`."""
    yield from scan_with(_Sides(setup), blocks)
