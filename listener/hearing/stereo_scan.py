"""Scan a recording that may have a radio on each side or track."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from listener.audio.decoding import MonoConverter
from listener.audio.sides import SideWatch, mixed, side_name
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
        self._others: dict[int, Scanner] = {}

    def push(self, block: Samples) -> Iterator[Event]:
        self._watch.push(block, RATE)
        yield from [self._part(side) for side in self._watch.apart if side not in self._others]
        self._ahead.append(block)
        while self._ahead and (len(block) == 1 or sum(each.shape[1] for each in self._ahead) > _AHEAD):
            yield from self._hear(self._ahead.popleft())

    def finish(self) -> Iterator[Event]:
        while self._ahead:
            yield from self._hear(self._ahead.popleft())
        yield from self._in_order(self._first.finish(), [other.finish() for other in self._others.values()])

    def _scanner(self, channel: str) -> Scanner:
        scanner = Scanner(self._setup, channel)
        scanner.desk = Desk(self._setup.profile, self._setup.roster, self._ids)
        return scanner

    def _part(self, side: int) -> Event:
        name = side_name(side, self._watch.sides)
        self._others[side] = self._scanner(name)
        for done in range(0, self._heard, RATE):  # to bring its clock to the others'
            self._others[side].push(np.zeros(min(RATE, self._heard - done), np.float32))
        which = "left and right sides, or its two tracks," if self._watch.sides == 2 else "tracks or channels"
        message = f"The recording's {which} differ, so they are heard apart. One's lines are marked [{name}]."
        return Event("notice.stereo", self._heard / RATE, name, message, {"to": list(DISPATCHER)})

    def _hear(self, block: Samples) -> list[Event]:
        self._heard += block.shape[1]
        watch = self._watch
        # Two sides are mixed until they differ. Among more, one voice would be lost in the others' hiss.
        if watch.first is None or (watch.sides == 2 and not self._others):
            return self._first.push(block[0] if len(block) == 1 else self._mixer.convert(block))
        if len(block) != watch.sides:
            block = np.pad(mixed(block)[None], ((watch.first, watch.sides - watch.first - 1), (0, 0)))
        others = [other.push(block[side]) for side, other in self._others.items()]
        return self._in_order(self._first.push(block[watch.first]), others)

    @staticmethod
    def _in_order(first: list[Event], others: list[list[Event]]) -> list[Event]:
        marked = [replace(event, message=f"[{event.channel}] {event.message}") for own in others for event in own]
        return sorted(first + marked, key=lambda event: event.at) if marked else first


def scan_sides(blocks: Iterable[Samples], setup: Setup) -> Iterator[Event]:
    """Like `scanner.scan`, for blocks from `read_sides`."""
    yield from scan_with(_Sides(setup), blocks)
