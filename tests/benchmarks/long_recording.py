"""`watchdesk scan` of ten hours."""

import json
import wave
from collections import Counter

import numpy as np

from audio_fixtures import ROSTER
from models import RATE
from tests.benchmarks.measuring import RECOGNIZER, command
from tests.benchmarks.traffic import Traffic, ended_maydays, ordinary_talk

SIZE, UNITS = 36_000, "seconds of recording"


def build(folder, size):
    """Each Mayday is ended on the air. A recording has no operator, so any other would stay open to its end."""
    traffic = Traffic(ended_maydays(), ordinary_talk())
    with wave.open(str(folder / "recording.wav"), "wb") as file:
        file.setparams((1, 2, RATE, size * RATE, "NONE", ""))
        for second in traffic.seconds(size):
            file.writeframesraw((np.clip(second, -1, 1) * 32767).astype("<i2").tobytes())
    return f"{size:,} s hold {traffic.speech_s:,.0f} s of speech and {len(traffic.calls)} Maydays."


def scan(folder, cost):
    output = folder / "events.jsonl"
    with cost:
        command(output, "scan", folder / "recording.wav", "--json", "--roster", ROSTER, "--recognizer", RECOGNIZER)
    found = Counter(json.loads(line)["type"] for line in output.read_text().splitlines())
    return f"The {folder.name} scan declared {found['mayday.declared']} and heard {found['mayday.cleared']} ended."


CASES = {"watchdesk scan": scan}
