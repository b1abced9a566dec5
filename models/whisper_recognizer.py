"""Whisper as the recognizer. It hears a transmission once it is over, and can weigh one text against another."""

import re
import threading
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from models import RATE, Samples
from models.mel import FRAME
from models.recognizer import Hints
from models.whisper_model import Decoded, Encoded, WhisperModel

_LEVEL = 0.08  # RMS
_SHORTEST_WINDOW_S = 8.0
_SHORT_CLIP_S = 2.0
_PADDING_S = 3.0  # with less silence after the speech, the decoder loops
_TOKENS_PER_S = 6
_LEAST_TRUSTED = -1.5  # mean log probability of a token
_ECHO = 20  # characters; a shorter second start may really have been said
_LOOP = re.compile(r"(\b.{2,80}?[\s,.!?]+)(?:\1){3,}(.*)", re.IGNORECASE)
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
        most_tokens = _most_tokens(samples)
        decoded = self._model.decode(self._encode(samples), hints.prompt, most_tokens, hints.opening, hints.unsaid)
        if _recites(decoded.text, hints.prompt):
            decoded = self._model.decode(self._encode(samples), "", most_tokens, hints.opening, hints.unsaid)
        return _trusted(decoded)

    def transcribe_together(self, clips: Sequence[Samples], hints: Hints) -> list[str]:
        """For half the cost, and a few more wrong words: the windows are shorter, and are decoded as a batch."""
        encoded = [self._encode(clip, shortest_s=0) for clip in clips]
        most_tokens = max(map(_most_tokens, clips))
        decoded = self._model.decode_together(encoded, hints.prompt, most_tokens)
        return [
            _trusted(self._model.decode(audio, "", _most_tokens(clip)) if _recites(first.text, hints.prompt) else first)
            for clip, audio, first in zip(clips, encoded, decoded, strict=True)
        ]

    def score(self, samples: Samples, texts: Sequence[str], hints: Hints) -> list[float]:
        if not samples.any():  # naming asks about silence too, which must not displace the transmission's encoding
            return self._model.score(self._silence, texts, hints.prompt)
        # Given its text, the decoder cannot loop, so a short clip needs no long window.
        encoded = self._encode(samples, 0 if len(samples) < _SHORT_CLIP_S * RATE else _SHORTEST_WINDOW_S)
        return self._model.score(encoded, texts, hints.prompt)

    @cached_property
    def _silence(self) -> Encoded:
        return self._model.encode([np.zeros(RATE, np.float32)], int((1 + _PADDING_S) * RATE / FRAME))

    def _encode(self, samples: Samples, shortest_s: float = _SHORTEST_WINDOW_S) -> Encoded:
        """A transmission is transcribed and then scored, so each thread keeps its last encoding."""
        frames = int(min(30, max(shortest_s, len(samples) / RATE + _PADDING_S)) * RATE / FRAME) // 2 * 2
        if getattr(self._latest, "samples", None) is not samples or self._latest.frames != frames:
            self._latest.encoded = self._model.encode([samples * (_LEVEL / (samples.std() + 1e-7))], frames)
            self._latest.samples, self._latest.frames = samples, frames
        return self._latest.encoded


def _most_tokens(samples: Samples) -> int:
    return 6 + int(len(samples) / RATE * _TOKENS_PER_S)


def _trusted(decoded: Decoded) -> str:
    return without_loops(decoded.text) if decoded.log_probability > _LEAST_TRUSTED else ""


def without_loops(text: str) -> str:
    """Cut where the decoder began to repeat itself. A word may be said three times; more is a loop."""
    text = " ".join(_SOUND_EFFECT.sub(" ", text).split()) + " "
    text = _LOOP.sub(_unlooped, text)
    text = _SENTENCE_LOOP.sub(r"\1", text).strip()
    again = (end.end() for end in re.finditer(r"[.?!] ", text))
    return next((text[: at - 1] for at in again if len(text) - at > _ECHO and text.startswith(text[at:])), text)


def _unlooped(loop: re.Match[str]) -> str:
    """What follows a loop is kept, unless it is only the start of another turn."""
    turn, rest = loop[1], loop[2]
    return turn * (3 if len(turn.split()) <= 2 else 1) + (
        "" if turn.lower().startswith(rest.lower().strip(" .")) else rest
    )


def _recites(text: str, prompt: str) -> bool:
    """Three words of the prompt in a row: given noise, the decoder copies what it has just read."""
    said, given = (re.findall(r"\w+", words.lower()) for words in (text, prompt))
    return not set(zip(said, said[1:], said[2:], strict=False)).isdisjoint(
        zip(given, given[1:], given[2:], strict=False)
    )
