"""`watchdesk scan`: go through recordings."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from api.cli.options import (
    ConfigOption,
    IndexOption,
    JsonOption,
    PatternOption,
    ProcedureOption,
    RecognizerOption,
    RosterOption,
    configuration_from,
    prepare,
)
from api.cli.timeline import show
from models import RATE, Samples, WatchdeskError

if TYPE_CHECKING:
    from listener.config.configuration import Configuration
    from listener.hearing.setup import Setup
    from listener.incident.events import Event


def register(app: typer.Typer) -> None:
    app.command()(scan)


def scan(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Recordings, or a recorder's folders.")],
    roster: RosterOption = None,
    as_json: JsonOption = False,
    procedure: ProcedureOption = None,
    config: ConfigOption = None,
    recognizer: RecognizerOption = None,
    pattern: PatternOption = None,
    index: IndexOption = None,
) -> None:
    """Find the Maydays in recordings, and whether Command answered them."""
    from api.cli.terminal import say
    from listener.audio.decoding import duration

    configuration, failed = configuration_from(config, roster, procedure, recognizer), False
    if (pattern or index) and not any(file and Path(file).is_dir() for file in files):
        raise WatchdeskError("--pattern and --index describe the files of a folder. Give the folder that holds them.")

    @cache
    def setup() -> "Setup":
        try:
            return prepare(configuration)
        except WatchdeskError as error:  # no later file could be heard either
            say(f"watchdesk: {error}")
            raise typer.Exit(1) from error

    for file in files:
        try:
            # A bad file or pattern is reported without the wait for the models.
            if file and Path(file).is_dir():
                failed |= not _scan_folder(file, configuration, setup, pattern, index, as_json=as_json)
            else:
                seconds = duration(Path(file)) if Path(file).is_file() or not Path(file).exists() else None
                show(file, _events(Path(file), seconds, setup()), as_json=as_json)
        except WatchdeskError as error:
            say(f"watchdesk: {error}")
            failed = True
    if failed:
        raise typer.Exit(1)


def _events(path: Path, seconds: float | None, setup: "Setup") -> "Iterator[Event]":
    from api.cli.terminal import printable, progress_bar
    from listener.audio.decoding import read_sides
    from listener.hearing.stereo_scan import scan_sides
    from listener.incident.playback import with_incidents

    with progress_bar() as bar:
        task = bar.add_task(printable(path.name), total=seconds)

        def blocks() -> Iterator[Samples]:
            for block in read_sides(path):
                bar.advance(task, block.shape[1] / RATE)
                yield block

        yield from with_incidents(scan_sides(blocks(), setup))


def _scan_folder(
    folder: str,
    configuration: "Configuration",
    setup: "Callable[[], Setup]",
    pattern: str | None,
    index: Path | None,
    *,
    as_json: bool,
) -> bool:
    """False if any call could not be read."""
    from api.cli.terminal import printable, progress_bar, say
    from listener.hearing.folder_scan import FolderScanner, doubts_about, find_calls
    from listener.incident.playback import with_incidents

    complaints = []

    def complain(message: str) -> None:
        complaints.append(message)
        say(f"watchdesk: {message}")

    def events(scanner: FolderScanner) -> "Iterator[Event]":
        with progress_bar() as bar:
            for call in bar.track(calls, description=printable(folder)):
                yield from scanner.push(call, complain)
        yield from scanner.finish()

    if calls := find_calls(Path(folder), configuration, complain, pattern=pattern, index=index):
        for doubt in doubts_about(calls, configuration):
            say(f"watchdesk: {doubt}")
        origin = calls[0].description.started
        talkgroups = {call.channel: call.description.talkgroup.id for call in calls}
        found = with_incidents(events(FolderScanner(setup(), configuration, origin)), configuration.plans)
        show(folder, (_with_talkgroup(it, talkgroups.get(it.channel)) for it in found), as_json=as_json, origin=origin)
    return not complaints


def _with_talkgroup(event: "Event", talkgroup: int | None) -> "Event":
    return replace(event, details={"talkgroup": talkgroup, **event.details}) if talkgroup else event
