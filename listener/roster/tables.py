"""Rows of clean text, and how a CSV or TSV file is turned into them."""

import csv
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

from listener.config import text_files
from models import WatchdeskError

MAX_ROWS = 20_000
MAX_LINES = 100_000
MAX_CELLS = 1_000_000
MAX_COLUMNS = 100

_STAND_INS = {"Cc": " ", "Cf": "", "Cs": ""}  # for controls, invisible marks and halves of a letter
_DELIMITERS = ",;\t|"
SAVE_AGAIN = "Save it as .xlsx or CSV, with no password."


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
    struck: Mapping[int, str] = field(default_factory=dict, compare=False)
    """The struck-out text of each cell that has some. It is in `cells` only if nothing else is in that cell."""

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    def is_struck(self, index: int) -> bool:
        """All of that cell."""
        return self.struck.get(index) == self.cell(index)

    def cut(self, columns: slice) -> "Row":
        lines = {index - columns.start: text for index, text in self.lines.items()}
        merged = frozenset(index - columns.start for index in self.merged)
        inside = range(len(self.cells))[columns]
        struck = {index - columns.start: text for index, text in self.struck.items() if index in inside}
        return Row(self.number, self.cells[columns], False, lines, merged, struck)

    @property
    def is_comment(self) -> bool:
        return bool(re.match(r"#(?!\d|[A-Z/0]+[!?]|N/A)", self.cells[0]))


def text_tables(data: bytes, name: str) -> list[Iterator[Row]]:
    """The file as each delimiter would split it. Rows are read only when asked for."""
    text = text_files.decode(data, f"The roster {name}")
    if "\0" in text.rstrip("\0"):
        raise WatchdeskError(f"The roster {name} is not a text file or a workbook. {SAVE_AGAIN}")
    last_line = text.find("\n", len(text.rstrip(f"{_DELIMITERS} \n")))  # Excel may add a million empty rows
    text = text[:last_line] if last_line >= 0 else text
    if max(map(text.count, _DELIMITERS)) > MAX_CELLS:
        raise WatchdeskError(f"The roster {name} is over the limit of {MAX_CELLS:,} cells. Remove the unused columns.")
    lines = text.split("\n", MAX_LINES)
    if len(lines) > MAX_LINES:
        raise WatchdeskError(f"The roster {name} is over the limit of {MAX_LINES:,} lines. Remove the empty ones.")
    return [rows_of(_records(lines, delimiter, name), name, delimited=True) for delimiter in _DELIMITERS]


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


def rows_of(records: Iterable[tuple[int, Sequence[object]]], name: str, delimited: bool) -> Iterator[Row]:
    count = 0
    for number, values in records:
        cells = tuple(map(clean_text, islice(values, MAX_COLUMNS))) if any(values) else ()
        if any(cells):
            count += 1
            if count > MAX_ROWS:
                raise WatchdeskError(f"The roster {name} is over the limit of {MAX_ROWS:,} rows. Remove some.")
            lines = {
                index: tuple(filter(None, map(clean_text, value.splitlines())))
                for index, value in enumerate(islice(values, MAX_COLUMNS))
                if isinstance(value, str) and "\n" in value
            }
            yield Row(number, cells, delimited, lines)


def clean_text(value: object) -> str:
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
