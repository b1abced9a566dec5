"""Copy a data folder while its service runs. The copy is itself a data folder, so restoring needs no tool."""

import errno
import os
import shutil
import sqlite3
import stat
import tempfile
from collections.abc import Mapping
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

from listener.store.clips import clip_file
from listener.store.database import DATABASE, explained, reading, require_log
from models import WatchdeskError

_MB = 1024**2
_FULL = "Free some space, or choose another disk."


@dataclass(frozen=True)
class Contents:
    events: int
    maydays: int
    clips: int
    missing_clips: int
    """In the log, but with no file: retention removed them meanwhile, or they were lost earlier."""
    size: int


def back_up(folder: Path, target: Path, files: Mapping[Path, Path], spare_mb: float = 0.0) -> Contents:
    """`files` gives, by its place in the backup, each further file to copy if it exists.

    `spare_mb` are left free if `target` is on the service's own disk. `folder` is only read.
    """
    require_log(folder)
    _refuse_to_overwrite(target)
    draft = None
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        _require_room(folder, target, spare_mb)
        draft = Path(tempfile.mkdtemp(".partial", f"{target.name[:50]}-", target.parent))
        contents = _fill(draft, folder, files)
        _refuse_to_overwrite(target)
        draft.rename(target)
        _sync_folder(target.parent)
    except (OSError, sqlite3.OperationalError) as error:
        raise WatchdeskError(f"No backup was made at {target}: {_cause_and_fix(error)}") from error
    finally:
        if draft:
            shutil.rmtree(draft, ignore_errors=True)
    return contents


def _refuse_to_overwrite(target: Path) -> None:
    if os.path.lexists(target):
        raise WatchdeskError(f"{target} already exists, and a backup replaces nothing. Give a new name.")


def _require_room(folder: Path, target: Path, spare_mb: float) -> None:
    """Asked first, since a backup that filled the service's disk would stop its log."""
    with explained(folder / DATABASE), reading(folder) as log:
        size = log.execute("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size").fetchone()[0]
        names = log.execute("SELECT name FROM clips").fetchall()
    for (name,) in names:
        with suppress(FileNotFoundError):
            size += clip_file(folder, name).stat().st_size
    spare_mb *= folder.stat().st_dev == target.parent.stat().st_dev
    free_mb = shutil.disk_usage(target.parent).free / _MB
    if size / _MB + spare_mb > free_mb:
        kept = f", and the service {spare_mb:,.0f} MB more" if spare_mb else ""
        raise WatchdeskError(
            f"The backup needs {size / _MB:,.1f} MB{kept}, but {target.parent} has {free_mb:,.1f} MB free. {_FULL}"
        )


def _fill(draft: Path, folder: Path, files: Mapping[Path, Path]) -> Contents:
    with closing(sqlite3.connect(draft / DATABASE)) as copy:
        try:
            with reading(folder) as log:
                log.backup(copy)  # in one step, so it is the log of one instant; the writer does not wait for it
            copy.execute("PRAGMA journal_mode = DELETE")  # one file, which can be read on a read-only disk
            _forget_cached(draft / DATABASE)
            (verdict,) = copy.execute("PRAGMA integrity_check(1)").fetchone()
        except sqlite3.OperationalError:
            raise
        except sqlite3.DatabaseError as error:
            verdict = str(error)
        if verdict != "ok":
            raise WatchdeskError(
                f"No backup was made: the copy of {folder / DATABASE} is damaged ({' '.join(verdict.split())}). "
                "Check both disks, and keep your earlier backups."
            )
        # A clip's file is whole before the log names it, so these are never caught half written.
        names = [name for (name,) in copy.execute("SELECT name FROM clips")]
        missing = [(name,) for name in names if not _copy(clip_file(folder, name), clip_file(draft, name))]
        with copy:
            copy.executemany("DELETE FROM clips WHERE name = ?", missing)
        events, maydays = copy.execute("SELECT (SELECT count(*) FROM events), count(*) FROM maydays").fetchone()
    for place, source in files.items():
        _copy(source, draft / place)
    size = 0
    for inner, _, written in os.walk(draft):
        _sync_folder(Path(inner))
        size += sum(Path(inner, file).stat().st_size for file in written)
    return Contents(events, maydays, len(names) - len(missing), len(missing), size)


def _copy(source: Path, target: Path) -> bool:
    """With its permissions, and read back from the disk. False if there is no such file."""
    try:
        with source.open("rb") as file:
            content, mode = file.read(), stat.S_IMODE(os.fstat(file.fileno()).st_mode)
    except FileNotFoundError:
        return False
    target.parent.mkdir(parents=True, exist_ok=True)
    with target.open("wb") as file:
        with suppress(OSError):  # a USB stick may have no permissions
            target.chmod(mode)
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    _forget_cached(target)
    if target.read_bytes() != content:
        raise OSError(errno.EIO, "what was read back is not what was written", str(target))
    return True


def _forget_cached(path: Path) -> None:
    """So that the next read tests the disk, and not the system's memory of what was written."""
    if hasattr(os, "posix_fadvise"):
        with path.open("rb") as file, suppress(OSError):
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def _sync_folder(folder: Path) -> None:
    with suppress(OSError):  # not every system can
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def _cause_and_fix(error: OSError | sqlite3.OperationalError) -> str:
    if isinstance(error, OSError):
        is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        cause = f"{error.strerror} ({error.filename})" if error.filename else str(error.strerror)
    else:
        is_full, cause = error.sqlite_errorcode == sqlite3.SQLITE_FULL, str(error)
    return f"{cause}. {_FULL if is_full else 'Check the disk, its space and its permissions.'}"
