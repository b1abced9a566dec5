"""Vosk, streamed, with partial results."""

import json
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from models import RATE, Samples, WatchdeskError
from models.recognizer import Hints, Stream

_UNKNOWN = "[unk]"
_RENEW_AFTER = 50  # transmissions; a recognizer's memory grows with use
_PEAK = 0.7
_MOST_GAIN = 100


class VoskRecognizer:
    def __init__(self, folder: Path, name: str) -> None:
        import vosk

        self.name = name
        self._vosk = vosk
        vosk.SetLogLevel(-2)
        try:
            self._model = vosk.Model(str(folder))  # any other form of this call downloads a model unchecked
        except Exception as error:  # the library raises nothing narrower
            raise WatchdeskError(
                f"{folder} is not a whole Vosk model. Give the folder that holds am/final.mdl, "
                "or run: watchdesk models fetch vosk"
            ) from error
        self._takes_grammar = all((folder / "graph" / file).exists() for file in ("HCLr.fst", "Gr.fst"))
        self.grammar = lru_cache(maxsize=4)(self._grammar)

    def stream(self, hints: Hints) -> Stream:
        return _VoskStream(self, self.grammar(hints.phrases))

    def transcribe(self, samples: Samples, hints: Hints) -> str:
        stream = self.stream(hints)
        stream.feed(samples)
        return stream.finish()

    def score(self, samples: Samples, texts: Sequence[str], hints: Hints) -> None:
        """Vosk cannot weigh a given text."""

    def knows(self, phrase: str) -> bool:
        """Whether it can write every word of it."""
        return all(self._model.vosk_model_find_word(word) >= 0 for word in phrase.lower().split())

    def decoder(self, grammar: tuple[str, ...]) -> Any:
        # An empty grammar, or a change of grammar, can abort the process.
        arguments = [json.dumps([*grammar, _UNKNOWN], ensure_ascii=False)] if grammar else []
        return self._vosk.KaldiRecognizer(self._model, RATE, *arguments)

    def _grammar(self, phrases: tuple[str, ...]) -> tuple[str, ...]:
        """The phrases, less the words that the model lacks."""
        known = (
            " ".join(word for word in phrase.lower().split() if self.knows(word))
            for phrase in (phrases if self._takes_grammar else ())
        )
        return tuple(dict.fromkeys(filter(None, known)))


class _VoskStream:
    def __init__(self, recognizer: VoskRecognizer, grammar: tuple[str, ...]) -> None:
        self._recognizer, self._grammar = recognizer, grammar
        self._decoder = recognizer.decoder(grammar)
        self._finished = 0
        self._said: list[str] = []
        self._peak = _PEAK / _MOST_GAIN

    def feed(self, samples: Samples) -> str:
        self._peak = max(self._peak, float(np.abs(samples).max(initial=0)))
        if self._decoder.AcceptWaveform((samples * (32767 * _PEAK / self._peak)).astype(np.int16).tobytes()):
            self._said.append(_words(self._decoder.Result()))
        return _joined(*self._said, _words(self._decoder.PartialResult()))

    def finish(self) -> str:
        text = _joined(*self._said, _words(self._decoder.FinalResult()))
        self._said, self._peak = [], _PEAK / _MOST_GAIN
        self._finished += 1
        if self._finished % _RENEW_AFTER == 0:
            self._decoder = self._recognizer.decoder(self._grammar)
        return text


def _words(result: str) -> str:
    fields = json.loads(result)
    return str(fields.get("partial", fields.get("text", "")))


def _joined(*parts: str) -> str:
    # An unknown word stays as a gap, so that two Maydays with something between them are not "in a row".
    return " ".join(" ".join(parts).split())
