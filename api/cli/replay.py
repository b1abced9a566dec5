"""`watchdesk replay`: go through written radio logs."""

from pathlib import Path
from typing import Annotated

import typer

from api.cli.options import (
    ConfigOption,
    JsonOption,
    ProcedureOption,
    RosterOption,
    ShiftOption,
    configuration_from,
    members_on_duty,
)
from api.cli.timeline import show
from models import WatchdeskError


def register(app: typer.Typer) -> None:
    app.command()(replay)


def replay(
    logs: Annotated[list[str], typer.Argument(metavar="LOG...", help="Start, end and words, with tabs between.")],
    roster: RosterOption = None,
    as_json: JsonOption = False,
    procedure: ProcedureOption = None,
    config: ConfigOption = None,
    shift: ShiftOption = None,
) -> None:
    """Show what written radio traffic would raise. It needs no audio and no speech model."""
    from api.cli.terminal import say
    from listener.config.procedures import load_procedure
    from listener.evaluation import log_replay
    from listener.evaluation.radio_log import read_log
    from listener.language.roster import Roster

    configuration, failed = configuration_from(config, roster, procedure), False
    profile = load_procedure(configuration.procedure)
    on_duty = Roster(members_on_duty(configuration, shift), profile.words)
    for log in logs:
        try:
            lines = read_log(Path(log))
            events = log_replay.replay(lines, profile, on_duty, configuration.plans)
            show(log, events, as_json=as_json, has_channels=bool(lines[0].channel))
        except WatchdeskError as error:
            say(f"watchdesk: {error}")
            failed = True
    if failed:
        raise typer.Exit(1)
