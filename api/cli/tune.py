"""`watchdesk tune`: find the settings that catch the most inside a latency budget."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from api.cli import measuring
from api.cli.measuring import BudgetOption, FolderArgument, HtmlOption, report_line
from api.cli.options import (
    ConfigOption,
    ProcedureOption,
    RecognizerOption,
    RosterOption,
    configuration_from,
    model_store,
)
from models import WatchdeskError

if TYPE_CHECKING:
    from listener.evaluation.tuner import Cuts


def register(app: typer.Typer) -> None:
    app.command()(tune)


def tune(
    folder: FolderArgument = None,
    budget: BudgetOption = None,
    false_per_hour: Annotated[float, typer.Option(min=0, help="The most false Maydays an hour to accept.")] = 1.0,
    output: Annotated[Path, typer.Option(metavar="TOML", help="Where to write the settings.")] = Path("tuned.toml"),
    html: HtmlOption = None,
    minutes: Annotated[float, typer.Option(min=0, help="Stop searching after this much CPU time.")] = 5.0,
    roster: RosterOption = None,
    procedure: ProcedureOption = None,
    config: ConfigOption = None,
    recognizer: RecognizerOption = None,
    cuts_only: Annotated[
        bool, typer.Option("--cuts-only", help="Set only declare and possible: seconds, once the scores are saved.")
    ] = False,
) -> None:
    """Find the settings that catch the most inside a latency budget, and write them for --config.

    The trade-off is plotted beside the output, unless --html says where. Exits with 1 if nothing fits.
    """
    from listener.evaluation import tuner
    from listener.evaluation.page import as_html
    from listener.evaluation.plots import trade_off
    from listener.evaluation.results import hardware
    from listener.evaluation.search import Goal

    if cuts_only and (budget or html):
        raise WatchdeskError("--cuts-only measures no delay and draws no plot. Leave out --budget and --html, or it.")
    html = html or Path(f"{output.parent / output.stem}.html")
    measuring.require_writable(output, html)
    _require_only_tuning(output)
    configuration = configuration_from(config, roster, procedure, recognizer)
    labelled, setup = measuring.open_folder(folder, configuration, roster, budget)
    if cuts_only:
        _write_cuts(tuner.set_cuts(labelled.recordings, setup, false_per_hour, measuring.with_progress), output)
        return
    goal = Goal(setup.tuning.budget_s, false_per_hour)
    outcome = tuner.tune(labelled.recordings, setup, model_store(), goal, minutes * 60, measuring.with_progress)

    lines = outcome.verdicts()
    measuring.show(outcome.tables())
    settings = tuner.as_toml(outcome.search.best.tuning)
    typer.echo(settings)
    for line in lines:
        report_line(line)
    paragraphs = [f"{labelled.name}: {len(labelled.recordings)} recordings. {hardware()}.", *lines]
    figures = {"The trade-off, on the recordings searched": trade_off(outcome.search)}
    measuring.write(html, as_html("Watchdesk tuning", paragraphs, outcome.tables(), figures))
    if outcome.fault:
        report_line(f"No settings were written. Allow more with --budget or --false-per-hour. The plot is in {html}.")
        raise typer.Exit(1)
    measuring.write(output, f"# Chosen by watchdesk tune on {hardware()}.\n{settings}")
    report_line(f"Wrote {output}; give it to scan or listen with --config. The plot is in {html}.")


def _write_cuts(cuts: "Cuts", output: Path) -> None:
    from listener.evaluation.tuner import as_toml

    for line in cuts.verdicts():
        report_line(line)
    if not cuts.fits:
        report_line("No settings were written. Allow more with --false-per-hour.")
        raise typer.Exit(1)
    measuring.write(output, f"# The cuts were set by watchdesk tune. No delay was measured.\n{as_toml(cuts.tuning)}")
    report_line(f"Wrote {output}. Check it with: watchdesk bench --config {output}")


def _require_only_tuning(output: Path) -> None:
    from listener.config.text_files import read_toml

    if output.is_file() and set(read_toml(output, "output file")) - {"tuning"}:
        raise WatchdeskError(
            f"{output} holds other settings, which would be lost. Give another --output, then copy its [tuning] in."
        )
