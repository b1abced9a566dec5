"""Turn a CSV, TSV or xlsx file into rows of clean text."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

from listener.config import text_files
from models import WatchdeskError

MAX_ROWS = 20_000
MAX_LINES = 100_000
MAX_CELLS = 1_000_000
MAX_COLUMNS = 100
MAX_SHEETS = 50
MAX_UNPACKED_BYTES = 30 * 1024**2
MAX_ELEMENTS = 500_000
"""Of XML, since a workbook's cost goes by these and not by its bytes. A filled cell takes two to four."""
MAX_STYLE_ELEMENTS = 100_000
"""These cost several times as much. Excel itself stops at 65,490 formats."""
MAX_SHEET_ROWS = 2_000_000
"""In all sheets, the empty ones too. One stray format can stretch a sheet to Excel's 1,048,576."""

_STAND_INS = {"Cc": " ", "Cf": "", "Cs": ""}  # for controls, invisible marks and halves of a letter
_DELIMITERS = ",;\t|"
_OLD_EXCEL = bytes.fromhex("D0CF11E0")  # also an xlsx with a password
_MERGED = re.compile(rb"mergeCell\s+ref=[\"']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})")
_SAVE_AGAIN = "Save it as .xlsx or CSV, with no password."


@dataclass(frozen=True)
class Row:
    number: int
    """As an editor or spreadsheet shows it."""
    cells: tuple[str, ...]
    delimited: bool
    """From a text file, where a stray delimiter can move cells along."""
    lines: Mapping[int, tuple[str, ...]] = field(default_factory=dict, compare=False)
    """Of each cell that has several."""
    merged: frozenset[int] = frozenset()
    """The cells that are merged with the one above, and so repeat it."""

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    def cut(self, columns: slice) -> "Row":
        lines = {index - columns.start: text for index, text in self.lines.items()}
        merged = frozenset(index - columns.start for index in self.merged)
        return Row(self.number, self.cells[columns], False, lines, merged)

    @property
    def is_comment(self) -> bool:
        return bool(re.match(r"#(?!\d|[A-Z/0]+[!?]|N/A)", self.cells[0]))


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", _OLD_EXCEL))


def text_tables(data: bytes, name: str) -> list[Iterator[Row]]:
    """The file as each delimiter would split it. Rows are read only when asked for."""
    text = text_files.decode(data, f"The roster {name}")
    if "\0" in text.rstrip("\0"):
        raise WatchdeskError(f"The roster {name} is not a text file or a workbook. {_SAVE_AGAIN}")
    last_line = text.find("\n", len(text.rstrip(f"{_DELIMITERS} \n")))  # Excel may add a million empty rows
    text = text[:last_line] if last_line >= 0 else text
    if max(map(text.count, _DELIMITERS)) > MAX_CELLS:
        raise WatchdeskError(f"The roster {name} is over the limit of {MAX_CELLS:,} cells. Remove the unused columns.")
    lines = text.split("\n", MAX_LINES)
    if len(lines) > MAX_LINES:
        raise WatchdeskError(f"The roster {name} is over the limit of {MAX_LINES:,} lines. Remove the empty ones.")
    return [_rows(_records(lines, delimiter, name), name, delimited=True) for delimiter in _DELIMITERS]


def sheets(data: bytes, name: str) -> dict[str, list[Row]]:
    """The visible sheets of a workbook, by title."""
    from openpyxl.reader.excel import ExcelReader  # slow to import

    try:
        _require_small(data, name)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which do not matter here
            # Loaded whole, a workbook costs memory for each cell of a merged range, however large.
            reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            reader.read()
            parts = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
            visible = [sheet for sheet in reader.wb.worksheets if sheet.sheet_state == "visible"]
            if len(visible) > MAX_SHEETS:
                raise WatchdeskError(f"The roster {name} has over {MAX_SHEETS} sheets. Save the right one as CSV.")
            tables, rows_left = {}, iter(range(MAX_SHEET_ROWS, -1, -1))
            for sheet in visible:
                sheet.reset_dimensions()  # some programs state the size wrongly
                values = _counted(sheet.iter_rows(max_col=MAX_COLUMNS, values_only=True), rows_left, name)
                merges = _merges(reader.archive.read(parts[sheet.title]))  # a read-only sheet does not tell them
                tables[sheet.title] = list(_merged_down(_rows(values, name, delimited=False), merges))
            return tables
    except WatchdeskError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise
        raise WatchdeskError(f"The roster {name} is damaged, or is not an .xlsx workbook. {_SAVE_AGAIN}") from error


