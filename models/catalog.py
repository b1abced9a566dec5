"""The models that Watchdesk knows, each pinned by checksum."""

from collections.abc import Mapping
from dataclasses import dataclass

from models import WatchdeskError

VOSK_SITE = "https://alphacephei.com/vosk/models"


@dataclass(frozen=True)
class WhisperEntry:
    name: str
    purpose: str
    size: int
    """Bytes to download."""
    checksums: Mapping[str, str]
    """SHA-256 of each file in the Hugging Face repository `openai/<name>`."""


@dataclass(frozen=True)
class VoskEntry:
    name: str
    purpose: str
    size: int
    url: str
    checksum: str
    """SHA-256 of the zip."""

    @property
    def archive(self) -> str:
        return self.url.rpartition("/")[2]


Entry = WhisperEntry | VoskEntry


_MULTILINGUAL_TOKENIZER = "27fc476bfe7f17299480be2273fc0608e4d5a99aba2ab5dec5374b4482d1a566"
_ENGLISH_TOKENIZER = "5eb60cec1e77aeeb6869a2bb5a8e01a84c3fe5d072d75369343021fe6f5310d0"


def _whisper(name: str, purpose: str, size: int, weights: str, generation: str) -> WhisperEntry:
    tokenizer = _ENGLISH_TOKENIZER if name.endswith(".en") else _MULTILINGUAL_TOKENIZER
    checksums = {"model.safetensors": weights, "tokenizer.json": tokenizer, "generation_config.json": generation}
    return WhisperEntry(name, purpose, size, checksums)


CATALOG: dict[str, Entry] = {
    entry.name: entry
    for entry in (
        _whisper(
            "whisper-tiny",
            "the spotter's ear",
            151_061_672,
            "7ebd0e69e78190ffe1438491fa05cc1f5c1aa3a4c4db3bc1723adbb551ea2395",
            "a5d5325911f16e74001a72fa13d6e208eee51548f994646de1f4b4cc8b35b512",
        ),
        _whisper(
            "whisper-base",
            "routine traffic, and weighing names",
            290_403_936,
            "07cadb9f25677c8d50df603e66a98fbd842cce45047139baeb16e6219a1e807b",
            "444b3f636d2fff89dd9ecf549e2a085b61f7ff0fa0246d4628bac6a3b8cc9ba4",
        ),
        _whisper(
            "whisper-small.en",
            "the careful ear, for doubtful calls and open Maydays",
            966_992_008,
            "6014ac49b506df900f66f4aca6b0801eed7245594ace97bcaf73e0ae5b863066",
            "aad4e18c0fb1d063c5b38b4080cec3c4c8cdfff95e1de4797013470654a5a72a",
        ),
        _whisper(
            "whisper-small",
            "a larger recognizer for all traffic, or one to compare with",
            966_995_080,
            "1d7734884874f1a1513ed9aa760a4f8e97aaa02fd6d93a3a85d27b2ae9ca596b",
            "71565b8ef50d0bf7a1193ed4bbed195b94e70c18894d81bba2f1233dcec3ab53",
        ),
        VoskEntry(
            "vosk",
            "a streaming recognizer",
            41_205_931,
            f"{VOSK_SITE}/vosk-model-small-en-us-0.15.zip",
            "30f26242c4eb449f948e42cb302dd7a686cb29a3423a8367f99ff41780942498",
        ),
        VoskEntry(
            "vosk-large",
            "a larger streaming recognizer",
            130_557_655,
            f"{VOSK_SITE}/vosk-model-en-us-0.22-lgraph.zip",
            "d9838b4aaa82a75c4a17f5aca300eaca129aaab2a7cbf951bafbb500eb9c4334",
        ),
    )
}
CAREFUL_MODEL = "whisper-small.en"
DEFAULT_MODELS = ("whisper-tiny", "whisper-base", CAREFUL_MODEL)


def find(name: str) -> Entry:
    if name not in CATALOG:
        raise WatchdeskError(f"There is no model called {name!r}. Choose from: {', '.join(CATALOG)}.")
    return CATALOG[name]
