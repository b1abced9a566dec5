"""All that the log has of one incident's record, gathered for an export. The audio itself stays on the disk."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import floor

from listener.incident.observations import RefusedError
from listener.runtime.views import MaydayRecord
from listener.service.state.incident_records import IncidentRecord
from listener.service.state.outages import Fault, faults_between
from listener.store.archive import Archive
from listener.store.rows import Clip, Entry

MAX_HOURS = 24
MAX_TRACK_HOURS = 100
"""Of all channels together, with their silences."""
MAX_ROWS = 100_000
"""Of transmissions, and of events."""
MAX_MAYDAYS = 200
_LONGEST_TRANSMISSION_S = 60.0
_IN_PARTS = "Export it in parts, each with its own start and end."


@dataclass(frozen=True)
class Spoken:
    """One transmission. It may have lost its audio, or never have had words."""

    channel: str
    start: float
    end: float
    words: str | None
    radio_id: int | None
    clip: Clip | None


@dataclass(frozen=True)
class Contents:
    record: IncidentRecord
    origin: float
    """Where every track begins: a whole second of the wall clock."""
    length_s: float
    clips: dict[str, list[Clip]]
    """By channel, the earliest first."""
    transcript: list[Spoken]
    events: list[Entry]
    """Other than transcripts."""
    maydays: Sequence[MaydayRecord]
    faults: list[Fault]


def gather(archive: Archive, record: IncidentRecord, maydays: Sequence[MaydayRecord], now: float) -> Contents:
    """Raises RefusedError if it is more than one export holds."""
    if len(maydays) > MAX_MAYDAYS:
        raise RefusedError(f"It has over {MAX_MAYDAYS} Maydays, which is the limit of one export. {_IN_PARTS}")
    clips: set[Clip] = set()
    entries: dict[int, Entry] = {}
    for span in record.spans:
        clips.update(archive.clips(span.channel, span.since, span.until, MAX_ROWS + 1))
        logged = archive.events_on(replace(span, since=span.since - _LONGEST_TRANSMISSION_S), MAX_ROWS + 1)
        entries |= {entry.id: entry for entry in logged if _last_moment(entry) >= span.since}
        if max(len(clips), len(entries), len(logged)) > MAX_ROWS:
            raise RefusedError(f"It has over {MAX_ROWS:,} lines, which is the limit of one export. {_IN_PARTS}")
    by_channel: dict[str, list[Clip]] = {channel: [] for channel in record.channels}
    for clip in sorted(clips, key=lambda clip: clip.at):
        by_channel[clip.channel].append(clip)
    origin = floor(min([record.since, *(clip.at for clip in clips)]) - record.lead) + record.lead
    length_s = max((clip.until for clip in clips), default=origin) - origin
    _refuse_if_too_long(length_s / 3600, sum(map(bool, by_channel.values())))
    events = [entries[number] for number in sorted(entries)]
    transcript = _transmissions([entry for entry in events if entry.type == "transcript"], by_channel)
    return Contents(
        record=record,
        origin=origin,
        length_s=length_s,
        clips=by_channel,
        transcript=sorted(transcript, key=lambda spoken: spoken.start),
        events=[entry for entry in events if entry.type != "transcript"],
        maydays=maydays,
        faults=faults_between(archive, by_channel, record.since - record.lead, min(record.until, now) - record.lead),
    )


def _last_moment(entry: Entry) -> float:
    return float(entry.fields()["end"]) if entry.type == "transcript" else entry.at


def _refuse_if_too_long(hours: float, tracks: int) -> None:
    if hours > MAX_HOURS or hours * tracks > MAX_TRACK_HOURS:
        raise RefusedError(
            f"Its audio runs for {hours:.1f} hours on {tracks} channel{'s' * (tracks > 1)}. One export holds "
            f"{MAX_HOURS} hours, and {MAX_TRACK_HOURS} of all channels together. {_IN_PARTS}"
        )


def _transmissions(transcripts: Sequence[Entry], clips: dict[str, list[Clip]]) -> Iterator[Spoken]:
    wordless = {clip for own in clips.values() for clip in own}
    for fields in map(Entry.fields, transcripts):
        own, start, end = clips[fields["channel"]], fields["start"], fields["end"]
        # A clip begins before its words, and so may reach back over the end of the one before it.
        after = bisect_right(own, end, key=lambda clip: clip.at)
        overlapping = (clip for clip in own[max(0, after - 3) : after] if clip.until > start)
        clip = min(overlapping, key=lambda clip: abs(clip.until - end), default=None)
        wordless -= {clip}
        yield Spoken(fields["channel"], start, end, fields["text"], fields.get("radio_id"), clip)
    yield from (Spoken(clip.channel, clip.at, clip.until, None, None, clip) for clip in wordless)
