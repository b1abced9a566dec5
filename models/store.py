"""The folder of installed models. A model is there whole, with a manifest of checksums, or not at all."""

import json
import os
import shutil
import tempfile
from pathlib import Path

from platformdirs import user_data_path

from models import WatchdeskError, catalog, downloads
from models.catalog import Entry, VoskEntry, WhisperEntry
from models.downloads import Progress

MANIFEST = "watchdesk-manifest.json"


class ModelStore:
    def __init__(self, folder: Path | None = None, progress: Progress | None = None) -> None:
        self.folder = folder or Path(os.environ.get("WATCHDESK_MODELS") or user_data_path("watchdesk") / "models")
        self._progress = progress or (lambda name, done, total: None)

    def installed(self, name: str) -> bool:
        return (self.folder / name).is_dir()

    def damage(self, name: str) -> str | None:
        """What is wrong with an installed model, if anything."""
        return _damage(self.folder / name)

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

    def fetch(self, entry: Entry, source: Path | None = None) -> None:
        """Install from the internet, or from a local folder or zip. A failure leaves what was there."""
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=self.folder, prefix=".fetching-") as name:
                scratch = Path(name)
                raw = self._download(entry, scratch / "raw") if source is None else _copy(source, scratch / "raw")
                ready = _prepare(entry, raw, scratch / "ready", source)
                if self.installed(entry.name):
                    (self.folder / entry.name).rename(scratch / "old")
                ready.rename(self.folder / entry.name)
        except OSError as error:
            raise WatchdeskError(
                f"Could not install {entry.name} in {self.folder} ({error.strerror or error}). "
                "Free some space, or set WATCHDESK_MODELS to a folder that you can write to."
            ) from error

    def _download(self, entry: Entry, target: Path) -> Path:
        def report(done: int) -> None:
            self._progress(entry.name, done, entry.size)

        target.mkdir()
        if isinstance(entry, VoskEntry):
            archive = target.with_name(entry.url.rpartition("/")[2])
            downloads.download(entry.url, archive, entry.size, report)
            downloads.require_checksum(archive, entry.checksum)
            downloads.unpack(archive, target)
        else:
            from huggingface_hub import hf_hub_url  # slow to import, and needed only once

            for file in sorted(entry.checksums, key=lambda file: file.endswith(".safetensors")):
                downloads.download(hf_hub_url(f"openai/{entry.name}", file), target / file, entry.size, report)
        return target


def _copy(source: Path, target: Path) -> Path:
    if source.is_dir():
        shutil.copytree(source, target)
    elif source.is_file():
        downloads.unpack(source, target)
    else:
        raise WatchdeskError(f"{source} does not exist. Give the folder or zip that holds the model.")
    return target


def _prepare(entry: Entry, raw: Path, ready: Path, source: Path | None) -> Path:
    """Turn what was fetched into a model folder with a manifest."""
    for manifest in raw.rglob(MANIFEST):  # installed on another computer, and carried here
        if _manifest(manifest.parent).get("model") == entry.name:
            if damage := _damage(manifest.parent):
                raise WatchdeskError(f"The copy in {source} is damaged ({damage}). Copy it again.")
            return manifest.parent

    marker = "model.safetensors" if isinstance(entry, WhisperEntry) else "am/final.mdl"
    found = next(raw.rglob(marker), None)
    if found is None:
        raise WatchdeskError(f"{source} does not hold {entry.name}: it has no {marker}. Give the model's folder or zip.")
    if isinstance(entry, WhisperEntry):
        from models.whisper_conversion import convert

        for file, checksum in entry.checksums.items():
            if not found.with_name(file).exists():
                raise WatchdeskError(f"{source} has no {file}. Copy it too, from huggingface.co/openai/{entry.name}.")
            downloads.require_checksum(found.with_name(file), checksum)
        ready.mkdir()
        convert(found.parent, ready)
    else:
        found.parent.parent.rename(ready)
    files = (path for path in sorted(ready.rglob("*")) if path.is_file() and path.name != MANIFEST)
    checksums = {path.relative_to(ready).as_posix(): downloads.sha256(path) for path in files}
    (ready / MANIFEST).write_text(json.dumps({"model": entry.name, "files": checksums}, indent=1))
    return ready


def _manifest(folder: Path) -> dict[str, object]:
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
    except (OSError, ValueError):
        return {}
    return manifest if isinstance(manifest, dict) else {}


def _damage(folder: Path) -> str | None:
    files = _manifest(folder).get("files")
    if not isinstance(files, dict) or not files:
        return "its manifest is missing or unreadable"
    for name, checksum in files.items():
        if not (folder / name).is_file():
            return f"{name} is missing"
        if downloads.sha256(folder / name) != checksum:
            return f"{name} has changed"
    return None
