"""Small notes about a file or folder. They lie outside it, so they outlast its damage or its replacement."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

import platformdirs

from listener.store.files import replace_file


def read_notes(about: Path, kind: str) -> list[bytes]:
    found = []
    for note in _places(about, kind):
        with suppress(OSError):
            found.append(note.read_bytes())
    return found


def write_note(about: Path, kind: str, content: bytes) -> bool:
    """False if it could be written nowhere."""
    for note in _places(about, kind):
        with suppress(OSError):
            if not (note.is_file() and note.read_bytes() == content):
                note.parent.mkdir(parents=True, exist_ok=True)
                replace_file(note, content)
            return True
    return False


def _places(about: Path, kind: str) -> list[Path]:
    """Beside it, or with the user's own state if that folder cannot be written."""
    path = about.absolute()
    digest = hashlib.sha256(os.fsencode(path)).hexdigest()[:16]
    return [path.parent / f".{path.name}.{kind}", platformdirs.user_state_path("watchdesk") / f"{digest}.{kind}"]
