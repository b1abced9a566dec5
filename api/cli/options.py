"""The options that several commands share, and the loading that follows from them."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from models import WatchdeskError

if TYPE_CHECKING:
    from listener.config.configuration import Configuration
    from listener.hearing.setup import Setup
    from models.store import ModelStore

RosterOption = Annotated[
    Path | None, typer.Option("--roster", metavar="CSV", help="Who is on duty, and on which unit.")
]
ProcedureOption = Annotated[
    str | None, typer.Option("--procedure", metavar="NAME|FILE", help="The department's Mayday procedure.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one event a line, as JSON.")]
ConfigOption = Annotated[Path | None, typer.Option("--config", metavar="TOML", help="A configuration file.")]
RecognizerOption = Annotated[
    str | None, typer.Option("--recognizer", metavar="NAME|FOLDER", help="auto, a model's name, or a Vosk folder.")
]


def configuration_from(
    config: Path | None, roster: Path | None = None, procedure: str | None = None, recognizer: str | None = None
) -> "Configuration":
    """A flag overrules the file."""
    from listener.config.configuration import load_configuration

    loaded = load_configuration(config)
    tuning = loaded.tuning.model_copy(update={"recognizer": recognizer}) if recognizer else None
    changes = {"roster": roster, "procedure": procedure, "tuning": tuning}
    return loaded.model_copy(update={key: value for key, value in changes.items() if value is not None})


def model_store() -> "ModelStore":
    from api.cli.terminal import DownloadBar
    from models.store import ModelStore

    return ModelStore(progress=DownloadBar())


def prepare(configuration: "Configuration", workers: int = 1) -> "Setup":
    from api.cli.terminal import say
    from listener.config.procedures import load_procedure
    from listener.hearing.setup import load_setup
    from listener.roster.loading import load_members

    profile = load_procedure(configuration.procedure)
    members = load_members(configuration.roster) if configuration.roster else ()
    setup = load_setup(configuration.tuning, profile, members, model_store(), workers)
    roster = f"{len(members)} on the roster" if members else "no roster"
    spotter = "on" if setup.spots else "off"
    say(f"Recognizer: {setup.recognizer.name}. Spotter: {spotter}. Procedure: {profile.name}, with {roster}.")
    return setup


@contextmanager
def training_extra() -> Iterator[None]:
    try:
        yield
    except ImportError as error:
        raise WatchdeskError(
            f"Training needs {error.name}. In a clone of Watchdesk, run: pip install '.[train]'"
        ) from error
