"""`watchdesk vet`, with its defaults: how quick it is on real traffic, and whether its memory grows with the files.

    python -m tests.benchmarks.vetting speed FOLDER [--hours 2] [--keep DIR]
    python -m tests.benchmarks.vetting memory [--files 10000]

`speed` puts FOLDER's recordings one after another on one channel, and sets five bundled synthetic Maydays into them. It
kills `vet` halfway through its first step and through its last, and exits non-zero unless all five are on its page in
the end. `memory` vets files of a quarter second, and a tenth as many, and exits non-zero if any process grows by over
20 MB. One in a hundred holds noise that is transcribed, and the rest are silent.
"""

import argparse
import os
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing, suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

import numpy as np
import psutil

from audio_fixtures import ROSTER, SCENES
from listener.audio.decoding import read_all
from listener.evaluation.labels import load
from listener.evaluation.results import hardware
from listener.store.clips import wav_bytes
from listener.vetting.findings import read_findings
from listener.vetting.work import DATABASE
from models import RATE
from tests.service.support import WATCHDESK, environment

PATTERN = "{date}_{time}_{channel}"
BEGINS = datetime(2031, 5, 17, 6).timestamp()
MAYDAYS = ("01-answered-analog", "07-missed-digital", "03-answered-mask", "16-repeated-analog", "11-talked_over-analog")
MOST_GROWTH_MB = 20
SHARES = {
    "heard": "SELECT sum(length_s * is_heard) / sum(length_s) FROM parts",
    "heard again": "SELECT (SELECT 1.0 * count(*) FROM heard_with_callers) / count(*) FROM foreseen",
}


@dataclass
class Usage:
    """Of the command and its workers, which are looked at four times a second."""

    wall_s: float = 0.0
    cpu_s: dict[int, float] = field(default_factory=dict)
    worker_mb: float = 0.0
    own_mb: float = 0.0
    """While it has workers. Before that, it tries the models once."""

    def look(self, command):
        with suppress(psutil.NoSuchProcess):
            workers = command.children()
            for process in (command, *workers):
                self.cpu_s[process.pid] = sum(process.cpu_times()[:2])
            if workers:
                self.own_mb = max(self.own_mb, command.memory_info().rss / 1024**2)
                self.worker_mb = max(self.worker_mb, *(worker.memory_info().rss / 1024**2 for worker in workers))


def vet(export, output, usage, is_to_be_killed=lambda: False):
    command = [*WATCHDESK, "vet", export, "-o", output, "--pattern", PATTERN, "--roster", ROSTER]
    began = time.monotonic()
    with psutil.Popen(command, env=environment(), stdout=subprocess.DEVNULL) as process:
        try:
            while process.poll() is None and not is_to_be_killed():
                usage.look(process)
                time.sleep(0.25)
        finally:
            with suppress(psutil.NoSuchProcess):
                process.kill()
    usage.wall_s += time.monotonic() - began
    return process.returncode


def share(output, sql):
    with suppress(sqlite3.Error), closing(sqlite3.connect(f"file:{output / DATABASE}?mode=ro", uri=True)) as db:
        return db.execute(sql).fetchone()[0] or 0
    return 0


def write(export, at, channel, samples):
    (export / f"{datetime.fromtimestamp(at):%Y%m%d_%H%M%S}_{channel}.wav").write_bytes(wav_bytes(samples))


