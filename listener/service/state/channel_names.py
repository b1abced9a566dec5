"""A channel keeps its identity: whatever refers to it by a name that it once had still reaches it."""

import re
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

from pydantic import TypeAdapter, ValidationError

from listener.config.configuration import Configuration, IncidentSettings
from listener.runtime.context import Context
from listener.runtime.health import Problem, Trouble
from listener.service.state.channel_layout import KnownTalkgroup, Layout, Moves
from listener.store.statements import put_state

MAX_REMEMBERED = 4096
"""Of talkgroups, and of former names."""

_STATE = "channel names"
_UNNAMED = re.compile(r"(.+)-([1-9][0-9]{0,9})")
_SIDE = re.compile(r"(.+)(-(?:left|right|track[0-9]+))")


@dataclass(frozen=True)
class Names:
    """At one moment."""

    layout: Layout = field(default_factory=Layout)
    former: dict[str, tuple[str, ...]] = field(default_factory=dict)

    @cached_property
    def present(self) -> set[str]:
        return self.layout.names()

    def under(self, configuration: Configuration) -> "Names":
        layout = self.layout.under(configuration)
        moves, present = self.layout.moves_to(layout), layout.names()
        former = {name: followed(now, moves) for name, now in self.former.items()} | dict(moves)
        kept = [(name, now) for name, now in former.items() if name not in present]
        return Names(layout, dict(kept[-MAX_REMEMBERED:]))

    def of(self, name: str) -> tuple[str, ...]:
        """The channels that it now stands for. One that was never a channel's stays as it is."""
        if name in self.present:
            return (name,)
        if name in self.former:
            return self.former[name]
        if side := _SIDE.fullmatch(name):
            return tuple(channel + side[2] for channel in self.of(side[1]))
        if unnamed := _UNNAMED.fullmatch(name):  # as a talkgroup is called until it is given a name
            talkgroups = self.layout.talkgroups
            if (channel := talkgroups.channel_for(int(unnamed[2]), unnamed[1], "")) in talkgroups.names.values():
                return (str(channel),)
        return (name,)

    def in_force(self, configuration: Configuration) -> Configuration:
        """With its incidents and routes on the present names. A name that leads nowhere stays."""
        incidents, alerts = configuration.incidents, configuration.alerts
        own = {incident.name for incident in incidents}
        taken = {channel: incident.name for incident in incidents for channel in incident.channels}

        def moved(incident: IncidentSettings) -> IncidentSettings:
            def now(name: str) -> list[str]:
                return [it for it in self.of(name) if taken.setdefault(it, incident.name) == incident.name]

            lists = {key: _each(getattr(incident, key), now) for key in ("channels", "command_channels")}
            return incident.model_copy(update=lists)

        def place(name: str) -> tuple[str, ...]:
            return (name,) if name in own else self.of(name)

        routes = tuple(route.model_copy(update={"channels": _each(route.channels, place)}) for route in alerts.routes)
        alerts = alerts.model_copy(update={"routes": routes})
        return configuration.model_copy(update={"incidents": tuple(map(moved, incidents)), "alerts": alerts})


_SAVED = TypeAdapter(Names)


def followed(names: Iterable[str], moves: Moves) -> tuple[str, ...]:
    return tuple(dict.fromkeys(now for name in names for now in moves.get(name, (name,))))


def _each(names: Iterable[str], now: Callable[[str], Iterable[str]]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(each for name in names for each in now(name) or (name,)))


class ChannelNames:
    def __init__(self, context: Context) -> None:
        self._context, self._changing, self.now = context, threading.Lock(), Names()
        self.renamed_sources: set[str] = set()
        """Their former names."""
        self.devices: Callable[[], Iterable[tuple[str, str]]] = tuple
        """The name of each token that is limited to a channel or a standing incident, with that."""
        self.moving = threading.Lock()
        """Hold it while the names and what refers to them change, so that no tie seems cut in between."""
        self._cut_off: list[Problem] = []
        with suppress(ValidationError):
            self.now = _SAVED.validate_json(context.archive.state(_STATE) or b"{}")

    def follow(self, configuration: Configuration) -> None:
        with self._changing:
            new = self.now.under(configuration)
            self.renamed_sources = set(self.now.layout.renamed_sources(new.layout))
            self._keep(new)

    def note(self, heard: Iterable[KnownTalkgroup]) -> None:
        with self._changing:
            layout, known = self.now.layout, set(self.now.layout.heard)
            if new := [talkgroup for talkgroup in heard if talkgroup not in known]:
                self._keep(replace(self.now, layout=replace(layout, heard=(*layout.heard, *new)[-MAX_REMEMBERED:])))

    def renames(self, names: Iterable[str]) -> dict[str, str]:
        return {name: now[0] for name in names if (now := self.now.of(name)) and now[0] != name}

    def of_talkgroup(self, typed: str) -> list[str]:
        """The channels that `NUMBER` or `SYSTEM:NUMBER` may mean, those that have been heard first."""
        system, _, number = typed.rpartition(":")
        if not re.fullmatch("[0-9]{1,10}", number):
            return []
        layout, wanted = self.now.layout, int(number)
        talkgroups = layout.talkgroups
        if system:
            return list(filter(None, [talkgroups.channel_for(wanted, system, "")]))
        heard = (talkgroups.channel_for(*each) for each in reversed(layout.heard) if each.id == wanted)
        named = (name for key, name in talkgroups.names.items() if int(key.rpartition(":")[2]) == wanted)
        unheard = (name for _, name in self._references() if name not in self.now.present)
        expected = (name for name in unheard if (unnamed := _UNNAMED.fullmatch(name)) and int(unnamed[2]) == wanted)
        return list(dict.fromkeys(filter(None, (*heard, *named, *expected))))

    def check(self) -> list[Problem]:
        if self.moving.acquire(blocking=False):
            try:
                self._cut_off = self._find_cut_off()
            finally:
                self.moving.release()
        return self._cut_off

    def _find_cut_off(self) -> list[Problem]:
        names, problems = self.now, []
        for who, name in self._references():
            if names.of(name) != (name,):
                message = f"{who} is tied to {name}, which is no channel any more. It gets no Mayday there. Change it."
                problems.append(Problem(Trouble.CUT_OFF, f"{name} ({who})", message))
        return problems

    def _references(self) -> Iterator[tuple[str, str]]:
        """To channels, by the names in force."""
        configuration, directory = self._context.configuration, self._context.directory
        incidents = {*(incident.name for incident in configuration.incidents), *directory.fires}
        limited = [(f"The route {it.name}", name) for it in configuration.alerts.routes for name in it.channels]
        limited += [(f"The token {who}", self.renames([name]).get(name, name)) for who, name in self.devices()]
        yield from ((who, name) for who, name in limited if name not in incidents)
        yield from ((f"The incident {plan.name}", name) for plan in directory.plans for name in plan.channels)

    def _keep(self, names: Names) -> None:
        if names != self.now:
            self.now = names
            self._context.writer.write([put_state(_STATE, _SAVED.dump_json(names))])
