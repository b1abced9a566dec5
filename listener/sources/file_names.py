"""What a recorder's file says by its name: trunk-recorder's, SDRTrunk's, RTLSDR-Airband's, or anyone's."""

import re
from collections import deque
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from listener.sources.base import Talkgroup
from listener.sources.recorded import Description, Turn, on_frequency, patches_in, plain, radio_id

RAW = ".raw.wav"
"""trunk-recorder's copy of a call from before its filters."""
UNFINISHED = ".mp3.tmp"
"""RTLSDR-Airband's name for a file until it is closed, which may take an hour."""

_TRUNK_RECORDER = re.compile(r"(?P<to>\d{1,9})-(?P<time>[1-7]\d{9}(?:\.\d+)?)_(?P<hz>\d+)(?P<rest>.*)", re.DOTALL)
_SLOT = re.compile(r"(\.\d)?")
_SDRTRUNK = re.compile(r"(?P<time>\d{8}_\d{6})(?:\.\d+)?_?(?P<rest>.*)", re.DOTALL)
_AIRBAND = re.compile(r"(?P<template>.+)_(?P<time>\d{8}_\d\d(?P<exact>\d{4})?)(?:_(?P<hz>\d{8,10}))?", re.DOTALL)
_TO = re.compile(r"(?:^|_)TO_(?P<kind>[A-Z]?)[:_]?(?P<id>\d{1,9})(?!\d)(?:[-_ ]*\[(?P<members>[^\]]*))?")
_FROM = re.compile(r"(?:^|_)FROM_[A-Z]?[:_]?(\d{1,9})(?!\d)")
_HERTZ = re.compile(r"(?<![\d.])(\d{8,10}(?=hz)|[1-9]\d{8}(?!\d))", re.IGNORECASE)
_MEGAHERTZ = re.compile(r"(?<![\d.])([1-9]\d\d\.\d{3,5}(?![\d.])|\d{2,3}\.\d{1,5}(?=[ _]?mhz))", re.IGNORECASE)
_UNSET_TALKGROUP = 1  # what SDRTrunk gives every analog channel unless it is told otherwise
_ZONE_STEP_S, _FARTHEST_ZONE_S, _ZONE_SLACK_S = 900, 26 * 3600, 90
_CALLS_REMEMBERED = 1000
_COPY_SLACK_S = 2.0


def stem_of(path: Path) -> Path:
    """The same for all the files of one call."""
    double = next((suffix for suffix in (RAW, UNFINISHED) if path.name.lower().endswith(suffix)), None)
    return path.with_name(path.name[: -len(double)]) if double else path.with_suffix("")


def is_trunk_recorders(stem: Path) -> bool:
    return bool(_TRUNK_RECORDER.match(stem.name))


def is_one_call(stem: Path) -> bool:
    """Otherwise it may be a tape, which is added to."""
    airband = _AIRBAND.fullmatch(stem.name)
    return is_trunk_recorders(stem) or bool(_SDRTRUNK.match(stem.name) or (airband and airband["exact"]))


def may_be_a_transmission(stem: Path) -> bool:
    """With `transmissionArchive`, trunk-recorder also keeps each of a call's transmissions, with no call number."""
    match = _TRUNK_RECORDER.match(stem.name)
    return bool(match and _SLOT.fullmatch(match["rest"]))


class WholeCalls:
    """trunk-recorder's latest calls, by which the copies of their transmissions are known."""

    def __init__(self) -> None:
        self._spans: deque[tuple[str, str, float, float]] = deque(maxlen=_CALLS_REMEMBERED)

    def add(self, stem: Path, call: Description) -> None:
        if (match := _TRUNK_RECORDER.match(stem.name)) and not may_be_a_transmission(stem):
            times = [float(match["time"]), *(turn.time or call.started + turn.pos for turn in call.turns)]
            self._spans.extend((match["to"], match["hz"], time, time + _COPY_SLACK_S) for time in times)

    def hold(self, stem: Path) -> bool:
        if not (match := _TRUNK_RECORDER.match(stem.name)) or not may_be_a_transmission(stem):
            return False
        place, time = (match["to"], match["hz"]), float(match["time"])
        return any((to, hz) == place and since - 1 <= time <= until for to, hz, since, until in self._spans)


def from_name(stem: Path, written: float, length_s: float) -> Description:
    """Audio is never passed over for its name: with no clue there, it is talkgroup 0 of its folder."""
    if match := _TRUNK_RECORDER.match(stem.name):
        talkgroup = on_frequency(Talkgroup(int(match["to"]), _system_of(stem)), match["hz"])
        return Description(talkgroup, float(match["time"]))
    call = Description(Talkgroup(0, plain(stem.absolute().parent.name)), written - length_s, name=plain(stem.name))
    with suppress(ValueError, OverflowError, OSError):  # digits that are no date
        if match := _SDRTRUNK.match(stem.name):
            return _from_sdrtrunk(call, match["rest"], _nearest_time(match["time"], written), written, length_s)
        if match := _AIRBAND.fullmatch(stem.name):
            started = _nearest_time(match["time"], call.started, or_utc=True) if match["exact"] else call.started
            talkgroup = on_frequency(Talkgroup(0, plain(match["template"])), match["hz"] or _hertz(match["template"]))
            return replace(call, talkgroup=talkgroup, started=started, end_hints=(written,))
    return replace(call, talkgroup=on_frequency(call.talkgroup, _hertz(stem.name)))


def _hertz(name: str) -> float | None:
    if match := _MEGAHERTZ.search(name):
        return float(match[1]) * 1e6
    match = _HERTZ.search(name)
    return float(match[1]) if match and int(match[1]) % 50 == 0 else None  # a serial number is on no channel step


def _system_of(stem: Path) -> str:
    """trunk-recorder files its calls under SYSTEM/YEAR/MONTH/DAY."""
    parts = stem.absolute().parts
    return plain(parts[-5]) if len(parts) > 5 and all(part.isdecimal() for part in parts[-4:-1]) else ""


def _from_sdrtrunk(call: Description, rest: str, ended: float, written: float, length_s: float) -> Description:
    to, sender = _TO.search(rest), _FROM.search(rest)
    place = re.split(r"(?:^|_)(?:TO|FROM)_|_V\d+$", rest)[0].strip("_")
    number = int(to["id"]) if to else 0
    members = patches_in(re.findall(r"\d{1,9}", to["members"] or "")) if to else ()
    error_s = abs(written - ended)
    is_another_zone = error_s < _FARTHEST_ZONE_S and (error_s + _ZONE_SLACK_S) % _ZONE_STEP_S < 2 * _ZONE_SLACK_S
    return replace(
        call,
        # With no talkgroup, only the channel's name tells one conventional channel from another.
        talkgroup=Talkgroup(number, plain(place.partition("_")[0] if number > _UNSET_TALKGROUP else place)),
        started=ended - length_s,
        turns=(Turn(src=radio_id(sender and sender[1])),),
        patches=members or ((0,) if to and to["kind"] == "P" else ()),
        end_hints=(written,) if is_another_zone else (),
    )


def _nearest_time(text: str, near: float, or_utc: bool = False) -> float:
    """When the clocks go back, an hour comes twice."""
    time = datetime.strptime(text, "%Y%m%d_%H%M%S")
    readings = [time.replace(fold=0), time.replace(fold=1), *[time.replace(tzinfo=UTC)] * or_utc]
    return min((reading.timestamp() for reading in readings), key=lambda stamp: abs(stamp - near))
