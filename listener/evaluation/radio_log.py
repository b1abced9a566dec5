"""Read a written radio log: on each line a start, an end, the words and perhaps a radio ID and a channel."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from listener.config.text_files import GARBLED, read_text
from listener.config.validation import shown
from models import WatchdeskError

MAX_LINES = 50_000
MAX_CHARACTERS = 2000
"""In one transmission."""
MAX_CHANNEL = 80
MAX_SECONDS = 1e10
"""Unix times fit."""

# Audacity has written decimal commas in some languages.
# A backslash starts one of Audacity's spectral selections. "#REF!" is a spreadsheet's error, and no comment.
_REMARK = re.compile(r"\s*\"?(\\|#(?![A-Z/0]+[!?\t]))")
_TIME = re.compile(r"(?:(?:(\d{1,3}):)?(\d{1,4}):)?((?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d{1,2})?)")
_CLOCK_TIME = re.compile(r"([01]?\d|2[0-3]):\d\d:.*")
_STARTS_WITH_TIMES = re.compile(r'[ "]*[\d.,:]+["\t;, ]+[\d.]')
_SPACED = re.compile(r"(\S+) +(\S+)(?: +(.*))?")
_HEADINGS = re.compile(r'"?(start|begin|from)\b.*\b(end|stop|to)\b', re.IGNORECASE)
_FORM = "Give the start and end in seconds, then the words, with tabs between."
_AFTER_THE_WORDS = "After the words, give only a decimal radio ID and then a channel. Either may be empty."
_DAY_S = 86400
_NEARLY_A_DAY_S = 20 * 3600


@dataclass(frozen=True)
class LogLine:
    start: float
    end: float
    text: str
    radio_id: int | None = None
    channel: str = ""


def read_log(path: Path) -> list[LogLine]:
    """In the order spoken, whatever the order written."""
    lines: list[LogLine] = []
    has_clock_times = True
    for number, cells in _rows(read_text(path, "radio log")):
        if len(lines) == MAX_LINES:
            raise WatchdeskError(f"{path} is over the limit of {MAX_LINES:,} transmissions. Split it.")
        if lines or not _HEADINGS.match(" ".join(cells)):
            lines.append(_line(cells, f"{path}, line {number}"))
            if bool(lines[-1].channel) != bool(lines[0].channel):  # an answer would not reach its call
                raise WatchdeskError(f"{path}, line {number}: only some lines give a channel. Give it on all or none.")
            has_clock_times = has_clock_times and bool(_CLOCK_TIME.fullmatch(cells[0]))
    if not lines:
        raise WatchdeskError(f"{path} holds no transmissions. {_FORM}")
    return sorted(_on_their_days(lines) if has_clock_times else lines, key=lambda line: line.start)


def _on_their_days(lines: list[LogLine]) -> list[LogLine]:
    """A time far before the last line's is the next day's. Midnight is passed backward where the newest comes first."""
    days = [0]
    for before, line in pairwise(lines):
        if before.start - line.start > _DAY_S / 2:
            days.append(days[-1] + 1)
        elif line.start - before.start > _NEARLY_A_DAY_S:
            days.append(days[-1] - 1)
        else:
            days.append(days[-1])
    first = min(days)
    shifts = ((day - first) * _DAY_S for day in days)
    return [replace(it, start=it.start + s, end=it.end + s) for it, s in zip(lines, shifts, strict=True)]


def _joined(text: str) -> list[tuple[int, str]]:
    """The rows, with the numbers of their lines. A quoted cell may hold a line break."""
    rows: list[tuple[int, str]] = []
    for number, line in enumerate(text.split("\n"), 1):
        first, last = rows[-1] if rows else (0, "")
        is_in_a_cell = len(last) <= 2 * MAX_CHARACTERS and last.count('"') % 2 and _STARTS_WITH_TIMES.match(last)
        if is_in_a_cell and not (_STARTS_WITH_TIMES.match(line) or _REMARK.match(line)):
            rows[-1] = first, f"{last} {line}"
        else:
            rows.append((number, line))
    return rows


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    for number, row in _joined(text):
        if row.strip(' \t;,"\xa0') and not _REMARK.match(row):
            cells = [" ".join(cell.split()) for cell in _cells(row.strip(" "))]
            yield number, cells[: max((at for at, cell in enumerate(cells, 1) if cell), default=0)]


def _cells(row: str) -> list[str]:
    """A spreadsheet quotes cells and may save them with other separators. An editor may turn tabs into spaces."""
    if "\t" in row:
        return [_unquoted(cell.strip()) for cell in row.split("\t")]
    for separator in ";,":
        cells = next(csv.reader([row[: 2 * MAX_CHARACTERS]], delimiter=separator, skipinitialspace=True))
        if len(cells) > 2 and all(_TIME.fullmatch(cell.strip()) for cell in cells[:2]):
            return cells
    return list(map(_unquoted, spaced.groups(""))) if (spaced := _SPACED.fullmatch(row)) else [row]


def _unquoted(cell: str) -> str:
    return cell[1:-1].replace('""', '"') if re.fullmatch('".*"', cell) else cell


def _line(cells: list[str], where: str) -> LogLine:
    start, end = (_seconds(cell, name, where) for cell, name in zip([*cells, "", ""], ("start", "end"), strict=False))
    text, radio, channel, *extra = [*cells[2:], "", "", ""]
    if start - end > _NEARLY_A_DAY_S and _CLOCK_TIME.fullmatch(cells[0]):
        end += _DAY_S
    if end < start:
        raise WatchdeskError(f"{where}: it ends at {end:g} s, before it starts at {start:g} s. Correct the times.")
    if not text:
        raise WatchdeskError(f"{where}: the words are missing. {_FORM}")
    if len(text) > MAX_CHARACTERS:
        raise WatchdeskError(f"{where}: the words are over the limit of {MAX_CHARACTERS:,} characters. Split them.")
    if GARBLED.search(text):
        raise WatchdeskError(f"{where}: a letter cannot be read. Type it again, and save the file as UTF-8.")
    if not re.fullmatch(r"([0-9]{1,10}(\.0+)?)?", radio):
        raise WatchdeskError(f"{where}: {shown(radio)} is not a radio ID. {_AFTER_THE_WORDS}")
    if any(extra) or len(channel) > MAX_CHANNEL or not channel.isprintable():
        raise WatchdeskError(f"{where}: {shown(next(filter(None, extra), channel))} is no channel. {_AFTER_THE_WORDS}")
    return LogLine(start, end, text, int(float(radio)) or None if radio else None, channel)


def _seconds(cell: str, name: str, where: str) -> float:
    if not (time := _TIME.fullmatch(cell)):
        fault = f"{shown(cell)} is not its {name} time" if cell else f"the {name} time is missing"
        raise WatchdeskError(f"{where}: {fault}. {_FORM}")
    seconds = int(time[1] or 0) * 3600 + int(time[2] or 0) * 60 + float(time[3].replace(",", "."))
    if seconds > MAX_SECONDS:
        raise WatchdeskError(f"{where}: the {name} time is over the limit of {MAX_SECONDS:,.0f} s. Give it in seconds.")
    return seconds
