"""What `bench` and `tune` share: the folder and its roster, the budget, and showing and writing results."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from api.cli.options import prepare
from audio_fixtures import BENCHMARK, SCENES
from models import WatchdeskError

if TYPE_CHECKING:
    from listener.config.configuration import Configuration
    from listener.evaluation.recordings import Folder, Recording
    from listener.evaluation.tables import Table
    from listener.hearing.setup import Setup

FolderArgument = Annotated[
    Path | None,
    typer.Argument(help="Recordings with their labels, and perhaps a roster.csv.", show_default="the bundled ones"),
]
BudgetOption = Annotated[
    str | None,
    typer.Option(metavar="TIME", help="The latency budget, such as 500ms or 1.5s.", show_default="as configured, 1s"),
]
HtmlOption = Annotated[Path | None, typer.Option(metavar="FILE", help="Write one page with the tables and plots.")]


def seconds_of(budget: str) -> float:
    match = re.fullmatch(r"(\d*\.?\d+) *(ms|s)", budget.strip().lower())
    seconds = float(match[1]) / (1000 if match[2] == "ms" else 1) if match else 0
    if not 0 < seconds <= 60:
        raise WatchdeskError(f"--budget cannot be {budget!r}. Give up to 60s, with its unit, such as 500ms or 1.5s.")
    return seconds


def configuration_for(
    path: Path | None, configuration: "Configuration", roster: Path | None, budget: str | None
) -> "Configuration":
    """The folder's own roster comes before the configuration's, as its labels were written for it."""
    if budget is not None:
        tuning = configuration.tuning.model_copy(update={"budget_s": seconds_of(budget)})
        configuration = configuration.model_copy(update={"tuning": tuning})
    if roster is None and (own := (path or SCENES) / "roster.csv").is_file():
        configuration = configuration.model_copy(update={"roster": own})
    return configuration


def open_folder(
    path: Path | None, configuration: "Configuration", roster: Path | None, budget: str | None
) -> tuple["Folder", "Setup"]:
    from api.cli.terminal import say
    from listener.evaluation.recordings import read_folder, read_folders, spelled_as_in

    configuration = configuration_for(path, configuration, roster, budget)
    folder = read_folder(path) if path else read_folders("bundled", BENCHMARK)
    if unpaired := folder.unpaired:
        more = f" and {len(unpaired) - 5} more" if len(unpaired) > 5 else ""
        say(f"Not scored, for want of labels or a recording: {', '.join(unpaired[:5])}{more}.")
    setup = prepare(configuration)
    if not setup.roster.members:
        say("There is no roster, so naming is not scored. Give --roster, or put roster.csv in the folder.")
    respelled = (replace(r, labels=spelled_as_in(setup.roster, setup.profile.words, r)) for r in folder.recordings)
    return replace(folder, recordings=tuple(respelled)), setup


def with_progress(recordings: Sequence["Recording"], doing: str) -> Iterable["Recording"]:
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    console = Console(stderr=True)
    # A thread that redraws the bar would be counted in the process's CPU time.
    with Progress(console=console, transient=True, auto_refresh=False, disable=not console.is_terminal) as progress:
        yield from progress.track(recordings, description=escape(doing))


def report_line(line: str) -> None:
    from api.cli.terminal import printable

    typer.echo(printable(line))


def show(tables: Iterable["Table"]) -> None:
    import rich.table
    from rich.box import SIMPLE_HEAD
    from rich.console import Console

    from api.cli.terminal import printable

    console = Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = 160
    for table in tables:
        drawn = rich.table.Table(box=SIMPLE_HEAD, show_edge=False)
        for heading in table.header:
            drawn.add_column(printable(heading), overflow="fold")
        for row in table.rows:
            drawn.add_row(*map(printable, row))
        console.print(f"\n{table.title}", style="bold")
        console.print(drawn)
    console.print()


def require_writable(*paths: Path | None) -> None:
    """Find out now, and not after minutes of measuring."""
    for path in filter(None, paths):
        with _writing(path):
            existed = path.exists()
            path.open("a").close()
            if not existed:
                path.unlink()


def write(path: Path, text: str) -> None:
    with _writing(path):
        path.write_text(text, encoding="utf-8", errors="replace")


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise WatchdeskError(f"Cannot write {path}: {error.strerror}. Choose a file that you can write to.") from error
