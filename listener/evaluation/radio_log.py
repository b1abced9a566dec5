"""Read a written radio log: on each line a start, an end, the words and perhaps a radio ID."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from listener.config.text_files import GARBLED, read_text
from listener.config.validation import shown
from models import WatchdeskError

MAX_LINES = 50_000
MAX_CHARACTERS = 2000
"""In one transmission."""
MAX_SECONDS = 1e10
"""Unix times fit."""

# Audacity has written decimal commas in some languages.
# A backslash starts one of Audacity's spectral selections. "#REF!" is a spreadsheet's error, and no comment.
_REMARK = re.compile(r"\s*(\\|#(?![A-Z/0]+[!?\t]))")
_TIME = re.compile(r"(?:(?:(\d{1,3}):)?(\d{1,4}):)?((?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d{1,2})?)")
_SPACED = re.compile(r"(\S+) +(\S+)(?: +(.*))?")
_HEADINGS = re.compile(r"(start|begin|from)\b.*\b(end|stop|to)\b", re.IGNORECASE)
_FORM = "Give the start and end in seconds, then the words, with tabs between."


@dataclass(frozen=True)
class LogLine:
    start: float
    end: float
    text: str
    radio_id: int | None = None


def read_log(path: Path) -> list[LogLine]:
    """In the order spoken, whatever the order written."""
    lines: list[LogLine] = []
    for number, cells in _rows(read_text(path, "radio log")):
        if len(lines) == MAX_LINES:
            raise WatchdeskError(f"{path} is over the limit of {MAX_LINES:,} transmissions. Split it.")
        if lines or not _HEADINGS.match(" ".join(cells)):
            lines.append(_line(cells, f"{path}, line {number}"))
    if not lines:
        raise WatchdeskError(f"{path} holds no transmissions. {_FORM}")
    return sorted(lines, key=lambda line: line.start)


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    for number, row in enumerate(text.split("\n"), 1):
        if row.strip(' \t;,"\xa0') and not _REMARK.match(row):
            cells = [" ".join(cell.split()) for cell in _cells(row.strip(" "))]
            yield number, cells[: max((at for at, cell in enumerate(cells, 1) if cell), default=0)]


def _cells(row: str) -> list[str]:
    """A spreadsheet quotes cells and may save them with other separators. An editor may turn tabs into spaces."""
    if "\t" in row:
        cells = [cell.strip() for cell in row.split("\t")]
        return [cell[1:-1].replace('""', '"') if re.fullmatch('".*"', cell) else cell for cell in cells]
    for separator in ";,":
        cells = next(csv.reader([row[: 2 * MAX_CHARACTERS]], delimiter=separator, skipinitialspace=True))
        if len(cells) > 2 and all(_TIME.fullmatch(cell.strip()) for cell in cells[:2]):
            return cells
    return list(spaced.groups("")) if (spaced := _SPACED.fullmatch(row)) else [row]


def _line(cells: list[str], where: str) -> LogLine:
    start, end = (_seconds(cell, name, where) for cell, name in zip([*cells, "", ""], ("start", "end"), strict=False))
    text, radio, *extra = [*cells[2:], "", ""]
    if end < start:
        raise WatchdeskError(f"{where}: it ends at {end:g} s, before it starts at {start:g} s. Correct the times.")
    if not text:
        raise WatchdeskError(f"{where}: the words are missing. {_FORM}")
    if len(text) > MAX_CHARACTERS:
        raise WatchdeskError(f"{where}: the words are over the limit of {MAX_CHARACTERS:,} characters. Split them.")
    if GARBLED.search(text):
        raise WatchdeskError(f"{where}: a letter cannot be read. Type it again, and save the file as UTF-8.")
    if any(extra) or not re.fullmatch(r"([0-9]{1,10}(\.0+)?)?", radio):
        raise WatchdeskError(
            f"{where}: {shown(next(filter(None, extra), radio))} is not a radio ID. "
            "After the words, give only a decimal ID, or nothing."
        )
    return LogLine(start, end, text, int(float(radio)) or None if radio else None)


def _seconds(cell: str, name: str, where: str) -> float:
    if not (time := _TIME.fullmatch(cell)):
        fault = f"{shown(cell)} is not its {name} time" if cell else f"the {name} time is missing"
        raise WatchdeskError(f"{where}: {fault}. {_FORM}")
    seconds = int(time[1] or 0) * 3600 + int(time[2] or 0) * 60 + float(time[3].replace(",", "."))
    if seconds > MAX_SECONDS:
        raise WatchdeskError(f"{where}: the {name} time is over the limit of {MAX_SECONDS:,.0f} s. Give it in seconds.")
    return seconds
