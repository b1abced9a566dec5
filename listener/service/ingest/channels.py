"""The channels that the service knows, whether their audio is live or comes as finished calls."""

import threading
import time
from collections.abc import Callable, Collection
from dataclasses import dataclass, field

from cachetools import LRUCache

from listener.alerts.alert import DRILL_CHANNEL
from listener.config.configuration import SourceSettings
from listener.hearing.channel import Heard, Transmission
from listener.runtime.context import Context
from listener.runtime.health import Lingering, Problem, Trouble
from listener.service.ingest.live_feed import Feed
from listener.service.ingest.site_watch import MAX_TALKGROUPS, SiteWatch
from listener.service.ingest.spotters import Spotters
from listener.sources.base import Talkgroup
from listener.sources.patches import Patches
from listener.sources.recorded import plain

_ENCRYPTED_STAYS_S = 600
_REFUSAL_STAYS_S = 60
_IDLE_ENOUGH_S = 600  # a talkgroup that has been idle for this long gives its place to a new one
_STRAY_IDLE_S = 20  # or for this long, if it is not in use
_LONGEST_LABEL = 100

Sender = tuple[str, str | tuple[str, int], int]
"""The source, its channel or talkgroup, and the lane."""


@dataclass(frozen=True)
class HeardTalkgroup:
    id: int
    system: str
    label: str
    source: str
    at: float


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
    feeds: dict[Sender, Feed] = field(default_factory=dict)
    """Two senders may share a channel's name, but never its stream of samples."""
    encrypted: Lingering = field(default_factory=lambda: Lingering(_ENCRYPTED_STAYS_S))

    @property
    def is_in_use(self) -> bool:
        """A misread talkgroup, or a name that changes with each call, is heard only once."""
        return self.transmissions > 1


