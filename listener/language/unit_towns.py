"""Which town's unit is meant on one fire, so that two Engine 1s never answer for each other."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from listener.language.call_signs import CallSign
from listener.language.departments import town_of
from listener.language.identity import Identity, Unit
from listener.language.roster import Roster
from listener.language.units import Found, find_units
from listener.language.words import Word, plain, words_of

_LONGEST_TOWN = 3  # words


class UnitTowns:
    def __init__(self, roster: Roster, listed: Sequence[str] = ()) -> None:
        """`roster` is the fire's. `listed` are more units that are known to be on it, as someone wrote them."""
        self._roster, self._listed = roster, listed

    @cached_property
    def _on_it(self) -> list[Unit]:
        units = (self._roster.unit_named(text) for text in (*self._roster.fire_units, *self._listed))
        return [unit for unit in units if unit and unit.department]

    def name_of(self, unit: Unit) -> str:
        """One name for each unit, however it was given. It has the town wherever that tells it from another."""
        owners = self._owners(unit)
        town = unit.department or self._town_meant(unit)
        is_the_only = owners == {town} and self._visitors(unit) <= owners
        return str(unit) if is_the_only else f"{town} {unit}".strip()

    def name_typed(self, text: str) -> str:
        """ "E41" becomes "Engine 41", as the radio would give it. What is no unit stays as it is."""
        if text in self._listed:  # the roster may have changed since it was named
            return text
        unit, words = self._roster.unit_named(text), words_of(text)
        if unit and unit.kind and unit.department:
            return self.name_of(unit)
        units = find_units(words, self._roster.vocabulary)
        return self.name_of(units[0].unit) if units and (units[0].first, units[0].after) == (0, len(words)) else text

    def as_spoken(self, found: Found, text: str, words: Sequence[Word], radio_id: int | None) -> Unit:
        """With the town that is said with it, or else that of the radio, if the radio is that unit's."""
        unit, start = found.unit, words[found.first].start
        before = words[max(0, found.first - _LONGEST_TOWN) : found.first]
        spelled = {town_of(" ".join(word.text for word in before[first:])) for first in range(len(before))} - {""}
        towns = [it.department for it in self._roster.towns_in(text, Identity()) if start in it.whole]
        towns += [town for town in sorted(self._visitors(unit)) if town_of(town) in spelled]
        member = self._roster.by_radio(radio_id)
        if member and (own := self._roster.unit_of(member)) and own.is_same(unit):
            towns.append(own.department)
        return replace(unit, department=towns[0]) if towns else unit

    def with_town(self, sign: CallSign) -> CallSign:
        """For one that was typed, or spoken without its town."""
        unit = self._roster.unit_named(sign.text) if self._roster.departments and not sign.town else None
        if not (unit and unit.number):
            return sign
        if unit.department not in self._roster.departments:  # any other words may be a rank and a name
            return sign if unit.department else replace(sign, town=self._town_meant(unit))
        words = tuple(word for word in sign.words if word not in plain(unit.department))
        return replace(sign, town=unit.department, words=words)

    def _town_meant(self, unit: Unit) -> str:
        """By a unit with no town: the fire's own, or else the only one that it can be. Empty if that is not known."""
        owners = self._owners(unit)
        if (own := self._roster.department_named(self._roster.fire_department)) in owners:
            return own
        towns = self._visitors(unit) or owners
        return min(towns) if len(towns) == 1 else ""

    def _owners(self, unit: Unit) -> set[str]:
        return {member.department for member in self._roster.crew_of(replace(unit, department=""))}

    def _visitors(self, unit: Unit) -> set[str]:
        return {it.department for it in self._on_it if (it.kind, it.number) == (unit.kind, unit.number)}
