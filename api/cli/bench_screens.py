"""`watchdesk bench-screens`: how quickly an event reaches many screens."""

import os
from typing import Annotated

import typer

from api.cli.options import RecognizerOption, configuration_from, prepare
from models import WatchdeskError

TARGET_MS = 100


def bench_screens(
    screens: Annotated[int, typer.Option(min=1, max=400)] = 100,
    actions: Annotated[int, typer.Option(min=1, help="Declarations, acknowledgements and clearings.")] = 60,
    gap: Annotated[float, typer.Option(min=0, max=5, help="Seconds between them.")] = 1.0,
    refresh: Annotated[bool, typer.Option(help="Each screen also reads the API as the console does.")] = True,
    recognizer: RecognizerOption = None,
) -> None:
    """Time events from the log to screens in another process, on a service of its own."""
    import numpy as np

    from api.bench.screens import measure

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


def register(app: typer.Typer) -> None:
    app.command()(bench_screens)
