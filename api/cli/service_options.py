"""The options that `listen` shares with the commands that check it or look into its data."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from api.cli.options import configuration_from
from models import WatchdeskError

if TYPE_CHECKING:
    from listener.config.configuration import Configuration

DataOption = Annotated[Path | None, typer.Option("--data", metavar="DIR", help="The folder of the log and the audio.")]
SourcesOption = Annotated[
    list[str] | None, typer.Option("--source", metavar="NAME=URL", help="Such as fire=device://USB. May be repeated.")
]
PortOption = Annotated[int | None, typer.Option("--port", metavar="N", help="The API's port. [default: 8720]")]
HostOption = Annotated[
    str | None, typer.Option("--host", metavar="ADDRESS", help="Unless given, only this computer can reach the API.")
]
MaydayArgument = Annotated[int, typer.Argument(metavar="ID", min=0, max=2**63 - 1, help="The Mayday's number.")]


def data_folder(config: Path | None, data: Path | None) -> Path:
    """With neither flag, it is the folder of the service that `watchdesk listen` has run here, if there is one."""
    from api.setup.configuration_file import DEFAULT_FILE
    from listener.store.database import DATABASE
    from listener.store.folder import DataFolder

    folder = data or configuration_from(config).data
    if data or config or not DEFAULT_FILE.exists():
        return folder
    ours = configuration_from(DEFAULT_FILE).data
    runs_on_flags = DataFolder(folder).is_claimed() and not DataFolder(ours).is_claimed()
    return ours if (ours / DATABASE).exists() and not runs_on_flags else folder


def with_flags(
    configuration: "Configuration", sources: Sequence[str] | None, data: Path | None, host: str | None, port: int | None
) -> "Configuration":
    """A source given by flag is added to the file's, or takes the place of one with its name."""
    from listener.config.configuration import Configuration
    from listener.config.validation import validated

    given = [_source(text) for text in sources or ()]
    kept = [source for source in configuration.sources if source.name not in {new["name"] for new in given}]
    flags = {"host": host, "port": port}
    server = dict(configuration.server) | {key: value for key, value in flags.items() if value is not None}
    changes = {"sources": [*given, *kept], "server": server, "data": data or configuration.data}
    # Unset, `workers` goes by the cores.
    settings = {key: value for key, value in configuration if key != "workers" or key in configuration.model_fields_set}
    return validated(Configuration, settings | changes, "The command line")


def _source(text: str) -> dict[str, str]:
    name, equals, url = text.partition("=")
    if not equals or "://" in name:  # it is not shown, as it may hold a password
        raise WatchdeskError("A --source has no name. Write NAME=URL, as in --source fire=rtp://127.0.0.1:5004.")
    return {"name": name.strip(), "url": url}
