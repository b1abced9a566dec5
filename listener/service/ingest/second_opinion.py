"""The spotter asks the recognizer about a doubtful word. One that fails or hangs must not silence the spotter too."""

import threading
from collections.abc import Sequence
from contextlib import suppress

from models import Samples
from models.recognizer import Hints, Recognizer


class ImpatientRecognizer:
    """It has no opinion where the real one gives none in time, and leaves all transcribing until later."""

    def __init__(self, recognizer: Recognizer, patience_s: float) -> None:
        self._recognizer, self._patience_s, self.name = recognizer, patience_s, recognizer.name
        self._late: threading.Thread | None = None

    def stream(self, hints: Hints) -> None:
        return None

    def transcribe(self, samples: Samples, hints: Hints) -> str:
        return self._recognizer.transcribe(samples, hints)

    def score(self, samples: Samples, texts: Sequence[str], hints: Hints) -> list[float] | None:
        scores: list[list[float] | None] = [None]

        def ask() -> None:
            with suppress(Exception):  # transcribing will fail too, and report it
                scores[0] = self._recognizer.score(samples, texts, hints)

        if not (self._late and self._late.is_alive()):
            thread = threading.Thread(target=ask, name="second opinion", daemon=True)
            thread.start()
            thread.join(self._patience_s)
            if thread.is_alive():
                self._late = thread
        return scores[0]
