"""A unit as a roster or a dispatcher writes it, with or without its town: "B1", "Dover Engine 1", "E1 (Dover)"."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from listener.language.departments import department_key, town_of
from listener.language.identity import Unit
from listener.language.units import parse_unit
from listener.language.vocabulary import Vocabulary

_MOST_WORDS = 12


def unit_in_department(text: str, department: str, vocabulary: Vocabulary) -> Unit | None:
    """A roster's unit, which may repeat its department's town."""
    splits = _splits(text, vocabulary) if department else ()
    unit = next((unit for town, unit in splits if _is_of(town, department)), None) or parse_unit(text, vocabulary)
    return unit and replace(unit, department=department)


def typed_unit(text: str, departments: Sequence[str], vocabulary: Vocabulary) -> Unit | None:
    """Its department is spelled as in `departments`, or else as it was typed."""
    whole = parse_unit(text, vocabulary)
    splits = list(_splits(text, vocabulary))
    for town, unit in splits:
        same = [name for name in departments if department_key(name) == department_key(town)]
        if same := same or [name for name in departments if _is_of(town, name)]:
            return replace(unit, department=same[0] if len(same) == 1 else town)
    if whole is None or (whole.kind in vocabulary.units and not text.rstrip().endswith(")")):
        return whole
    return next((replace(unit, department=town) for town, unit in splits if unit.kind and town_of(town)), whole)


def _is_of(town: str, department: str) -> bool:
    return department_key(town) == department_key(department) or town_of(town) == town_of(department) != ""


def _splits(text: str, vocabulary: Vocabulary) -> Iterator[tuple[str, Unit]]:
    """Each way to read it as some words and a unit of a known type, the longest unit first."""
    gaps = list(re.finditer(r"[\s/:,(_-]+", text))[:_MOST_WORDS]
    parts = [(text[: gap.start()], text[gap.end() :]) for gap in gaps]
    for town, rest in (*parts, *((after.rstrip(") "), before) for before, after in reversed(parts))):
        unit = parse_unit(rest, vocabulary)
        if town and unit and unit.number and (not unit.kind or unit.kind in vocabulary.units):
            yield town, unit
