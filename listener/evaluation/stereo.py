"""Hear a recording's sides as `scan` does: apart if they are two radios, and otherwise mixed."""

from collections.abc import Iterator
from pathlib import Path

from listener.audio.decoding import read_blocks, read_sides
from listener.audio.sides import SideWatch
from models import RATE, Samples


def has_two_radios(path: Path) -> bool:
    watch = SideWatch()
    for block in read_sides(path):
        if len(block) != 2:
            return False
        watch.push(block, RATE)
        if watch.differ:
            return True
    return False


def radios_in(path: Path) -> list[Iterator[Samples]]:
    return [_side(path, 0), _side(path, -1)] if has_two_radios(path) else [read_blocks(path)]


def _side(path: Path, index: int) -> Iterator[Samples]:
    return (block[index] for block in read_sides(path))
