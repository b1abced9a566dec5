"""Keep each model's answers in the work's database, so that no process asks what it or another has asked before."""

import hashlib
import json
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from listener.hearing.careful import CarefulEar
from listener.hearing.setup import Setup
from listener.vetting.work import Work
from models import Samples
from models.recognizer import Hints, Recognizer, Stream
from models.spotter import Spotter


def with_answers_kept(setup: Setup, work: Work) -> Setup:
    """Use it outside any transaction."""
    spotter = setup.spotter and _KeptSpotter(setup.spotter, "first stage", work)
    careful = setup.careful and CarefulEar(
        _KeptSpotter(setup.careful.spotter, "second stage", work), _KeptRecognizer(setup.careful.recognizer, work)
    )
    return replace(setup, spotter=spotter, recognizer=_KeptRecognizer(setup.recognizer, work), careful=careful)


def _answer(work: Work, samples: Samples, about: object, ask: Callable[[], bytes]) -> bytes:
    question = hashlib.blake2b(ascii(about).encode() + samples.tobytes(), digest_size=16).digest()
    answer: bytes | None = work.value("SELECT answer FROM answers WHERE question = ?", question)
    if answer is None:
        answer = ask()
        with work.db:
            work.db.execute("REPLACE INTO answers VALUES (?, ?)", (question, answer))
    return answer


class _KeptSpotter(Spotter):
    def __init__(self, spotter: Spotter, name: str, work: Work) -> None:
        self._spotter, self._name, self._work = spotter, name, work

    def scores(self, window: Samples) -> Samples:
        answer = _answer(self._work, window, self._name, lambda: self._spotter.scores(window).tobytes())
        return np.frombuffer(answer, np.float32)


class _KeptRecognizer:
    def __init__(self, recognizer: Recognizer, work: Work) -> None:
        self.name, self._recognizer, self._work = recognizer.name, recognizer, work

    def stream(self, hints: Hints) -> Stream | None:
        """Its answers rest on all that it was fed before, and are not kept."""
        return self._recognizer.stream(hints)

    def transcribe(self, samples: Samples, hints: Hints) -> str:
        def ask() -> bytes:
            return self._recognizer.transcribe(samples, hints).encode()

        return _answer(self._work, samples, (self.name, hints), ask).decode()

    def score(self, samples: Samples, texts: Sequence[str], hints: Hints) -> list[float] | None:
        def ask() -> bytes:
            return json.dumps(self._recognizer.score(samples, texts, hints)).encode()

        scores: list[float] | None = json.loads(_answer(self._work, samples, (self.name, hints, *texts), ask))
        return scores
