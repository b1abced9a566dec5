"""What struck-out text in a workbook means: that person is off duty, or that value no longer holds."""

import re
from dataclasses import replace

from listener.roster import names
from listener.roster.cells import MAX_CELL_LENGTH
from listener.roster.findings import Findings
from listener.roster.layout import Layout
from listener.roster.tables import Row

_WITHDRAWN = ("first_name", "rank", "call_sign", "radio_id")
_SPARE_DIVIDERS = re.compile(r"[,;/&|+] ?(?=[,;/&|+])")


def settled(row: Row, layout: Layout) -> Row:
    """A name that nothing replaces is kept and marked as struck out, so that its holder is listed as off duty."""
    if not row.struck:
        return row
    cells, lines, struck = list(row.cells), dict(row.lines), dict(row.struck)
    for index in struck.keys() & layout.people:
        if not row.is_struck(index):
            cells[index] = _tidied(cells[index])
            if _names_someone(struck[index]) and not any(map(_names_someone, lines.get(index, [cells[index]]))):
                cells[index] = struck[index]
                lines.pop(index, None)
    row = replace(row, cells=tuple(cells), lines=lines)
    if not layout.grid and row.is_struck(layout.people[0]):
        return row
    withdrawn = [
        *(layout.columns.get(name) for name in _WITHDRAWN),
        *(index for _, index in layout.duty),
        *(column.radio for column in layout.grid),
    ]
    kept = ("" if index in withdrawn and row.is_struck(index) else cell for index, cell in enumerate(cells))
    return replace(row, cells=tuple(kept))


def warn_of(row: Row, layout: Layout, findings: Findings) -> None:
    """For a row that is settled."""
    is_all_off = not any(row.cell(index) and not row.is_struck(index) for index in layout.people)
    has_people = any(map(row.cell, layout.people))
    for index, text in row.struck.items():
        quoted = repr(text[:60])
        if index in layout.people and row.is_struck(index) and _names_someone(text):
            findings.warn(row, f"{quoted} is struck out, and was taken as off duty.")
        elif index in layout.people and not row.is_struck(index):
            findings.warn(row, f"{quoted} is struck out, and was left out.")
        elif row.is_struck(index) and index in layout.columns.values() and not (has_people and is_all_off):
            findings.warn(row, f"{quoted} is struck out, but was read, since nothing replaces it.")


def _tidied(text: str) -> str:
    """As "Rossi / / Carter" is left when the name between them goes."""
    return _SPARE_DIVIDERS.sub("", text).strip(" ,;/&|+>→-") or text


def _names_someone(text: str) -> bool:
    return any(map(names.looks_like_name, names.split_people(text[:MAX_CELL_LENGTH], commas_divide=True)))
