"""What Watchdesk needs of a speech recognizer."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from models import Samples


@dataclass(frozen=True)
class Hints:
    prompt: str = ""
    """Sample radio traffic, for a recognizer that follows an example."""
    phrases: tuple[str, ...] = ()
    """Everything that may be said, for one that takes a vocabulary."""
    opening: str = ""
    """How this transmission is known to begin."""
    unsaid: str = ""
    """A word that is known not to be in the rest."""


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


@runtime_checkable
class Batching(Protocol):
    """A recognizer for which several transmissions cost less together than apart."""

    def transcribe_together(self, clips: Sequence[Samples], hints: Hints) -> list[str]: ...
