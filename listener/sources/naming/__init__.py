"""Which channel, time and radio a recording belongs to.

Each is taken from the first of these that gives it: the folder's index, the user's pattern, a known recorder's name,
the file's tags, and a guess. Audio is never passed over for its name, and a guess always comes with its `Doubt`.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from listener.sources.base import Talkgroup
from listener.sources.naming import guess
from listener.sources.naming.facts import (
    FileTimes,
    has_channel,
    has_date,
    patches_of,
    radio_in,
    start_in,
    talkgroup_in,
)
from listener.sources.naming.index import Index, columns_in, facts_in
from listener.sources.naming.pattern import Facts, Pattern
from listener.sources.naming.recorders import (
    AIRBAND,
    AIRBAND_HOUR,
    RECORDERS,
    TRANSMISSION,
    TRUNK_RECORDER,
    recorder_of,
)
from listener.sources.recorded import Description, Doubt, Turn, plain
from models import WatchdeskError

MAX_INDEXES = 40
"""Of the CSV files in a folder, this many are looked at."""

_GUESS = "a guess"
_ZONE_STEP_S, _FARTHEST_ZONE_S, _ZONE_SLACK_S = 900, 26 * 3600, 90

_Told = list[tuple[str, Facts]]
"""Facts, each lot with who gave it. The most trusted come first."""


class Naming:
    """One folder's."""

    def __init__(self, folder: Path, pattern: str | None = None, index: Path | None = None) -> None:
        """With no `index`, any that lies in the folder is used. Raises `WatchdeskError` for a bad pattern."""
        self._folder = folder.absolute()
        self._pattern = Pattern(pattern) if pattern else None
        if self._pattern and not self._pattern.holds_a_fact:
            raise WatchdeskError(f"The pattern {pattern!r} has no place. Write it like {{date}}_{{time}}_{{channel}}.")
        self._given_index = Index(index) if index else None
        self._tables: dict[Path, Index] = {}
        self._indexes: list[Index] = []
        self._find_indexes()

    def require_a_fit(self, stems: Iterable[Path]) -> None:
        """Refuses a pattern, or an index that was given, which fits none of these recordings."""
        pattern, index, last = self._pattern, self._given_index, None
        if index and index.flaw:
            raise WatchdeskError(index.flaw)
        for stem in stems:
            last = stem.absolute()
            pattern = pattern if pattern and pattern.match(last) is None else None
            index = index if index and not index.lists(last) else None
            if not pattern and not index:
                return
        if last and pattern:
            better = guess.pattern_for(last, self._folder, FileTimes(0, 0))
            advice = f"Try {better.text}" if better else "It must fit the whole name."
            raise WatchdeskError(f"The pattern {pattern.text!r} fits no file, such as {self._shown(last)}. {advice}")
        if last and index:
            raise WatchdeskError(f"The index {index.path} lists none of the files, such as {self._shown(last)}.")

    def awaits_its_row(self, stem: Path) -> bool:
        """A recorder may write a file before it adds it to the index."""
        self._find_indexes()
        return bool(self._indexes) and not any(index.lists(stem.absolute()) for index in self._indexes)

    def describe(self, stem: Path, file: FileTimes, tags: dict[str, str], suffix: str = ".mp3") -> Description:
        stem = stem.absolute()
        told = self._told(stem, tags, suffix)
        where = next(((who, facts) for who, facts in told if has_channel(facts)), None)
        starts = ((who, facts, start_in(facts, file, may_be_utc=who == AIRBAND.name)) for who, facts in told)
        when = next(((who, facts, start) for who, facts, start in starts if start is not None), None)
        is_in_doubt = not where or not when or where[0] == AIRBAND.name or not has_date(when[1])
        pattern = guess.pattern_for(stem, self._folder, file) if is_in_doubt else None
        guessed = (pattern and pattern.match(stem)) or {}
        if not when and (start := start_in(guessed, file)) is not None:
            when = _GUESS, guessed, start
        # A guessed radio would name a firefighter, so it is never used.
        radio = next(filter(None, (radio_in(facts) for _, facts in told)), None)
        call = Description(
            talkgroup_in(self._with_frequency(*where)) if where else self._guessed_talkgroup(stem, guessed),
            when[2] if when else file.started,
            (Turn(src=radio),),
            patches_of(where[1]) if where else (),
            name="" if where and where[0] == TRUNK_RECORDER.name else plain(stem.name),
            read_by=where[0] if where else _GUESS,
            is_untimed=any(each.is_untimed and each.name in dict(told) for each in RECORDERS),
        )
        about_channel = self._channel_doubt(call, bool(where), guessed)
        about_time = self._time_doubt(*when[:2]) if when else "its time is taken from when the file was written"
        if when and (about_time or when[0] == AIRBAND.name or _is_another_zone(call.started - file.started)):
            call = replace(call, end_hints=(file.written,))
        if cause := ", and ".join(filter(None, [about_channel, about_time])):
            is_of_copies = not about_channel and not when
            call = replace(call, doubt=Doubt(self._shown(stem), cause, self._to_try(pattern), is_of_copies))
        return call

    def _find_indexes(self) -> None:
        if self._given_index:
            self._indexes = [self._given_index]
            return
        with suppress(OSError):  # listing it will say why
            paths = sorted(self._folder.glob("[!.]*.[cCtT][sS][vV]"))[-MAX_INDEXES:]
            self._tables = {path: self._tables.get(path) or Index(path) for path in paths}
        self._indexes = [table for table in self._tables.values() if table.has_headings]

    def _told(self, stem: Path, tags: dict[str, str], suffix: str) -> _Told:
        told: _Told = [(index.path.name, facts) for index in self._indexes if (facts := index.facts(stem))]
        if self._pattern:
            told.append(("the pattern", self._pattern.match(stem) or {}))
        named, facts = recorder_of(stem)
        # Many recorders' names have the shape of RTLSDR-Airband's, but it writes only MP3.
        if named and (named not in (AIRBAND, AIRBAND_HOUR) or ".mp3" in suffix.lower()):
            told.append((named.name, facts))
        told += [(each.name, each.in_tags(tags)) for each in RECORDERS if each is named or each.wrote(tags)]
        if tags and named not in (TRUNK_RECORDER, TRANSMISSION):
            values = list(tags.values())
            row = {key: values[place].strip() for key, place in columns_in(list(tags)).items()}
            row.pop("date", None)  # most programs put the day of the export there
            told.append(("its tags", facts_in(row)))
        return told

    @staticmethod
    def _with_frequency(who: str, facts: Facts) -> Facts:
        """RTLSDR-Airband's users often write the frequency into its template."""
        if who == AIRBAND.name and "frequency" not in facts:
            return facts | {"frequency": guess.frequency_in(facts["system"])}
        return facts

    def _guessed_talkgroup(self, stem: Path, guessed: Facts) -> Talkgroup:
        """Talkgroup 0 passes every filter, so a wrong guess drops nothing."""
        folder = stem.parents[min(guess.own_folders(stem), len(stem.parents) - 1)].name
        system = guessed.get("channel") or guessed.get("talkgroup") or folder
        return talkgroup_in({"system": system, "frequency": guessed.get("frequency") or guess.frequency_in(stem.name)})

    @staticmethod
    def _channel_doubt(call: Description, is_told: bool, guessed: Facts) -> str:
        if not is_told:
            return "its channel is guessed from its name" if guessed else "its channel is taken to be its folder"
        if call.read_by == AIRBAND.name and "radio" in guessed:
            return "a number that may be a radio's is taken as part of its channel"
        return ""

    def _time_doubt(self, who: str, facts: Facts) -> str:
        if not has_date(facts):
            return "its date is taken from when the file was written"
        if who == _GUESS:
            return "the time in its name is taken as its " + ("end" if "end" in facts else "start")
        if any(index.has_two_readings for index in self._indexes if index.path.name == who):
            return f"the dates in {plain(who)} are read month first (write them like 2031-05-17 to be sure)"
        return ""

    def _to_try(self, guessed: Pattern | None) -> str:
        return guessed.text if guessed else "" if self._indexes else "{channel}/*"

    def _shown(self, stem: Path) -> str:
        return plain(str(stem.relative_to(self._folder) if stem.is_relative_to(self._folder) else stem.name))


def _is_another_zone(error_s: float) -> bool:
    """The name and the file differ by whole quarters of an hour."""
    error_s = abs(error_s)
    return error_s < _FARTHEST_ZONE_S and (error_s + _ZONE_SLACK_S) % _ZONE_STEP_S < 2 * _ZONE_SLACK_S
