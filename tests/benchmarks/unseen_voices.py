"""Write synthetic calls in Flite's voices, a family that no stage was trained on, for `watchdesk scan` to find.

python -m tests.benchmarks.unseen_voices FOLDER    # needs Debian's flite and codec2

Half go through the five radio conditions, and half through a mishap as well. Every file is one Mayday.
"""

import argparse
import subprocess
import tempfile
import wave
from pathlib import Path

import numpy as np

from audio_fixtures.generator.mishaps import MISHAPS, after_the_radio, before_the_radio
from audio_fixtures.generator.radio import CONDITIONS, named_radio, transmit
from audio_fixtures.generator.utterance import Utterance
from listener.audio.decoding import read_all
from models import RATE

VOICES = ("awb", "kal16", "rms", "slt")
AFTERWARDS = ("Engine 4.", "Second floor.", "This is Lopez.", "Ladder 9.", "Captain Reed.", "In the basement.")


def spoken(text, random):
    """At a pace and pitch from calm to shouted."""
    settings = {"duration_stretch": random.uniform(0.7, 1.1), "f0_shift": random.uniform(0.9, 1.7)}
    flags = [part for name, value in settings.items() for part in ("--setf", f"{name}={value:.2f}")]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "speech.wav"
        subprocess.run(["flite", "-voice", random.choice(VOICES), *flags, "-t", text, "-o", path], check=True)
        return Utterance(read_all(path)).trimmed()


def call(index, random):
    """Its name and its audio."""
    phrase = random.choice((" ", ", ")).join(["Mayday"] * random.choice((2, 3)))
    take = spoken(f"{phrase}! {random.choice(AFTERWARDS)}", random)
    other = spoken("Bring the fan around front.", random).samples
    condition = CONDITIONS[index // 2 % len(CONDITIONS)]
    mishap = MISHAPS[index // 2 % len(MISHAPS)] if index % 2 else ""
    take = before_the_radio(mishap, take, other, random, lead_s=2)
    take = take.sounding(transmit(take.samples, named_radio(condition, random), random))
    samples = after_the_radio(mishap, take, other, random).samples
    return f"{mishap or 'radio'}-{condition}-{index:03}", np.pad(samples, RATE)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--calls", type=int, default=300)
    given = parser.parse_args()
    given.folder.mkdir(parents=True, exist_ok=True)
    for index in range(given.calls):
        name, samples = call(index, np.random.default_rng([1, index]))
        with wave.open(str(given.folder / f"{name}.wav"), "wb") as file:
            file.setparams((1, 2, RATE, 0, "NONE", ""))
            file.writeframes((samples * 32767).astype("<i2").tobytes())


if __name__ == "__main__":
    main()
