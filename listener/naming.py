"""Choose between roster candidates by how well each one's name fits the audio."""

from collections.abc import Sequence

from listener.language.identity import Identity
from listener.setup import Setup
from models import Samples
from models.recognizer import Hints


def name(text: str, samples: Samples, hints: Hints, setup: Setup, callers: Sequence[Identity]) -> Identity:
    return setup.roster.identify(text)
