"""How far each of a folder's growing files has been heard, so that a restart does not hear an hour's tape again."""

from collections import UserDict
from contextlib import suppress

from pydantic import TypeAdapter

from listener.sources.base import Bookmark
from listener.store.archive import Archive
from listener.store.statements import put_state
from listener.store.writer import Writer

MAX_BOOKMARKS = 200
_SAVED = TypeAdapter(dict[str, Bookmark])


class Bookmarks(UserDict[str, Bookmark]):
    """The one that was set longest ago gives way."""

    def __init__(self, archive: Archive, writer: Writer, source: str) -> None:
        super().__init__()
        self._writer, self._row = writer, f"bookmarks of {source}"
        with suppress(ValueError):
            self.data = _SAVED.validate_json(archive.state(self._row) or b"{}")

    def __setitem__(self, file: str, bookmark: Bookmark) -> None:
        others = [item for item in self.data.items() if item[0] != file]
        self.data = dict([*others, (file, bookmark)][-MAX_BOOKMARKS:])
        self._writer.write([put_state(self._row, _SAVED.dump_json(self.data))])
