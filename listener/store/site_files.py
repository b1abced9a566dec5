"""The configuration, procedure and roster that a backup holds, and where each goes in it."""

from dataclasses import dataclass
from pathlib import Path

from listener.config.configuration import load_configuration
from listener.config.procedures import procedure_names
from listener.store.files import LAST_GOOD, last_good_copy
from models import WatchdeskError

SETTINGS = "settings"
ROLES = ("configuration", "procedure", "roster")
_BESIDE = Path("/beside the configuration")
"""Stands for the configuration's folder, of which its last good copy knows nothing."""


@dataclass(frozen=True)
class SiteFile:
    role: str
    source: Path
    place: Path
    """In the backup."""
    home: Path | None
    """Where to put it back, if that is known and is not with the configuration."""


def site_files(data_folder: Path, config: Path | None) -> list[SiteFile]:
    """They lie under `settings` as they did beside the configuration. A last good copy stands in for what is not found.

    Without `config`, all are the copies that the service keeps of what it last ran with.
    """
    source, files = config or last_good_copy(data_folder, "configuration"), []
    folder = config.absolute().parent if config else _BESIDE
    named: dict[str, Path | None] = {}
    if source:
        files.append(SiteFile("configuration", source, Path(SETTINGS, source.name), None))
        named = _files_named_in(source, folder)
    for role in ROLES[1:]:
        own = named.get(role)
        if not (source := own if own and own.is_file() else last_good_copy(data_folder, role)):
            continue
        if own and own.is_relative_to(folder) and ".." not in own.relative_to(folder).parts:
            files.append(SiteFile(role, source, SETTINGS / own.relative_to(folder), None))
        else:
            home = own.relative_to(_BESIDE) if own and own.is_relative_to(_BESIDE) else own
            files.append(SiteFile(role, source, Path(SETTINGS, "elsewhere", role, (own or source).name), home))
    return files


def last_good_files(data_folder: Path) -> list[Path]:
    """Relative to the data folder. With them a restored service starts, even if one of its own is damaged."""
    return [Path(LAST_GOOD, role, copy.name) for role in ROLES if (copy := last_good_copy(data_folder, role))]


def _files_named_in(config: Path, folder: Path) -> dict[str, Path | None]:
    try:
        configuration = load_configuration(config, folder)
    except WatchdeskError:  # a copy that is damaged must not cost the backup of the log
        return {}
    is_built_in = configuration.procedure in procedure_names()
    return {"roster": configuration.roster, "procedure": None if is_built_in else folder / configuration.procedure}
