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
    """Send a test alert down every route, standby ones too, and say which of them took it."""
    from api.cli.terminal import printable
    from listener.alerts.trial import try_routes
    from listener.config.validation import shown, suggestion

    settings = configuration_from(config).alerts
    if not (known := [route.name for route in settings.routes]):
        raise WatchdeskError("There is no route to test. Give --config a file with an [[alerts.routes]] table.")
    if unknown := [name for name in names or () if name not in known]:
        raise WatchdeskError(f"There is no route {shown(unknown[0])}. {suggestion(unknown[0], known)}")
    routes, failures = [route for route in settings.routes if route.name in (names or known)], 0
    doubts: dict[str, str] = {}
    for route, error in try_routes(routes, settings.timeout_s, doubts.__setitem__):
        failures += bool(error)
        grade, remark = ("FAILED", f": {error}") if error else ("ok", "")
        if doubt := doubts.get(route.name):
            grade, remark = "unsure", f": it was taken, but {doubt}. For a Mayday, that is a failure."
        print(printable(f"{grade:6}  {route.name} ({route.kind}){remark}"))
    if failures:
        raise WatchdeskError(f"{failures} of {len(routes)} routes failed. Check their url, and that their servers run.")
