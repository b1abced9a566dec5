"""The digests of revoked tokens. They are noted outside the data folder, so that no backup brings one back."""

import logging
from pathlib import Path

from listener.store.notes import read_notes, write_note

MAX_REVOKED = 10_000
_REVOKED = "revoked-tokens"
_ADMINISTRATOR = "administrator"

log = logging.getLogger(__name__)


def revoked_digests(data_folder: Path) -> list[str]:
    """The oldest first."""
    return _digests(data_folder, _REVOKED)


def note_revoked(data_folder: Path, digest: str) -> None:
    digests = list(dict.fromkeys([*revoked_digests(data_folder), digest]))[-MAX_REVOKED:]
    if not write_note(data_folder, _REVOKED, "".join(f"{each}\n" for each in digests).encode()):
        log.warning("Cannot write beside %s. If you restore an earlier backup, revoke that token again.", data_folder)


def note_administrator(data_folder: Path, digest: str) -> None:
    """That one is revoked by deleting its file, after which nothing else would say what it was."""
    write_note(data_folder, _ADMINISTRATOR, f"{digest}\n".encode())


def revoke_administrator(data_folder: Path) -> None:
    for digest in _digests(data_folder, _ADMINISTRATOR):
        note_revoked(data_folder, digest)


def _digests(data_folder: Path, kind: str) -> list[str]:
    return [digest for note in read_notes(data_folder, kind) for digest in note.decode(errors="replace").split()]
