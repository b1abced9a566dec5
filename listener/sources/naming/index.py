"""A logging recorder's list of its files, in CSV: a row for each, with its time, channel and radio."""

import csv
import io
import re
import unicodedata
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from itertools import islice
from pathlib import Path

from dateutil import parser

from listener.config.text_files import read_text
from listener.sources.naming.pattern import PLACES, Facts
from models import WatchdeskError

MAX_BYTES = 50 * 1024**2

_HEADER_LINES = 50
_DELIMITERS = ",;\t|"
# In small letters, with no spaces or signs. Of two columns for one fact, the earlier heading here is used.
_HEADINGS = {
    "file": r"(audio|wave?|recording|media)?file(name|path)?|path|recording(name|path)?|audio|wav",
    "date": r"(start|call|recording|local)?date|day",
    "start": r"(call|recording|local)?(start(ed)?|begin)(at|date)?(time)?|(call|local)?(date(and)?)?time|timestamp"
    r"|recorded(at)?",
    "end": r"(call|recording|local)?(end(ed)?|stop)(at|date)?(time)?",
    "channel": r"(channel|talkgroup|tg)(name|alias|label|tag)|alphatag|chan(nel)?(id|no|number)?|ch|resource|line",
    "talkgroup": r"(talkgroup|tg|group)(id|no|number)?|target(id)?",
    "radio": r"radio(id)?|rid|uid|unitid|subscriber(id)?|(source|src)(id)?|from|ani|unit",
    "system": r"system(name)?",
    "frequency": r"freq(uency)?(m?hz)?",
}
_TWO_WAYS = re.compile(r"(?<![\d:./-])(\d\d?)([-./])(\d\d?)\2(?:20)?\d\d(?!\d)")
_SWALLOWED_ROW = re.compile(r"\n.*\.(?:wav|flac|m4a|mp3|ogg|opus|aac)\W", re.IGNORECASE)  # by a stray quote
_NO_VALUE = re.compile(r"-*|n/?a|nan|null|none|#.*[!?]|#n/a", re.IGNORECASE)
_EXCELS_DAY_ZERO = datetime(1899, 12, 30)
_DEFAULTS = datetime(2000, 1, 1, 0, 0, 0), datetime(2004, 3, 2, 1, 1, 1)  # what differs between them was not stated


def columns_in(headings: list[str]) -> dict[str, int]:
    """The place of each fact that the headings name. A file's own tags may have the same names."""
    words = [re.sub(r"[^a-z]|utc|gmt|\(local\)", "", heading.lower()) for heading in headings]
    columns = {}
    for fact, expression in _HEADINGS.items():
        for choice in re.split(r"\|(?![^()]*\))", expression):
            if found := [index for index, word in enumerate(words) if re.fullmatch(choice, word)]:
                columns[fact] = found[0]
                break
    return columns


def facts_in(row: Mapping[str, str], is_day_first: bool = False, is_utc: bool = False) -> Facts:
    """`row` is by the keys of `columns_in`. A time with no seconds is of no use against a deadline of ten."""
    facts = {key: row[key] for key in ("channel", "talkgroup", "radio", "system", "frequency") if row.get(key)}
    for key in {"talkgroup", "radio"} & facts.keys():
        facts[key] = re.sub(r"^(\d+)[.,]0+$|[,. '\xa0\u202f](?=\d{3}(?!\d))", r"\1", facts[key])
    if not facts.get("talkgroup", "0").isdecimal():
        facts.setdefault("channel", facts.pop("talkgroup"))
    for column, place in ("start", "time"), ("date", "time"), ("end", "end"):
        if re.fullmatch(PLACES["unix"], text := row.get(column, "")) and place == "time":
            return facts | {"unix": text}
        if moment := _moment(text, is_day_first) or _moment(f"{row.get('date', '')} {text}", is_day_first):
            zone = "Z" if moment.tzinfo or is_utc else ""
            moment = moment.astimezone(UTC) if moment.tzinfo else moment
            return facts | {"date": moment.date().isoformat(), place: f"{moment:%H%M%S.%f}{zone}"}
    return facts


def _moment(text: str, is_day_first: bool) -> datetime | None:
    if re.fullmatch(r"[3-6]\d{4}[.,]\d{5,}", text):
        return _EXCELS_DAY_ZERO + timedelta(seconds=round(float(text.replace(",", ".")) * 86400))
    is_day_first = is_day_first and bool(_TWO_WAYS.search(text))
    with suppress(ValueError, OverflowError), warnings.catch_warnings(action="ignore"):  # of a zone such as CST
        one, other = (parser.parse(text[:100], default=default, dayfirst=is_day_first) for default in _DEFAULTS)
        return one if one == other else None
    return None


