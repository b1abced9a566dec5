"""What Watchdesk needs of a speech recognizer, and how one is chosen."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from models import Samples, WatchdeskError
from models.catalog import CATALOG, VoskEntry
from models.store import ModelStore


@dataclass(frozen=True)
class Hints:
    prompt: str = ""
    """Sample radio traffic, for a recognizer that follows an example."""
    phrases: tuple[str, ...] = ()
    """Everything that may be said, for one that takes a vocabulary."""
    opening: str = ""
    """How this transmission is known to begin."""


class Stream(Protocol):
    """Hears one channel's transmissions as they are spoken. Use it from one thread."""

    def feed(self, samples: Samples) -> str:
        """The words of this transmission so far. Later audio can change them."""

    def finish(self) -> str:
        """The final words. The stream is then ready for the next transmission."""


class Recognizer(Protocol):
    """Safe to share between threads."""

    name: str

    def stream(self, hints: Hints) -> Stream | None:
        """None if it needs the whole transmission."""

    def transcribe(self, samples: Samples, hints: Hints) -> str:
        """Empty when there are no words, or none to be trusted."""

    def score(self, samples: Samples, texts: Sequence[str], hints: Hints) -> list[float] | None:
        """The log probability that the audio begins with each text, or None if it cannot say."""


def load_recognizer(choice: str, store: ModelStore, workers: int = 1) -> Recognizer:
    """`auto` is Vosk where one of its English models is installed, and otherwise Whisper base."""
    from models.vosk_recognizer import VoskRecognizer
    from models.whisper_model import WhisperModel
    from models.whisper_recognizer import WhisperRecognizer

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
