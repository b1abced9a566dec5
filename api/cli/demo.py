"""`watchdesk demo`: the main job, on a recording that ships with Watchdesk."""

import os
import sys
import threading
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated

import typer

from api.cli.listen import printing
from api.cli.options import RecognizerOption, configuration_from, prepare
from api.cli.timeline import show

if TYPE_CHECKING:
    from listener.hearing.setup import Setup

_TITLE = "A synthetic incident, through a simulated radio"
_LEAD_S = 8  # for the browser to open, and for a click that lets it make sound
_TAIL_S = 25  # for the second Mayday to go unanswered, and to try the buttons
_SLACK_S = 30


def register(app: typer.Typer) -> None:
    app.command()(demo)


def demo(
    recognizer: RecognizerOption = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the timeline, quickly.")] = False,
) -> None:
    """Play a synthetic incident through the real pipeline, live on the console: one Mayday answered, one missed."""
    from audio_fixtures import DEMO, ROSTER
    from listener.audio.decoding import read_blocks
    from listener.hearing.scanner import scan

    configuration = configuration_from(None, ROSTER, None, recognizer)
    if not no_browser and can_open_browser():
        play_live(prepare(configuration, configuration.workers + 1, may_wait=False), webbrowser.open)
    else:
        show(_TITLE, scan(read_blocks(DEMO), prepare(configuration, may_wait=False)), as_json=False)


def can_open_browser() -> bool:
    """Only where someone is there to see it. With no display, a text browser would take over the terminal."""
    if sys.platform in ("darwin", "win32"):
        has_display = "SSH_CONNECTION" not in os.environ
    else:
        has_display = bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
    with suppress(webbrowser.Error):
        return has_display and sys.stdout.isatty() and bool(webbrowser.get())
    return False


def play_live(setup: "Setup", open_page: Callable[[str], object], speed: float = 1) -> None:
    from api.cli.terminal import say
    from api.http.server import serving
    from listener.config.configuration import Configuration
    from listener.service.service import Service

    with TemporaryDirectory(prefix="watchdesk-demo-", ignore_cleanup_errors=True) as folder:
        recording = Path(folder) / "demo.wav"
        seconds = _write_padded(recording) / speed
        settings = {
            "data": Path(folder) / "data",
            "server": {"port": 0},
            "health": {"self_test_s": 0},
            "sources": [{"name": "fireground", "url": f"{recording.as_uri()}?speed={speed:g}"}],
        }
        service, over = Service(Configuration.model_validate(settings), setup), threading.Event()
        ending = service.journal.listening(lambda event, _: over.set() if event.type == "source.ended" else None)
        with printing(service.journal), ending, serving(service) as running, suppress(KeyboardInterrupt):
            url = f"{running.url}/#code={running.access.dispatcher_code()}"
            say(f"{_TITLE}. It ends in {seconds:.0f} s, or with Ctrl-C.")
            say(f"Click the console once, so that it may make sound. If it does not open, go to {url}")
            threading.Thread(target=open_page, args=(url,), daemon=True).start()  # some browsers return only on exit
            over.wait(seconds + _SLACK_S)
    say("The demo is over, so its console warns of a lost connection. Close it. `watchdesk listen` serves one.")


def _write_padded(path: Path) -> float:
    """Returns its length in seconds."""
    import numpy as np

    from audio_fixtures import DEMO
    from listener.audio.decoding import read_all
    from listener.store.clips import wav_bytes
    from models import RATE

    incident = read_all(DEMO)
    idle = incident[RATE // 4 : 3 * RATE // 4]  # the channel's own noise
    samples = np.concatenate([np.resize(idle, _LEAD_S * RATE), incident, np.resize(idle, _TAIL_S * RATE)])
    path.write_bytes(wav_bytes(samples))
    return len(samples) / RATE
