"""Hear a recording's sides as `scan` does: apart if they are two radios, and otherwise mixed."""

from collections.abc import Iterator
from pathlib import Path

from listener.audio.decoding import read_blocks, read_sides
from listener.audio.sides import SideWatch
from models import RATE, Samples


def has_two_radios(path: Path) -> bool:
    return len(_sides_apart(path)) > 1


def radios_in(path: Path) -> list[Iterator[Samples]]:
    return [_side(path, side) for side in _sides_apart(path)] or [read_blocks(path)]


def _sides_apart(path: Path) -> list[int]:
    watch = SideWatch()
    for block in read_sides(path):
        watch.push(block, RATE)
        if len(block) == 1 or len(watch.apart) == len(block) - 1:
            break
    return sorted([watch.first, *watch.apart]) if watch.first is not None and watch.apart else []


def _side(path: Path, index: int) -> Iterator[Samples]:
    return (block[min(index, len(block) - 1)] for block in read_sides(path))