def set_maydays_into(folder, export, seconds):
    """Returns when each was called."""
    files, lengths, audio = iter(sorted(folder.iterdir())), [], np.zeros(0, np.float32)
    while len(audio) < seconds * RATE:
        if not (file := next(files, None)):
            sys.exit(f"{folder} holds only {len(audio) / RATE / 3600:.1f} hours.")
        samples = read_all(file)[: seconds * RATE - len(audio)]
        lengths.append(len(samples) // RATE * RATE)
        audio = np.concatenate([audio, samples[: lengths[-1]]])
    called = []
    for number, name in enumerate(MAYDAYS):
        scene, first = read_all(SCENES / f"{name}.opus"), round((number + 0.5) / len(MAYDAYS) * len(audio))
        audio[first : first + len(scene)] = scene
        called.append(BEGINS + first / RATE + load(SCENES / f"{name}.json").maydays[0].start)
    for first, length in zip(np.cumsum([0, *lengths]), lengths, strict=False):
        write(export, BEGINS + first / RATE, "fire", audio[first : first + length])
    return called


def speed(folder, hours, top):
    export, output, usage = top / "export", top / "vetted", Usage()
    export.mkdir(parents=True)
    called = set_maydays_into(folder, export, round(hours * 3600))
    for name, sql in SHARES.items():
        vet(export, output, usage, lambda sql=sql: share(output, sql) >= 0.5)
        print(f"Killed after {usage.wall_s:.0f} s, with {share(output, sql):.0%} {name}.", flush=True)
    if (output / "index.html").exists() or vet(export, output, usage):
        sys.exit("It ended before it was killed, or failed after.")
    findings, page = read_findings(output), (output / "index.html").read_text("utf-8")
    maydays = [hit for hit in findings.hits if hit.kind == "mayday" and f'id="hit-{hit.id}"' in page]
    found = sum(any(hit.start - 1 < at < hit.end for hit in maydays) for at in called)
    further = sum(any(hit.start - 1 < at < hit.end for hit in findings.further_calls) for at in called)
    others = sum(hit.sounds for hit in findings.hits) - found
    cpu_s = sum(usage.cpu_s.values())
    print(
        f"{hardware()}, with a load of {os.getloadavg()[2]:.1f}. Models: {', '.join(findings.models)}.\n"
        f"{findings.audio_s / 3600:.2f} hours, {findings.speech_s / findings.audio_s:.0%} of them speech, took "
        f"{usage.wall_s:.0f} s and {cpu_s:.0f} core-s, with the restarts.\n"
        f"Hours of audio: {findings.audio_s / usage.wall_s:.1f} for each hour of running, and "
        f"{findings.audio_s / cpu_s:.1f} for each core-hour. A worker took up to {usage.worker_mb:.0f} MB.\n"
        f"On the page: {found} of the {len(called)} Maydays, {further} only as a further call, and {others} other "
        "sounds."
    )
    if found < len(called):
        sys.exit("A Mayday is not on the page as one.")


def memory(most, top):
    random, usages = np.random.default_rng(1), []
    for count in (most // 10, most):
        (export := top / str(count)).mkdir(parents=True)
        for number in range(count):
            hiss = random.normal(0, 0.001, RATE // 4)  # each its own, or the models would be asked only once
            write(export, BEGINS + 30 * number, f"TAC{number % 8}", hiss * (number % 100 == 0))
        usages.append(usage := Usage())
        if vet(export, output := top / f"{count}-vetted", usage) or read_findings(output).files != count:
            sys.exit("Not every file was heard.")
        print(
            f"{count:,} files: {usage.own_mb:.0f} MB in the command, {usage.worker_mb:.0f} MB in a worker, "
            f"{sum(usage.cpu_s.values()):.0f} core-s.",
            flush=True,
        )
    few, many = usages
    if max(many.own_mb - few.own_mb, many.worker_mb - few.worker_mb) > MOST_GROWTH_MB:
        sys.exit("The memory grows with the files.")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("measure", choices=("speed", "memory"))
    parser.add_argument("folder", type=Path, nargs="?", help="recordings of routine traffic, for speed")
    parser.add_argument("--hours", type=float, default=2)
    parser.add_argument("--files", type=int, default=10_000)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="a new folder for the recordings and the page")
    options = parser.parse_args()
    if options.measure == "speed" and not options.folder:
        parser.error("speed needs a folder")
    with tempfile.TemporaryDirectory() as temporary:
        top = (options.keep or Path(temporary)).resolve()
        if options.measure == "speed":
            speed(options.folder, options.hours, top)
        else:
            memory(options.files, top)


if __name__ == "__main__":
    main()
