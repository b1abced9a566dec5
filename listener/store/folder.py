"""Claim the data folder for one service, and check that it can be written."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

from filelock import FileLock, Timeout

from models import WatchdeskError

_RESERVE_BYTES = 2 * 1024**2


class DataFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        # The system lets go of the lock when the process dies, however it dies.
        self._lock = FileLock(path / "lock", thread_local=False)
        self._reserve = path / "reserve"

    def claim(self) -> None:
        try:
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._lock.acquire(blocking=False)
            self._reserve.unlink(missing_ok=True)
        except Timeout:
            raise WatchdeskError(
                f"Another Watchdesk is using the data folder {self.path}. Stop it, or choose another with --data."
            ) from None
        except OSError as error:
            raise WatchdeskError(
                f"Cannot use the data folder {self.path}: {error.strerror}. Choose another with --data."
            ) from error

    def is_claimed(self) -> bool:
        """By a running service."""
        with suppress(OSError):
            try:
                if self.path.is_dir():
                    with self._lock.acquire(blocking=False):
                        pass
            except Timeout:
                return True
        return False

    def reserve_space(self) -> None:
        """Set aside room that the next `claim` gives back, so that the database opens even on a full disk."""
        with suppress(OSError):
            self._reserve.write_bytes(os.urandom(_RESERVE_BYTES))

    def release(self) -> None:
        self._lock.release()


def free_mb(folder: Path) -> float:
    return shutil.disk_usage(folder).free / 1024**2


def try_writing(folder: Path) -> None:
    """Raises OSError if the disk is full, read-only or gone."""
    probe = folder / f"probe-{os.getpid()}"
    try:
        probe.write_bytes(bytes(8192))
    finally:
        probe.unlink(missing_ok=True)
