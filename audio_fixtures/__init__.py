"""Recordings with known answers, and the generator that makes them."""

from pathlib import Path

FOLDER = Path(__file__).parent
