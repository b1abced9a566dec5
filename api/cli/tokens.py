"""`watchdesk tokens`: who may use the service. It works while the service runs."""

from pathlib import Path
from typing import Annotated

import typer

from api.access.roles import Role
from api.cli.options import ConfigOption, configuration_from
from api.cli.service_options import DataOption, data_folder

NameArgument = Annotated[str, typer.Argument(metavar="NAME", help="Logged with whatever its holder does.")]


def register(app: typer.Typer) -> None:
    tokens = typer.Typer(help="Add, list and revoke the tokens that let people and programs in.", no_args_is_help=True)
    tokens.command()(add)
    tokens.command("list")(list_tokens)
    tokens.command()(revoke)
    app.add_typer(tokens, name="tokens")


def add(
    name: NameArgument,
    role: Annotated[Role, typer.Option(case_sensitive=False, help="What its holder may do.")] = Role.VIEWER,
    incident: Annotated[
        str | None, typer.Option(metavar="NAME", help="Limits a commander to this incident or channel.")
    ] = None,
    unit: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Limits a commander to the incidents that this unit is on. May be repeated."),
    ] = None,
    department: Annotated[
        str | None, typer.Option(metavar="NAME", help="Limits a viewer to this department's incidents.")
    ] = None,
    data: DataOption = None,
    config: ConfigOption = None,
    new_channel: Annotated[
        bool, typer.Option("--new-channel", help="--incident is a channel that is not yet configured or heard.")
    ] = False,
) -> None:
    """Make a token and print it. Only its hash is kept, so it is shown just this once."""
    from api.access.tokens import Tokens, new_token
    from api.cli.terminal import say
    from models import WatchdeskError

    if incident is not None and not (incident := " ".join(incident.split())):
        raise WatchdeskError("--incident is empty. Name an incident or a channel, or leave it out.")
    folder, (token, secret) = data_folder(config, data), new_token(name, role, incident, unit or (), department)
    if incident and not new_channel:
        _check_spelling(incident, config, folder)
    Tokens(folder).add(token)
    print(secret)
    say(f"That is the {role} token of {token.name}, for the service on {folder}. It is not shown again.")


def _check_spelling(incident: str, config: Path | None, folder: Path) -> None:
    """A commander who is limited to a name that nothing has would be shown no Mayday."""
    from api.access.gate import places_in
    from api.cli.terminal import say
    from listener.config.validation import shown, suggestion
    from listener.store.site import stored_site, was_heard
    from models import WatchdeskError

    known = [*places_in(configuration_from(config)), *stored_site(folder).places]
    if incident in known or was_heard(folder, incident):
        return
    if known:
        advice = f"{suggestion(incident, known)} For a channel that is yet to be heard, add --new-channel."
        raise WatchdeskError(f"There is no incident or channel {shown(incident)}. {advice}")
    say(f"No incident or channel is known yet, so check that {shown(incident)} is spelled right.")


def list_tokens(data: DataOption = None, config: ConfigOption = None) -> None:
    """Show each token's name, role and limit, with paired devices among them."""
    from api.access.tokens import Tokens
    from api.cli.terminal import printable, say

    folder = data_folder(config, data)
    if not (tokens := Tokens(folder).read()):
        return say(f"{folder} has no named token. Make one with `watchdesk tokens add NAME --role ROLE`.")
    rows = [("NAME", "ROLE", "INCIDENT", "MADE")]
    rows += [(token.name, token.role.value, str(token.limit), token.created[:19] + "Z") for token in tokens]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print(printable("  ".join(map(str.ljust, row, widths))).rstrip())
    return None


def revoke(name: NameArgument, data: DataOption = None, config: ConfigOption = None) -> None:
    """End a token, with its signed-in browsers and open streams."""
    from api.access.tokens import Tokens
    from api.cli.terminal import say

    say(f"The token of {Tokens(data_folder(config, data)).revoke(name).name} is revoked.")
