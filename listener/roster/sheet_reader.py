"""Divide a sheet or a text file into its tables, each under a header of its own, and read them."""

from collections.abc import Sequence
from dataclasses import replace

from listener.roster import sections, terms
from listener.roster.cells import MAX_CELL_LENGTH, field_of
from listener.roster.findings import Findings
from listener.roster.layout import header_strength, is_over_a_header, layout_of, panels
from listener.roster.sections import Section
from listener.roster.table_reader import TableReader
from listener.roster.tables import Row

HEADER_WITHIN_ROWS = 50

_SURE_HEADINGS = {field_of(heading) for heading in ("Last name", "Surname", "Name", "Unit", "Apparatus")}


def find_header(rows: Sequence[Row]) -> tuple[int, int]:
    """The strength and the place of the first header. One word alone, such as "Name", may be only a title."""
    lone = (0, 0)
    for place, row in enumerate(rows[:HEADER_WITHIN_ROWS]):
        strength = header_strength(row)
        if strength > 1 and not any(is_over_a_header(row, below) for below in rows[place + 1 : place + 2]):
            return (strength, place) if not lone[0] or place - lone[1] < 4 else lone
        if strength == 1 and not lone[0]:
            lone = strength, place
    return lone


def read_sheet(rows: Sequence[Row], section: Section, findings: Findings) -> None:
    """`rows` must have a header. `section` is what the sheet's title says."""
    start = find_header(rows)[1]
    if parts := panels(rows[start]):
        for title in rows[:start]:
            if sum(map(bool, title.cells)) == 1:  # it is over them all
                section = replace(section, shift=sections.under_title(section, title.cells).shift)
        for part in parts:
            panel = [cut for row in rows if any((cut := row.cut(part)).cells)]
            _read_tables(panel, sum(row.number < rows[start].number for row in panel), section, findings)
    else:
        _read_tables(rows, start, section, findings)


def _read_tables(rows: Sequence[Row], start: int, section: Section, findings: Findings) -> None:
    for row in rows[:start]:
        if not row.is_comment:
            section = sections.under_title(section, row.cells)
        text = " ".join(filter(None, row.cells))[:MAX_CELL_LENGTH]
        if sections.has_ranked_name(text):
            findings.leave_out(findings.where(row), f"is above the header, and has {text!r}", may_be_a_person=True)
    starts = [start]
    for place in range(start + 1, len(rows)):
        if _is_another_header(rows[place], rows[starts[-1]]):
            starts.append(place)
    for first, end in zip(starts, [*starts[1:], len(rows)], strict=True):
        header, body = rows[first], rows[first + 1 : end]
        with findings.at(header):
            layout = layout_of(header, body, rows[first - 1] if first else None)
        if not layout.grid and terms.is_unit(header.cells[0]):  # "Engine 41, Name, ID"
            section = sections.under(section, header.cells[:1])
        if layout.people:
            reader = TableReader(layout, body, section, findings)
            reader.read()
            section = reader.section
        elif body:
            findings.leave_out(findings.where(header), "heads no column of names", may_be_a_person=True)


def _is_another_header(row: Row, header: Row) -> bool:
    """It takes more than the first did, since "Engine 41, Firefighter" may be an empty seat."""
    filled = [cell for cell in row.cells if cell]
    if filled == [cell for cell in header.cells if cell]:
        return True
    if (strength := header_strength(row)) < 2:
        return False
    if any(field_of(cell) in _SURE_HEADINGS for cell in filled):  # "Volunteer" and "Truck" may be values
        return True
    fields = [found[0] for cell in header.cells if (found := field_of(cell)) and not terms.is_seat(cell)]
    return strength == len(filled) and not {"last_name", "name", "rank"} & set(fields)
