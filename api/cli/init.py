"""`watchdesk init`: a configuration file to start from."""

from importlib import resources
from pathlib import Path
from typing import Annotated

import typer

from models import WatchdeskError


def init(path: Annotated[Path, typer.Argument(help="Where to write it.")] = Path("watchdesk.toml")) -> None:
    """Write a configuration file that explains each setting."""
    from api.cli.terminal import say

    path = path / "watchdesk.toml" if path.is_dir() else path
    try:
        path.touch(mode=0o600, exist_ok=False)  # its URLs may come to hold passwords
        path.write_bytes(resources.files("listener.config").joinpath("example.toml").read_bytes())
    except FileExistsError:
        raise WatchdeskError(f"{path} exists, and was left as it is. Give another name.") from None
    except OSError as error:
        raise WatchdeskError(f"Cannot write {path}: {error.strerror}. Give a path that you can write to.") from error
    say(f"Wrote {path}. Add your sources to it, then check them with `watchdesk doctor --config {path}`.")


def register(app: typer.Typer) -> None:
    app.command()(init)
