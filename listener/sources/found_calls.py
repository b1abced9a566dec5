"""The calls in a folder of old recordings: which are wanted, on what channel, and their audio."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from listener.config.configuration import Configuration
from listener.sources.base import RecordedCall
from listener.sources.copies import Copies, Copy
from listener.sources.file_names import WholeCalls, may_be_a_transmission
from listener.sources.growing_file import whole_phrases
from listener.sources.naming import Naming
from listener.sources.patches import Patches
from listener.sources.recorded import Description
from listener.sources.recorder_files import CallFiles
from models import RATE


@dataclass(frozen=True)
class FoundCall:
    channel: str
    description: Description
    files: CallFiles


def describe(files: CallFiles, naming: Naming) -> tuple[Description | None, str | None]:
    """As `CallFiles.describe`, on its own talkgroup and at the time of its first speaker."""
    description, flaw = files.describe(naming)
    return _at_its_time(description.as_patched()[0]) if description else None, flaw


def _at_its_time(call: Description) -> Description:
    """A start that is hours before the first speaker would put the call among the wrong neighbours."""
    first = call.turns[0].time if call.turns else None
    is_borne_out = first and first > call.started and any(0 <= hint - first < 3600 for hint in call.end_hints[:1])
    return replace(call, started=first) if first and is_borne_out else call


def turn_of(stem: Path, call: Description) -> float:
    """A whole call comes before the copies of its transmissions."""
    return call.started + 2 * may_be_a_transmission(stem)


def wanted_calls(
    described: Iterable[tuple[Path, Description, CallFiles]], configuration: Configuration
) -> Iterator[FoundCall]:
    """Give them by `turn_of`. It leaves out what is filtered, and the copies of a call's transmissions.

    Other copies are told by their audio.
    """
    patches, whole_calls = Patches(configuration), WholeCalls()
    for stem, call, files in described:
        is_a_copy = not files.sidecar and whole_calls.hold(stem)
        if not is_a_copy and (channel := patches.channel(call.talkgroup, "talkgroup", call.started)):
            yield FoundCall(channel, call, files)
        if files.audio and files.audio.exists() and files.audio.stat().st_size:
            whole_calls.add(stem, call)


@dataclass(frozen=True)
class Part:
    """A tape, having no JSON, may be of any length, and is heard in parts."""

    calls: list[RecordedCall]
    """Its emergency, if it has one, and each side that differs."""
    seconds: float
    rest: int | None
    """The sample at which the next part begins."""
    flaw: str | None


def read_part(found: FoundCall, first: int, max_s: float) -> Part:
    """From the sample `first`."""
    described, from_s = found.description, first / RATE
    reading = found.files.read_sides(described, max_s, from_s)
    channels, rest, flaw = reading.channels, None, reading.flaw
    if reading.has_more and channels.size and not found.files.sidecar:
        channels, length = whole_phrases(channels)
        rest, flaw = first + length, None
    flags = [described.flag()] if described.emergency and not first else []
    own = replace(described, emergency=False)
    if first:  # so that it is never taken for a copy of another part
        own = replace(own, name=f"{own.name}+{first}")
    return Part([*flags, *own.with_sides(channels, from_s)], channels.shape[1] / RATE, rest, flaw)


def not_yet_heard(calls: Iterable[RecordedCall], copies: Copies) -> list[RecordedCall]:
    """Adds them to `copies`."""
    new = []
    for call in calls:
        if not copies.repeats(copy := Copy.of(call)):
            copies.add(copy)
            new.append(call)
    return new
