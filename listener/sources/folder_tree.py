"""Finds the new files under a folder. It polls, since notifications do not cross a network share."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from listener.sources.recorder_files import MAX_FILES, list_folder
from models import WatchdeskError

_COARSEST_STAMP_S = 3.0  # on FAT and some shares, two changes this close leave one time stamp


@dataclass
class _Listing:
    stamp: tuple[int, int] | None = None
    trusted_after: float = 0.0
    trusted: bool = False
    names: set[str] = field(default_factory=set)
    folders: list[Path] = field(default_factory=list)


class FolderTree:
    """A folder is listed again only when it has changed, so years of recordings cost little."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._listings: dict[Path, _Listing] = {}

    def new_files(self, unreadable: Callable[[Path, OSError], None]) -> Iterator[Path]:
        """Raises OSError if the root itself cannot be listed."""
        waiting, seen, files = [self._root], set(), 0
        while waiting:
            seen.add(folder := waiting.pop())
            listing = self._listings.setdefault(folder, _Listing())
            try:
                yield from (folder / name for name in self._new_names(folder, listing))
            except OSError as error:
                if folder == self._root:
                    raise
                if not isinstance(error, FileNotFoundError):
                    unreadable(folder, error)
            waiting += sorted(listing.folders)  # so the latest day's is listed first
            if (files := files + len(listing.names) + 1) > MAX_FILES:
                raise WatchdeskError(f"{self._root} holds over {MAX_FILES:,} files. Move old recordings out of it.")
        self._listings = {folder: self._listings[folder] for folder in seen}

    @staticmethod
    def _new_names(folder: Path, listing: _Listing) -> set[str]:
        status, now = folder.stat(), time.monotonic()
        stamp = status.st_mtime_ns, status.st_ctime_ns
        if stamp != listing.stamp:
            listing.stamp, listing.trusted_after = stamp, now + _COARSEST_STAMP_S
        elif listing.trusted:
            return set()
        known, listing.trusted = listing.names, False
        listing.names, listing.folders = list_folder(folder)
        listing.trusted = now > listing.trusted_after
        return listing.names - known
