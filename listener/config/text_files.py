"""Read the text files that people type or export, however their editor saved them."""

import re
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from charset_normalizer import from_bytes

from listener.config.validation import printable
from models import WatchdeskError

MAX_TEXT_BYTES = 5 * 1024**2
MAX_TOML_BYTES = 256 * 1024
MAX_KEY_PARTS = 20
MAX_DIGITS = 1000

_ENCODINGS = ["utf_8", "utf_16", "cp1252"]

GARBLED = re.compile(
    "\ufffd"
    "|[ÂÃÄÅ][¡-¿€‚ƒ„…†‡ˆ‰‹‘“”•–—˜™›]|â€|Ã[šœžŸ]"  # UTF-8 that was taken for Windows-1252
    "|[À-ÿ]{4,}"  # another alphabet that was
)
"""What no word holds. It is looked for only in values that are used, so a comment or a spare column may have it."""

_PASTED = {"\xa0": "no-break space"} | dict.fromkeys("“”‘’", "curly quote")

# tomllib's time and memory grow with the square of a key's parts, and Python cannot print a huge number.
_KEY_PART = r"""[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+\."""
_PAST_TOML_LIMITS = {
    f"a key is over the limit of {MAX_KEY_PARTS} parts": re.compile(
        rf"(?m)(?:^|[\[{{,])(?:{_KEY_PART}){{{MAX_KEY_PARTS}}}"
    ),
    f"a number is over the limit of {MAX_DIGITS:,} digits": re.compile(
        rf"(?i)(?<![\da-f_])[\da-f_]{{{MAX_DIGITS + 1}}}"
    ),
}


def read_bytes(path: Path, what: str, limit: int = MAX_TEXT_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise WatchdeskError(f"Cannot read the {what} {path}: {error.strerror}. Check the path.") from error
    if len(data) > limit:
        size = f"{limit // 1024**2} MB" if limit >= 1024**2 else f"{limit // 1024} kB"
        raise WatchdeskError(f"The {what} {path} is over the limit of {size}. Check that it is the right file.")
    return data


def decode(data: bytes, where: str) -> str:
    """UTF-8, UTF-16 with its mark, or Windows-1252, with any line ends. `where` opens the complaint."""
    # Left to weigh a short file's letters, the library reads Muñoz as Muńoz. Shown one, it takes the first that fits.
    text = from_bytes(
        data, cp_isolation=_ENCODINGS, steps=1, chunk_size=1, threshold=100, preemptive_behaviour=False
    ).best()
    if text is None:
        raise WatchdeskError(f"{where} is not a text file, or has a letter that cannot be read. Save it as UTF-8.")
    return str(text).replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def read_text(path: Path, what: str, limit: int = MAX_TEXT_BYTES) -> str:
    return decode(read_bytes(path, what, limit), f"The {what} {path}")


def read_toml(path: Path, what: str) -> dict[str, Any]:
    text, where = read_text(path, what, MAX_TOML_BYTES), f"The {what} {path}"
    for fault, pattern in _PAST_TOML_LIMITS.items():
        if found := pattern.search(text):
            line = text.count("\n", 0, found.start()) + 1
            raise WatchdeskError(f"{where}, line {line}: {fault}. Correct that line.")
    try:
        data = tomllib.loads(text)
        unreadable = next(_unreadable(data, ""), None)
    except tomllib.TOMLDecodeError as error:
        raise WatchdeskError(f"{where} is not valid TOML: {printable(error, 200)}. {_advice(text, error)}") from error
    except RecursionError as error:
        raise WatchdeskError(f"{where} nests its lists or tables too deeply. Check its brackets.") from error
    if unreadable:
        raise WatchdeskError(
            f"{where}: {printable(unreadable)} has a letter that cannot be read. "
            "Type it again, and save the file as UTF-8."
        )
    return data


def _advice(text: str, error: tomllib.TOMLDecodeError) -> str:
    """What is pasted from a page or a word processor looks right, and is not."""
    if place := re.search(r"at line (\d+), column (\d+)\)$", str(error)):
        line, column = map(int, place.groups())
        if pasted := _PASTED.get(text.split("\n")[line - 1][column - 1 : column]):
            return f"That is a {pasted}. Type a plain one."
    return "Correct that line."


def _unreadable(value: object, key: str) -> Iterator[str]:
    """The keys at fault. Their values may be secrets."""
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _unreadable([name, item], f"{key}.{name}" if key else name)
    elif isinstance(value, list):
        for item in value:
            yield from _unreadable(item, key)
    elif isinstance(value, str) and GARBLED.search(value):
        yield key
