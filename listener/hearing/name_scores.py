"""How much the audio speaks for some words: their score, less what the recognizer expects with nothing to hear."""

import threading
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from cachetools import LRUCache

from listener.hearing import name_thresholds
from models import RATE, Samples
from models.recognizer import Hints, Recognizer

LINKS = (" on", ",", " with", " from", " of", " here", ".", "!")
"""What may follow a surname. Without one, "Harris" would fit "Harrison" perfectly."""
# Shown a few introductions, the decoder expects any surname, however rare.
_STYLE = Hints("Firefighter Jones on Engine 5. Ladder 23, Lieutenant Baranski. Captain Ortiz, Rescue 1.")
_SILENCE = np.zeros(RATE, np.float32)
_BEFORE_A_NAME = "Mayday, Mayday, Mayday. Firefighter"
_BEFORE_A_UNIT = f"{_BEFORE_A_NAME} Hart on"
_EXPECTED: LRUCache[tuple[str, str], float] = LRUCache(20_000)
_LOCK = threading.Lock()


class CannotScoreError(Exception):
    """The recognizer only transcribes."""


@dataclass(frozen=True)
class Scores:
    """The log probability that the audio begins with each of some texts."""

    of: dict[str, float]

    def words(self, before: str, words: str) -> float:
        return self.of[joined(before, words)] - self.of[before]

    def name(self, before: str, name: str) -> float:
        return float(np.logaddexp.reduce([self.words(before, name + link) for link in LINKS]))

    def link(self, before: str, name: str) -> str:
        """The likeliest way from this name to a unit."""
        return max(LINKS[:5], key=lambda link: self.words(before, name + link))


def joined(*parts: str) -> str:
    return " ".join(filter(None, parts))


def name_texts(before: str, name: str) -> list[str]:
    return [before, *(joined(before, name + link) for link in LINKS)]


def listen_for(texts: Iterable[str], samples: Samples, recognizer: Recognizer) -> Scores:
    wanted = list(dict.fromkeys(texts))
    scores = recognizer.score(samples, wanted, _STYLE) if wanted else []
    if scores is None:
        raise CannotScoreError
    return Scores(dict(zip(wanted, scores, strict=True)))


def expectations(names: Iterable[str], units: Iterable[str], recognizer: Recognizer) -> dict[str, float]:
    """What to take off each one's score, to leave a log likelihood ratio. It is worked out once for each."""
    names, units = list(names), list(units)
    texts = [text for name in names for text in name_texts(_BEFORE_A_NAME, name)]
    texts += [_BEFORE_A_UNIT, *(joined(_BEFORE_A_UNIT, unit) for unit in units)]
    with _LOCK:
        known = {text: _EXPECTED[recognizer.name, text] for text in texts if (recognizer.name, text) in _EXPECTED}
    new = listen_for((text for text in texts if text not in known), _SILENCE, recognizer).of
    with _LOCK:
        _EXPECTED.update(((recognizer.name, text), score) for text, score in new.items())
    scores = Scores(known | new)
    expected = {name: scores.name(_BEFORE_A_NAME, name) for name in names}
    expected |= {unit: scores.words(_BEFORE_A_UNIT, unit) for unit in units}
    return {words: name_thresholds.EXPECTATION * score - name_thresholds.OFFSET for words, score in expected.items()}
