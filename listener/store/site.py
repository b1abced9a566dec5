"""What the service last knew of its site, for the commands that are given only its data folder."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from listener.store.archive import Archive
from listener.store.database import DATABASE, explained, reading
from listener.store.statements import put_state
from listener.store.writer import Write
from models import WatchdeskError

_STATE = "site"


@dataclass(frozen=True)
class Site:
    time_zone: str | None = None
    places: tuple[str, ...] = ()
    """The names of its incidents and channels."""


_SAVED = TypeAdapter(Site)


def put_site(site: Site) -> Write:
    return put_state(_STATE, _SAVED.dump_json(site))


def stored_site(folder: Path) -> Site:
    """Empty where no service has run, or the log cannot be read."""
    with suppress(WatchdeskError, ValidationError):
        return _SAVED.validate_json(Archive(folder).state(_STATE) or b"{}")
    return Site()


def was_heard(folder: Path, channel: str) -> bool:
    with suppress(WatchdeskError), explained(folder / DATABASE), reading(folder) as connection:
        return bool(connection.execute("SELECT 1 FROM events WHERE channel = ? LIMIT 1", (channel,)).fetchone())
    return False
