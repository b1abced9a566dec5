"""Choose the configuration, procedure and roster to start with. Where a site has worked, none of them stops it."""

import os
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from listener.alerts.destination import Destination
from listener.config.configuration import Configuration, load_configuration
from listener.config.procedures import DEFAULT_PROCEDURE, load_procedure, procedure_names
from listener.roster.loading import read_roster
from listener.runtime.last_good import Kind, LastGood
from listener.site.broker import Broker
from listener.sources import create_source
from listener.sources.address import Address
from listener.store.files import last_good_copy
from listener.store.notes import read_notes, write_note
from models import WatchdeskError

CONFIGURATION = "configuration"
_DATA_FOLDER_NOTE = "data-folder"
ROSTER = Kind("roster", read_roster, "no caller is named", is_reread=True, while_running=None)
PROCEDURE = Kind("procedure", lambda path: load_procedure(str(path)), f"Watchdesk follows {DEFAULT_PROCEDURE}")


def choose_configuration(path: Path, data: Path | None, *, is_required: bool) -> tuple[Configuration, LastGood]:
    """`data` is the folder that a flag gives. Unless it `is_required`, the file need not ever have existed."""
    noted = _noted_data_folder(path)
    if data and data.absolute() != noted:
        noted = None
    may_be_absent = not (is_required or (noted and last_good_copy(noted, CONFIGURATION)))
    folder = data or _data_folder(path, noted, may_be_absent=may_be_absent)
    files = LastGood(folder, has_worked=folder.absolute() == noted)

    def read(file: Path) -> Configuration:
        return load_configuration(file, path.absolute().parent)

    def check(file: Path) -> None:
        configuration = read(file)
        if not data and configuration.data != folder and _is_start_of_copy(file, folder):
            raise WatchdeskError(f"The configuration {path} is cut short, and has lost its `data`. Restore it.")
        if mistakes := _usable_part(configuration)[1]:
            raise WatchdeskError(f"The configuration {path}: {mistakes[0]}")

    without = "Watchdesk goes on with what can be used of it"
    kind = Kind(CONFIGURATION, check, without, when_kept=partial(_note_data_folder, path, folder))
    chosen = files.choose(kind, path, may_be_absent=may_be_absent)
    # A file and its copy can both be unusable through a third, such as a route's certificate authority.
    for file in filter(None, [chosen] if chosen or (may_be_absent and not path.exists()) else _both(path, folder)):
        with suppress(WatchdeskError):
            return _usable_part(read(file))[0].model_copy(update={"data": folder}), files
    return Configuration(data=folder), files


def with_usable_files(configuration: Configuration, files: LastGood) -> Configuration:
    """For loading only: it names copies in place of the files that are damaged."""
    procedure = configuration.procedure
    own = procedure_file(configuration)
    chosen = files.choose(PROCEDURE, own)
    if own and chosen != own:
        procedure = str(chosen or DEFAULT_PROCEDURE)
    return configuration.model_copy(
        update={"procedure": procedure, "roster": files.choose(ROSTER, configuration.roster)}
    )


def procedure_file(configuration: Configuration) -> Path | None:
    return None if configuration.procedure in procedure_names() else Path(configuration.procedure)


def last_good_configuration(path: Path) -> Path | None:
    folder = _noted_data_folder(path)
    return last_good_copy(folder, CONFIGURATION) if folder else None


def _noted_data_folder(path: Path) -> Path | None:
    """The one with which this configuration last worked. A damaged one cannot say where its copy is."""
    for note in read_notes(path, _DATA_FOLDER_NOTE):
        with suppress(ValueError):
            owner, folder = map(os.fsdecode, note.splitlines())
            if owner == str(path.absolute()):
                return Path(folder)
    return None


def _both(path: Path, folder: Path) -> list[Path | None]:
    return [path, last_good_copy(folder, CONFIGURATION)]


def _data_folder(path: Path, noted: Path | None, *, may_be_absent: bool) -> Path:
    if noted and _is_start_of_copy(path, noted):
        return noted
    try:
        return load_configuration(None if may_be_absent and not path.exists() else path).data
    except WatchdeskError:
        if noted:
            return noted
        raise


def _is_start_of_copy(path: Path, folder: Path) -> bool:
    with suppress(OSError):
        if (copy := last_good_copy(folder, CONFIGURATION)) and path.stat().st_size < copy.stat().st_size:
            return copy.read_bytes().startswith(path.read_bytes().strip(b"\0 \t\r\n"))
    return False


def _note_data_folder(path: Path, folder: Path) -> None:
    content = b"".join(os.fsencode(each.absolute()) + b"\n" for each in (path, folder))
    write_note(path, _DATA_FOLDER_NOTE, content)


def _usable_part(configuration: Configuration) -> tuple[Configuration, list[str]]:
    """Without the sources, routes or site that cannot be made, and why not. Nothing is opened."""
    mistakes: list[str] = []

    def can_make(make: Callable[..., object], *arguments: object) -> bool:
        try:
            make(*arguments)
        except WatchdeskError as error:
            mistakes.append(str(error))
            return False
        return True

    alerts, site, uploads = configuration.alerts, configuration.site, configuration.uploads
    sources = [it for it in configuration.sources if can_make(lambda it: create_source(Address(it, uploads)), it)]
    routes = [route for route in alerts.routes if can_make(Destination, route, alerts.timeout_s)]
    site = site if site and can_make(Broker, site, lambda *_: None) else None
    if not mistakes:
        return configuration, []
    names = {route.name for route in routes}
    stand_ins = {route.next for route in alerts.routes if route.name not in names}
    for index, route in enumerate(routes):
        changes = {"next": route.next if route.next in names else None}
        routes[index] = route.model_copy(update=changes | {"standby": route.standby and route.name not in stand_ins})
    alerts = alerts.model_copy(update={"routes": tuple(routes)})
    return configuration.model_copy(update={"sources": tuple(sources), "alerts": alerts, "site": site}), mistakes
