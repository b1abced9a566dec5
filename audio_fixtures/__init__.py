"""Recordings with known answers, and the generator that makes them. All of it is synthetic."""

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
"""What `watchdesk bench` last scored on them."""
PROCEDURES = FOLDER / "procedures"
"""One recording for each built-in procedure, from the call to its ending."""

MISSED = FOLDER / "missed.opus"
ANSWERED = FOLDER / "answered.opus"
DEMO = FOLDER / "demo.opus"
"""One Mayday answered and cleared, then another missed."""
DRILL = FOLDER / "drill.opus"
