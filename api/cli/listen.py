"""`watchdesk listen`: the service."""

import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

import typer

from api.cli.options import ConfigOption, ProcedureOption, RecognizerOption, RosterOption, overruled, prepare
from api.cli.service_options import DataOption, HostOption, PortOption, SourcesOption, with_flags

if TYPE_CHECKING:
    from api.http.server import Running
    from api.setup.editor import Origin
    from listener.config.configuration import Configuration
    from listener.hearing.setup import Setup
    from listener.incident.events import Event
    from listener.runtime.journal import Journal
    from listener.runtime.last_good import LastGood

_UNPRINTED = 1000


def listen(
    sources: SourcesOption = None,
    roster: RosterOption = None,
    port: PortOption = None,
    data: DataOption = None,
    host: HostOption = None,
    config: ConfigOption = None,
    procedure: ProcedureOption = None,
    recognizer: RecognizerOption = None,
) -> None:
    """Listen to live radio, print alerts, and serve them over HTTP until stopped.

    With no source and no --config, it uses watchdesk.toml in this folder, or prints a link that sets that up.
    """
    from api.setup.configuration_file import DEFAULT_FILE, file_for_listen
    from api.setup.editor import Origin
    from api.starting import prepare_to_listen
    from listener.config.configuration import Configuration, load_configuration
    from listener.runtime.last_good import LastGood
    from listener.service.start import choose_configuration, last_good_configuration

    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))  # nothing is open yet
    path = config
    if not (config or sources):
        path = file_for_listen(any((roster, data, procedure, recognizer)), last_good_configuration(DEFAULT_FILE))

    def flagged(written: Configuration) -> Configuration:
        return with_flags(overruled(written, roster, procedure, recognizer), sources, data, host, port)

    written, files = choose_configuration(path, data, is_required=bool(config)) if path else (Configuration(), None)
    configuration = flagged(written)
    files, origin = files or LastGood(configuration.data), None
    if path:
        invites = not (config or configuration.sources)
        origin = Origin(path.absolute(), lambda file: flagged(load_configuration(file)), invites)
    serve(configuration, prepare_to_listen(configuration, files), origin, files)


def prepare_service(configuration: "Configuration") -> "Setup":
    from listener.service.ingest.pool import model_slots

    return prepare(configuration, model_slots(configuration))


def serve(
    configuration: "Configuration", setup: "Setup", origin: "Origin | None" = None, files: "LastGood | None" = None
) -> None:
    """Until SIGTERM or Ctrl-C."""
    from api.http.server import serving
    from listener.service.service import Service

    signals: list[int] = []
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda number, _: signals.append(number))
    with _making_files_private():
        service = Service(configuration, setup, files=files)
        with printing(service.journal), serving(service, origin) as running:
            with suppress(OSError):
                _introduce(running, origin)
            while not signals:
                time.sleep(0.1)
    if service.has_stragglers:
        os._exit(0)  # all is logged; an ordinary exit would free the models under a thread that is still in them


@contextmanager
def _making_files_private() -> Iterator[None]:
    before = os.umask(0o077)
    try:
        yield
    finally:
        os.umask(before)


def _introduce(running: "Running", origin: "Origin | None") -> None:
    from api.access.auth import TOKEN_FILE, TOKEN_VARIABLE
    from api.cli.terminal import say
    from listener.sources.address import Address

    configuration = running.service.configuration
    for source in configuration.sources:
        say(f"Source {source.name}: {Address(source)}")
    if not configuration.sources:
        say("No source is given, so only uploads and the API's signals are heard. Add one with --source NAME=URL.")
    token = TOKEN_VARIABLE if os.environ.get(TOKEN_VARIABLE, "").strip() else configuration.data / TOKEN_FILE
    say(f"Serving {running.url}. Sign in there with the token in {token}. The log is in {configuration.data}.")
    if origin and origin.invites:
        say("To set Watchdesk up, open this link. It signs you in, once, within an hour:")
        say(f"    {running.url}/setup#code={running.access.administrator_code()}")
    elif origin:
        say(f"The settings are in {origin.path}. An administrator can change them at {running.url}/setup.")


@contextmanager
def printing(journal: "Journal") -> Iterator[None]:
    """In a thread of its own: a terminal that is paused, closed or full must not hold up an alert."""
    from api.cli.timeline import print_event

    waiting: deque[tuple[Event, str] | None] = deque(maxlen=_UNPRINTED)
    news = threading.Event()

    def add(item: "tuple[Event, str] | None") -> None:
        waiting.append(item)
        news.set()

    def work() -> None:
        while news.wait():
            news.clear()
            while waiting:
                if (item := waiting.popleft()) is None:
                    return
                with suppress(Exception, SystemExit):  # rich exits on a broken pipe
                    print_event(*item)

    thread = threading.Thread(target=work, name="terminal", daemon=True)
    thread.start()
    try:
        with journal.listening(lambda event, _: add((event, f"{time.strftime('%H:%M:%S')} {event.channel}".strip()))):
            yield
    finally:
        add(None)
        thread.join(2)


def register(app: typer.Typer) -> None:
    app.command()(listen)
