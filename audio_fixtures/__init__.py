"""Recordings with known answers, all synthetic. Their generator and the radio logs are only in a clone."""

from pathlib import Path

FOLDER = Path(__file__).parent

SCENES = FOLDER / "scenes"
"""Nine kinds of scene in five radio conditions, said by the book."""
FREE_WORDING = FOLDER / "free-wording"
MISHAPS = FOLDER / "mishaps"
BENCHMARK = (SCENES, FREE_WORDING, MISHAPS)
"""What `bench` and `tune` measure when they are given no folder."""
ROSTER = SCENES / "roster.csv"
"""Every recording here uses this roster."""
BASELINE = FOLDER / "baseline.json"
"""What `watchdesk bench` last scored on them. Only in a clone."""
PROCEDURES = FOLDER / "procedures"
"""One recording for each built-in procedure, from the call to its ending. Only in a clone."""

MISSED = FOLDER / "missed.opus"
ANSWERED = FOLDER / "answered.opus"
DEMO = FOLDER / "demo.opus"
"""One Mayday answered and cleared, then another missed."""
DRILL = FOLDER / "drill.opus"
