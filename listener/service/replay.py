"""Hear finished audio from end to end, on a desk of its own: a recorded call, or the self-test's."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import count

from listener.channel import Channel, Heard, Transmission
from listener.incident.desk import Desk
from listener.incident.events import Event
from listener.incident.observations import Observation, RadioSignal
from listener.interpreter import interpret
from listener.language.identity import Identity
from listener.setup import Setup
from listener.sources.base import RecordedCall
from models import RATE


@dataclass
class Replay:
    setup: Setup
    channel: str
    beat: Callable[[], None]
    """Called after each step, as a sign of life."""
    callers: Sequence[Identity] = ()
    """Who has a Mayday open on the real desk."""
    observations: list[Observation] = field(default_factory=list)
    transmissions: list[Transmission] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    """What the audio would raise if it were all that there is."""

    def __post_init__(self) -> None:
        self.desk = Desk(self.setup.profile, self.setup.roster, count(1))

    def hear(self, call: RecordedCall, start: float) -> None:
        """`start` is the call's, on the desk's clock."""
        channel = Channel(self.channel, self.setup, start)
        if call.emergency:
            # The recorder does not say whose button it was, so only a call with one speaker names a radio.
            radios = {piece.radio_id for piece in call.pieces}
            self._observe(RadioSignal(self.channel, start, radios.pop() if len(radios) == 1 else None, True), start)
        for piece in call.pieces:
            channel.skip_to(max(channel.now, start + piece.offset_s))
            for first in range(0, len(piece.samples), RATE):
                self._take(channel.push(piece.samples[first : first + RATE], piece.radio_id), channel.now)
            self._take(channel.flush(), channel.now)

    def _take(self, heard: list[Heard], now: float) -> None:
        for item in heard:
            if isinstance(item, Transmission):
                self.transmissions.append(item)
                for observation in interpret(item, self.setup, [*self.callers, *self.desk.callers(self.channel)]):
                    self._observe(observation, now)
            else:
                self._observe(item, now)
            self.beat()
        self.beat()

    def _observe(self, observation: Observation, now: float) -> None:
        self.observations.append(observation)
        self.events += self.desk.observe(observation, now)
