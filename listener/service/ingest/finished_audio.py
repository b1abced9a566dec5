"""Hear finished audio from end to end, on a desk of its own: a recorded call, or the self-test's."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import count

from listener.hearing.channel import Channel, Heard, Transmission
from listener.hearing.interpreter import interpret
from listener.hearing.setup import Setup
from listener.incident.desk import Desk
from listener.incident.events import Event
from listener.incident.observations import Observation, RadioSignal
from listener.language.identity import Identity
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
    is_urgent: bool = False
    """After `spot`: the word, or an emergency button, may be in it."""

    def __post_init__(self) -> None:
        self.desk = Desk(self.setup.profile, self.setup.roster, count(1))
        self._spotted: deque[tuple[Heard, float]] = deque()

    def hear(self, call: RecordedCall, start: float) -> None:
        """`start` is the call's, on the desk's clock."""
        self.spot(call, start)
        while not self.is_over:
            self.recognize_next()

    def spot(self, call: RecordedCall, start: float) -> None:
        """The quick stages, over the whole call."""
        channel = Channel(self.channel, self.setup, start)
        if call.emergency:
            # The recorder does not say whose button it was, so only a call with one speaker names a radio.
            radios = {piece.radio_id for piece in call.pieces}
            self._note([RadioSignal(self.channel, start, radios.pop() if len(radios) == 1 else None, True)], start)
        for piece in call.pieces:
            channel.skip_to(max(channel.now, start + piece.offset_s))
            for first in range(0, len(piece.samples), RATE):
                self._note(channel.push(piece.samples[first : first + RATE], piece.radio_id), channel.now)
            self._note(channel.flush(), channel.now)

    def recognize_next(self) -> None:
        """The slow stage, as far as the end of one transmission. If it raises, it can be tried again."""
        while self._spotted:
            item, now = self._spotted[0]
            if isinstance(item, Transmission):
                for observation in interpret(item, self.setup, [*self.callers, *self.desk.callers(self.channel)]):
                    self._observe(observation, now)
                self.transmissions.append(item)
                self._spotted.popleft()
                break
            self._observe(item, now)
            self._spotted.popleft()
        self.beat()

    @property
    def is_over(self) -> bool:
        return not self._spotted

    def _note(self, heard: list[Heard], now: float) -> None:
        for item in heard:
            self._spotted.append((item, now))
            if isinstance(item, Transmission):
                self.is_urgent |= item.urgent
            elif isinstance(item, RadioSignal):
                self.is_urgent |= item.emergency
        self.beat()

    def _observe(self, observation: Observation, now: float) -> None:
        self.observations.append(observation)
        self.events += self.desk.observe(observation, now)
