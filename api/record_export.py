"""The files of an incident's export."""

import json
import re
import struct
from collections.abc import Iterator, Sequence
from datetime import datetime

from jinja2 import Environment, PackageLoader, StrictUndefined

from api.report_formats import as_csv, render
from api.zip_stream import Member, zipped
from listener.config.time_zone import zone_of
from listener.service.state.record_contents import Contents
from listener.store.archive import Archive
from listener.store.clips import ClipFiles, pcm_bytes, wav_bytes
from listener.store.rows import Clip
from models import RATE

_SILENCE = bytes(2**20)
_WAV_HEADER = struct.Struct("<4sI8sIHHIIHH4sI")

_texts = Environment(loader=PackageLoader("api", "templates"), undefined=StrictUndefined, keep_trailing_newline=True)


def file_name(text: str) -> str:
    """Names come from outside, so only their letters and digits are used."""
    return re.sub(r"[^A-Za-z0-9]+", "-", text)[:40].strip("-")


class Export:
    def __init__(self, archive: Archive, contents: Contents, time_zone: str | None, by: str, now: float) -> None:
        self._archive, self._contents, self._time_zone, self._by, self._now = archive, contents, time_zone, by, now
        self._files = ClipFiles(archive.folder)
        heard = [channel for channel, clips in contents.clips.items() if clips]
        self._tracks = {name: f"audio/{number:02}-{file_name(name)}.wav" for number, name in enumerate(heard, 1)}
        self._saved: dict[Clip, str] = {}

    @property
    def name(self) -> str:
        record = self._contents.record
        return "-".join(filter(None, ("incident", file_name(record.name), f"{self._local(record.since):%Y%m%d}.zip")))

    def chunks(self) -> Iterator[bytes]:
        return zipped(self._members(), self._local(self._now))

    def _members(self) -> Iterator[Member]:
        """The audio comes first, so that the rest can say what proved to be missing."""
        contents = self._contents
        for channel, name in self._tracks.items():
            size = 2 * round(contents.length_s * RATE)
            yield Member(name, self._track(contents.clips[channel], size), size)
            for clip in contents.clips[channel]:
                for _, samples in self._files.read([clip]):
                    self._saved[clip] = f"transmissions/{clip.name.replace('/', '-')}.wav"
                    yield Member(self._saved[clip], [wav_bytes(samples)])
        for record in contents.maydays:
            for kind in ("html", "json"):
                document = render(self._archive, record, kind, self._time_zone)
                yield Member(f"maydays/mayday-{record.mayday.id}.{kind}", [document])
        yield Member("transcript.csv", [as_csv(self._transcript())])
        yield Member("events.jsonl", ["".join(f"{entry.body}\n" for entry in contents.events).encode()])
        manifest = self._manifest()
        yield Member("manifest.json", [json.dumps(manifest, indent=1).encode()])
        yield Member("README.txt", [_texts.get_template("export.txt").render(manifest).encode(errors="replace")])

    def _track(self, clips: Sequence[Clip], size: int) -> Iterator[bytes]:
        """Where two transmissions overlap, the earlier is heard to its end. Each is also saved whole."""
        yield _WAV_HEADER.pack(b"RIFF", size + 36, b"WAVEfmt ", 16, 1, 1, RATE, 2 * RATE, 2, 16, b"data", size)
        written = 0
        for clip in clips:
            for _, samples in self._files.read([clip]):
                place = 2 * round((clip.at - self._contents.origin) * RATE)
                yield from _silence(place - written)
                written = max(written, place)
                audio = pcm_bytes(samples)[written - place : size - place]
                yield audio
                written += len(audio)
        yield from _silence(size - written)

    def _transcript(self) -> Iterator[tuple[object, ...]]:
        yield "time", "seconds_into_tracks", "length_s", "channel", "radio_id", "words_machine_made", "audio"
        for spoken in self._contents.transcript:
            place, length_s = round(spoken.start - self._contents.origin, 2), round(spoken.end - spoken.start, 2)
            audio = self._saved.get(spoken.clip) if spoken.clip else None
            yield self._stamp(spoken.start), place, length_s, spoken.channel, spoken.radio_id, spoken.words, audio

    def _manifest(self) -> dict[str, object]:
        contents, record = self._contents, self._contents.record
        stretches = [
            {"channel": it.channel, "since": self._stamp(it.since), "until": self._stamp(min(it.until, self._now))}
            for it in record.spans
        ]
        return {
            "incident": record.name,
            "address": record.address,
            "department": record.department,
            "since": self._stamp(record.since),
            "until": self._stamp(min(record.until, self._now)),
            "still_open": record.until > self._now,
            "exported_by": self._by,
            "exported_at": self._stamp(self._now),
            "tracks_begin": self._stamp(contents.origin),
            "tracks": {channel: self._tracks.get(channel) for channel in contents.clips},
            "stretches": stretches,
            "transmissions": len(contents.transcript),
            "without_audio": sum(spoken.clip not in self._saved for spoken in contents.transcript),
            "without_words": sum(spoken.words is None for spoken in contents.transcript),
            "maydays": [
                {"id": it.mayday.id, "who": it.mayday.who, "drill": it.mayday.drill} for it in contents.maydays
            ],
            "faults": [
                fault.model_dump() | {"since": self._zoned(fault.since), "until": self._zoned(fault.until)}
                for fault in contents.faults
            ],
        }

    def _local(self, at: float) -> datetime:
        return datetime.fromisoformat(self._contents.record.stamp(at)).astimezone(zone_of(self._time_zone))

    def _stamp(self, at: float) -> str:
        return self._local(at).isoformat(timespec="milliseconds")

    def _zoned(self, time: str | None) -> str | None:
        return time and self._stamp(self._contents.record.at(time))


def _silence(size: int) -> Iterator[bytes]:
    for done in range(0, size, len(_SILENCE)):
        yield _SILENCE[: size - done]
