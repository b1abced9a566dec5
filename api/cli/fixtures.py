"""`watchdesk fixtures add`: keep what was heard on the air as a regression test."""

from pathlib import Path
from typing import Annotated

import typer

from api.cli.options import ConfigOption
from api.cli.service_options import DataOption, MaydayArgument, data_folder
from models import WatchdeskError


def add(
    mayday: MaydayArgument,
    folder: Annotated[Path, typer.Option("--to", metavar="DIR", help="Your labelled recordings.")] = Path("fixtures"),
    data: DataOption = None,
    config: ConfigOption = None,
) -> None:
    """Save a Mayday or a false alarm from the log as a recording with labels."""
    from api.cli.terminal import say
    from listener.service.state.after_incident import stored_record
    from listener.service.state.fixture_export import build_fixture
    from listener.service.state.fixture_files import write_fixture
    from listener.store.archive import Archive

    archive = Archive.existing(data_folder(config, data))
    fixture = build_fixture(archive, stored_record(archive, mayday))
    audio, labels = folder / f"{fixture.name}.wav", folder / f"{fixture.name}.json"
    if labels.exists():
        raise WatchdeskError(f"{labels} exists, and may hold your corrections. Remove it first, or give another --to.")
    write_fixture(fixture, folder, "Choose another folder with --to.")
    say(f"Wrote {audio} and {labels}. The labels are what Watchdesk heard and its operators recorded.")
    say(f"Listen, correct them where they are wrong, then run `watchdesk bench {folder}` with your roster.")


def register(app: typer.Typer) -> None:
    group = typer.Typer(help="Keep real traffic as regression tests.", no_args_is_help=True)
    group.command()(add)
    app.add_typer(group, name="fixtures")
