"""The careful ear: a larger Whisper, for doubtful calls and for an incident while it has a Mayday open."""

import time
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from listener.hearing import thresholds
from models import WatchdeskError
from models.catalog import CAREFUL_MODEL, CATALOG
from models.priority import loaded_nicely
from models.recognizer import Recognizer
from models.spotter import SECOND_STAGE, WINDOW, Spotter
from models.store import ModelStore
from models.whisper_model import WhisperModel
from models.whisper_recognizer import WhisperRecognizer

_NICENESS = 3  # half of another thread's share, so that it holds up no channel's spotter
_WITHOUT = "Watchdesk works without it, but misses more doubtful calls, names and answers."
_FETCH_IT = "Download it in Set-up, under Models."


@dataclass(frozen=True)
class CarefulEar:
    spotter: Spotter
    """The second stage."""
    recognizer: Recognizer


def load_careful_ear(store: ModelStore, workers: int, *, however_slow: bool) -> tuple[CarefulEar | None, str]:
    """Or why there is none. It is never downloaded here, so that its absence cannot hold up a start."""
    if not store.installed(CAREFUL_MODEL):
        return None, f"The careful ear, {CAREFUL_MODEL}, is not installed. {_WITHOUT} {_FETCH_IT}"
    try:
        folder = store.require(CAREFUL_MODEL)
        model = loaded_nicely(lambda: WhisperModel(folder, workers), _NICENESS if workers > 1 else 0)
    except WatchdeskError as error:
        return None, f"The careful ear cannot be loaded. {_WITHOUT} {error}"
    spotter = Spotter(model, SECOND_STAGE)
    if not however_slow and all(_cost_s(spotter) > thresholds.SLOWEST_CAREFUL_LOOK_S for _ in range(3)):
        return (
            None,
            f"This computer is too slow for the careful ear. {_WITHOUT} You can insist in Set-up, under Models.",
        )
    return CarefulEar(spotter, WhisperRecognizer(model, CAREFUL_MODEL)), ""


def for_a_terminal(note: str) -> str:
    """A note is shown on pages too, which name no commands."""
    return f"{note} Or run: watchdesk models fetch" if note.endswith(_FETCH_IT) else note


def fetch_on_first_use(store: ModelStore, *, may_wait: bool) -> str:
    """Call before any other model is fetched. Returns why the download failed, if it did.

    It is tried once, and only for a new installation: one that already works must never start late for it.
    """
    owed = store.folder / f".{CAREFUL_MODEL}.owed"
    with suppress(OSError):  # the store itself says what is wrong with its folder
        if not any(map(store.installed, CATALOG)):
            store.folder.mkdir(parents=True, exist_ok=True)
            owed.touch()
        if may_wait and owed.exists():
            owed.unlink()
            try:
                store.require(CAREFUL_MODEL)
            except WatchdeskError as error:
                return str(error)
    return ""


def _cost_s(spotter: Spotter) -> float:
    """In processor time, so that a busy moment does not count against the computer."""
    began = time.process_time()
    spotter.scores(np.zeros(WINDOW, np.float32))
    return time.process_time() - began