class Channels:
    def __init__(
        self,
        context: Context,
        spotters: Spotters,
        deliver: Callable[[list[Heard]], None],
        alarmed: Callable[[], Collection[str]] = frozenset,
    ) -> None:
        self._context, self._spotters, self._deliver, self._alarmed = context, spotters, deliver, alarmed
        self._lock = threading.Lock()
        self._states: dict[str, ChannelState] = {}
        self._refusal = Lingering(_REFUSAL_STAYS_S)
        self._talkgroups: LRUCache[tuple[str, int], HeardTalkgroup] = LRUCache(MAX_TALKGROUPS)
        self.follow_configuration()

    def follow_configuration(self) -> None:
        """Take up the context's talkgroups and incidents. A channel whose talkgroups all go elsewhere is dropped."""
        configuration = self._context.configuration
        with self._lock:
            before = self._channels_of_talkgroups()
            self.patches, self._sites = Patches(configuration), SiteWatch(configuration)
            self._grouping = configuration.talkgroups
            self._number_channels()
            self._named = {*configuration.talkgroups.names.values()}
            self._named.update(channel for incident in configuration.incidents for channel in incident.channels)
            for name in (before - self._channels_of_talkgroups()) & self._states.keys():
                if not any(isinstance(where, str) for _, where, _ in self._states[name].feeds):
                    self._drop(name)

    def release(self, source: str, deadline: float) -> None:
        """For a source that has stopped. What it has delivered is heard first."""
        with self._lock:
            own = [(state, sender) for state in self._states.values() for sender in state.feeds if sender[0] == source]
            feeds = [state.feeds.pop(sender) for state, sender in own]
            for state in [state for state in self._states.values() if state.source == source]:
                # A drill that was once played on it must not leave it looking heard.
                if others := [name for name, _, _ in state.feeds if name != DRILL_CHANNEL]:
                    state.source = others[0]
                else:
                    self._drop(state.name)
        for feed in feeds:
            while feed.delay_s and time.monotonic() < deadline:
                time.sleep(0.02)
            feed.stop()

    def note_talkgroup(self, talkgroup: Talkgroup, source: str) -> None:
        if talkgroup.id:
            system, label = (plain(text[:_LONGEST_LABEL]) for text in (talkgroup.system, talkgroup.label))
            with self._lock:
                known = self._talkgroups.get(key := (system, talkgroup.id))
                label = label or (known.label if known else "")
                self._talkgroups[key] = HeardTalkgroup(talkgroup.id, system, label, source, self._context.clock.now())
                if not known:
                    self._number_channels()

    def talkgroups(self) -> list[HeardTalkgroup]:
        """Those that have come since the start, even if they are filtered out."""
        with self._lock:
            return [self._talkgroups[key] for key in sorted(self._talkgroups)]

    def all(self) -> list[ChannelState]:
        with self._lock:
            return list(self._states.values())

    def feeds(self) -> list[Feed]:
        with self._lock:
            return [feed for state in self._states.values() for feed in state.feeds.values()]

    def get(self, name: str) -> ChannelState | None:
        return self._states.get(name)

    def talkgroup_of(self, name: str) -> int | None:
        """If it has just one. It takes no lock."""
        return self._numbers.get(name)

    def name_for(self, talkgroup: Talkgroup, source: str, radios: set[int | None]) -> str | None:
        """Where audio that has just come is heard. None if it is filtered out."""
        now, alarmed = self._context.clock.now(), self._alarmed()
        self.note_talkgroup(talkgroup, source)
        with self._lock:
            name = self.patches.channel(talkgroup, source, now, alarmed, self._context.directory.held)
            if name and not talkgroup.side:
                self._sites.note(
                    talkgroup.id, plain(talkgroup.system), name, frozenset(filter(None, radios)), now, alarmed
                )
            return name

    def admit(self, name: str, source: str, permanent: bool = False) -> ChannelState | None:
        """For live audio, which needs a feed. None if that would be one too many."""
        return self._admit(name, source, permanent, is_live=True)

    def admit_recorded(self, name: str, source: str) -> ChannelState:
        """A finished call needs no feed, so no number of other names turns it away."""
        state = self._admit(name, source, permanent=False, is_live=False)
        assert state
        return state

    def _admit(self, name: str, source: str, permanent: bool, is_live: bool) -> ChannelState | None:
        now, permanent = self._context.clock.now(), permanent or name in self._named
        permanent |= name in self._context.directory.held
        alarmed = () if name in self._states else self._alarmed()
        with self._lock:
            if name not in self._states:
                if not permanent and not self._make_room(now, alarmed, is_live) and is_live:
                    self._refuse(name)
                    return None
                self._states[name] = ChannelState(name, source, permanent, now)
            self._states[name].last_used = now
            return self._states[name]

    def feed(
        self,
        state: ChannelState,
        sender: Sender,
        source: SourceSettings,
        continuous: bool,
        on_traffic: Callable[[], None] = lambda: None,
    ) -> Feed:
        def deliver(heard: list[Heard]) -> None:
            self._deliver(heard)
            if any(isinstance(item, Transmission) for item in heard):
                on_traffic()

        with self._lock:
            state = self._states.setdefault(state.name, state)  # with no feed yet, it may have lost its place
            if sender not in state.feeds:
                state.feeds[sender] = self._spotters.new_feed(state.name, source, continuous, deliver)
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

    def _number_channels(self) -> None:
        numbers: dict[str | None, set[int]] = {}
        for key, name in self._grouping.names.items():
            numbers.setdefault(name, set()).add(int(key.rpartition(":")[2]))
        for each in list(self._talkgroups.values()):
            numbers.setdefault(self._grouping.channel_for(each.id, each.system, each.source), set()).add(each.id)
        self._numbers = {name: min(own) for name, own in numbers.items() if len(own) == 1}

    def _channels_of_talkgroups(self) -> set[str]:
        heard = list(self._talkgroups.values())
        return set(filter(None, (self._grouping.channel_for(each.id, each.system, each.source) for each in heard)))

    def _drop(self, name: str) -> None:
        for feed in self._states.pop(name).feeds.values():
            feed.stop()

    def _make_room(self, now: float, alarmed: Collection[str], is_live: bool) -> bool:
        """A run of new names takes the places of its own kind, and never that of a live channel in use."""
        if len(self._states) < self._context.configuration.limits.channels:
            return True
        passing = [state for state in self._states.values() if not state.permanent and state.name not in alarmed]
        passing.sort(key=lambda state: (state.is_in_use, state.last_used))
        free = [state for state in passing if not state.feeds]
        if is_live:
            strays = [state for state in passing if state.feeds and not state.is_in_use]
            idle_s = _STRAY_IDLE_S if strays else _IDLE_ENOUGH_S
            free += [state for state in strays or passing if state.feeds and now - state.last_used > idle_s]
        if free:
            self._drop(free[0].name)
        return bool(free)

    def _refuse(self, name: str) -> None:
        limit = self._context.configuration.limits.channels
        message = f"{name} is not heard: the limit is {limit} channels. Set talkgroups.only, or raise limits.channels."
        self._refusal.note(Problem(Trouble.CHANNEL_LIMIT, "channels", message))
