import pytest

from audio_fixtures import ROSTER
from listener.config.procedures import DEFAULT_PROCEDURE, load_procedure
from listener.config.tuning import Tuning
from listener.hearing.setup import load_setup
from listener.roster.loading import load_members
from models.store import ModelStore


@pytest.fixture(scope="session")
def setup():
    """The real models, the default procedure and the fixtures' roster. The careful ear has tests of its own."""
    tuning = Tuning(recognizer="whisper-base")
    return load_setup(tuning, load_procedure(DEFAULT_PROCEDURE), load_members(ROSTER), ModelStore(), workers=2)
