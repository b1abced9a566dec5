"""Recordings with known answers, and the generator that makes them. All of it is synthetic."""

from pathlib import Path

FOLDER = Path(__file__).parent

SCENES = FOLDER / "scenes"
"""The benchmark: nine kinds of scene in five radio conditions."""
ROSTER = SCENES / "roster.csv"
"""Every recording here uses this roster."""
BASELINE = FOLDER / "baseline.json"
"""What `watchdesk bench` last scored on the scenes."""
PROCEDURES = FOLDER / "procedures"
"""One recording for each built-in procedure, from the call to its ending."""

MISSED = FOLDER / "missed.opus"
ANSWERED = FOLDER / "answered.opus"
DEMO = FOLDER / "demo.opus"
"""One Mayday answered and cleared, then another missed."""
DRILL = FOLDER / "drill.opus"
