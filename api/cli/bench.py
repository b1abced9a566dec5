"""`watchdesk bench`: measure detection, delay and cost on labelled recordings."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from api.cli import measuring
from api.cli.bench_live import MAX_CHANNELS, bench_live
from api.cli.measuring import BudgetOption, FolderArgument, HtmlOption, report_line, with_progress
from api.cli.options import (
    ConfigOption,
    ProcedureOption,
    RecognizerOption,
    RosterOption,
    configuration_from,
    model_store,
)
from audio_fixtures import SCENES
from models import WatchdeskError

if TYPE_CHECKING:
    from listener.evaluation.recordings import Folder
    from listener.evaluation.results import Report, Results
    from listener.evaluation.scoring import Score
    from listener.evaluation.summary import Trial
    from listener.hearing.setup import Setup

_LIVE_OPTIONS = ("channels", "minutes", "busy", "most", "mayday_every", "routine")


def register(app: typer.Typer) -> None:
    app.command()(bench)


def _live_option(meaning: str, **bounds: Any) -> Any:
    return typer.Option(help=meaning, rich_help_panel="Live", **bounds)


def bench(
    context: typer.Context,
    folder: FolderArgument = None,
    roster: RosterOption = None,
    procedure: ProcedureOption = None,
    config: ConfigOption = None,
    recognizer: RecognizerOption = None,
    budget: BudgetOption = None,
    baseline: Annotated[
        Path | None, typer.Option(metavar="FILE", help="An earlier run's JSON, to compare with.")
    ] = None,
    tolerance: Annotated[int, typer.Option(min=0, help="Failures allowed beyond the baseline's, in each measure.")] = 0,
    against: Annotated[
        str | None,
        typer.Option(metavar="MODEL", help="Also run a scanner transcriber's method, with whisper-small, say."),
    ] = None,
    json_file: Annotated[Path | None, typer.Option("--json", metavar="FILE", help="Write the report as JSON.")] = None,
    junit: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the report as JUnit XML.")] = None,
    html: HtmlOption = None,
    events: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the events, as scan --json does.")] = None,
    live: Annotated[bool, _live_option("Play many channels in real time to a service of its own.")] = False,
    channels: Annotated[int, _live_option("How many.", min=1, max=MAX_CHANNELS)] = 8,
    minutes: Annotated[float, _live_option("For how long.", min=0.1, max=1440)] = 10,
    busy: Annotated[float, _live_option("The percentage of the time that each is in use.", min=1, max=50)] = 25,
    most: Annotated[bool, _live_option("Go on from --channels to find the most that hold.")] = False,
    mayday_every: Annotated[float, _live_option("Seconds between Maydays, on any channel.", min=5, max=3600)] = 30,
    routine: Annotated[Path | None, _live_option("Routine traffic, unlabelled.", metavar="FOLDER")] = None,
) -> None:
    """Measure detection, delay and cost on labelled recordings.

    Exits with 1 if the results are worse than --baseline, over a --budget given here, or if --live does not hold.
    """
    from listener.evaluation.regression import load_baseline, regressions
    from listener.evaluation.results import Report, Results, hardware, peak_memory_mb
    from listener.evaluation.trials import try_watchdesk

    if live and (baseline or junit or html or events):
        raise WatchdeskError("--live writes its report only with --json. Leave out the other files, or --live.")
    if not live and any(_is_given(context, name) for name in _LIVE_OPTIONS):
        raise WatchdeskError(f"--{', --'.join(_LIVE_OPTIONS).replace('_', '-')} are for a live run. Add --live.")
    measuring.require_writable(json_file, junit, html, events)
    earlier = load_baseline(baseline) if baseline else None
    peer_folder = _whisper_folder(against) if against else None
    configuration = configuration_from(config, roster, procedure, recognizer)
    # A live run is about load, so by default it plays only the calls that are said by the book.
    labelled, setup = measuring.open_folder(folder or (SCENES if live else None), configuration, roster, budget)
    if live:
        from api.bench.load.run import Load
        from api.bench.load.traffic import Clips, clips_of, unlabelled_clips

        given = measuring.configuration_for(folder, configuration, roster, budget)
        clips = clips_of(labelled)
        clips = Clips(unlabelled_clips(routine, setup), clips.calls) if routine else clips
        load = Load(given, setup, clips, minutes * 60, busy / 100, mayday_every_s=mayday_every)
        raise typer.Exit(0 if bench_live(load, channels, most, against, json_file) else 1)
    if earlier is not None:
        _require_overlap(earlier, labelled)

    trials = [try_watchdesk(recording, setup) for recording in with_progress(labelled.recordings, "Listening")]
    results, memory_mb = Results.of(trials), peak_memory_mb()  # before the transcriber's model is loaded
    peers = {against: _transcribe(labelled, trials, setup, peer_folder)} if against and peer_folder else {}
    worse = None if earlier is None else regressions(earlier, results.scores, tolerance)
    report = Report(labelled.name, setup.profile.name, setup.tuning, results, hardware(), memory_mb, peers, worse)
    _publish(report, json_file, junit)
    if html:
        measuring.write(html, _page(report, labelled, setup))
    if events:
        measuring.write(events, _as_json_lines(labelled, trials))
    if worse or (budget and not results.overall.within(setup.tuning.budget_s)):
        raise typer.Exit(1)


def _is_given(context: typer.Context, option: str) -> bool:
    source = context.get_parameter_source(option)
    return source is not None and source.name != "DEFAULT"


def _whisper_folder(name: str) -> Path:
    from models.catalog import CATALOG, WhisperEntry

    names = [entry.name for entry in CATALOG.values() if isinstance(entry, WhisperEntry)]
    if name not in names:
        raise WatchdeskError(f"--against cannot be {name!r}. Choose from: {', '.join(names)}.")
    return model_store().require(name)


def _require_overlap(earlier: Sequence["Score"], labelled: "Folder") -> None:
    from api.cli.terminal import say

    before, now = {score.file for score in earlier}, {recording.path.name for recording in labelled.recordings}
    if not before & now:
        raise WatchdeskError(f"The baseline has none of the recordings in {labelled.name}. Make one with --json FILE.")
    if before != now:
        say(
            f"Comparing {len(before & now)} recordings: the baseline has {len(before)}, the folder {len(now)}.",
        )


def _transcribe(labelled: "Folder", ours: Sequence["Trial"], setup: "Setup", model_folder: Path) -> "Results":
    from listener.evaluation.results import Results
    from listener.evaluation.trials import try_transcriber
    from models.whisper_model import WhisperModel

    model = WhisperModel(model_folder)
    pairs = zip(with_progress(labelled.recordings, "Transcribing"), ours, strict=True)
    return Results.of([try_transcriber(recording, setup, model, trial.speech_s) for recording, trial in pairs])


def _publish(report: "Report", json_file: Path | None, junit: Path | None) -> None:
    from listener.evaluation.junit import as_junit
    from listener.evaluation.results import as_json
    from listener.evaluation.tables import introduction, tables, verdicts

    report_line(introduction(report))
    measuring.show(tables(report))
    for line in verdicts(report):
        report_line(line)
    if json_file:
        measuring.write(json_file, as_json(report))
    if junit:
        measuring.write(junit, as_junit(report))


def _page(report: "Report", labelled: "Folder", setup: "Setup") -> str:
    from listener.evaluation.page import as_html
    from listener.evaluation.plots import report_figures
    from listener.evaluation.saved_scores import call_scores
    from listener.evaluation.tables import introduction, tables, verdicts

    scores = call_scores(with_progress(labelled.recordings, "Scoring"), setup) if setup.spots else None
    paragraphs = [introduction(report), *verdicts(report)]
    return as_html("Watchdesk benchmark", paragraphs, tables(report), report_figures(report, scores))


def _as_json_lines(labelled: "Folder", trials: Sequence["Trial"]) -> str:
    return "".join(
        json.dumps({**event.fields(), "file": str(recording.path), "at": round(event.at, 3)}) + "\n"
        for recording, trial in zip(labelled.recordings, trials, strict=True)
        for event in trial.run.events
    )
