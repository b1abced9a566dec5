"""`watchdesk vet`: try Watchdesk on a month of recordings, and write one page for the chief."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from api.cli.options import (
    ConfigOption,
    IndexOption,
    PatternOption,
    ProcedureOption,
    RecognizerOption,
    RosterOption,
    configuration_from,
    members_on_duty,
    prepare,
)
from models import WatchdeskError

if TYPE_CHECKING:
    from listener.config.configuration import Configuration
    from listener.vetting.ears import Settings
    from listener.vetting.findings import Findings
    from listener.vetting.work import Work


def register(app: typer.Typer) -> None:
    app.command()(vet)


def vet(
    folder: Annotated[Path, typer.Argument(help="A recorder's export, with any subfolders. It is only read.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="For the page and the work.", show_default="FOLDER-vetted"),
    ] = None,
    mark: Annotated[bool, typer.Option("--mark", help="Open the finished page for marking, and hear nothing.")] = False,
    roster: RosterOption = None,
    procedure: ProcedureOption = None,
    config: ConfigOption = None,
    recognizer: RecognizerOption = None,
    pattern: PatternOption = None,
    index: IndexOption = None,
    workers: Annotated[int | None, typer.Option(min=1, max=61, help="Processes.", show_default="every core")] = None,
) -> None:
    """Hear a folder of unlabelled recordings, and write a page of its Maydays and needless sounds.

    If it is stopped, the same command goes on from there.
    """
    from api.cli.terminal import printable, say

    folder = folder.resolve()
    output = (output or Path(f"{folder.name}-vetted")).resolve()
    if mark:
        return _serve(output)
    if not folder.is_dir():
        raise WatchdeskError(f"{folder} is not a folder. Give a recorder's export, or use `watchdesk scan` on a file.")
    if folder.is_relative_to(output):
        raise WatchdeskError(f"--output cannot be {output}, which holds the recordings. Give a new folder.")
    configuration = configuration_from(config, roster, procedure, recognizer)
    try:
        findings = _vet(folder, output, configuration, pattern, index, workers)
    except KeyboardInterrupt:
        say("Stopped. The same command goes on from here.")
        raise typer.Exit(130) from None
    for line in _summary(findings, output):
        typer.echo(printable(line))
    if not findings.audio_s:
        raise typer.Exit(1)
    return None


def _vet(
    folder: Path,
    output: Path,
    configuration: "Configuration",
    pattern: str | None,
    index: Path | None,
    count: int | None,
) -> "Findings":
    from contextlib import closing

    from api.cli.step_progress import StepProgress
    from api.cli.terminal import say
    from api.vetting.page import write_page
    from listener.hearing.heap import release_free_memory
    from listener.vetting.findings import add_up
    from listener.vetting.run import hear_all, working_in
    from listener.vetting.survey import survey
    from listener.vetting.workers import Workers, usable_cores

    with working_in(output) as work, closing(StepProgress()) as progress:
        found = survey(work, folder, configuration, pattern, index, progress)
        progress.close()
        for doubt in found.doubts:
            say(f"watchdesk: {doubt}")
        settings, count = _settings(work, folder, output, configuration), count or usable_cores()
        release_free_memory()  # of the models, if they were tried
        say(f"Files: {found.calls:,}. Cores: {count}. If it is stopped, the same command goes on from there.")
        with closing(Workers(settings, count)) as workers:
            hear_all(work, settings, workers, progress)
        findings = add_up(work, settings, found)
        write_page(output, findings)
        return findings


def _settings(work: "Work", folder: Path, output: Path, configuration: "Configuration") -> "Settings":
    """The first run fetches and tries the models, which settles the ones that every process uses."""
    from listener.config.procedures import load_procedure
    from listener.vetting.ears import Settings, models_of, settle

    if work.setting("models"):
        profile, members, models = load_procedure(configuration.procedure), members_on_duty(configuration), None
    else:
        setup = prepare(configuration)
        profile, members, models = setup.profile, tuple(setup.roster.members), models_of(setup)
    settle(work, settings := Settings(folder, output, configuration, profile, members), models)
    return settings


def _summary(findings: "Findings", output: Path) -> list[str]:
    from api.vetting.page import PAGE, duration
    from listener.vetting.findings import UNREADABLE

    maydays = sum(hit.kind == "mayday" for hit in findings.hits)
    possibles = sum(hit.kind == "possible" and hit.sounds for hit in findings.hits)
    lines = [f"Heard {duration(findings.audio_s)}. Maydays: {maydays}. Possible ones: {possibles}."]
    if findings.flaw_count:
        lines.append(f"Could not be read: {findings.flaw_count:,}, listed in {output / UNREADABLE}")
    return [*lines, f"The page is {output / PAGE}", "To mark what is on it, run the same command with --mark."]


def _serve(output: Path) -> None:
    import secrets

    from api.http.ports import bind, start_listening, web_server
    from api.vetting.server import HOST, marking_app
    from listener.config.configuration import ServerSettings, TlsSettings

    secret, settings = secrets.token_urlsafe(24), ServerSettings(host=HOST, port=0, proxies=())
    server = web_server(marking_app(output, secret), settings, TlsSettings())
    with bind(settings) as listener:
        start_listening(listener, settings)
        typer.echo("Open this link on this computer. Each mark is saved at once. Press Ctrl+C when you are done.")
        typer.echo(f"    http://{HOST}:{listener.getsockname()[1]}/{secret}/")
        server.run([listener])
