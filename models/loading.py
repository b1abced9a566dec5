"""Choose and load the recognizer."""

from pathlib import Path

from models import WatchdeskError
from models.catalog import CATALOG, VoskEntry
from models.recognizer import Recognizer
from models.store import ModelStore
from models.vosk_recognizer import VoskRecognizer
from models.whisper_model import WhisperModel
from models.whisper_recognizer import WhisperRecognizer


def load_recognizer(choice: str, store: ModelStore, workers: int = 1) -> Recognizer:
    """`auto` is Vosk where one of its English models is installed, and otherwise Whisper base."""
    if choice == "auto":
        choice = next((name for name in ("vosk-large", "vosk") if store.installed(name)), "whisper-base")
    choice = "whisper-base" if choice == "whisper" else choice
    if isinstance(CATALOG.get(choice), VoskEntry):
        return VoskRecognizer(store.require(choice), choice)
    if choice in CATALOG:
        return WhisperRecognizer(WhisperModel(store.require(choice), workers), choice)
    if Path(choice).is_dir():
        return VoskRecognizer(Path(choice), f"vosk ({choice})")
    raise WatchdeskError(
        f"There is no recognizer {choice!r}. Give auto, {', '.join(CATALOG)} or a Vosk model's folder."
    )
