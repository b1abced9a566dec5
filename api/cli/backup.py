"""`watchdesk backup`: a checked copy of the data folder."""

import signal
import sys
from pathlib import Path
from typing import Annotated

import typer

from api.cli.options import ConfigOption, configuration_from
from api.cli.service_options import DataOption, data_folder


def backup(
    target: Annotated[Path, typer.Argument(metavar="FOLDER", help="A folder that does not exist yet.")],
    data: DataOption = None,
    config: ConfigOption = None,
) -> None:
    """Copy the log, its audio, the tokens and the settings to a new folder, also while the service runs."""
    from api.access.auth import TOKEN_FILE
    from api.access.sign_ins import SIGN_INS_FILE
    from api.access.tokens import TOKENS_FILE
    from api.cli.terminal import say
    from listener.store.backup import back_up
    from listener.store.site_files import last_good_files, site_files

    configuration = configuration_from(config)
    folder = data_folder(config, data)
    own = [*map(Path, (TOKEN_FILE, TOKENS_FILE, SIGN_INS_FILE)), *last_good_files(folder)]
    settings = site_files(folder, config)
    files = {name: folder / name for name in own} | {file.place: file.source for file in settings}
    before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))  # so that the draft is removed
    try:
        made = back_up(folder, target, files, configuration.health.min_free_mb)
    finally:
        signal.signal(signal.SIGTERM, before)
    say(
        f"Wrote and checked {target} ({made.size / 1024**2:,.1f} MB). "
        f"Events: {made.events:,}. Maydays: {made.maydays:,}. Audio files: {made.clips:,}."
    )
    for file in settings:
        say(f"The {file.role} is in it as {file.place}." + (f" It belongs at {file.home}." if file.home else ""))
    if not any(file.role == "configuration" for file in settings):
        say("It holds no configuration, since the service has run with none. If there is one, give it with --config.")
    if made.missing_clips:
        say(f"Audio files that the log names but that were gone, as when retention runs: {made.missing_clips:,}.")


def register(app: typer.Typer) -> None:
    app.command()(backup)
