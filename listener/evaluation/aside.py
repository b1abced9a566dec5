"""Score recordings in a process of its own, so that the service shares no model, lock or thread with the work."""

import json
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import psutil

from listener.evaluation.labels import load
from listener.evaluation.recordings import Recording
from listener.evaluation.scoring import FALSE
from listener.evaluation.trials import try_watchdesk
from listener.hearing.setup import Setup, load_setup
from models import WatchdeskError
from models.store import ModelStore


def start(setup: Setup, recordings: Sequence[Path]) -> "subprocess.Popen[bytes]":
    """It writes a line of JSON for each recording, and ends when its input is closed."""
    places = os.pathsep.join(place for place in sys.path if place)
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": places},
    )
    assert process.stdin
    with suppress(psutil.Error, OSError):  # one that has died is noticed by its reader
        psutil.Process(process.pid).nice(getattr(psutil, "IDLE_PRIORITY_CLASS", 19))
        process.stdin.write(pickle.dumps((setup.tuning, setup.profile, setup.roster.members, list(recordings))))
        process.stdin.flush()
    return process


def _judged(path: Path, setup: Setup) -> dict[str, object]:
    labels = load(path.with_suffix(".json"))
    on_duty = {(member.last_name, member.unit) for member in setup.roster.members}
    # A caller from another shift cannot be named from today's roster, so that is not scored.
    maydays = (
        m if (m.last_name, m.unit) in on_duty else m.model_copy(update={"last_name": ""}) for m in labels.maydays
    )
    trial = try_watchdesk(Recording(path, labels.model_copy(update={"maydays": tuple(maydays)})), setup)
    score, events = trial.score, trial.run.events
    # As in the review, a repeat that is merged is part of its Mayday, and no false alarm.
    merged = {event.mayday for event in events if event.type == "mayday.merged"}
    repeats = {event.at for event in events if event.type == "mayday.declared" and event.mayday in merged}
    failures = [each for each in score.failures if not (each.measure == "false_mayday" and each.at in repeats)]
    return {
        "maydays": len(score.verdicts),
        "caught": sum(verdict.outcomes["caught"] for verdict in score.verdicts),
        "false_alarms": sum(failure.measure in FALSE for failure in failures),
        "failures": [failure.message for failure in failures],
    }


def _end_with_the_service() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


def _main() -> None:
    tuning, profile, members, paths = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_the_service, daemon=True).start()
    setup = load_setup(tuning, profile, members, ModelStore())
    for path in paths:
        try:
            result = _judged(path, setup)
        except WatchdeskError as error:
            result = {"error": str(error)}
        print(json.dumps({"name": path.stem} | result), flush=True)


if __name__ == "__main__":
    _main()
