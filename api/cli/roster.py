"""`watchdesk roster check`: what was understood of a roster, and what in it could mislead."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from api.cli.options import ShiftOption, require_shift

if TYPE_CHECKING:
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
    shift: ShiftOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print every member and warning as one JSON object.")] = False,
) -> None:
    """Show the members as they were understood, who is on duty, and what could name the wrong caller."""
    from listener.config.procedures import DEFAULT_PROCEDURE, load_procedure
    from listener.roster.check import clashes_between_departments, warnings_for
    from listener.roster.loading import read_roster

    def show(title: str, lines: Sequence[str], heading: Sequence[str] = ()) -> None:
        shown = lines if everything else lines[:SHOWN]
        typer.echo("\n  ".join((f"\n{title}: {len(lines):,}", *heading, *shown)))
        if len(shown) < len(lines):
            typer.echo(f"  and {len(lines) - len(shown):,} more, which --all shows")

    reading = read_roster(file)
    require_shift(reading, shift)
    vocabulary = load_procedure(procedure or DEFAULT_PROCEDURE).words
    members, on_duty = reading.everyone(shift), reading.on_duty(shift)
    warnings = reading.warnings(shift) + clashes_between_departments(on_duty) + warnings_for(on_duty, vocabulary)
    if as_json:
        found = {"members": list(map(asdict, members)), "warnings": warnings}
        typer.echo(json.dumps(found | {"shifts": reading.shifts, "left_out": reading.left_out}))
        return
    columns = ", ".join(f"{field} from {heading!r}" for field, heading in reading.columns.items())
    typer.echo(f"Read {columns}." if columns else "Read as trunk-recorder unit tags.")
    heading, *rows = _table(on_duty)
    show("Members", rows, [heading])
    if off_duty := [member for member in members if member.on_duty is False]:
        heading, *rows = _table(off_duty)
        show("Off duty", rows, [heading])
    if reading.left_out:
        show("Left out", reading.left_out)
    show("Warnings", warnings)


def _table(members: "Sequence[Member]") -> list[str]:
    extras = {"Department": "department", "Seat": "seat", "Call sign": "call_sign", "Shift": "shift"}
    extras = {title: name for title, name in extras.items() if any(getattr(member, name) for member in members)}
    rows = [("Rank", "First name", "Surname", "Unit", *extras, "Radio ID")]
    for member in members:
        radio = f"{member.radio_id} (0x{member.radio_id:04X})" if member.radio_id else ""
        more = (getattr(member, name) for name in extras.values())
        rows.append((member.rank, member.first_name, member.last_name, member.unit, *more, radio))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
