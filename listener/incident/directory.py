"""Which incidents there are at one moment, and who is on each. It never changes, so any thread may read it."""

import difflib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from listener.incident.fires import Fire
from listener.incident.plans import IncidentPlan, plan_finder
from listener.language.departments import are_two_towns
from listener.language.identity import Identity, Unit
from listener.language.roster import Roster

_TYPED_KEPT = 4096
_A_SLIP = 0.75
"""How like a known word a typed one is, if it was meant to be that."""


class TypedUnits:
    """Reads units as people type them, against one roster."""

    def __init__(self, roster: Roster) -> None:
        self.roster = roster
        self.meanings = lru_cache(_TYPED_KEPT)(self._meanings)
        self.doubt_about = lru_cache(_TYPED_KEPT)(self._doubt_about)

    def are_same(self, assigned: str, department: str, wanted: str) -> bool:
        """`assigned` is on a fire of `department`."""
        if assigned.casefold() == wanted.casefold() and not self.meanings(wanted, ""):
            return True
        return any(self.may_mean(assigned, department, unit) for unit in self.meanings(wanted, "")[:1])

    def may_mean(self, typed: str, department: str, unit: Unit) -> bool:
        return any(unit.is_same(meant) for meant in self.meanings(typed, department))

    def is_mutual_aid(self, typed: str, department: str) -> bool:
        return not any(self.roster.crew_of(unit) for unit in self.meanings(typed, department))

    def _meanings(self, typed: str, department: str) -> tuple[Unit, ...]:
        roster = self.roster
        own, anyones = roster.unit_named(typed, department), roster.unit_named(typed)
        if not (own and anyones and own.number):
            member = roster.identify(f"This is {typed}.").member  # Command may go by a surname
            unit = member and roster.unit_of(member)
            return (unit,) if unit else ()
        return self.with_owner(own, anyones)

    def _doubt_about(self, typed: str) -> str | None:
        """None for a unit of the roster, for another town's, and for one that a roster may yet bring."""
        roster = self.roster
        is_written_so = any(member.unit.casefold() == typed.casefold() for member in roster.members)
        if is_written_so or not self.is_mutual_aid(typed, ""):
            return None
        unit, kinds = roster.unit_named(typed) or Unit("", ""), list(roster.vocabulary.units)
        if unit.kind not in kinds and (kind := _nearest(unit.kind, kinds)):
            return f'"{typed}" is no known kind of unit. Did you mean "{replace(unit, kind=kind).in_full}"?'
        if unit.department and (town := _nearest(unit.department, roster.departments)) not in (None, unit.department):
            return f'No roster has the town of "{typed}". Did you mean "{town} {unit}"?'
        is_another_towns = unit.department not in ("", *roster.departments) and not _nearest(unit.department, kinds)
        if is_another_towns or not roster.members:
            return None
        return f'No roster has "{typed}". Correct it, add it to the roster, or give its town if it is mutual aid.'

    def with_owner(self, own: Unit, anyones: Unit) -> tuple[Unit, ...]:
        """A unit that the fire's department lacks, and just one other has, may be that one's."""
        if own == anyones or self.roster.crew_of(own):
            return (own,)
        owners = {member.department for member in self.roster.crew_of(anyones)}
        return (own, replace(own, department=owners.pop())) if len(owners) == 1 else (own,)


def _nearest(typed: str, known: Iterable[str]) -> str | None:
    spelled = {name.casefold(): name for name in known}
    return next(map(spelled.get, difflib.get_close_matches(typed.casefold(), spelled, 1, _A_SLIP)), None)


@dataclass(frozen=True)
class Commander:
    """Of a standing incident, as the radio or an operator has given it."""

    call_sign: str
    since: float


