"""The configuration file as the pages change it: with its comments kept, and never over someone else's edit."""

import hashlib
import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import AoT, InlineTable

from api.setup.wording import in_a_pages_words
from listener.config.text_files import MAX_TOML_BYTES, decode, read_bytes, read_text
from listener.incident.observations import RefusedError
from listener.store.files import replace_file
from models import WatchdeskError

DEFAULT_FILE = Path("watchdesk.toml")
LAST_GOOD = ".last-good"

_FIRST_LINE = "# Watchdesk's configuration, begun on its set-up pages."
_OPENING = f"{_FIRST_LINE}\n# You may edit it too: they keep your comments.\n\n"
_REMOVED = "this table is removed 6f1c0d"


def file_for_listen(has_flags: bool, last_good: Path | None = None) -> Path | None:
    """Where flags describe the site, a file that merely lies in the folder is left alone."""
    if not (has_flags and DEFAULT_FILE.exists()):
        return DEFAULT_FILE
    for file in filter(None, (DEFAULT_FILE, last_good)):  # damage may have taken its first line
        with suppress(WatchdeskError):
            if _FIRST_LINE in read_text(file, "configuration", MAX_TOML_BYTES):
                return DEFAULT_FILE
    return None


class Draft:
    """A value of None removes its key."""

    def __init__(self, content: bytes | None) -> None:
        self._line_end = "\r\n" if content and b"\r\n" in content else "\n"
        text = _OPENING if content is None else decode(content, "The configuration").removesuffix("\n") + "\n"
        self._document = tomlkit.parse(text)

    def set(self, table: str, values: Mapping[str, object]) -> None:
        """`table` is "" for the top of the file."""
        _update(self._table(table), values)

    def put(self, place: str, name: str, values: Mapping[str, object], is_new: bool) -> None:
        """Adds or changes the one of that name among the tables at `place`, such as "alerts.routes"."""
        tables = self._tables(place)
        if not is_new:
            return _update(tables[_position(tables, name)], values)
        table = tomlkit.table() if isinstance(tables, AoT) else tomlkit.inline_table()
        _update(table, {"name": name, **values})
        if isinstance(tables, AoT):
            table.trivia.indent = "\n"
        tables.append(table)
        return None

    def remove(self, place: str, name: str) -> None:
        tables = self._tables(place)
        position = _position(tables, name)
        if isinstance(tables, AoT):  # to tomlkit, the comments above the next table are this one's
            _update(tables[position], dict.fromkeys(tables[position]))
            tables[position].comment(_REMOVED)
        else:
            del tables[position]

    def get(self, place: str, key: str) -> dict[str, Any]:
        """That key of each of the tables at `place`, by their names."""
        return {" ".join(str(table["name"]).split()): table.get(key) for table in self._tables(place)}

    def content(self) -> bytes:
        lines = (line for line in self._document.as_string().split("\n") if not line.endswith(f"# {_REMOVED}"))
        return self._line_end.join(lines).encode(errors="replace")

    def _table(self, key: str) -> Any:
        if key and key not in self._document:
            self._document[key] = tomlkit.table()
        return self._document[key] if key else self._document

    def _tables(self, place: str) -> Any:
        parent, _, key = place.rpartition(".")
        if key not in (table := self._table(parent)):
            table[key] = tomlkit.array() if isinstance(table, InlineTable) else tomlkit.aot()
        return self._table(parent)[key]


def _position(tables: Any, name: str) -> int:
    for position, table in enumerate(tables):
        if str(table["name"]).split() == name.split():
            return position
    raise WatchdeskError(f"The configuration file has nothing named {name!r} there. Reload the page.")


def _update(table: Any, values: Mapping[str, object]) -> None:
    for key, value in values.items():
        if value is None:
            if key in table:
                del table[key]
        elif isinstance(value, dict):
            if key not in table:
                table[key] = tomlkit.inline_table()
            _update(table[key], dict.fromkeys(table[key]) | value)
        elif table.get(key) != value:
            table[key] = value


class ConfigurationFile:
    def __init__(self, path: Path) -> None:
        self.path = path

    def read(self) -> tuple[bytes | None, str]:
        """What it holds, if it exists, and the version that a change must quote."""
        content = read_bytes(self.path, "configuration", MAX_TOML_BYTES) if self.path.exists() else None
        return content, "none" if content is None else hashlib.sha256(content).hexdigest()[:16]

    def as_of(self, version: str) -> bytes | None:
        content, present = self.read()
        if present != version:
            raise RefusedError(
                f"{self.path.name} has been changed since this page read it, and is left as it is. "
                "Look at the settings as they are now, and save again."
            )
        return content

    @contextmanager
    def trying(self, content: bytes) -> Iterator[Path]:
        """A copy beside the file, so that its relative paths mean the same."""
        trial = self.path.with_name(f".{self.path.name}.{os.getpid()}.trial")
        try:
            self._write(trial, content)
            yield trial
        except WatchdeskError as error:
            message = str(error).replace(f"The configuration {trial}: ", "").replace(trial.name, self.path.name)
            raise WatchdeskError(in_a_pages_words(error) or message) from None
        finally:
            with suppress(OSError):
                trial.unlink()

    def replace(self, version: str, content: bytes) -> None:
        """What it held is kept beside it."""
        target, last_good = self.path.resolve(), self.path.with_name(self.path.name + LAST_GOOD)
        if (before := self.as_of(version)) == content:
            return
        if before is not None:
            self._write(last_good, before)
            with suppress(OSError):
                shutil.copymode(target, last_good)
        self.as_of(version)
        self._write(target, content)
        with suppress(OSError):
            shutil.copymode(last_good if before is not None else target, target)

    def _write(self, path: Path, content: bytes) -> None:
        try:
            replace_file(path, content)
        except OSError as error:
            raise WatchdeskError(
                f"Cannot write in {path.parent}: {error.strerror}. Check its disk, and let Watchdesk write there."
            ) from error