class Index:
    """It is read again when it changes, since a recorder adds to it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.flaw: str | None = None
        """Why it could not be read just now. What it held before still serves."""
        self.has_two_readings = False
        """Nothing shows whether its dates begin with the month, as they are taken to, or with the day."""
        self._keys: list[str] = []
        self._rows: dict[str, list[tuple[str, ...]]] = {}
        self._talkgroups: dict[str, str] = {}
        self._is_utc = self._is_day_first = False
        self._stamp: tuple[int, int] | None = (-1, -1)
        self._refresh()

    @property
    def has_headings(self) -> bool:
        self._refresh()
        return bool(self._keys)

    def lists(self, stem: Path) -> bool:
        return self._row(stem) is not None

    def facts(self, stem: Path) -> Facts | None:
        row = self._row(stem)
        if row is None:
            return None
        facts = facts_in(row, self._is_day_first, self._is_utc)
        if "talkgroup" not in facts and (number := self._talkgroups.get(facts.get("channel", ""))):
            facts["talkgroup"] = number  # or one empty cell would part this call from its channel
        return facts

    def _row(self, stem: Path) -> dict[str, str] | None:
        """The index may name the folders as they were on the recorder, so the row that shares the most is taken."""
        self._refresh()
        own = [name.casefold() for name in reversed(stem.parent.parts)]
        rows = defaultdict(list)
        for cells in self._rows.get(unicodedata.normalize("NFC", stem.name).casefold(), ()):
            folders = _parts(cells[0])[-2::-1]
            shared = next((n for n, pair in enumerate(zip(own, folders, strict=False)) if pair[0] != pair[1]), None)
            rows[len(folders) if shared is None else shared].append(cells)
        best = rows[max(rows)] if rows else []
        return dict(zip(self._keys, best[0], strict=True)) if len(set(best)) == 1 else None

    def _refresh(self) -> None:
        stamp = None
        with suppress(OSError):
            status = self.path.stat()
            stamp = status.st_size, status.st_mtime_ns
        if stamp != self._stamp:
            self._stamp, self.flaw = stamp, None
            try:
                if self.path.exists() and not self.path.is_file():  # a pipe would never end
                    raise WatchdeskError(f"The index {self.path} is not a file. Give a CSV file.")
                self._read()
            except (WatchdeskError, OSError) as error:
                self.flaw = str(error)

    def _read(self) -> None:
        headings, records = self._table(read_text(self.path, "index", MAX_BYTES))
        columns, rows = columns_in(headings), defaultdict(list)
        firsts, seconds, talkgroups = set(), set(), {}
        try:
            for record in records:
                cells = tuple(_cell(record, index) for index in columns.values())
                if any(_SWALLOWED_ROW.search(cell) for cell in record):
                    raise csv.Error
                rows[re.sub(r"\.[a-z][a-z\d]{1,3}$", "", _parts(cells[0])[-1])].append(cells)
                row = dict(zip(columns, cells, strict=True))
                if row.get("channel") and row.get("talkgroup", "").isdecimal():
                    talkgroups[row["channel"]] = row["talkgroup"]
                if match := _TWO_WAYS.search(" ".join(cells[1:3])):
                    firsts.add(int(match[1]))
                    seconds.add(int(match[3]))
        except csv.Error:
            raise WatchdeskError(f'The index {self.path} has a quote (") that is not closed. Correct it.') from None
        self._keys, self._rows, self._talkgroups = list(columns), dict(rows), talkgroups
        times = " ".join(headings[columns[key]] for key in ("date", "start", "end") if key in columns)
        self._is_utc = bool(re.search("utc|gmt", times, re.IGNORECASE))
        self._is_day_first = max(firsts, default=0) > 12
        self.has_two_readings = max(firsts | seconds, default=0) <= 12 and len(firsts | seconds) > 1

    def _table(self, text: str) -> tuple[list[str], Iterator[list[str]]]:
        for delimiter in _DELIMITERS:
            records = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
            with suppress(csv.Error):
                for headings in islice(records, _HEADER_LINES):
                    if "file" in (columns := columns_in(headings[:100])) and len(columns) > 1:
                        return headings[:100], records
        raise WatchdeskError(
            f"The index {self.path} has no row of headings that Watchdesk knows. Head its columns File, and any of "
            "Start, Channel, Talkgroup and Radio."
        )


def _cell(record: list[str], index: int) -> str:
    text = " ".join(record[index].split()) if index < len(record) else ""
    text = text[2:-1] if text.startswith('="') else text  # how exports stop Excel from reading a number
    return "" if _NO_VALUE.fullmatch(text) else unicodedata.normalize("NFC", text)


def _parts(path: str) -> list[str]:
    return re.split(r"[/\\]", path.casefold())
