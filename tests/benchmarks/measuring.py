"""What the benchmarks share. They read /proc, so they need Linux."""

import io
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import astuple, dataclass
from pathlib import Path

from api.cli import build
from audio_fixtures import ROSTER
from listener.config.procedures import DEFAULT_PROCEDURE, load_procedure
from listener.config.tuning import Tuning
from listener.hearing.setup import Setup, load_setup
from listener.language.roster import Roster
from listener.roster.loading import load_members
from listener.runtime.clock import Clock
from models.store import ModelStore

RECOGNIZER = "whisper-base"
_SELF = Path("/proc/self")


def status(name):
    lines = (_SELF / "status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(f"{name}:"))


@dataclass(frozen=True)
class Footprint:
    memory_mb: float
    threads: int
    files: int

    @classmethod
    def now(cls):
        return cls(status("VmRSS") / 1024, status("Threads"), len(list((_SELF / "fd").iterdir())))

    @classmethod
    def least(cls, looks):
        return cls(*map(min, zip(*map(astuple, looks), strict=True)))


@dataclass
class Cost:
    """Used with `with`, it adds up the processor time of every thread."""

    cpu_s: float = 0.0
    peak_mb: float = 0.0

    def __enter__(self):
        self.cpu_s -= time.process_time()

    def __exit__(self, *_):
        self.cpu_s += time.process_time()
        self.peak_mb = status("VmHWM") / 1024


def apart(work, *arguments):
    """In a process of its own, which starts with the libraries loaded and nothing else."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as process:
        return process.submit(work, *arguments).result()


class AudioClock(Clock):
    """It moves only when it is told to."""

    def __init__(self, start=None):
        start, self.passed_s = start or time.time(), 0.0
        super().__init__(lambda: start + self.passed_s, lambda: self.passed_s)


def real_setup(roster=ROSTER):
    """As `watchdesk listen` loads it."""
    tuning = Tuning(recognizer=RECOGNIZER)
    return load_setup(tuning, load_procedure(DEFAULT_PROCEDURE), load_members(roster), ModelStore(), workers=2)


def deaf_setup(roster=ROSTER):
    """With no models, for a service that is given words and no audio."""
    profile = load_procedure(DEFAULT_PROCEDURE)
    return Setup(None, None, Tuning(), profile, Roster(load_members(roster), profile.words))


def command(output, *arguments):
    """Runs `watchdesk` in this process. What it prints goes to the file `output`."""
    errors = io.StringIO()
    with output.open("w") as file, redirect_stdout(file), redirect_stderr(errors):
        failure = build()(list(map(str, arguments)), standalone_mode=False)
    assert not failure, errors.getvalue()


def print_row(name, *cells, first=52):
    print(f"{name:<{first}}" + "".join(f"{cell:>13}" for cell in cells), flush=True)
