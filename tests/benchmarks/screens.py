"""`python -m tests.benchmarks.screens`: how long an event takes from the log to many screens."""

import multiprocessing
import os
import time
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any

import httpx
import numpy as np
import typer

from api.access.scope import Limit
from api.cli import run
from api.cli.options import RecognizerOption, configuration_from, prepare
from api.http.server import Running, serving
from listener.config.configuration import Configuration
from listener.hearing.setup import Setup
from listener.service.service import Service
from models import WatchdeskError
from tests.benchmarks.screen_clients import LAST_TYPE, run_screens

TARGET_MS = 100
_CHANNEL = "fire"
_STEPS = ("acknowledge", "clear")
_PATIENCE_S = 120


@dataclass(frozen=True)
class Measured:
    delays_s: list[float]
    """From each event's `time`, which is stamped before it is written, to its arrival at each screen."""
    events: int
    requests: int
    seconds: float


def measure(setup: Setup, screens: int, actions: int, gap_s: float, refresh: bool) -> Measured:
    """An operator declares, acknowledges and clears Maydays. Every other screen is a paired phone."""
    with TemporaryDirectory() as folder:
        settings = {"server": {"port": 0}, "health": {"self_test_s": 0, "min_free_mb": 0}}
        incidents = [{"name": "bench", "channels": [_CHANNEL]}]
        configuration = Configuration.model_validate(settings | {"data": Path(folder), "incidents": incidents})
        with serving(Service(configuration, setup)) as running:
            cookies, journal = _sign_in(running, screens), running.service.journal
            processes, after = multiprocessing.get_context("spawn"), journal.last_id
            ours, theirs = processes.Pipe()
            arguments = httpx.URL(running.url).port, cookies, after, refresh, theirs
            process = processes.Process(target=run_screens, args=arguments, daemon=True)
            process.start()
            theirs.close()
            try:
                _answer(ours)
                began = time.monotonic()
                _operate(running, actions, gap_s)
                events = journal.last_id - after
                journal.announce(LAST_TYPE, "The benchmark is over.")
                delays_s, requests = _answer(ours)
                return Measured(delays_s, events, requests, time.monotonic() - began)
            finally:
                process.kill()
                process.join()


def _sign_in(running: Running, screens: int) -> list[str]:
    access, cookies = running.access, []
    with httpx.Client(base_url=running.url, trust_env=False) as client:
        for number in range(screens):
            code = access.pairing_code(Limit(_CHANNEL)) if number % 2 else access.dispatcher_code()
            reply = client.post("/login", json={"code": code}).raise_for_status()
            cookies.append(reply.headers["set-cookie"].partition(";")[0])
            client.cookies.clear()  # each screen is a browser of its own
    return cookies


def _operate(running: Running, actions: int, gap_s: float) -> None:
    headers, steps = {"Authorization": f"Bearer {running.token}"}, list[str]()
    with httpx.Client(
        base_url=f"{running.url}/api/v1", headers=headers, trust_env=False, timeout=_PATIENCE_S
    ) as client:
        for _ in range(actions):
            time.sleep(gap_s)
            if steps:
                client.post(steps.pop(0)).raise_for_status()
            else:
                mayday = client.post("maydays", json={"channel": _CHANNEL}).raise_for_status().json()["id"]
                steps = [f"maydays/{mayday}/{step}" for step in _STEPS]


def _answer(pipe: Connection) -> Any:
    try:
        if pipe.poll(_PATIENCE_S):
            return pipe.recv()
    except EOFError:
        pass
    raise WatchdeskError("The screens have failed. Use fewer, or raise the limit on open files.")


def main(
    screens: Annotated[int, typer.Option(min=1, max=400)] = 100,
    actions: Annotated[int, typer.Option(min=1, help="Declarations, acknowledgements and clearings.")] = 60,
    gap: Annotated[float, typer.Option(min=0, max=5, help="Seconds between them.")] = 1.0,
    refresh: Annotated[bool, typer.Option(help="Each screen also reads the API as the console does.")] = True,
    recognizer: RecognizerOption = None,
) -> None:
    """Time events from the log to screens in another process, on a service of its own."""
    result = measure(prepare(configuration_from(None, recognizer=recognizer)), screens, actions, gap, refresh)
    median, p95, longest = np.percentile(result.delays_s, [50, 95, 100]) * 1000
    load = f", load average {os.getloadavg()[0]:.1f}" if hasattr(os, "getloadavg") else ""
    print(f"{screens} screens, {result.events} events, {len(result.delays_s):,} arrivals.")
    print(f"{result.requests / result.seconds:.0f} other requests a second. {os.cpu_count()} cores{load}.")
    print(f"From the log to a screen: median {median:.0f} ms, p95 {p95:.0f} ms, longest {longest:.0f} ms.")
    if len(result.delays_s) < screens * result.events:
        raise WatchdeskError("Some events never arrived. Run it again with fewer screens.")
    if p95 >= TARGET_MS:
        raise WatchdeskError(f"The p95 is over {TARGET_MS} ms. Use fewer screens, or a less busy computer.")


if __name__ == "__main__":
    app = typer.Typer(add_completion=False)
    app.command()(main)
    run(app)
