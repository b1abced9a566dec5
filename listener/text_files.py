"""Read the text files that people type or export, however their editor saved them."""

import codecs
import tomllib
from pathlib import Path
from typing import Any

from models import WatchdeskError

MAX_TEXT_BYTES = 5 * 1024**2


def read_bytes(path: Path, what: str) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_TEXT_BYTES + 1)
    except OSError as error:
        raise WatchdeskError(f"Cannot read the {what} {path}: {error.strerror}. Check the path.") from error
    if len(data) > MAX_TEXT_BYTES:
        raise WatchdeskError(f"The {what} {path} is over the limit of 5 MB. Check that it is the right file.")
    return data


def decode(data: bytes) -> str:
    """UTF-8, UTF-16 or Windows-1252, with any line ends."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", "replace")
    elif data.count(0) > len(data) / 4:
        text = data.decode("utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be", "replace")
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            # One stray byte must not garble the accents of a file that is otherwise UTF-8.
            mostly_utf8 = not data.decode("utf-8", "ignore").isascii()
            text = data.decode("utf-8-sig" if mostly_utf8 else "cp1252", "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def read_text(path: Path, what: str) -> str:
    return decode(read_bytes(path, what))


def read_toml(path: Path, what: str) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path, what))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise WatchdeskError(f"The {what} {path} is not valid TOML: {error}. Correct that line.") from error