class Directory:
    def __init__(
        self,
        standing: Sequence[IncidentPlan],
        units: TypedUnits,
        fires: Mapping[str, Fire] = {},
        commanders: Mapping[str, Commander] = {},
    ) -> None:
        self.standing, self.units, self.fires, self.commanders = tuple(standing), units, fires, commanders
        burning = [fire.plan for fire in fires.values() if not fire.has_ended]
        self.held = frozenset(channel for plan in burning for channel in plan.channels)
        self.plans = (*burning, *filter(None, map(self._what_is_left, standing)))
        self.plan_of, self.standing_plan_of = plan_finder(self.plans), plan_finder(standing)
        self._standing = {plan.name: plan for plan in standing}
        self.with_unit = lru_cache(_TYPED_KEPT)(self._with_unit)

    def standing_plan(self, where: str) -> IncidentPlan:
        """By its name or any of its channels, with all the channels that the configuration gives it."""
        return self._standing.get(where) or self.standing_plan_of(where)

    def plan_at(self, where: str) -> IncidentPlan:
        """By its name or any of its channels. A standing incident that has lent them all gives way to that fire."""
        if (fire := self.fires.get(where)) and not fire.has_ended:
            return fire.plan
        plan = self._standing.get(where)
        return self.plan_of(where) if plan is None else self._what_is_left(plan) or self.plan_of(plan.channels[0])

    def channels_of(self, name: str) -> tuple[str, ...]:
        return self.fires[name].details.channels if name in self.fires else self.standing_plan(name).channels

    def address_of(self, name: str) -> str | None:
        return self.fires[name].details.address or None if name in self.fires else None

    def of_department(self, department: str) -> list[str]:
        """Its own incidents, and the fires that have a unit of its."""

        def is_its(name: str) -> bool:
            return bool(name) and not are_two_towns(name, department)

        names = [plan.name for plan in self.standing if is_its(plan.department)]
        for fire in self.fires.values():
            own = fire.details.department
            if is_its(own) or any(is_its(whose) for typed in fire.units for whose in self._owners(typed, own)):
                names.append(fire.name)
        return names

    def doubt_about(self, unit: str) -> str | None:
        """Why a route or phone of this unit may be paged for nothing. None once an incident has had the unit."""
        doubt = self.units.doubt_about(unit)
        return None if doubt is None or self.with_unit(unit) else doubt

    def fires_of(self, caller: Identity, channel: str) -> list[Fire]:
        """Those to which this caller's unit is assigned."""
        roster = self.units.roster
        heard = roster.unit_of(caller.member) if caller.member else caller.unit
        if heard is None or not (heard.kind or caller.member):
            return []
        town = heard.department or caller.department or self.plan_of(channel).department
        local = replace(heard, department=roster.department_named(town) or town)
        units = (heard,) if caller.member else self.units.with_owner(local, local if caller.department else heard)
        return [
            fire
            for fire in self.fires.values()
            if not fire.has_ended
            if any(self.units.may_mean(typed, fire.details.department, unit) for typed in fire.units for unit in units)
        ]

    def _owners(self, typed: str, department: str) -> Iterable[str]:
        for unit in self.units.meanings(typed, department):
            whose = {unit.department} if unit.department else {it.department for it in self.units.roster.crew_of(unit)}
            if len(whose) == 1:
                yield whose.pop()

    def _with_unit(self, unit: str) -> frozenset[str]:
        """The names of the incidents to which it is assigned, or on which it holds Command."""
        names = set()
        for fire in self.fires.values():
            if any(self.units.are_same(typed, fire.details.department, unit) for typed in fire.units):
                names.add(fire.name)
        for name, commander in self.commanders.items():
            if self.units.are_same(commander.call_sign, self.standing_plan(name).department, unit):
                names.add(name)
        return frozenset(names)

    def _what_is_left(self, plan: IncidentPlan) -> IncidentPlan | None:
        channels = tuple(channel for channel in plan.channels if channel not in self.held)
        command_channels = tuple(channel for channel in plan.command_channels if channel in channels)
        return replace(plan, channels=channels, command_channels=command_channels) if channels else None
