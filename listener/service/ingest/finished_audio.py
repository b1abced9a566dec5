"""Hear finished audio from end to end, on a desk of its own: a recorded call, or the self-test's."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import count

from listener.hearing.channel import Channel, Heard, Transmission
from listener.hearing.interpreter import interpret
from listener.hearing.meter import Pulse
from listener.hearing.recorded_call import heard_in
from listener.hearing.setup import Setup
from listener.incident.desk import Desk
from listener.incident.events import Event
from listener.incident.observations import CallHeard, Observation, RadioSignal, Speech, Unkeyed, Wordless
from listener.incident.playback import play
from listener.language.identity import Identity
from listener.sources.base import RecordedCall
from models import RATE


@dataclass
class Replay:
    setup: Setup
    channel: str
    beat: Callable[[], None]
    """Called after each step, as a sign of life."""
    observations: list[Observation] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    """What the audio would raise if it were all that there is."""
    is_urgent: bool = False
    """After `spot`: the word, or an emergency button, may be in it."""

    def __post_init__(self) -> None:
        self.desk = Desk(self.setup.profile, self.setup.roster, count(1))
        self._spotted: list[tuple[Heard, float]] = []
        self._done = 0

    def hear(self, call: RecordedCall, start: float) -> None:
        """`start` is the call's, on the desk's clock."""
        self.spot(call, Channel(self.channel, self.setup, start))
        while not self.is_over:
            self.advance(self.next_words(self.beat))

    def spot(self, call: RecordedCall, channel: Channel, is_hurried: Callable[[], bool] = lambda: False) -> None:
        """The quick stages, over the whole call, which starts at the channel's `now`."""

        def beat() -> None:
            channel.is_hurried = is_hurried()
            self.beat()

        for now, item in heard_in(call, channel, RATE, beat):
            self._spotted.append((item, now))
            if isinstance(item, Transmission):
                self.is_urgent |= item.urgent
            elif isinstance(item, RadioSignal):
                self.is_urgent |= item.emergency

    def next_words(self, beat: Callable[[], None], callers: Sequence[Identity] = ()) -> list[Observation]:
        """The slow stage, for one transmission. It changes nothing. `callers` have Maydays open on the real desk."""
        heard = next((item for item, _ in self._spotted[self._done :] if isinstance(item, Transmission)), None)
        callers = [*callers, *self.desk.callers(self.channel)]
        return interpret(heard, self.setup.metered_by(Pulse(beat)), callers) if heard else []

    def advance(self, words: Sequence[Observation]) -> None:
        """As far as the end of the transmission that has these `next_words`."""
        for item, now in self._spotted[self._done :]:
            for observation in words if isinstance(item, Transmission) else [item]:
                self.observations.append(observation)
                self.events += play(self.desk, [observation], now)
            self._done += 1
            if isinstance(item, Transmission):
                return

    @property
    def is_over(self) -> bool:
        return self._done == len(self._spotted)

    @property
    def spotted_transmissions(self) -> list[Transmission]:
        return [item for item, _ in self._spotted if isinstance(item, Transmission)]

    @property
    def alarms(self) -> list[Observation]:
        """What raises one without any words: each call for help with its end, and each emergency."""
        items = [item for item, _ in self._spotted]
        starts = {item.start for item in items if isinstance(item, CallHeard)}
        return [
            item
            for item in items
            if (isinstance(item, CallHeard | Unkeyed) and item.start in starts)
            or (isinstance(item, RadioSignal) and item.emergency)
        ]

    @property
    def all_observations(self) -> list[Observation]:
        """Those so far, and then what was spotted in the part that has no words. No more will be told."""
        rest = (item for item, _ in self._spotted[self._done :] if not isinstance(item, Transmission))
        worded = {item.start for item in self.observations if isinstance(item, Speech)}
        wordless = (Wordless(it.channel, it.start) for it in self.spotted_transmissions if it.start not in worded)
        return [*self.observations, *rest, *wordless]
