"""A hit's audio, cut from the recordings themselves with each file at its own time."""

from pathlib import Path

import numpy as np

from listener.store.clips import wav_bytes
from listener.store.files import replace_file
from listener.vetting import parts
from listener.vetting.ears import Ears
from listener.vetting.hits import Hit
from listener.vetting.work import PARTS, digest, storable
from models import RATE

AUDIO = "audio"

_LONGEST_SPAN_S = 2 * 3600  # a call's last turn begins within an hour, and no part is longer than one
_MOST_PARTS = 500


def clip_path(output: Path, hit_id: int) -> Path:
    return output / AUDIO / f"{hit_id}.wav"


def with_its_clip(ears: Ears, hit: Hit, raised_by: int) -> Hit:
    """`raised_by` is the part that was being played. Writes the clip, and gives the hit its ID and its file."""
    around = f"SELECT part, start, end FROM spans JOIN ({PARTS}) ON id = part WHERE spans.channel = ?"
    times = hit.since - _LONGEST_SPAN_S, hit.until, hit.since
    sql = f"{around} AND start BETWEEN ? AND ? AND end > ? ORDER BY part != ?, start, place LIMIT {_MOST_PARTS}"
    spans = ears.work.db.execute(sql, (hit.channel, *times, raised_by)).fetchall()
    # Later words may have raised it, from another file.
    own = next((part for part, start, end in spans if start <= (hit.start + hit.end) / 2 <= end), raised_by)
    audio, has_audio = np.zeros(round((hit.until - hit.since) * RATE), np.float32), False
    # Where files overlap, its own is the one to hear.
    for part_id in [*(part for part, _, _ in spans if part != own), own]:
        found, part = parts.read(ears, part_id)
        for call in (call for call in part.calls if call.talkgroup.beside(found.channel) == hit.channel):
            for piece in call.pieces:
                first = round((call.started + piece.offset_s - hit.since) * RATE)
                samples = piece.samples[max(0, -first) : max(0, len(audio) - first)]
                audio[max(0, first) :][: len(samples)] = samples
                has_audio |= len(samples) > 0
    path = (found.files.audio or found.files.sidecar or ears.settings.folder).relative_to(ears.settings.folder)
    in_file_s, side = max(0.0, hit.start - found.description.started), hit.channel.removeprefix(found.channel)
    number = int(digest(path.as_posix(), side, hit.kind, round(in_file_s, 1)), 16) % 10**12
    if has_audio:
        replace_file(clip_path(ears.settings.output, number), wav_bytes(audio))
    changes = {"id": number, "file": storable(str(path)), "in_file_s": in_file_s, "has_audio": has_audio}
    return hit.model_copy(update=changes)
