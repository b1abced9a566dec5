"""The list of checksums that shows an installed model to be whole."""

import json
from pathlib import Path

from models.downloads import sha256

NAME = "watchdesk-manifest.json"
_MAX_BYTES = 1024**2


def write(folder: Path, model: str) -> None:
    files = (path for path in sorted(folder.rglob("*")) if path.is_file() and path.name != NAME)
    checksums = {path.relative_to(folder).as_posix(): sha256(path) for path in files}
    (folder / NAME).write_text(json.dumps({"model": model, "files": checksums}, indent=1))


def model_in(folder: Path) -> object:
    return _read(folder).get("model")


def damage(folder: Path) -> str | None:
    files = _read(folder).get("files")
    if not isinstance(files, dict) or not files or not all(map(_is_inside, files)):
        return "its manifest is missing or unreadable"
    for name, checksum in files.items():
        try:
            if not (folder / name).is_file():
                return f"{name} is missing"
            if sha256(folder / name) != checksum:
                return f"{name} has changed"
        except OSError as error:
            return f"{name} cannot be read: {error.strerror}"
    return None


def _is_inside(name: str) -> bool:
    return name.isprintable() and not Path(name).anchor and ".." not in Path(name).parts


def _read(folder: Path) -> dict[str, object]:
    try:
        with (folder / NAME).open("rb") as file:
            manifest = json.loads(file.read(_MAX_BYTES))
    except (OSError, ValueError, RecursionError):
        return {}
    return manifest if isinstance(manifest, dict) else {}
