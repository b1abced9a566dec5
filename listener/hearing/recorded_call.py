"""A recorded call through a channel's quick stages, with each turn at the time it was spoken."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from listener.hearing.channel import Channel, Heard, Transmission
from listener.incident.observations import RadioSignal
from listener.sources.base import RecordedCall
from models import RATE

_SURE_GAP_S = 1.0  # recorders time a turn in whole seconds, so a shorter gap may be none


def presses_in(call: RecordedCall, channel: str, start: float) -> list[RadioSignal]:
    return [RadioSignal(channel, start + offset_s, radio_id, emergency=True) for offset_s, radio_id in call.presses]


def heard_in(
    call: RecordedCall, channel: Channel, step: int, beat: Callable[[], None] = lambda: None
) -> Iterator[tuple[float, Heard]]:
    """Each with the time at which it was known. The call starts at the channel's `now`; `step` is in samples."""
    is_first = True
    for now, heard in _heard_in(call, channel, step, beat):
        if isinstance(heard, Transmission):
            yield now, replace(heard, is_untimed=call.is_untimed and not is_first)
            is_first = False
        else:
            yield now, heard


def _heard_in(
    call: RecordedCall, channel: Channel, step: int, beat: Callable[[], None]
) -> Iterator[tuple[float, Heard]]:
    start, ended_s = channel.now, 0.0
    yield from ((press.at, press) for press in presses_in(call, channel.name, start))
    for piece in call.pieces:
        is_later, ended_s = piece.offset_s - ended_s >= _SURE_GAP_S, piece.offset_s + len(piece.samples) / RATE
        for heard in channel.flush() if is_later else channel.next_turn(piece.radio_id):
            yield channel.now, heard
        channel.skip_to(max(channel.now, start + piece.offset_s))
        for first in range(0, len(piece.samples), step):
            beat()
            for heard in channel.push(piece.samples[first : first + step], piece.radio_id):
                yield channel.now, heard
    for heard in channel.flush():
        yield channel.now, heard
