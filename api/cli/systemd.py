"""`watchdesk systemd-unit`: the unit that ships with Watchdesk, pointed at this installation."""

import json
import sysconfig
from importlib import resources
from pathlib import Path

import typer

_USUAL_PROGRAM = "/opt/watchdesk/bin/watchdesk"


def register(app: typer.Typer) -> None:
    app.command()(systemd_unit)


def systemd_unit() -> None:
    """Print a hardened systemd unit for this installation, to save as /etc/systemd/system/watchdesk.service."""
    print(unit_for(Path(sysconfig.get_path("scripts")) / "watchdesk"), end="")


def unit_for(program: Path) -> str:
    quoted = json.dumps(str(program), ensure_ascii=False).replace("%", "%%")  # systemd takes % for a specifier
    unit = resources.files("api").joinpath("watchdesk.service").read_text(encoding="utf-8")
    return unit.replace(_USUAL_PROGRAM, quoted)
