"""`watchdesk devices`: the sound inputs."""

from urllib.parse import quote

import typer


def devices() -> None:
    """List the sound inputs, each with the URL that listens to it."""
    from api.cli.terminal import printable
    from listener.sources.device import input_devices

    found = input_devices()
    for device in found:
        url = f"device://{quote(device['name'], safe=' ():,')}"
        about = f"{device['inputs']} inputs, {device['rate']} Hz, {device['system']}"
        print(printable(f'"{url}"  {about}{", the default" if device["default"] else ""}'))
    if not found:
        print("There is no sound input. Plug one in, and check that this user may use it (the group `audio` on Linux).")


def register(app: typer.Typer) -> None:
    app.command()(devices)
