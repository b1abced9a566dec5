"""Which of a recorder's files are one call, and which are only copies of part of one."""

from collections import deque
from pathlib import Path

from listener.sources.naming.recorders import TRANSMISSION, TRUNK_RECORDER, recorder_of
from listener.sources.recorded import Description

RAW = ".raw.wav"
"""trunk-recorder's copy of a call from before its filters."""
UNFINISHED = ".mp3.tmp"
"""RTLSDR-Airband's name for a file until it is closed, which may take an hour."""

_CALLS_REMEMBERED = 1000
_COPY_SLACK_S = 2.0


def stem_of(path: Path) -> Path:
    """The same for all the files of one call."""
    double = next((suffix for suffix in (RAW, UNFINISHED) if path.name.lower().endswith(suffix)), None)
    return path.with_name(path.name[: -len(double)]) if double else path.with_suffix("")


def is_trunk_recorders(stem: Path) -> bool:
    return TRUNK_RECORDER.match(stem) is not None or may_be_a_transmission(stem)


def is_one_call(stem: Path) -> bool:
    """Otherwise it may be a tape, which is added to."""
    recorder, _ = recorder_of(stem)
    return bool(recorder and recorder.is_one_call)


def may_be_a_transmission(stem: Path) -> bool:
    return TRANSMISSION.match(stem) is not None


class WholeCalls:
    """trunk-recorder's latest calls, by which the copies of their transmissions are known."""

    def __init__(self) -> None:
        self._spans: deque[tuple[str, str, float]] = deque(maxlen=_CALLS_REMEMBERED)

    def add(self, stem: Path, call: Description) -> None:
        if facts := TRUNK_RECORDER.match(stem):
            times = [float(facts["unix"]), *(turn.time or call.started + turn.pos for turn in call.turns)]
            self._spans.extend((facts["talkgroup"], _without_slot(facts.get("frequency", "")), time) for time in times)

    def hold(self, stem: Path) -> bool:
        if not (facts := TRANSMISSION.match(stem)):
            return False
        place, time = (facts["talkgroup"], _without_slot(facts["frequency"])), float(facts["unix"])
        return any((to, hz) == place and -1 <= time - start <= _COPY_SLACK_S for to, hz, start in self._spans)


def _without_slot(frequency: str) -> str:
    return frequency.partition(".")[0]
