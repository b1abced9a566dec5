"""What in a roster could leave a caller unnamed, or name the wrong one."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import TypeVar

import numpy as np
from rapidfuzz.distance import Indel
from rapidfuzz.process import cdist

from listener.language.identity import Member
from listener.language.roster import spoken_forms
from listener.language.sounds import blurred, likeness, sound
from listener.language.typed_units import unit_in_department
from listener.language.vocabulary import Vocabulary
from listener.roster.terms import shift_key

SOUNDS_ALIKE = 0.85
_NAMES_AT_ONCE = 256
_MEMBERS_SHOWN = 4

Key = TypeVar("Key", bound=Hashable)


def warnings_for(members: Sequence[Member], vocabulary: Vocabulary) -> list[str]:
    """Each department is checked by itself, since the fire and the town tell theirs apart."""
    departments = _grouped(members, lambda member: member.department).values()
    return [warning for own in departments for warning in _warnings_by_shift(own, vocabulary)]


def clashes_between_departments(members: Sequence[Member]) -> list[str]:
    radios = _grouped(members, lambda member: member.radio_id)
    people = _grouped(members, lambda member: (_surname(member), member.first_name.casefold(), member.unit.casefold()))
    warnings = [
        f"Radio ID {radio} is in several departments, so it names only someone on the fire: {_listed(holders)}."
        for radio, holders in radios.items()
        if radio is not None and len({holder.department for holder in holders}) > 1
    ]
    return warnings + [
        f"One person may be listed in two departments, so the town must be heard: {_listed(same)}."
        for (_, first_name, _), same in people.items()
        if first_name and len({member.department for member in same}) > 1
    ]


def _warnings_by_shift(members: Sequence[Member], vocabulary: Vocabulary) -> list[str]:
    """The most serious first. While no shift is chosen, each is checked by itself."""
    shifts = _grouped(members, lambda member: shift_key(member.shift) if member.on_duty is None else None)
    always = shifts.pop(None, [])
    crews = [[*always, *shift] for shift in shifts.values()] or [always]
    return list(dict.fromkeys(warning for crew in crews for warning in _warnings(crew, vocabulary)))


def _warnings(members: Sequence[Member], vocabulary: Vocabulary) -> list[str]:
    written = dict.fromkeys((member.unit, member.department) for member in members)
    units = {text: unit_in_department(text, department, vocabulary) for text, department in written}
    radios = _grouped(members, lambda member: member.radio_id)
    crews = _grouped(members, lambda member: units[member.unit] or member.unit)
    namesakes = _grouped(members, _surname)
    warnings = [
        f"Radio ID {radio} is shared, so it names nobody: {_listed(holders)}."
        for radio, holders in radios.items()
        if radio is not None and len(holders) > 1
    ]
    warnings += [
        f"The call sign {call_sign} is shared, so it names nobody: {_listed(holders)}."
        for call_sign, holders in _grouped(members, lambda member: member.call_sign).items()
        if call_sign and len(holders) > 1
    ]
    personal = {"", *(member.call_sign for member in members)}
    warnings += [
        f"The unit {text!r} is not one of the procedure's types with a number, so it may not be recognised."
        for text, unit in units.items()
        if text not in personal and not (unit and unit.number and unit.kind in vocabulary.units)
    ]
    told = set()
    for unit, crew in crews.items():
        names, where = _grouped(crew, _surname), "on one unit" if unit else "with no unit"
        warnings += [f"Same surname {where}: {_listed(same)}." for same in names.values() if len(same) > 1]
        for pair in _alike(names):
            told.add(pair)
            warnings.append(f"Names sound alike {where}: {_listed(names[pair[0]][:1] + names[pair[1]][:1])}.")
    warnings += [
        f"Names sound alike, so the unit must be heard: {_listed(namesakes[first][:2] + namesakes[second][:2])}."
        for first, second in _alike(namesakes)
        if (first, second) not in told
    ]
    warnings += [
        f"Same surname, so the unit must be heard: {_listed(same)}."
        for same in namesakes.values()
        if len({units[member.unit] or member.unit for member in same}) > 1
    ]
    return warnings


def _surname(member: Member) -> str:
    return member.last_name.casefold()


def _grouped(members: Iterable[Member], key: Callable[[Member], Key]) -> dict[Key, list[Member]]:
    groups = defaultdict(list)
    for member in members:
        groups[key(member)].append(member)
    return groups


def _listed(members: Sequence[Member]) -> str:
    more = len(members) - _MEMBERS_SHOWN
    return "; ".join(map(str, members[:_MEMBERS_SHOWN])) + (f"; and {more} more" if more > 0 else "")


def _alike(surnames: Iterable[str]) -> list[tuple[str, str]]:
    """Each surname with the one that sounds most like it, if that is close. The closest pairs come first."""
    pairs = sorted(_nearest(sorted(surnames)), key=lambda pair: (-pair[0], pair[1:]))
    return list(dict.fromkeys((first, second) for score, first, second in pairs if score >= SOUNDS_ALIKE))


def _nearest(surnames: list[str]) -> Iterator[tuple[float, str, str]]:
    if len(surnames) < 2:
        return
    said = [(index, form) for index, surname in enumerate(surnames) for form in spoken_forms(surname) if form]
    owners = np.array([index for index, _ in said])
    keys = [[key(form) for _, form in said] for key in (sound, blurred)]
    # The same measure as `likeness`, for many pairs at once and in bounded memory.
    for first in range(0, len(said), _NAMES_AT_ONCE):
        some = slice(first, first + _NAMES_AT_ONCE)
        sharp, blunt = (cdist(known[some], known, scorer=Indel.normalized_similarity) for known in keys)
        closest = np.where(owners[some, None] == owners, -1, sharp + blunt).argmax(axis=1)
        for (own, form), other in zip(said[some], closest.tolist(), strict=True):
            if own != owners[other]:
                low, high = sorted((own, owners[other]))
                yield likeness(form, said[other][1]), surnames[low], surnames[high]
