"""Whisper as the recognizer. It hears a transmission once it is over, and can weigh one text against another."""

import re
import threading
from collections.abc import Sequence

from models import RATE, Samples
from models.mel import FRAME
from models.recognizer import Hints
from models.whisper_model import Encoded, WhisperModel

_LEVEL = 0.08  # RMS
_SHORTEST_WINDOW_S = 8.0
_PADDING_S = 3.0  # with less silence after the speech, the decoder loops
_TOKENS_PER_S = 6
_LEAST_TRUSTED = -1.5  # mean log probability of a token
_LOOP = re.compile(r"(\b.{2,80}?[\s,.!?]+)(?:\1){3,}.*", re.IGNORECASE)
_SENTENCE_LOOP = re.compile(r"(\b.{20,200}?[\s,.!?]+)\1.*", re.IGNORECASE)
_SOUND_EFFECT = re.compile(r"\[.*?(\]|$)|\(.*?(\)|$)|\*.*?\*|[♪♫]")


class WhisperRecognizer:
    def __init__(self, model: WhisperModel, name: str) -> None:
        self.name = name
        self._model = model
        self._latest = threading.local()

    def stream(self, hints: Hints) -> None:
        """Whisper does not stream."""

    def transcribe(self, samples: Samples, hints: Hints) -> str:
        most_tokens = 6 + int(len(samples) / RATE * _TOKENS_PER_S)
        decoded = self._model.decode(self._encode(samples), hints.prompt, most_tokens, hints.opening)
        return without_loops(decoded.text) if decoded.log_probability > _LEAST_TRUSTED else ""

    def score(self, samples: Samples, texts: Sequence[str], hints: Hints) -> list[float]:
        return self._model.score(self._encode(samples), texts, hints.prompt)

    def _encode(self, samples: Samples) -> Encoded:
        """A transmission is transcribed and then scored, so each thread keeps its last encoding."""
        if getattr(self._latest, "samples", None) is not samples:
            seconds = min(30, max(_SHORTEST_WINDOW_S, len(samples) / RATE + _PADDING_S))
            levelled = samples * (_LEVEL / (samples.std() + 1e-7))
            self._latest.encoded = self._model.encode([levelled], int(seconds * RATE / FRAME) // 2 * 2)
            self._latest.samples = samples
        return self._latest.encoded


def without_loops(text: str) -> str:
    """Cut where the decoder began to repeat itself. A word may be said three times; more is a loop."""
    text = " ".join(_SOUND_EFFECT.sub(" ", text).split()) + " "
    text = _LOOP.sub(lambda loop: loop[1] * (3 if len(loop[1].split()) <= 2 else 1), text)
    return _SENTENCE_LOOP.sub(r"\1", text).strip()
