"""Claim the data folder for one service, keep its files private, and check that it can be written."""

import os
import shutil
import stat
import sys
from contextlib import suppress
from pathlib import Path
from threading import get_ident

from filelock import FileLock, Timeout

from listener.store.archive import Archive
from listener.store.database import DATABASE
from listener.store.files import LAST_GOOD, WORKED
from listener.store.reserve import RESERVE
from models import WatchdeskError

_SIGNS_OF_USE = (RESERVE, "audio", WORKED)
_PRIVATE = (
    f"{DATABASE}*",
    RESERVE,
    LAST_GOOD,
    "audio",
    "given-up",
    "waiting",
    "fixtures",
    "token",
    "tokens.json",
    "sign-ins.json",
)


class DataFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        # The system lets go of these when the process dies, however it dies.
        self._lock = FileLock(path / "lock", thread_local=False)
        self._handle: int | None = None

    @property
    def was_used(self) -> bool:
        """A service has had a database here, whatever has become of that."""
        return any(os.path.lexists(self.path / name) for name in _SIGNS_OF_USE)

    @property
    def has_worked(self) -> bool:
        """A service has listened here. One that was refused at its start does not count."""
        if os.path.lexists(self.path / WORKED):
            return True
        try:
            return Archive(self.path).state("clock") is not None
        except WatchdeskError:
            return self.was_used

    def claim(self, has_worked: bool) -> None:
        """Where the site `has_worked`, only another service stops this."""
        try:
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._acquire()
        except Timeout:
            raise WatchdeskError(
                f"Another Watchdesk is using the data folder {self.path}. Stop it, or choose another with --data."
            ) from None
        except OSError as error:
            if not has_worked:
                raise WatchdeskError(
                    f"Cannot use the data folder {self.path}: {error.strerror}. Choose another with --data."
                ) from error
        # The folder itself may be shared, and is left as its maker wanted it.
        for path in (path for pattern in _PRIVATE for path in self.path.glob(pattern)):
            with suppress(OSError):
                if (mode := stat.S_IMODE(path.stat().st_mode)) & 0o077:
                    path.chmod(mode & 0o700)

    def is_claimed(self) -> bool:
        """By a running service."""
        try:
            if self.path.is_dir():
                self._acquire()
        except OSError as error:
            return isinstance(error, Timeout)
        finally:
            self.release()
        return False

    def release(self) -> None:
        self._lock.release()
        if self._handle is not None:
            os.close(self._handle)
            self._handle = None

    def _acquire(self) -> None:
        """A lock on the folder itself holds on a read-only disk too, and when someone deletes the file."""
        if sys.platform != "win32":
            import fcntl

            self._handle = os.open(self.path, os.O_RDONLY)
            try:
                fcntl.flock(self._handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise Timeout(str(self.path)) from None
            except OSError:
                pass  # not every file system can
        self._lock.acquire(blocking=False)


def free_mb(folder: Path) -> float:
    return shutil.disk_usage(folder).free / 1024**2


def try_writing(folder: Path) -> None:
    """Raises OSError if the disk is full, read-only or gone."""
    probe = folder / f"probe-{os.getpid()}-{get_ident()}"
    try:
        probe.write_bytes(bytes(8192))
    finally:
        probe.unlink(missing_ok=True)
