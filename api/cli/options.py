"""The options that several commands share, and the loading that follows from them."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from models import WatchdeskError

if TYPE_CHECKING:
    from listener.config.configuration import Configuration
    from listener.hearing.setup import Setup
    from listener.language.identity import Member
    from listener.roster.loading import Reading
    from models.store import ModelStore

_WARNINGS_SHOWN = 5

RosterOption = Annotated[
    Path | None, typer.Option("--roster", metavar="CSV", help="Who is on duty, and on which unit.")
]
ShiftOption = Annotated[
    str | None, typer.Option("--shift", metavar="NAME", help="The shift on duty, where the roster has several.")
]
ProcedureOption = Annotated[
    str | None, typer.Option("--procedure", metavar="NAME|FILE", help="The department's Mayday procedure.")
]
PatternOption = Annotated[
    str | None,
    typer.Option("--pattern", metavar="TEXT", help="How a folder's files are named: {date}_{time}_{channel}_{radio}."),
]
IndexOption = Annotated[
    Path | None, typer.Option("--index", metavar="CSV", help="A list of a folder's files, with times and channels.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one event a line, as JSON.")]
ConfigOption = Annotated[Path | None, typer.Option("--config", metavar="TOML", help="A configuration file.")]
RecognizerOption = Annotated[
    str | None, typer.Option("--recognizer", metavar="NAME|FOLDER", help="auto, a model's name, or a Vosk folder.")
]


def configuration_from(
    config: Path | None, roster: Path | None = None, procedure: str | None = None, recognizer: str | None = None
) -> "Configuration":
    from listener.config.configuration import load_configuration

    return overruled(load_configuration(config), roster, procedure, recognizer)


def overruled(
    loaded: "Configuration", roster: Path | None, procedure: str | None, recognizer: str | None
) -> "Configuration":
    """A flag overrules the file."""
    tuning = loaded.tuning.model_copy(update={"recognizer": recognizer}) if recognizer else None
    changes = {"roster": roster, "procedure": procedure, "tuning": tuning}
    return loaded.model_copy(update={key: value for key, value in changes.items() if value is not None})


def require_shift(reading: "Reading", shift: str | None) -> None:
    """For the flag. A wrong name in the configuration only warns, since it must not keep the service from starting."""
    from listener.config.validation import shown, suggestion
    from listener.roster.duty import find_shift

    if shift is not None and len(reading.shifts) > 1 and not find_shift(shift, reading.shifts):
        raise WatchdeskError(f"The roster has no shift {shown(shift)}. {suggestion(shift, reading.shifts[:20])}")


def members_on_duty(configuration: "Configuration", shift: str | None = None) -> tuple["Member", ...]:
    """The calendar is left to the service: it says who is on duty now, not who was when a recording was made."""
    from api.cli.terminal import say
    from listener.roster.loading import read_roster

    if not configuration.roster:
        return ()
    reading = read_roster(configuration.roster)
    require_shift(reading, shift)
    shift = shift or configuration.shifts.on_duty
    warnings = reading.doubts if configuration.shifts.calendar and not shift else reading.warnings(shift)
    for warning in warnings[:_WARNINGS_SHOWN]:
        say(f"Roster: {warning}")
    if more := len(warnings[_WARNINGS_SHOWN:]):
        say(f"Roster: {more:,} more warnings, which `watchdesk roster check` shows.")
    return reading.on_duty(shift)


def model_store() -> "ModelStore":
    from api.cli.terminal import DownloadBar
    from models.store import ModelStore

    return ModelStore(progress=DownloadBar())


def prepare(configuration: "Configuration", workers: int = 1, *, may_wait: bool = True) -> "Setup":
    """Unless it `may_wait`, the careful ear's download is left for the next command."""
    from api.cli.terminal import say
    from listener.config.procedures import load_procedure
    from listener.hearing.careful import fetch_on_first_use, for_a_terminal
    from listener.hearing.setup import load_setup

    profile = load_procedure(configuration.procedure)
    members = members_on_duty(configuration)
    store = model_store()
    if failure := fetch_on_first_use(store, may_wait=may_wait and configuration.tuning.wants_careful_ear):
        say(failure)
    setup = load_setup(configuration.tuning, profile, members, store, workers)
    roster = f"{len(members)} on the roster" if members else "no roster"
    spotter = "on" if setup.spots else "off"
    say(f"Recognizer: {setup.recognizer.name}. Spotter: {spotter}. Procedure: {profile.name}, with {roster}.")
    if setup.careful_note:
        say(for_a_terminal(setup.careful_note))
    return setup
