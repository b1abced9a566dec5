"""`watchdesk drill`: exercise the running service, and whoever watches it."""

import time
from typing import Annotated

import typer

from api.cli.options import ConfigOption
from api.cli.service_options import DataOption, data_folder
from models import WatchdeskError

_LAST_WORDS_S = 15.0  # after the recording's end, for the recognizer


def drill(
    channel: Annotated[str, typer.Option(metavar="NAME", help="The channel to play it on.")] = "drill",
    speed: Annotated[float, typer.Option(min=1, max=50, help="Times real time.")] = 1.0,
    url: Annotated[str | None, typer.Option(help="The service, if it is not on this computer.")] = None,
    data: DataOption = None,
    config: ConfigOption = None,
) -> None:
    """Play a recorded drill to the running service, and show what it makes of it."""
    from api.cli.timeline import print_event
    from api.http.client import connected, follow_events
    from listener.incident.events import Event

    own: set[int] = set()
    give_up_at = None
    with connected(data_folder(config, data), url) as client:
        started = client.post("/api/v1/drill", json={"channel": channel, "speed": speed}).json()
        for event in follow_events(client, started["after"]):
            if event and event["channel"] == started["channel"]:
                print_event(Event(event["type"], 0, channel, event["message"], event), time.strftime("%H:%M:%S"))
                if event["type"] == "mayday.declared" and event["drill"]:
                    own.add(event["mayday"])
                elif event["type"] == "mayday.cleared" and event["mayday"] in own:
                    return
                elif event["type"] == "source.ended":
                    give_up_at = time.monotonic() + _LAST_WORDS_S
            if give_up_at and time.monotonic() > give_up_at:
                break
    if own:
        raise WatchdeskError(f"The drill's ending was not heard. Clear Mayday {min(own)}, and run `watchdesk doctor`.")
    raise WatchdeskError("The drill was not heard. Run `watchdesk doctor`.")


def register(app: typer.Typer) -> None:
    app.command()(drill)
