"""`watchdesk backup`: a checked copy of the data folder."""

import signal
import sys
from pathlib import Path
from typing import Annotated

import typer

from api.cli.options import ConfigOption, configuration_from
from api.cli.service_options import DataOption


def backup(
    target: Annotated[Path, typer.Argument(metavar="FOLDER", help="A folder that does not exist yet.")],
    data: DataOption = None,
    config: ConfigOption = None,
) -> None:
    """Copy the log, its audio and the tokens to a new folder, also while the service runs."""
    from api.access.auth import TOKEN_FILE
    from api.access.sign_ins import SIGN_INS_FILE
    from api.access.tokens import TOKENS_FILE
    from api.cli.terminal import say
    from listener.store.backup import back_up

    configuration = configuration_from(config)
    before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))  # so that the draft is removed
    try:
        private_files = (TOKEN_FILE, TOKENS_FILE, SIGN_INS_FILE)
        made = back_up(data or configuration.data, target, private_files, configuration.health.min_free_mb)
    finally:
        signal.signal(signal.SIGTERM, before)
    say(
        f"Wrote and checked {target} ({made.size / 1024**2:,.1f} MB). "
        f"Events: {made.events:,}. Maydays: {made.maydays:,}. Audio files: {made.clips:,}."
    )
    if made.missing_clips:
        say(f"Audio files that the log names but that were gone, as when retention runs: {made.missing_clips:,}.")


def register(app: typer.Typer) -> None:
    app.command()(backup)
