"""`watchdesk demo`: the main job, on a recording that ships with Watchdesk."""

import typer

from api.cli.options import RecognizerOption, configuration_from, prepare
from api.cli.scan import show


def register(app: typer.Typer) -> None:
    app.command()(demo)


def demo(recognizer: RecognizerOption = None) -> None:
    """Play a synthetic incident through the real pipeline: one Mayday answered, one missed."""
    from audio_fixtures import DEMO, ROSTER
    from listener.audio.decoding import read_blocks
    from listener.scanner import scan

    setup = prepare(configuration_from(None, ROSTER, None, recognizer))
    show("A synthetic incident, through a simulated radio", scan(read_blocks(DEMO), setup), as_json=False)
