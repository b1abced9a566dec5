"""List a folder's calls in the work's database, as `find_calls` lists them in memory. It needs no model."""

import os
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path

from pydantic import TypeAdapter

from listener.audio.decoding import duration
from listener.config.configuration import Configuration
from listener.hearing.folder_scan import doubts_about
from listener.sources.file_names import stem_of
from listener.sources.found_calls import FoundCall, describe, turn_of, wanted_calls
from listener.sources.naming import Naming
from listener.sources.recorded import Description
from listener.sources.recorder_files import CallFiles, is_hidden, is_of_a_call, recordings_among
from listener.store.files import stamp_of
from listener.vetting.work import DATABASE, Work, digest
from models import WatchdeskError

MAX_SUFFIXES = 20
"""Of the files that are no recordings, this many kinds are counted apart."""

Progress = Callable[[str, float, float], None]
"""It is told the step, how much of that is done, and how much there is."""

_DESCRIPTION = TypeAdapter(Description)
_SAVED_EVERY = 500
_EARLIEST, _LATEST = 2 * 86400.0, 2.0**33  # every calendar can show the times between
_TABLES = (".csv", ".tsv")


@dataclass
class Survey:
    calls: int = 0
    doubts: list[str] = field(default_factory=list)
    other_files: Counter[str] = field(default_factory=Counter)
    """By suffix."""
    left_out: int = 0
    """On talkgroups that the configuration does not want, or copies of another call."""
    encrypted: int = 0


def survey(
    work: Work, folder: Path, configuration: Configuration, pattern: str | None, index: Path | None, progress: Progress
) -> Survey:
    """Raises `WatchdeskError` for a pattern or index that fits no file, and for a folder with no recording."""
    naming, result = Naming(folder, pattern, index), Survey()
    with work.db:
        files = ((_bytes(stem_of(path), folder), _bytes(path, folder)) for path in _files(folder, work, result))
        work.db.executemany("INSERT INTO files VALUES (?, ?)", files)
        work.db.execute("CREATE INDEX files_by_stem ON files (stem)")
        paths = work.db.execute("SELECT path FROM files ORDER BY stem")
        naming.require_a_fit(recordings_among(folder / os.fsdecode(path) for (path,) in paths))
        paths.close()
        tables = [index] if index else sorted(folder.glob("[!.]*.[cCtT][sS][vV]"))
        how_named = digest(pattern, [(table.name, stamp_of(table)) for table in tables], folder.name, time.tzname)
        _describe(work, folder, naming, how_named, progress)
        _choose(work, folder, configuration, result)
    if not result.calls:
        flaw = work.value("SELECT message FROM flaws LIMIT 1") or "Give a recorder's folder of WAV, MP3 or the like."
        raise WatchdeskError(f"{folder} holds no calls on a wanted talkgroup. {flaw}")
    rows = work.db.execute(f"SELECT {CALL} FROM calls JOIN described USING (stamp) ORDER BY place")
    result.doubts = doubts_about((found_call(folder, *row) for row in rows), configuration)
    return result


CALL = "calls.channel, description, sidecar, audio"
"""The columns that `found_call` takes."""


def found_call(folder: Path, channel: str, description: str, sidecar: bytes | None, audio: bytes | None) -> FoundCall:
    files = CallFiles(*(folder / os.fsdecode(path) if path else None for path in (sidecar, audio)))
    return FoundCall(channel, _DESCRIPTION.validate_json(description), files)


def _bytes(path: Path | None, folder: Path) -> bytes | None:
    return os.fsencode(path.relative_to(folder)) if path else None


def _files(root: Path, work: Work, result: Survey) -> Iterator[Path]:
    waiting = [root]
    while waiting:
        try:
            with os.scandir(folder := waiting.pop()) as entries:
                for entry in (entry for entry in entries if not is_hidden(entry.name)):
                    path = folder / entry.name
                    if entry.is_dir(follow_symlinks=False):
                        waiting += [] if os.path.lexists(path / DATABASE) else [path]  # no vetting's own clips
                    elif entry.is_file() and is_of_a_call(entry.name):
                        yield path
                    elif entry.is_file():
                        _count(path.suffix.lower(), result.other_files)
                    else:
                        work.add_flaw(f"{path} is a link to a folder, a broken link or a device. Copy its files.")
        except OSError as error:
            work.add_flaw(f"Cannot list {folder}: {error.strerror}. Check the path and its permissions.")


