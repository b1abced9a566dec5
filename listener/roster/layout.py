"""Work out from a header, and the rows under it, which columns hold people and what the others say of them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from listener.roster import status, terms
from listener.roster.cells import MAX_CELL_LENGTH, CellError, field_of, heading_key
from listener.roster.names import is_vacancy, looks_like_name
from listener.roster.tables import Row

_SAMPLE_ROWS = 200
_MANY = ("status", "leave", "notes")  # every such column counts
_OTHER = re.compile(r"(?:station|sta|house|(?:cell|home)?phone|cell|pager|email|address)(?:no|number)?")
_NOT_PEOPLE = re.compile(
    r"station|house|quarters|phone|cell|mobile|ext|email|address|location|district|area|zone|due|type|make|model|year"
    r"|date|time|hours|from|through|total|count|staff|min|channel|talkgroup|radio|tag|cert|chore|task|detail|batt|id$"
)


@dataclass(frozen=True)
class PeopleColumn:
    """A column of a grid, with what its heading says of everyone in it."""

    index: int
    seat: str = ""
    unit: str = ""
    shift: str = ""
    is_off: bool = False
    radio: int | None = None
    """The column of their radio IDs."""

    @property
    def holds_several(self) -> bool:
        return self.is_off or bool(re.search(r"(?i)(?:crew|personnel|staff|(?:er|ff|ic|emt|name)\(?s\)?)$", self.seat))


@dataclass
class Layout:
    header: Row
    columns: dict[str, int] = field(default_factory=dict)
    """Where each field of a row is."""
    duty: list[tuple[str, int]] = field(default_factory=list)
    """The status, leave and notes columns."""
    grid: list[PeopleColumn] = field(default_factory=list)
    """Empty for a list, which has one person to a row."""
    warnings: list[str] = field(default_factory=list)

    @property
    def people(self) -> list[int]:
        names = [self.columns[name] for name in ("last_name", "name", "first_name") if name in self.columns]
        return [column.index for column in self.grid] or names

    @property
    def headings(self) -> dict[str, str]:
        """For showing what was understood."""
        named = {name: self.header.cell(index) or f"column {index + 1}" for name, index in self.columns.items()}
        groups = {"status": [index for _, index in self.duty], "people": [column.index for column in self.grid]}
        return named | {name: ", ".join(map(self.header.cell, group)) for name, group in groups.items() if group}


@lru_cache(maxsize=4096)
def _kind(cell: str) -> str:
    """What a cell would be in a header: a field, "a seat", "a unit", "a shift", "off", "other" or nothing."""
    if not cell or len(cell) > MAX_CELL_LENGTH:
        return ""
    found = field_of(cell)
    if found and found[0] != "name":
        return found[0]
    if terms.is_seat(cell) and not re.fullmatch(r"(?i)(?:medic|eng|chief|wagon|attack)\W*\d", cell):
        return "a seat"
    if found or terms.is_unit(cell):
        return "name" if found else "a unit"
    if terms.shift_named(cell) and not cell.isdecimal():
        return "a shift"
    return "off" if status.is_off_heading(cell) else "other" if _OTHER.fullmatch(heading_key(cell)) else ""


def header_strength(row: Row) -> int:
    """How many of its cells are headings, or 0 if it is no header."""
    kinds = [_kind(cell) for cell in row.cells if cell]
    known, seats = len(kinds) - kinds.count(""), kinds.count("a seat") + kinds.count("crew")
    if {"last_name", "name"} & set(kinds):
        return known
    if any(cell.isdecimal() and len(cell) > 1 for cell in row.cells):
        return 0
    if seats and "unit" in kinds:
        return known
    has_name = any(field_of(cell) for cell in row.cells if _kind(cell) == "a seat")  # "Firefighter", "Member"
    if has_name and "a unit" not in kinds and known > seats and 2 * known > len(kinds):
        return known
    across = max(seats, kinds.count("a unit"), kinds.count("a shift"))
    is_mixed = seats and "a unit" in kinds  # a unit and its empty seats
    return known if across > 1 and not is_mixed and 3 * known > 2 * len(kinds) else 0


def is_over_a_header(row: Row, below: Row) -> bool:
    """Units or shifts that each stand over several columns."""
    return {_kind(cell) for cell in row.cells} <= {"", "a unit", "a shift"} and header_strength(below) > 1


def panels(header: Row) -> list[slice]:
    """The columns of each list, where several stand side by side."""
    keys = [heading_key(cell) for cell in header.cells]
    names = [key for key, cell in zip(keys, header.cells, strict=True) if _kind(cell) in ("name", "last_name")]
    if not names or names.count(names[0]) < 2:
        return []
    first = next(key for key in keys if key)
    starts = [0, *[index for index, key in enumerate(keys) if key == first][1:]]
    if len(starts) != names.count(names[0]):
        return []
    return [slice(start, end) for start, end in zip(starts, [*starts[1:], None], strict=True)]


def layout_of(header: Row, rows: Sequence[Row], above: Row | None) -> Layout:
    layout, kinds = Layout(header), [_kind(cell) for cell in header.cells]
    rows = [row for row in rows[:_SAMPLE_ROWS] if sum(map(bool, row.cells)) > 1] or rows[:_SAMPLE_ROWS]
    width = max(len(row.cells) for row in (header, *rows))
    values = [[cell[:MAX_CELL_LENGTH] for row in rows if (cell := row.cell(index))] for index in range(width)]
    kinds += [""] * (width - len(kinds))
    if "unit" in kinds and _mostly(values[kinds.index("unit")], terms.is_unit):  # so "Medic 1" is a seat
        kinds = [
            "a seat" if terms.is_seat(header.cell(at)) and kind == "a unit" else kind for at, kind in enumerate(kinds)
        ]
    is_list = _is_list(header, kinds, values)
    _find_fields(layout, is_list)
    taken = {*layout.columns.values(), *(index for _, index in layout.duty)}
    free = [index for index in range(width) if index not in taken and values[index]]
    _infer_fields(layout, [index for index in free if is_list or kinds[index] in ("", "other")], values)
    if not is_list:
        if (
            kinds[0] in ("", "other")
            and "a seat" in kinds
            and "a unit" not in kinds
            and any(map(_is_a_vehicle, values[0]))
        ):
            layout.columns.setdefault("unit", 0)
        _find_people(layout, kinds, values, above)
    return layout


def headless_layout(rows: Sequence[Row]) -> Layout | None:
    """For names under unit headings, or beside their units, with no header at all."""
    if not any(terms.is_unit(row.cell(0)[:MAX_CELL_LENGTH]) for row in rows[:3]):
        return None
    rows = [row for row in rows[:_SAMPLE_ROWS] if any(row.cells[1:]) or not terms.unit_in(row.cell(0)[:80])]
    width = max((len(row.cells) for row in rows), default=0)
    values = [[cell[:MAX_CELL_LENGTH] for row in rows if (cell := row.cell(index))] for index in range(width)]
    people = [index for index in range(width) if _mostly(values[index], looks_like_name)]
    if len(people) != 1:  # two could be a first name and a surname, or two people
        return None
    layout = Layout(Row(0, ("",) * width, delimited=False), {"name": people[0]})
    _infer_fields(layout, [index for index in range(width) if index != people[0]], values)
    return layout


def _mostly(values: Sequence[str], test: Callable[[str], object]) -> bool:
    return 2 * sum(bool(test(value)) for value in values) > len(values)


def _is_list(header: Row, kinds: list[str], values: list[list[str]]) -> bool:
    """Beside names, "Driver" heads a column of ticks. With none, "Firefighter" alone may head the names."""
    seats = [index for index, kind in enumerate(kinds) if kind in ("a seat", "crew")]
    if {"last_name", "name"} & set(kinds):
        return "last_name" in kinds or sum(_mostly(values[index], looks_like_name) for index in seats) < 2
    named = [index for index in seats if (found := field_of(header.cell(index))) and found[0] == "name"]
    others = [index for index in seats if index not in named[:1] and (not values[index] or _has_people(values[index]))]
    return bool(named) and not others


def _has_people(values: Sequence[str]) -> bool:
    return any(looks_like_name(value) or is_vacancy(value) for value in values if len(value) > 1)


def _find_fields(layout: Layout, is_list: bool) -> None:
    header, orders = layout.header, dict[str, int]()
    named = [(field_of(cell), index) for index, cell in enumerate(header.cells) if len(cell) <= MAX_CELL_LENGTH]
    for (name, order), index in sorted((found, index) for found, index in named if found):
        if not is_list and name not in ("unit", "shift", "date", "position", "seat", "rank", "department"):
            continue
        if name in _MANY:
            layout.duty.append((name, index))
        elif name not in layout.columns:
            layout.columns[name], orders[name] = index, order
        elif orders[name] == order and name in ("last_name", "first_name", "name", "unit", "rank", "radio_id"):
            first, second = header.cells[layout.columns[name]], header.cells[index]
            raise CellError(f"the columns {first!r:.40} and {second!r:.40} could both be {name}. Rename one.")
    if "last_name" in layout.columns:
        layout.columns.pop("name", None)
    layout.columns.pop("crew", None)


def _infer_fields(layout: Layout, free: list[int], values: list[list[str]]) -> None:
    """By what a column holds, where its heading is missing or is the department's own."""
    columns = layout.columns
    if (unit := columns.get("unit")) is not None and _mostly(values[unit], _is_only_a_seat):
        columns.setdefault("seat", columns.pop("unit"))  # "Assignment" may be either
    for index in free:
        heading, cells = layout.header.cell(index), values[index]
        if "unit" not in columns and _mostly(cells, _is_a_vehicle):
            columns["unit"] = index
        elif not {"seat", "position"} & set(columns) and _kind(heading) in ("", "unit", "a unit") and _are_seats(cells):
            columns["position"] = index
        elif "shift" not in columns and _mostly(cells, terms.shift_named if _is_a_team(heading) else terms.shift_in):
            columns["shift"] = index
        elif _mostly(cells, status.is_status) and any(map(status.is_off_heading, cells)):
            layout.duty.append(("notes", index))
        elif _kind(heading) == "off" and not any(letter.isdigit() for cell in cells for letter in cell):
            layout.duty.append(("leave", index))  # not a balance of hours


