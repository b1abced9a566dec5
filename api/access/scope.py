"""What a limited token may see at one moment: it belongs to an incident, to units or to a department."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from listener.incident.directory import Directory
from listener.incident.mayday import State
from listener.language.departments import are_two_towns
from listener.runtime.health import Trouble
from listener.runtime.views import MaydayView
from listener.store.rows import Entry

AFTER_A_MAYDAY_S = 300.0
"""A closed fire stays on its phones this long after its last Mayday, so that the ending is seen and can be undone."""
_LEAD_S = 600.0
"""What happened this long before a fire was opened may be of that fire. A name can be used again."""
_ALWAYS = float("-inf")


@dataclass(frozen=True)
class Limit:
    """As a token is made."""

    incident: str | None = None
    opened_at: float | None = None
    """Of the fire that it ends with."""
    units: tuple[str, ...] = ()
    department: str | None = None

    def __bool__(self) -> bool:
        return bool(self.incident or self.units or self.department)

    def __str__(self) -> str:
        return self.incident or " and ".join(self.units) or self.department or "all"


@dataclass(frozen=True)
class Scope:
    channels: tuple[str, ...] = ()
    """Its incidents' at present, with Command's first."""
    incidents: Mapping[str, float] = field(default_factory=dict)
    """With the time from which each is its own."""
    own_channels: tuple[str, ...] = ()
    """A standing incident's, whose whole past it sees, whichever fire had them."""
    standing: str | None = None
    """That incident's name."""
    department: str | None = None
    """It is told of no other's roster."""

    def sees_event(self, entry: Entry) -> bool:
        if self.department and entry.type.startswith("roster."):
            whose = entry.fields().get("department")  # none for the site's file, which may hold any
            return bool(whose and not are_two_towns(whose, self.department))
        if entry.type.startswith("health.") and not self.sees_problem(entry.fields().get("problem")):
            return False
        if not any(entry.channels) or not set(entry.channels).isdisjoint(self.own_channels):
            return True
        if entry.type.startswith(("health.", "hearing.", "site.")) or not entry.incidents:
            return not set(entry.channels).isdisjoint(self.channels)
        return self._has(entry.incidents, entry.at + _LEAD_S)

    def sees_problem(self, kind: str | None) -> bool:
        """A department finds what is amiss with its own roster among that roster's warnings."""
        return not (self.department and kind in (Trouble.ROSTER, Trouble.UNKNOWN_UNIT))

    def sees_mayday(self, view: MaydayView) -> bool:
        at = view.call.start + _LEAD_S if view.state is State.CLEARED else float("inf")
        return not set(view.channels).isdisjoint(self.own_channels) or self._has(view.incidents, at)

    def hears_since(self, channel: str, directory: Directory, open_maydays: Iterable[MaydayView]) -> float | None:
        """From when it may play a channel's audio. A caller who strayed takes their commander with them."""
        if channel in self.own_channels:
            return _ALWAYS
        name = directory.plan_of(channel).name
        times = [self.incidents[name]] if name in self.incidents else []
        on_it = (view for view in open_maydays if channel in view.channels)
        return min([*times, *(view.call.start for view in on_it if self.sees_mayday(view))], default=None)

    def _has(self, incidents: Iterable[str], at: float) -> bool:
        return any(name in self.incidents and self.incidents[name] <= at for name in incidents)


def scope_of(limit: Limit, directory: Directory, open_maydays: Sequence[MaydayView], now: float) -> Scope | None:
    """None once the fire that it ends with is over."""
    alarmed = {name for view in open_maydays for name in view.incidents}

    def lasts(name: str) -> bool:
        fire = directory.fires.get(name)
        if fire is None or fire.ended_at is None or name in alarmed:
            return True
        return fire.ended_at != fire.closed_at and now - fire.ended_at < AFTER_A_MAYDAY_S

    own: tuple[str, ...] = ()
    standing = None
    if limit.department:
        names = directory.of_department(limit.department)
    elif not limit.incident:
        names = sorted(filter(lasts, {name for unit in limit.units for name in directory.with_unit(unit)}))
    elif limit.opened_at is not None:
        fire = directory.fires.get(limit.incident)
        if not (fire and fire.opened_at == limit.opened_at and lasts(fire.name)):
            return None
        names = [fire.name]
    elif limit.incident in directory.fires:
        names = [limit.incident]
    else:
        plan = directory.standing_plan(limit.incident)
        own, standing = (*plan.command_channels, *plan.channels), plan.name
        names = [*(directory.plan_of(channel).name for channel in own), plan.name]
    channels = [*own, *(channel for name in names for channel in _present_channels(name, directory))]
    since = {name: _since(name, limit, directory) for name in names}
    return Scope(tuple(dict.fromkeys(channels)), since, own, standing, limit.department)


def _present_channels(name: str, directory: Directory) -> tuple[str, ...]:
    plan = directory.plan_at(name)
    is_over = name in directory.fires and directory.fires[name].has_ended
    return () if is_over or plan.name != name else (*plan.command_channels, *plan.channels)


def _since(name: str, limit: Limit, directory: Directory) -> float:
    if name in directory.fires:
        return directory.fires[name].opened_at
    return directory.commanders[name].since if limit.units else _ALWAYS
