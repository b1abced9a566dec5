"""What the files of tokens and sign-ins share."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from pydantic import TypeAdapter, ValidationError

from listener.config.text_files import read_bytes
from listener.store.files import last_good_copy
from models import WatchdeskError

T = TypeVar("T")

_LARGEST_BYTES = 64 * 1024**2


def digest_of(secret: str) -> str:
    """Our secrets are 256 random bits, which need no salt or slow hash."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def read_json(form: TypeAdapter[T], role: str, path: Path) -> T:
    try:
        return form.validate_json(read_bytes(path, role, _LARGEST_BYTES))
    except ValidationError as error:
        raise WatchdeskError(f"{path} is damaged.") from error


def read_or_last_good(read: Callable[[Path], T], role: str, path: Path) -> T | None:
    """None if there has never been such a file."""
    try:
        return read(path)
    except WatchdeskError:
        if copy := last_good_copy(path.parent, role):
            return read(copy)
        if path.exists():
            raise
        return None