def _is_only_a_seat(cell: str) -> bool:
    return terms.is_seat(cell) and not terms.is_unit(cell) and not terms.is_apparatus(cell)


def _are_seats(cells: Sequence[str]) -> bool:
    return _mostly(cells, lambda cell: terms.is_seat(cell) and not terms.is_medical(cell) and cell.lower() != "member")


def _is_a_vehicle(cell: str) -> bool:
    """Not a badge such as "F102", which a unit's letters could pass for."""
    is_lettered = re.fullmatch(r"(?i)(?:[elmqrt]|tl|tk|sq|bc)[ -]?\d{1,3}", cell)
    return terms.is_unit(cell) and bool(is_lettered or terms.is_apparatus(re.sub(r"\d", " ", cell)))


def _is_a_team(heading: str) -> bool:
    return heading_key(heading) in ("crew", "team", "dutycrew")


def _find_people(layout: Layout, kinds: list[str], values: list[list[str]], above: Row | None) -> None:
    header = layout.header
    seats = [index for index, kind in enumerate(kinds) if kind in ("a seat", "crew", "name")]
    layout.duty.clear()  # in a grid they are the unit's
    for index, kind in enumerate(kinds):
        heading, cells = header.cell(index).rstrip(":"), values[index]
        if index in layout.columns.values():
            continue
        if index in seats or (seats and len(heading) == 1 and heading.isalnum() and _has_people(cells)):
            layout.grid.append(PeopleColumn(index, seat=re.sub(r"(?i) ?name$", "", heading)))
        elif kind == "a unit":
            layout.grid.append(PeopleColumn(index, unit=terms.unit_in(heading)))
        elif kind == "a shift":
            layout.grid.append(PeopleColumn(index, shift=terms.shift_named(heading)))
        elif kind in ("off", "leave"):
            layout.grid.append(PeopleColumn(index, is_off=True))
        elif layout.grid and layout.grid[-1].index == index - 1 and _is_seat_radio(heading, kinds):
            layout.grid[-1] = replace(layout.grid[-1], radio=index)
        elif kind == "notes" and cells:
            layout.duty.append((kind, index))
        elif not kind and any(map(looks_like_name, cells)):
            _weigh_unknown_column(layout, index, cells, seats)
    shifts = [terms.shift_in(cell[:MAX_CELL_LENGTH]) for cell in above.cells] if above else []
    if sum(map(bool, shifts)) > 1:  # each heads several columns
        layout.grid = [
            replace(column, shift=next(filter(None, reversed(shifts[: column.index + 1])), ""))
            for column in layout.grid
        ]