def _merges(xml: bytes) -> dict[tuple[int, int], int]:
    """The last row of each merged range, by the row and the column index of its first cell."""
    from openpyxl.utils import column_index_from_string

    return {
        (int(top), column_index_from_string(column.decode()) - 1): int(bottom)
        for column, top, bottom in _MERGED.findall(xml)
    }


def _merged_down(rows: Iterable[Row], merges: Mapping[tuple[int, int], int]) -> Iterator[Row]:
    """Not across: a heading merged over several columns is still one cell."""
    reach: dict[int, tuple[int, str]] = {}
    for row in rows:
        above = {index: text for index, (last, text) in reach.items() if row.number <= last}
        for index, cell in enumerate(row.cells if merges else ()):
            if last := merges.get((row.number, index)):
                reach[index] = last, cell
        cells = tuple(above.get(index, cell) for index, cell in enumerate(row.cells))
        yield replace(row, cells=cells, merged=frozenset(above))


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


def _counted(
    rows: Iterable[Sequence[object]], left: Iterator[int], name: str
) -> Iterator[tuple[int, Sequence[object]]]:
    for number, values in enumerate(rows, 1):
        if not next(left):
            raise WatchdeskError(
                f"The roster {name} is over the limit of {MAX_SHEET_ROWS:,} rows in all. Save its sheet as CSV."
            )
        if any(values):
            yield number, values


def _records(lines: list[str], delimiter: str, name: str) -> Iterator[tuple[int, list[str]]]:
    def read(lines: list[str], strict: bool) -> Iterator[list[str]]:
        return csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True, strict=strict)

    done, reader = 0, read(lines, strict=False)
    try:
        for cells in reader:
            after: int = reader.line_num  # type: ignore[attr-defined]
            if after > done + 1:  # a stray quote would swallow the members below it
                list(read(lines[done:after], strict=True))
            yield done + 1, cells
            done = after
    except csv.Error as error:
        raise WatchdeskError(
            f'The roster {name}, row {done + 1}: a quote (") is not closed, or a cell is far too long. Correct it.'
        ) from error


def _rows(records: Iterable[tuple[int, Sequence[object]]], name: str, delimited: bool) -> Iterator[Row]:
    count = 0
    for number, values in records:
        cells = tuple(map(_text, islice(values, MAX_COLUMNS))) if any(values) else ()
        if any(cells):
            count += 1
            if count > MAX_ROWS:
                raise WatchdeskError(f"The roster {name} is over the limit of {MAX_ROWS:,} rows. Remove some.")
            lines = {
                index: tuple(filter(None, map(_text, value.splitlines())))
                for index, value in enumerate(islice(values, MAX_COLUMNS))
                if isinstance(value, str) and "\n" in value
            }
            yield Row(number, cells, delimited, lines)


def _text(value: object) -> str:
    if value is None:
        return ""
    text = str(int(value) if isinstance(value, float) and value.is_integer() else value)
    if not text.isprintable():
        text = text.translate(
            {ord(letter): _STAND_INS.get(unicodedata.category(letter), letter) for letter in set(text)}
        )
    if text.startswith('="') and text.endswith('"'):  # how exports stop Excel from reading a number
        text = text[2:-1]
    return " ".join(unicodedata.normalize("NFC", text).split())
