"""The service under test, in a process of its own, with a data folder that is thrown away."""

import multiprocessing
import os
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx
import psutil

from api.bench.load.sender import HOST
from api.http.client import ADDRESS_FILE, connected
from listener.config.configuration import Configuration, HealthSettings, ServerSettings, SourceSettings
from models import WatchdeskError

_START_S = 180
_TRANSCRIBER_HANG_S = 60


@dataclass(frozen=True)
class Subject:
    client: httpx.Client
    process: psutil.Process


def channel_name(index: int) -> str:
    return f"channel-{index + 1}"


@contextmanager
def started(given: Configuration, ports: Sequence[int], transcriber: str | None) -> Iterator[Subject]:
    """Only how it hears is taken from `given`: no real source is opened, and nobody is alerted."""
    with TemporaryDirectory(prefix="watchdesk-") as folder:
        configuration = Configuration(
            roster=given.roster,
            procedure=given.procedure,
            tuning=given.tuning,
            limits=given.limits.model_copy(update={"channels": max(given.limits.channels, len(ports))}),
            data=Path(folder, "data"),
            server=ServerSettings(port=0),
            sources=tuple(
                SourceSettings(name=channel_name(index), url=f"rtp://{HOST}:{port}") for index, port in enumerate(ports)
            ),
        ).model_copy(update=given.model_dump(include={"workers"}, exclude_unset=True))
        errors = Path(folder, "errors")
        process = multiprocessing.get_context("spawn").Process(
            target=_serve, args=(configuration, transcriber, errors), daemon=True
        )
        process.start()
        try:
            address, deadline = configuration.data / ADDRESS_FILE, time.monotonic() + _START_S
            while not (address.exists() and address.read_text()):
                if not process.is_alive() or time.monotonic() > deadline:
                    said = errors.read_text().strip().rpartition("\n")[2] if errors.exists() else ""
                    raise WatchdeskError(f"The service did not start. {said} Try fewer channels.")
                time.sleep(0.1)
            with connected(configuration.data) as client:
                client.timeout = httpx.Timeout(_START_S)  # an overloaded service answers slowly
                yield Subject(client, psutil.Process(process.pid))
        finally:
            process.kill()
            process.join()


def _serve(configuration: Configuration, transcriber: str | None, errors: Path) -> None:
    from api.cli.listen import prepare_service, serve

    threading.Thread(target=_end_with_the_driver, daemon=True).start()
    with Path(os.devnull).open("w") as out, errors.open("w", 1) as log, redirect_stdout(out), redirect_stderr(log):
        try:
            if transcriber:
                _serve_transcriber(configuration, transcriber)
            else:
                serve(configuration, prepare_service(configuration))
        except WatchdeskError as error:
            print(error, file=log)


def _end_with_the_driver() -> None:
    if driver := multiprocessing.parent_process():
        driver.join()
        os._exit(1)


def _serve_transcriber(configuration: Configuration, model: str) -> None:
    """A scanner transcriber's way of hearing, on every core, inside the same service."""
    from api.cli.listen import serve
    from api.cli.options import model_store, prepare
    from listener.evaluation.peer import PaddedRecognizer
    from models.whisper_model import WhisperModel

    workers = psutil.cpu_count() or 1
    tuning = configuration.tuning.model_copy(update={"spotter": False, "recognizer": "whisper-tiny"})
    health = HealthSettings(self_test_s=0, hang_s=_TRANSCRIBER_HANG_S)
    configuration = configuration.model_copy(update={"tuning": tuning, "health": health, "workers": workers})
    recognizer = PaddedRecognizer(WhisperModel(model_store().require(model), workers), model)
    serve(configuration, replace(prepare(configuration), recognizer=recognizer))
