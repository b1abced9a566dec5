"""`watchdesk doctor`: check everything that `listen` needs, and say what to fix."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from api.cli.options import (
    ConfigOption,
    ProcedureOption,
    RecognizerOption,
    RosterOption,
    configuration_from,
    model_store,
)
from api.cli.service_options import DataOption, HostOption, PortOption, SourcesOption, with_flags
from models import WatchdeskError

if TYPE_CHECKING:
    from listener.config.configuration import Configuration
    from listener.service.monitor.source_probe import Finding

_STYLES = {"ok": "green", "warning": "yellow", "FAULT": "bold red"}
_METER_DB = 60


def doctor(
    config: ConfigOption = None,
    sources: SourcesOption = None,
    seconds: Annotated[float, typer.Option(min=0.5, max=3600, help="How long to listen to the sources.")] = 5,
    roster: RosterOption = None,
    procedure: ProcedureOption = None,
    recognizer: RecognizerOption = None,
    data: DataOption = None,
    host: HostOption = None,
    port: PortOption = None,
) -> None:
    """Check the configuration, models, disk and sources, with live levels. Give it what you give `listen`."""
    configuration = with_flags(configuration_from(config, roster, procedure, recognizer), sources, data, host, port)

    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    from api import doctor_checks as checkup
    from api.cli.terminal import printable
    from listener.service.monitor.source_probe import Finding
    from listener.store.folder import DataFolder

    console, faults = Console(), 0
    live = Live(console=console, transient=True)

    def show(levels: Mapping[str, float]) -> None:
        if console.is_terminal:
            live.start()
            bars = (
                f"{printable(name):20} {db:4.0f} dB {'█' * round((_METER_DB + db) / 2)}" for name, db in levels.items()
            )
            live.update(Text("\n".join(("Listening. Key each radio.", *bars))))

    checks: dict[str, Callable[[Configuration], Iterator[Finding]]] = {
        "configuration": _check_files,
        "models": _check_models,
        "disk": checkup.check_disk,
        "routes": checkup.check_routes,
    }
    if DataFolder(configuration.data).is_claimed():
        checks["service"] = partial(checkup.check_running_service, seconds=seconds, show=show)
    else:
        checks |= {"calls": checkup.check_calls, "site": checkup.check_site, "tls": checkup.check_certificates}
        checks |= {"port": checkup.check_port, "sources": partial(checkup.check_sources, seconds=seconds, show=show)}
    for subject, check in checks.items():
        findings: list[Finding] = []
        try:
            findings.extend(check(configuration))
        except WatchdeskError as error:
            findings.append(Finding("FAULT", subject, str(error)))
        finally:
            live.stop()
        for finding in findings:
            faults += finding.grade == "FAULT"
            line = printable(f"{finding.subject}: {finding.message}")
            console.print(Text.assemble((f"{finding.grade:8}", _STYLES[finding.grade]), line), soft_wrap=True)
    if faults:
        raise WatchdeskError(
            f"Fix {'the fault' if faults == 1 else f'the {faults} faults'} above, then run this again."
        )


def _check_files(configuration: "Configuration") -> Iterator["Finding"]:
    from listener.config.procedures import load_procedure
    from listener.incident.directory import TypedUnits
    from listener.language.roster import Roster
    from listener.roster.loading import load_members
    from listener.service.monitor.source_probe import Finding

    profile = load_procedure(configuration.procedure)
    yield Finding("ok", "procedure", f"{profile.name}.")
    members = load_members(configuration.roster) if configuration.roster else ()
    units = TypedUnits(Roster(members, profile.words))
    for route in configuration.alerts.routes:
        for doubt in filter(None, map(units.doubt_about, route.units)):
            yield Finding("warning", route.name, doubt)
    if configuration.roster:
        yield Finding("ok", "roster", f"{len(members)} members.")
    else:
        yield Finding("warning", "roster", "There is none, so no caller will be named. Give one with --roster.")


def _check_models(configuration: "Configuration") -> Iterator["Finding"]:
    from api.doctor_checks import check_vocabulary
    from listener.config.procedures import DEFAULT_PROCEDURE, load_procedure
    from listener.hearing.careful import for_a_terminal
    from listener.hearing.setup import load_setup
    from listener.roster.loading import load_members
    from listener.service.monitor.self_test import run_self_test
    from listener.service.monitor.source_probe import Finding

    # Without the user's files, so that a mistake in one is not reported as the models' too.
    setup = load_setup(configuration.tuning, load_procedure(DEFAULT_PROCEDURE), (), model_store())
    if setup.careful_note:
        yield Finding("warning", "models", for_a_terminal(setup.careful_note))
    if failure := run_self_test(setup):
        yield Finding(
            "FAULT", "models", f"The self-test failed: {failure}. Run `watchdesk models verify`; check [tuning]."
        )
    else:
        yield Finding("ok", "models", f"A known Mayday was heard and escalated, with {setup.recognizer.name}.")
    with suppress(WatchdeskError):  # a roster that cannot be read has been reported
        members = load_members(configuration.roster) if configuration.roster else ()
        yield from check_vocabulary(setup.streaming_recognizer, members, alone=setup.captioner is None)


def register(app: typer.Typer) -> None:
    app.command()(doctor)
