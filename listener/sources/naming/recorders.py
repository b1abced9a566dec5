"""The recorders that need no pattern from the user. To add one, add a row."""

from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from listener.sources.naming.pattern import Facts, Pattern

_pattern = cache(Pattern)


@dataclass(frozen=True)
class Recorder:
    name: str
    patterns: tuple[str, ...] = ()
    """The first that fits is used."""
    tags: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """Patterns for each tag, by FFmpeg's name for it. The first tag tells the recorder, even in a renamed file."""
    is_one_call: bool = True
    """Otherwise its file is a tape, which is added to."""
    is_untimed: bool = False
    """It writes only decoded voice, and a file can run on over several transmissions, without their pauses."""

    def match(self, stem: Path) -> Facts | None:
        found = (_pattern(text).match(stem) for text in self.patterns)
        return next((facts for facts in found if facts is not None), None)

    def wrote(self, tags: dict[str, str]) -> bool:
        return any(self._in_tag(key, tags) for key in list(self.tags)[:1])

    def in_tags(self, tags: dict[str, str]) -> Facts:
        facts: Facts = {}
        for key in self.tags:
            for place, value in self._in_tag(key, tags).items():
                facts[place] = f"{facts[place]} {value}" if place == "channel" and place in facts else value
        return facts

    def _in_tag(self, key: str, tags: dict[str, str]) -> Facts:
        return next(filter(None, (_pattern(text).match_text(tags.get(key, "")) for text in self.tags[key])), {})


_DAY_FOLDER = "<{system}/{number}/{number}/{number}/>"
_SDRTRUNK_TAIL = "<_FROM_{sdrtrunk_from}><_TONES*><_V{number}>"
_DSD_FME = "{date}_{end}_{number}_"
_DSDPLUS = "<{date}/>{time}_{number}_"
_DSDPLUS_TAIL = "_GC_{talkgroup}<[{channel}]><_><{radio}><[*]>"
_AIRBAND = "{system}_{year}{month}{day}_{hour}"

TRUNK_RECORDER = Recorder("trunk-recorder", (_DAY_FOLDER + "{talkgroup}-{unix}_<{frequency}><{number}>-call_*",))
TRANSMISSION = Recorder("trunk-recorder", (_DAY_FOLDER + "{talkgroup}-{unix}_{frequency}",))
"""With `transmissionArchive`, it also keeps each of a call's transmissions, with no call number."""
AIRBAND = Recorder("RTLSDR-Airband", (_AIRBAND + "{minute}{second}<_{frequency}>",))
AIRBAND_HOUR = Recorder("RTLSDR-Airband", (_AIRBAND + "<_{frequency}>",), is_one_call=False)

RECORDERS = (
    TRUNK_RECORDER,
    TRANSMISSION,
    Recorder(
        "SDRTrunk",
        (
            "{date}_{end}<_><_>_TO_{sdrtrunk_to}" + _SDRTRUNK_TAIL,
            "{date}_{end}<_>{system}<_{site}>__TO_{sdrtrunk_to}" + _SDRTRUNK_TAIL,
            "{date}_{end}<_>{system}<_{site}>_TO_{sdrtrunk_to}" + _SDRTRUNK_TAIL,
            "{date}_{end}<_><_>_FROM_{sdrtrunk_from}<_V{number}>",
            "{date}_{end}<_>{system}<_>_FROM_{sdrtrunk_from}<_V{number}>",
            "{date}_{end}<_>{system}_<_V{number}>",
        ),
        {
            "comment": ("*Date:{date} {end};<*System:{system};>*",),
            "title": ('{talkgroup}<"{channel}">*',),
            "artist": ("{radio}< *>",),
        },
    ),
    Recorder(
        "dsd-fme",
        (
            _DSD_FME + "{system}_PRIVATE_TGT_{number}_SRC_{radio}",  # the target is a radio, and no channel
            _DSD_FME + "{p25_system}{site}_GROUP_TGT_{talkgroup}_SRC_{radio}",
            _DSD_FME + "{system}_<GROUP>_TGT_{talkgroup}_SRC_{radio}",
            _DSD_FME + "{system}_<GROUP>_TGT_{channel}_SRC_*",
            "{date} {end} {system} - Group - DST {talkgroup} - SRC {radio}",
        ),
        is_untimed=True,
    ),
    Recorder(
        "DSDPlus",
        (
            _DSDPLUS + "{system}-{site}" + _DSDPLUS_TAIL,
            _DSDPLUS + "{system}<_Slot{number}>" + _DSDPLUS_TAIL,
            _DSDPLUS + "{system}<-*><_Slot{number}>_PC_{number}<[*]>_{radio}<[*]>",
        ),
    ),
    Recorder(
        "Uniden",
        ("{year}-{month}-{day}_{time}",),
        {
            "date": ("{date}{end}",),
            "artist": ("{system}",),
            "genre": ("{channel}",),  # the department: each may have a channel named Dispatch
            "title": ("{channel}",),
            "comment": ("<TGID><:>< >{talkgroup}", "{frequency}"),
            "encoded_by": ("UID:< >{radio}",),
        },
    ),
    AIRBAND,
    AIRBAND_HOUR,
)


def recorder_of(stem: Path) -> tuple[Recorder | None, Facts]:
    """By the name alone."""
    for recorder in RECORDERS:
        if (facts := recorder.match(stem)) is not None:
            return recorder, facts
    return None, {}
