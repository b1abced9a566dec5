"""Small private files that are replaced whole, and the place of each one's last good copy."""

import os
import time
from contextlib import suppress
from pathlib import Path
from threading import get_ident

LAST_GOOD = "last-good"
WORKED = f"{LAST_GOOD}/worked"
"""It is there once a service has listened on this data folder."""


def replace_file(path: Path, content: bytes) -> None:
    """A reader or a power cut never meets half of it."""
    draft = path.with_name(f".{path.name}.{os.getpid()}-{get_ident()}.new")
    try:
        with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        os.utime(draft, ns=(time.time_ns(),) * 2)  # finer than the system's own stamp, so that no change is missed
        _give_to_the_folders_owner(draft)
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


def make_private_folder(path: Path) -> None:
    if not path.is_dir():
        path.mkdir(mode=0o700, exist_ok=True)
        _give_to_the_folders_owner(path)


def last_good_copy(data_folder: Path, role: str) -> Path | None:
    """It has a folder to itself, so that it keeps the name of its original."""
    with suppress(OSError):
        return next((path for path in (data_folder / LAST_GOOD / role).iterdir() if path.suffix != ".new"), None)
    return None


def keep_last_good(data_folder: Path, role: str, name: str, content: bytes) -> None:
    folder = data_folder / LAST_GOOD / role
    make_private_folder(folder.parent)
    make_private_folder(folder)
    replace_file(folder / name, content)
    for other in folder.iterdir():
        if other.name != name and other.suffix != ".new":
            other.unlink()


def stamp_of(path: Path) -> object:
    """It changes whenever the file does."""
    try:
        found = path.stat()
    except OSError as error:
        return error.errno
    return found.st_ino, found.st_mtime_ns, found.st_ctime_ns, found.st_size


def _give_to_the_folders_owner(path: Path) -> None:
    """After `sudo watchdesk tokens`, the service must still read it."""
    if os.name == "posix" and os.geteuid() == 0:
        with suppress(OSError):
            os.chown(path, path.parent.stat().st_uid, path.parent.stat().st_gid)
