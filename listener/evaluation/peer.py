"""What scanner transcribers do: Whisper on each finished transmission, padded to 30 s, then a keyword match."""

import re
import time
from collections import deque
from collections.abc import Iterable, Sequence

import numpy as np

from listener.audio.cutter import BLOCK, Cut, Cutter
from listener.config.tuning import Tuning
from listener.incident.events import Event
from models import RATE, Samples
from models.recognizer import Hints
from models.whisper_model import WhisperModel

_PADDED_FRAMES = 3000
_LEAD_IN_BLOCKS = 4


class PaddedRecognizer:
    """The same transcription, as a recognizer for the live service."""

    def __init__(self, model: WhisperModel, name: str) -> None:
        self._model, self.name = model, name

    def stream(self, hints: Hints) -> None:
        """It waits for the whole transmission."""

    def transcribe(self, samples: Samples, hints: Hints) -> str:
        return self._model.decode(self._model.encode([samples], _PADDED_FRAMES)).text

    def score(self, samples: Samples, texts: Sequence[str], hints: Hints) -> None:
        """It weighs no texts."""


class Transcriber:
    """Cuts transmissions as Watchdesk does, so that only the way of hearing differs."""

    def __init__(self, model: WhisperModel, tuning: Tuning, keywords: Iterable[str]) -> None:
        self._recognizer = PaddedRecognizer(model, "transcriber")
        self._cutter = Cutter(tuning.vad_mode, tuning.hang_s)
        spellings = (r"\W*".join(map(re.escape, keyword.split())) for keyword in keywords)
        self._keyword = re.compile(rf"\b(?:{'|'.join(spellings)})", re.IGNORECASE)
        self._lead_in: deque[Samples] = deque(maxlen=_LEAD_IN_BLOCKS)
        self._open: list[Samples] = []
        self._samples = 0
        self.seconds = {"recognition": 0.0}

    def push(self, samples: Samples) -> list[Event]:
        """One block at a time. Only the last may be short."""
        self._samples += len(samples)
        cut = self._cutter.push(np.pad(samples, (0, BLOCK - len(samples)))).cut
        if cut is Cut.IDLE:
            self._lead_in.append(samples)
            return []
        self._open += [*self._lead_in, samples]
        self._lead_in.clear()
        return self.finish() if cut in (Cut.CLOSED, Cut.SPLIT) else []

    def finish(self) -> list[Event]:
        if not self._open:
            return []
        began = time.process_time()
        text = self._recognizer.transcribe(np.concatenate(self._open), Hints())
        self.seconds["recognition"] += time.process_time() - began
        self._open = []
        if not self._keyword.search(text):
            return []
        return [Event("mayday.declared", self._samples / RATE, "", text, {"mayday": self._samples})]
