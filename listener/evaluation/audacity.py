"""Read a label track as Audacity exports it: start, end and text on each line."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from listener.config.validation import shown, suggestion
from models import WatchdeskError

MAX_LABELS = 5000

_TIME = r'"?(\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?)"?'  # Audacity has written decimal commas in some languages
_ROW = re.compile(rf"{_TIME}[\s;]+{_TIME}(?:[\s;]+(.*))?")
_TEXT = re.compile(r"(\w*)[\s:,]*(.*)")
_FOLLOWERS = {"phrase": "phrase_end", "repeat": "repeated_at", "answer": "acknowledged_at", "clear": "cleared_at"}
_KEYWORDS = ("mayday", *_FOLLOWERS, "condition", "note")


@dataclass(frozen=True)
class _Row:
    start: float
    end: float
    keyword: str
    rest: str
    where: str


def parse_track(text: str, where: str) -> dict[str, Any]:
    """The same data as a JSON label file holds. `where` opens any message."""
    labels: dict[str, Any] = {"maydays": [], "transmissions": []}
    rows = list(islice(_rows(text, where), MAX_LABELS + 1))
    if len(rows) > MAX_LABELS:
        raise WatchdeskError(f"{where} is over the limit of {MAX_LABELS:,} labels. Split the recording.")
    for row in sorted(rows, key=lambda row: (row.start, row.keyword != "mayday")):
        if row.keyword == "mayday":
            labels["maydays"].append(_call(row))
        elif row.keyword == "condition":
            labels["condition"] = row.rest
        elif row.keyword in _FOLLOWERS:
            _follow(row, labels)
    return labels


def _rows(text: str, where: str) -> Iterator[_Row]:
    for number, line in enumerate(text.split("\n"), 1):
        line, place = line.strip(), f"{where}, line {number}"
        if not line.strip(';"\t ') or line.startswith("\\"):  # a backslash starts a spectral selection
            continue
        if not (row := _ROW.fullmatch(line)):
            raise WatchdeskError(
                f"{place}: {shown(line)} is not a start, an end and a label, with tabs between. "
                "Export the labels from Audacity as a text file."
            )
        start, end = (float(time.replace(",", ".")) for time in row.groups()[:2])
        keyword, rest = _TEXT.findall(" ".join((row[3] or "").split()).strip('"; '))[0]
        if keyword.lower() not in _KEYWORDS:
            raise WatchdeskError(
                f"{place}: a label cannot start with {shown(keyword)}. {suggestion(keyword, _KEYWORDS)}"
            )
        yield _Row(start, end, keyword.lower(), rest, place)


def _call(row: _Row) -> dict[str, Any]:
    if row.end <= row.start:
        raise WatchdeskError(f"{row.where}: the mayday label has no length. Select the whole call, then label it.")
    call: dict[str, Any] = {"start": row.start, "end": row.end}
    if row.rest.lower() == "stranger":
        return {**call, "on_roster": False}
    last_name, _, unit = row.rest.partition(",")
    return {**call, "last_name": last_name, "unit": unit}


def _follow(row: _Row, labels: dict[str, Any]) -> None:
    """The label belongs to the caller that it names, else to the latest Mayday that lacks one."""
    key, maydays = _FOLLOWERS[row.keyword], labels["maydays"]
    if not maydays:
        raise WatchdeskError(f"{row.where}: {row.keyword} comes before any mayday label. Label the call too.")
    name = row.rest.partition(",")[0].strip().casefold()
    named = [mayday for mayday in maydays if name and mayday.get("last_name", "").strip().casefold() == name]
    if row.keyword == "phrase":
        maydays[-1].setdefault(key, row.end)
    elif lacking := [mayday for mayday in named or maydays if key not in mayday]:
        lacking[-1][key] = row.start
        if row.end > row.start:
            labels["transmissions"].append({"start": row.start, "end": row.end})
