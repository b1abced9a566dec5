"""Turn the sheets of an xlsx workbook into rows, with their merged cells and their struck-out text."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from listener.roster.tables import MAX_COLUMNS, SAVE_AGAIN, Row, clean_text, rows_of
from models import WatchdeskError

MAX_SHEETS = 50
MAX_UNPACKED_BYTES = 30 * 1024**2
MAX_ELEMENTS = 500_000
"""Of XML, since a workbook's cost goes by these and not by its bytes. A filled cell takes two to four."""
MAX_STYLE_ELEMENTS = 100_000
"""These cost several times as much. Excel itself stops at 65,490 formats."""
MAX_SHEET_ROWS = 2_000_000
"""In all sheets, the empty ones too. One stray format can stretch a sheet to Excel's 1,048,576."""

_OLD_EXCEL = bytes.fromhex("D0CF11E0")  # also an xlsx with a password
_MERGED = re.compile(rb"mergeCell\s+ref=[\"']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})")


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", _OLD_EXCEL))


def sheets(data: bytes, name: str) -> dict[str, list[Row]]:
    """The visible sheets of a workbook, by title."""
    from openpyxl.reader.excel import ExcelReader  # slow to import

    try:
        _require_small(data, name)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which do not matter here
            # Loaded whole, a workbook costs memory for each cell of a merged range, however large.
            reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=True, keep_links=False, rich_text=True)
            reader.read()
            parts = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
            visible = [sheet for sheet in reader.wb.worksheets if sheet.sheet_state == "visible"]
            if len(visible) > MAX_SHEETS:
                raise WatchdeskError(f"The roster {name} has over {MAX_SHEETS} sheets. Save the right one as CSV.")
            tables, rows_left = {}, MAX_SHEET_ROWS
            for sheet in visible:
                xml = reader.archive.read(parts[sheet.title])
                cells = _filled_cells(reader, xml)
                rows_left -= max(cells, default=0)
                if rows_left < 0:
                    raise WatchdeskError(
                        f"The roster {name} is over the limit of {MAX_SHEET_ROWS:,} rows in all. Save its sheet as CSV."
                    )
                tables[sheet.title] = list(_merged_down(_rows(cells, name), _merges(xml)))
            return tables
    except WatchdeskError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise
        raise WatchdeskError(f"The roster {name} is damaged, or is not an .xlsx workbook. {SAVE_AGAIN}") from error


def _filled_cells(reader: Any, xml: bytes) -> dict[int, dict[int, tuple[object, str]]]:
    """By row and column index, each one's value and its struck-out text. An empty row is there too."""
    # A read-only sheet has the same parser, but drops the formats within a cell.
    from openpyxl.worksheet._reader import WorkSheetParser

    book = reader.wb
    parser = WorkSheetParser(
        io.BytesIO(xml),
        reader.shared_strings,
        data_only=True,
        epoch=book.epoch,
        date_formats=book._date_formats,
        timedelta_formats=book._timedelta_formats,
        rich_text=True,
    )
    struck_fonts = {number for number, font in enumerate(book._fonts) if font.strike}
    struck_styles = {number for number, style in enumerate(book._cell_styles) if style.fontId in struck_fonts}
    return {
        number: {
            cell["column"] - 1: _divided(cell["value"], cell["style_id"] in struck_styles)
            for cell in cells
            if cell["value"] is not None and cell["column"] <= MAX_COLUMNS
        }
        for number, cells in parser.parse()
    }


def _divided(value: object, is_struck: bool) -> tuple[object, str]:
    """What stands, or all of it if nothing does; and what is struck out. A run with no font has the cell's."""
    if not isinstance(value, list | tuple):
        return value, clean_text(value) if is_struck else ""
    standing = struck = ""
    for run in value:
        if is_struck if isinstance(run, str) else run.font.strike:
            struck += str(run)
            standing += "\n" if "\n" in str(run) else " " * (" " in str(run))
        else:
            standing += str(run)
            struck += " "
    if not any(map(str.isalnum, standing)):
        whole = "".join(map(str, value))
        return whole, clean_text(whole) if struck.strip() else ""
    if clean_text(standing) == clean_text(struck):  # struck out, and then written again
        return standing, ""
    return standing, clean_text(struck)


def _rows(cells: Mapping[int, Mapping[int, tuple[object, str]]], name: str) -> Iterator[Row]:
    records = (
        (number, [filled[index][0] if index in filled else None for index in range(MAX_COLUMNS)])
        for number, filled in cells.items()
        if filled
    )
    for row in rows_of(records, name, delimited=False):
        yield replace(row, struck={index: text for index, (_, text) in cells[row.number].items() if text})


def _merges(xml: bytes) -> dict[tuple[int, int], int]:
    """The last row of each merged range, by the row and the column index of its first cell."""
    from openpyxl.utils import column_index_from_string

    return {
        (int(top), column_index_from_string(column.decode()) - 1): int(bottom)
        for column, top, bottom in _MERGED.findall(xml)
    }


def _merged_down(rows: Iterable[Row], merges: Mapping[tuple[int, int], int]) -> Iterator[Row]:
    """Not across: a heading merged over several columns is still one cell."""
    reach: dict[int, tuple[int, Row]] = {}
    for row in rows:
        above = {index: first for index, (last, first) in reach.items() if row.number <= last}
        for index in range(len(row.cells) if merges else 0):
            if last := merges.get((row.number, index)):
                reach[index] = last, row
        cells = tuple(above.get(index, row).cell(index) for index in range(len(row.cells)))
        struck = {index: first.struck[index] for index, first in above.items() if index in first.struck}
        yield replace(row, cells=cells, merged=frozenset(above), struck={**row.struck, **struck})


def _require_small(data: bytes, name: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise WatchdeskError(f"The roster {name} unpacks to over the limit of 30 MB. Save its sheet as CSV.")
        elements = {}
        for member in archive.infolist():
            with archive.open(member) as file:
                part = file.read(member.file_size)  # with no size, it unpacks all there is, whatever is stated
            elements[member.filename] = part.count(b"<") - part.count(b"</")
    if elements.get("xl/styles.xml", 0) > MAX_STYLE_ELEMENTS:
        raise WatchdeskError(
            f"The roster {name} is over the limit of {MAX_STYLE_ELEMENTS:,} formats. Save its sheet as CSV."
        )
    if sum(elements.values()) > MAX_ELEMENTS:
        raise WatchdeskError(
            f"The roster {name} is over the limit of {MAX_ELEMENTS:,} cells and values. Save its sheet as CSV."
        )