def _is_seat_radio(heading: str, kinds: list[str]) -> bool:
    """One such column alone is the vehicle's radio."""
    whose = re.fullmatch(r"(?i)(.+?) (?:radio|portable)(?: id)?", heading)
    return bool(whose and terms.is_seat(whose[1])) or (_kind(heading) == "radio_id" and kinds.count("radio_id") > 1)


def _weigh_unknown_column(layout: Layout, index: int, cells: list[str], seats: list[int]) -> None:
    heading, before = layout.header.cell(index), layout.grid[-1] if layout.grid else None
    if _NOT_PEOPLE.search(heading_key(heading)):
        return
    filled = [cell for cell in cells if not is_vacancy(cell)]
    are_names = all(map(looks_like_name, filled)) and len(set(filled)) == len(filled)
    label = repr(heading) if heading else str(index + 1)
    if before and are_names and terms.unit_in(heading) and not seats:
        layout.grid.append(PeopleColumn(index, unit=heading))
    elif before and are_names and not heading and before.index == index - 1:  # under a merged heading
        layout.grid.append(replace(before, index=index, radio=None))
    elif seats and are_names and seats[0] < index and (index < seats[-1] or all(" " in cell for cell in filled)):
        layout.grid.append(PeopleColumn(index, seat=heading))
        layout.warnings.append(f"the column {label} was taken for a seat. If it is none, head it Notes.")
    else:
        example = next(filter(looks_like_name, cells))
        layout.warnings.append(
            f"the column {label}, with {example!r}, was not read. If it holds people, head it Seat or Firefighter."
        )
