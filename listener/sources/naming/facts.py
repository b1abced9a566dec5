"""What facts mean, whether a name, a tag or an index gave them: a talkgroup, a time and a radio."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta

from listener.sources.base import Talkgroup
from listener.sources.naming.pattern import Facts
from listener.sources.recorded import on_frequency, own_id, patches_in, plain, radio_id

_CHANNEL_PLACES = {"channel", "talkgroup", "system", "frequency", "sdrtrunk_to", "p25_system"}
_UNSET_TALKGROUP = 1  # what SDRTrunk gives every analog channel unless it is told otherwise
_MILLISECONDS_FROM = 1e11
_HOUR_S = 3600 + 120  # a recorder closes its hour's file a little late
_CLOCK = re.compile(r"(\d\d?)\D?(\d\d)\D?(\d\d)s?(\.\d+)?[ _]?([ap]m|z)?", re.IGNORECASE)
_DATE = re.compile(r"(\d{4})\D?(\d\d?)\D?(\d\d?)")


@dataclass(frozen=True)
class FileTimes:
    written: float
    length_s: float

    @property
    def started(self) -> float:
        """If it was written as it was spoken, and has not been copied since."""
        return self.written - self.length_s


def has_channel(facts: Facts) -> bool:
    return not _CHANNEL_PLACES.isdisjoint(facts)


def has_date(facts: Facts) -> bool:
    return "unix" in facts or "date" in facts or {"year", "month", "day"} <= facts.keys()


def talkgroup_in(facts: Facts) -> Talkgroup:
    number = radio_id(facts.get("talkgroup") or own_id(facts.get("sdrtrunk_to", "").partition("[")[0])) or 0
    system, channel = facts.get("system") or facts.get("p25_system", ""), facts.get("channel", "")
    if number <= _UNSET_TALKGROUP:  # only the site tells one conventional channel from another
        system = f"{system}_{facts.get('site', '')}"
    system = plain(system.strip("_"))
    if number:
        return Talkgroup(number, system, plain(channel))
    if plain(channel):
        return Talkgroup(0, plain(f"{system}-{channel}" if system else channel), is_named=True)
    return on_frequency(Talkgroup(0, system), _hertz(facts.get("frequency", "")))


def patches_of(facts: Facts) -> tuple[int, ...]:
    to, _, listed = facts.get("sdrtrunk_to", "").partition("[")
    members = patches_in([own_id(member) for member in re.split(r"__+|--+|,", listed)])
    return members or ((0,) if to.upper().startswith("P") else ())


def radio_in(facts: Facts) -> int | None:
    return radio_id(facts.get("radio") or own_id(facts.get("sdrtrunk_from", "")))


def start_in(facts: Facts, file: FileTimes, may_be_utc: bool = False) -> float | None:
    """Unix seconds. Of the times that the facts could mean, it is the nearest to the file's own."""
    with suppress(ValueError, OverflowError, OSError):  # digits that are no date
        if "unix" in facts:
            number = float(facts["unix"])
            return number / 1000 if number > _MILLISECONDS_FROM else number
        if clock := _clock(facts):
            ahead_s = 0.0 if "time" in facts or "hour" in facts else file.length_s
            starts = (moment.timestamp() - ahead_s for moment in _moments(facts, clock, file, may_be_utc))
            start = min(starts, key=lambda start: abs(start - file.started))
            is_its_hour = "hour" in facts and "minute" not in facts and file.written < start + _HOUR_S
            return file.started if is_its_hour else start
    return None


def _moments(facts: Facts, clock: time, file: FileTimes, may_be_utc: bool) -> list[datetime]:
    """When the clocks go back, an hour comes twice."""
    written = date.fromtimestamp(file.written)
    days = [_date(facts)] if has_date(facts) else [written, written - timedelta(days=1)]
    clocks = [clock, clock.replace(fold=1)]
    if may_be_utc:
        clocks.append(clock.replace(tzinfo=UTC))
    return [datetime.combine(day, each) for day in days for each in clocks]


def _date(facts: Facts) -> date:
    match = _DATE.fullmatch(facts.get("date", ""))
    year, month, day = map(int, match.groups() if match else (facts["year"], facts["month"], facts["day"]))
    return date(year + 2000 if year < 100 else year, month, day)


def _clock(facts: Facts) -> time | None:
    if "hour" in facts:
        return time(int(facts["hour"]), int(facts.get("minute", 0)), int(facts.get("second", 0)))
    if not (match := _CLOCK.fullmatch(facts.get("time") or facts.get("end", ""))):
        return None
    hour, mark = int(match[1]), (match[5] or "").lower()
    if mark in ("am", "pm") and hour <= 12:
        hour = hour % 12 + (12 if mark == "pm" else 0)
    return time(hour, int(match[2]), int(match[3]), int(float(match[4] or 0) * 1e6), UTC if mark == "z" else None)


def _hertz(text: str) -> float | None:
    with suppress(ValueError):
        number = float(text.lower().replace(",", ".").rstrip("mhz_ "))
        return number * 1e6 if number < 1e4 else number
    return None