def _count(suffix: str, counts: Counter[str]) -> None:
    if suffix not in _TABLES:
        counts[suffix if suffix in counts or len(counts) < MAX_SUFFIXES else ""] += 1


def _describe(work: Work, folder: Path, naming: Naming, how_named: str, progress: Progress) -> None:
    total = work.value("SELECT count(DISTINCT stem) FROM files")
    rows = work.db.execute("SELECT stem, path FROM files ORDER BY stem")
    for done, (stem, own) in enumerate(groupby(rows, key=lambda row: row[0])):
        progress("Reading names", done, total)
        files = CallFiles.among(sorted(folder / os.fsdecode(path) for _, path in own))
        paths = _bytes(files.sidecar, folder), _bytes(files.audio, folder)
        stamp = digest(how_named, paths, _version(files))
        if call := _description(work, files, naming, stamp):
            turn = turn_of(folder / os.fsdecode(stem), call)
            work.db.execute("INSERT INTO found VALUES (?, ?, ?, ?, ?)", (turn, stem, stamp, *paths))
        if not done % _SAVED_EVERY:
            work.db.commit()


def _version(files: CallFiles) -> list[tuple[int, int]]:
    """Of each that is there."""
    stamps = []
    for path in filter(None, (files.sidecar, files.audio)):
        with suppress(OSError):
            stamps.append((path.stat().st_size, path.stat().st_mtime_ns))
    return stamps


def _description(work: Work, files: CallFiles, naming: Naming, stamp: str) -> Description | None:
    """One with a flaw, or whose length could not be read, is read again by each run."""
    if known := work.value("SELECT description FROM described WHERE stamp = ? AND length_s NOT NULL", stamp):
        return _DESCRIPTION.validate_json(known)
    call, flaw = describe(files, naming)
    if flaw:
        work.add_flaw(flaw)
    if call is None:
        return None
    call, length_s = replace(call, started=min(max(call.started, _EARLIEST), _LATEST)), None
    with suppress(WatchdeskError):  # hearing it will say why
        length_s = duration(files.audio) if files.audio and not flaw else None
    row = stamp, _DESCRIPTION.dump_json(call).decode(), length_s
    work.db.execute("REPLACE INTO described VALUES (?, ?, ?)", row)
    return call


def _choose(work: Work, folder: Path, configuration: Configuration, result: Survey) -> None:
    stamp = ""

    def described() -> Iterator[tuple[Path, Description, CallFiles]]:
        nonlocal stamp  # `wanted_calls` takes one at a time, so this is the stamp of whichever it gives
        columns = "stem, stamp, description, sidecar, audio"
        rows = work.db.execute(f"SELECT {columns} FROM found JOIN described USING (stamp) ORDER BY turn, stem")
        for stem, stamp, *row in rows:  # noqa: B007
            call = found_call(folder, "", *row)
            yield folder / os.fsdecode(stem), call.description, call.files

    for call in wanted_calls(described(), configuration):
        key, paths = call.description.key, (_bytes(call.files.sidecar, folder), _bytes(call.files.audio, folder))
        # What is new in a call depends on the copies of it that came before.
        copy = work.value("SELECT digest FROM calls WHERE key = ? ORDER BY place DESC LIMIT 1", key)
        heard_as = replace(call.description, read_by="", doubt=None, end_hints=())
        name = digest(paths, _version(call.files), heard_as, call.channel, copy)
        row = name, key, call.channel, stamp, *paths
        work.db.execute("INSERT INTO calls VALUES (NULL, ?, ?, ?, ?, ?, ?)", row)
        result.encrypted += call.description.encrypted
    has_audio = "SELECT 1 FROM calls AS other WHERE other.key = calls.key AND other.audio NOT NULL"
    work.db.execute(f"DELETE FROM calls WHERE audio IS NULL AND EXISTS ({has_audio})")
    result.calls = work.value("SELECT count(*) FROM calls")
    result.left_out = work.value("SELECT count(*) FROM found") - result.calls
