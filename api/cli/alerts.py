"""`watchdesk alerts`: try each route, and make a webhook's secret."""

from typing import Annotated

import typer

from api.cli.options import ConfigOption, configuration_from
from models import WatchdeskError


def register(app: typer.Typer) -> None:
    alerts = typer.Typer(help="Check the routes that take alerts to other places.", no_args_is_help=True)
    alerts.command("test")(try_them)
    alerts.command("secret")(make_secret)
    app.add_typer(alerts, name="alerts")


def make_secret() -> None:
    """Print a new secret for a webhook, in the form that Standard Webhooks libraries take."""
    from listener.alerts.webhook import new_secret

    print(new_secret())


def try_them(
    names: Annotated[list[str] | None, typer.Argument(metavar="[ROUTE]...", help="By default, all.")] = None,
    config: ConfigOption = None,
) -> None:
    """Send a test alert with a Mayday's priority down every route, standby ones too, and say which took it."""
    from api.cli.terminal import printable
    from listener.alerts.trial import try_routes
    from listener.config.validation import shown, suggestion
    from listener.store.folder import DataFolder

    configuration = configuration_from(config)
    settings = configuration.alerts
    if not (known := [route.name for route in settings.routes]):
        raise WatchdeskError("There is no route to test. Give --config a file with an [[alerts.routes]] table.")
    if unknown := [name for name in names or () if name not in known]:
        raise WatchdeskError(f"There is no route {shown(unknown[0])}. {suggestion(unknown[0], known)}")
    routes, failures = [route for route in settings.routes if route.name in (names or known)], 0
    for outcome in try_routes(routes, settings.timeout_s):
        grade, remark = "ok", ""
        if outcome.error:
            grade, remark = "FAILED", f": {outcome.error}"
        elif outcome.doubt:
            grade, remark = "unsure", f": it was taken, but {outcome.doubt}. For a Mayday, that is a failure."
        elif outcome.mistake and not DataFolder(configuration.data).has_worked:
            grade, remark = "FAILED", ": it was taken, but `listen` would refuse it"
        if outcome.mistake:
            remark += f". {outcome.mistake}"
        failures += grade == "FAILED"
        print(printable(f"{grade:6}  {outcome.route.name} ({outcome.route.kind}){remark}"))
    if failures:
        raise WatchdeskError(f"{failures} of {len(routes)} routes failed. Check their url, and that their servers run.")
