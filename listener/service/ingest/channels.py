"""The channels that the service knows, whether their audio is live or comes as finished calls."""

import threading
from collections.abc import Callable, Collection, Hashable
from dataclasses import dataclass, field

from listener.config.configuration import SourceSettings
from listener.hearing.channel import Heard, Transmission
from listener.runtime.context import Context
from listener.runtime.health import Lingering, Problem, Trouble
from listener.service.ingest.live_feed import Feed
from listener.service.ingest.site_watch import SiteWatch
from listener.sources.base import Talkgroup
from listener.sources.patches import Patches
from listener.sources.recorded import plain

_ENCRYPTED_STAYS_S = 600
_REFUSAL_STAYS_S = 60
_IDLE_ENOUGH_S = 600  # a talkgroup that has been idle for this long gives its place to a new one


@dataclass
class ChannelState:
    name: str
    source: str
    permanent: bool
    """The configuration names it."""
    last_used: float
    label: str = ""
    last_heard: float | None = None
    transmissions: int = 0
    feeds: dict[Hashable, Feed] = field(default_factory=dict)
    """Two senders may share a channel's name, but never its stream of samples."""
    encrypted: Lingering = field(default_factory=lambda: Lingering(_ENCRYPTED_STAYS_S))


class Channels:
    def __init__(
        self,
        context: Context,
        deliver: Callable[[list[Heard]], None],
        alarmed: Callable[[], Collection[str]] = frozenset,
    ) -> None:
        self._context, self._deliver, self._alarmed = context, deliver, alarmed
        configuration = context.configuration
        self.patches, self._sites = Patches(configuration), SiteWatch(configuration)
        self._named = {*configuration.talkgroups.names.values()}
        self._named.update(channel for incident in configuration.incidents for channel in incident.channels)
        self._lock = threading.Lock()
        self._states: dict[str, ChannelState] = {}
        self._refusal = Lingering(_REFUSAL_STAYS_S)

    def all(self) -> list[ChannelState]:
        with self._lock:
            return list(self._states.values())

    def feeds(self) -> list[Feed]:
        with self._lock:
            return [feed for state in self._states.values() for feed in state.feeds.values()]

    def get(self, name: str) -> ChannelState | None:
        return self._states.get(name)

    def name_for(self, talkgroup: Talkgroup, source: str, radios: set[int | None]) -> str | None:
        """Where audio that has just come is heard. None if it is filtered out."""
        now, alarmed = self._context.clock.now(), self._alarmed()
        with self._lock:
            name = self.patches.channel(talkgroup, source, now, alarmed)
            if name and not talkgroup.side:
                self._sites.note(
                    talkgroup.id, plain(talkgroup.system), name, frozenset(filter(None, radios)), now, alarmed
                )
            return name

    def admit(self, name: str, source: str, permanent: bool = False) -> ChannelState | None:
        """None if that would be one too many."""
        now, permanent = self._context.clock.now(), permanent or name in self._named
        with self._lock:
            if name not in self._states:
                if not (permanent or self._make_room(name, now)):
                    return None
                self._states[name] = ChannelState(name, source, permanent, now)
            self._states[name].last_used = now
            return self._states[name]

    def feed(
        self,
        state: ChannelState,
        sender: Hashable,
        source: SourceSettings,
        continuous: bool,
        on_traffic: Callable[[], None] = lambda: None,
    ) -> Feed:
        def deliver(heard: list[Heard]) -> None:
            self._deliver(heard)
            if any(isinstance(item, Transmission) for item in heard):
                on_traffic()

        with self._lock:
            if sender not in state.feeds:
                state.feeds[sender] = Feed(self._context, state.name, source, continuous, deliver)
                state.feeds[sender].worker.start()
            return state.feeds[sender]

    def count(self, transmission: Transmission) -> None:
        if state := self.get(transmission.channel):
            state.transmissions += 1
            state.last_heard = max(state.last_heard or 0.0, min(transmission.end, self._context.clock.now()))

    def check(self) -> list[Problem]:
        problems = [problem for feed in self.feeds() for problem in feed.check()]
        problems += [problem for state in self.all() for problem in state.encrypted.problems()]
        with self._lock:
            return problems + self._refusal.problems() + self._sites.problems(self._context.clock.now())

    def _make_room(self, name: str, now: float) -> bool:
        limit = self._context.configuration.limits.channels
        if len(self._states) < limit:
            return True
        passing = (state for state in self._states.values() if not state.permanent)
        idlest = min(passing, key=lambda state: state.last_used, default=None)
        if idlest and now - idlest.last_used > _IDLE_ENOUGH_S:
            for feed in self._states.pop(idlest.name).feeds.values():
                feed.worker.stop()
            return True
        message = f"{name} is not heard: the limit is {limit} channels. Set talkgroups.only, or raise limits.channels."
        self._refusal.note(Problem(Trouble.CHANNEL_LIMIT, "channels", message))
        return False
