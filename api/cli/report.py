"""`watchdesk report`: what happened in one Mayday."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from api.cli.options import ConfigOption, configuration_from
from api.cli.service_options import DataOption, MaydayArgument, data_folder
from models import WatchdeskError


class Kind(StrEnum):
    HTML = "html"
    JSON = "json"
    CSV = "csv"


def report(
    mayday: MaydayArgument,
    kind: Annotated[Kind | None, typer.Option("--format", help="By default as --output ends, else html.")] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="By default, stdout.")] = None,
    data: DataOption = None,
    config: ConfigOption = None,
) -> None:
    """Write a Mayday's timeline, transcript, audio and worksheet as a printable page, JSON or CSV."""
    from api.cli.terminal import say
    from api.report_formats import Format, render
    from listener.service.state.after_incident import stored_record
    from listener.store.archive import Archive
    from listener.store.site import stored_site

    wanted = kind or (output.suffix.lower().lstrip(".") if output else "")
    chosen: Format = "json" if wanted == "json" else "csv" if wanted == "csv" else "html"
    archive = Archive.existing(data_folder(config, data))
    time_zone = configuration_from(config).time_zone if config else stored_site(archive.folder).time_zone
    document = render(archive, stored_record(archive, mayday), chosen, time_zone)
    if output is None and chosen == "html" and sys.stdout.isatty():
        output = Path(f"mayday-{mayday}.html")  # a page with its audio is nothing to read in a terminal
    if output is None:
        sys.stdout.buffer.write(document)
        return
    try:
        output.write_bytes(document)
    except OSError as error:
        raise WatchdeskError(f"Cannot write {output}: {error.strerror}. Choose another with --output.") from error
    say(f"Wrote {output}.")


def register(app: typer.Typer) -> None:
    app.command()(report)
