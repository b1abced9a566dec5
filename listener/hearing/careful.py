"""The careful ear: a larger Whisper, for doubtful calls and for an incident while it has a Mayday open."""

import time
from dataclasses import dataclass

import numpy as np

from listener.hearing import thresholds
from models import WatchdeskError
from models.catalog import CAREFUL_MODEL
from models.recognizer import Recognizer
from models.spotter import SECOND_STAGE, WINDOW, Spotter
from models.store import ModelStore
from models.whisper_model import WhisperModel
from models.whisper_recognizer import WhisperRecognizer

_WITHOUT = "Watchdesk works without it, but misses more doubtful calls, names and answers."


@dataclass(frozen=True)
class CarefulEar:
    spotter: Spotter
    """The second stage."""
    recognizer: Recognizer


def load_careful_ear(store: ModelStore, workers: int, *, however_slow: bool) -> tuple[CarefulEar | None, str]:
    """Or why there is none. It is never downloaded here, so that its absence cannot hold up a start."""
    if not store.installed(CAREFUL_MODEL):
        return None, f"The careful ear is not installed. {_WITHOUT} Run: watchdesk models fetch"
    try:
        model = WhisperModel(store.require(CAREFUL_MODEL), workers)
    except WatchdeskError as error:
        return None, f"The careful ear cannot be loaded. {_WITHOUT} {error}"
    spotter = Spotter(model, SECOND_STAGE)
    if not however_slow and all(_cost_s(spotter) > thresholds.SLOWEST_CAREFUL_LOOK_S for _ in range(3)):
        return None, f'This computer is too slow for the careful ear. {_WITHOUT} To insist, set tuning.careful = "on".'
    return CarefulEar(spotter, WhisperRecognizer(model, CAREFUL_MODEL)), ""


def _cost_s(spotter: Spotter) -> float:
    """In processor time, so that a busy moment does not count against the computer."""
    began = time.process_time()
    spotter.scores(np.zeros(WINDOW, np.float32))
    return time.process_time() - began
