"""The `watchdesk` command. Each module imports the heavy libraries only when its command runs."""

import importlib
import io
import pkgutil
import sys
from typing import Annotated

import typer

from models import WatchdeskError


def _show_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        typer.echo(f"watchdesk {version('watchdesk')}")
        raise typer.Exit


def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Print the version.")] = False,
) -> None:
    pass


def build() -> typer.Typer:
    app = typer.Typer(
        help="Hears a firefighter's Mayday on the radio, and raises the alarm when nobody answers.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    app.callback()(_options)
    for module in pkgutil.iter_modules(__path__):
        if register := getattr(importlib.import_module(f"{__name__}.{module.name}"), "register", None):
            register(app)
    return app


def main() -> None:
    run(build())


def run(app: typer.Typer) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a letter that the terminal lacks must not stop an alert's line
    try:
        app()
    except WatchdeskError as error:
        print(f"watchdesk: {error}", file=sys.stderr)
        sys.exit(1)
