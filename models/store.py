"""The folder of installed models. A model is there whole, with a manifest of checksums, or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from platformdirs import user_data_path

from models import WatchdeskError, catalog, downloads, manifest
from models.catalog import Entry, VoskEntry, WhisperEntry
from models.downloads import Progress

SEARCH_DEPTH = 4
"""How many folders down a local model is looked for."""

_VOSK_MARKER = "am/final.mdl"
_WHISPER_MARKER = "model.safetensors"


class ModelStore:
    def __init__(self, folder: Path | None = None, progress: Progress | None = None) -> None:
        self.folder = folder or Path(os.environ.get("WATCHDESK_MODELS") or user_data_path("watchdesk") / "models")
        self._progress = progress or (lambda name, done, total: None)

    def installed(self, name: str) -> bool:
        return os.path.isdir(self.folder / name)  # noqa: PTH112 (Path.is_dir raises where it may not look)

    def damage(self, name: str) -> str | None:
        """What is wrong with an installed model, if anything."""
        return manifest.damage(self.folder / name)

    def require(self, name: str) -> Path:
        """The folder of a sound model. Whisper downloads on first use; Vosk only when asked for."""
        entry = catalog.find(name)
        if not self.installed(name):
            if isinstance(entry, VoskEntry):
                raise WatchdeskError(f"The model {name} is not installed. Run: watchdesk models fetch {name}")
            self.fetch(entry)
        if damage := self.damage(name):
            raise WatchdeskError(f"The model {name} is damaged ({damage}). Run: watchdesk models fetch {name}")
        return self.folder / name

    def fetch(self, entry: Entry, source: Path | None = None) -> bool:
        """Install from the internet, or from a local folder or zip. A failure leaves what was there.

        A sound model is not downloaded again, and the result is then false.
        """
        try:
            with self._scratch(entry.name) as scratch:
                if source is None and self.damage(entry.name) is None:
                    return False
                raw = self._download(entry, scratch) if source is None else _opened(entry, source, scratch)
                _prepare(entry, raw, scratch / "ready", source or "The download")
                _replace(self.folder / entry.name, scratch / "ready", scratch / "old")
        except OSError as error:
            if source and error.filename and Path(error.filename).is_relative_to(source):
                raise WatchdeskError(
                    f"Cannot read {error.filename}: {error.strerror}. Check its permissions."
                ) from error
            raise WatchdeskError(
                f"Could not install {entry.name} in {self.folder} ({error.strerror or error}). "
                "Free some space, or set WATCHDESK_MODELS to a folder that you can write to."
            ) from error
        return True

    @contextmanager
    def _scratch(self, name: str) -> Iterator[Path]:
        """An empty folder beside the models, held by one process at a time."""
        from filelock import FileLock  # slow to import, and needed only once

        self.folder.mkdir(parents=True, exist_ok=True)
        scratch = self.folder / f".fetching-{name}"
        with FileLock(self.folder / f".{name}.lock"):
            shutil.rmtree(scratch, ignore_errors=True)  # left by a process that was killed
            scratch.mkdir()
            try:
                yield scratch
            finally:
                shutil.rmtree(scratch, ignore_errors=True)

    def _download(self, entry: Entry, scratch: Path) -> Path:
        def report(done: int) -> None:
            self._progress(entry.name, done, entry.size)

        if isinstance(entry, VoskEntry):
            downloads.download(entry.url, scratch / entry.archive, entry.size, report)
            return _opened(entry, scratch / entry.archive, scratch)

        from huggingface_hub import hf_hub_url  # slow to import, and needed only once

        for file in sorted(entry.checksums, key=lambda file: file == _WHISPER_MARKER):
            downloads.download(hf_hub_url(f"openai/{entry.name}", file), scratch / file, entry.size, report)
        return scratch


def _opened(entry: Entry, source: Path, scratch: Path) -> Path:
    """A folder in which to look for the model."""
    published = entry.archive if isinstance(entry, VoskEntry) else None
    if published and (source / published).is_file():
        source = source / published
    if source.is_dir():
        return source
    if not source.is_file():
        raise WatchdeskError(f"{source} does not exist. Give the folder or zip that holds the model.")
    if isinstance(entry, VoskEntry) and source.name == published:
        downloads.require_checksum(source, entry.checksum)
    downloads.unpack(source, scratch / "unpacked")
    return scratch / "unpacked"


def _holding(marker: str, top: Path) -> list[Path]:
    """The folders at or under `top` that hold `marker`."""
    found = (path for depth in range(SEARCH_DEPTH + 1) for path in sorted(top.glob("*/" * depth + marker)))
    return [path.parents[marker.count("/")] for path in found]


def _prepare(entry: Entry, raw: Path, ready: Path, source: Path | str) -> None:
    """Turn what was fetched into a model folder with a manifest."""
    carried = [folder for folder in _holding(manifest.NAME, raw) if manifest.model_in(folder) == entry.name]
    if carried:  # installed on another computer
        downloads.copy_folder(carried[0], ready)
        if damage := manifest.damage(ready):
            raise WatchdeskError(f"The copy of {entry.name} in {source} is damaged ({damage}). Copy it again.")
        return

    marker = _WHISPER_MARKER if isinstance(entry, WhisperEntry) else _VOSK_MARKER
    found = [folder for folder in _holding(marker, raw) if manifest.model_in(folder) is None]
    if not found:
        raise WatchdeskError(
            f"{source} does not hold {entry.name}. Give that model's folder or zip, or name the model that it holds."
        )
    if isinstance(entry, WhisperEntry):
        _convert(entry, found, ready, source)
    else:
        found = [folder for folder in found if f"{folder.name}.zip" == entry.archive] or found
        if len(found) > 1:
            raise WatchdeskError(f"{source} holds several Vosk models. Give the folder of the one that you want.")
        downloads.copy_folder(found[0], ready)
    manifest.write(ready, entry.name)


def _convert(entry: WhisperEntry, found: list[Path], ready: Path, source: Path | str) -> None:
    folder = min(found, key=lambda folder: abs((folder / _WHISPER_MARKER).stat().st_size - entry.size))
    for file, checksum in entry.checksums.items():
        if not (folder / file).is_file():
            raise WatchdeskError(f"{source} has no {file}. Copy it too, from huggingface.co/openai/{entry.name}.")
        downloads.require_checksum(folder / file, checksum)

    from models.whisper_conversion import convert  # slow to import, and needed only once

    ready.mkdir()
    convert(folder, ready)


def _replace(target: Path, new: Path, old: Path) -> None:
    if target.exists():
        target.rename(old)
    try:
        new.rename(target)
    except BaseException:
        if old.exists():
            old.rename(target)
        raise
