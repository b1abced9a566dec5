"""`watchdesk roster check`: what was understood of a roster, and what in it could mislead."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from listener.language.identity import Member

SHOWN = 50

commands = typer.Typer(help="Check a roster.", no_args_is_help=True)


def register(app: typer.Typer) -> None:
    app.add_typer(commands, name="roster")


@commands.command()
def check(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A CSV, TSV or xlsx file, or unit tags.")],
    procedure: Annotated[
        str | None, typer.Option(metavar="NAME|FILE", help="The procedure whose unit types to use.")
    ] = None,
    everything: Annotated[bool, typer.Option("--all", help=f"Do not stop each list at {SHOWN} lines.")] = False,
) -> None:
    """Show the members as they were understood, and warn of names that sound alike and of shared radio IDs."""
    from listener.config.procedures import DEFAULT_PROCEDURE, load_procedure
    from listener.roster.check import warnings_for
    from listener.roster.loading import read_roster

    def show(title: str, lines: Sequence[str], heading: Sequence[str] = ()) -> None:
        shown = lines if everything else lines[:SHOWN]
        typer.echo("\n  ".join((f"\n{title}: {len(lines):,}", *heading, *shown)))
        if len(shown) < len(lines):
            typer.echo(f"  and {len(lines) - len(shown):,} more, which --all shows")

    reading = read_roster(file)
    vocabulary = load_procedure(procedure or DEFAULT_PROCEDURE).words
    columns = ", ".join(f"{field} from {heading!r}" for field, heading in reading.columns.items())
    typer.echo(f"Read {columns}." if columns else "Read as trunk-recorder unit tags.")
    heading, *rows = _table(reading.members)
    show("Members", rows, [heading])
    if reading.left_out:
        show("Left out", reading.left_out)
    show("Warnings", warnings_for(reading.members, vocabulary))


def _table(members: Sequence[Member]) -> list[str]:
    rows = [("Rank", "First name", "Surname", "Unit", "Radio ID")]
    for member in members:
        radio = f"{member.radio_id} (0x{member.radio_id:04X})" if member.radio_id else ""
        rows.append((member.rank, member.first_name, member.last_name, member.unit, radio))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
