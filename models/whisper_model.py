"""One Whisper model on CTranslate2: encode audio of any length, decode it, or score a given text."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import ctranslate2
import numpy as np
from threadpoolctl import threadpool_limits
from tokenizers import Tokenizer

from models import Samples
from models.mel import log_mel
from models.text_scorer import TextScorer

Encoded = Any
"""The encoder's output, in CTranslate2's own storage."""
_SILENT_STEPS = 100  # 2 s of it, repeated to make a short clip as long as the others in its batch


@dataclass(frozen=True)
class Decoded:
    text: str
    log_probability: float
    """The mean for a token."""


class WhisperModel:
    """Safe to share between threads. Each call runs on one core, and `workers` calls can run at once."""

    def __init__(self, folder: Path, workers: int = 1) -> None:
        self._folder = folder
        threadpool_limits(1, "blas")  # NumPy's own threads would spin, and take the cores from other channels
        # CTranslate2's oneDNN would keep 0.6 MB of compiled code for each length of audio, up to 1,024 of them.
        os.environ.setdefault("ONEDNN_PRIMITIVE_CACHE_CAPACITY", "16")
        self._model = ctranslate2.models.Whisper(
            str(folder), compute_type="int8", intra_threads=1, inter_threads=workers
        )

    def encode(self, clips: Sequence[Samples], frames: int) -> Encoded:
        """The cost goes with `frames` (100 a second), so give no more than the audio needs."""
        features = np.stack([log_mel(clip, frames) for clip in clips])
        return self._model.encode(ctranslate2.StorageView.from_array(features))

    def decode(
        self, encoded: Encoded, prompt: str = "", max_tokens: int = 224, opening: str = "", unsaid: str = ""
    ) -> Decoded:
        """`opening` is how the speech is known to begin. The result starts with it, and has no `unsaid` after."""
        return self._generate(encoded, prompt, 1, max_tokens, opening, unsaid)[0]

    def decode_together(self, encoded: Sequence[Encoded], prompt: str, max_tokens: int) -> list[Decoded]:
        """Reading the weights is most of a decoder's cost, and a batch reads them once. Each must end in silence."""
        clips = [np.asarray(each)[0] for each in encoded]
        longest = max(map(len, clips))
        filled = [np.concatenate([c, np.resize(c[-_SILENT_STEPS:], (longest - len(c), c.shape[1]))]) for c in clips]
        return self._generate(ctranslate2.StorageView.from_array(np.stack(filled)), prompt, len(filled), max_tokens)

    def _generate(
        self, encoded: Encoded, prompt: str, count: int, max_tokens: int, opening: str = "", unsaid: str = ""
    ) -> list[Decoded]:
        start = [*self._start(prompt), *self._tokens(opening)]
        # CTranslate2 writes at most half of max_length, and counts the prompt against the whole.
        results = self._model.generate(
            encoded,
            [start] * count,
            beam_size=1,
            max_length=min(448, max(2 * max_tokens, len(start) + max_tokens)),
            return_scores=True,
            suppress_tokens=[-1, *self._tokens(unsaid)[:1]],  # -1 stands for the model's own list
        )
        return [Decoded(self._tokenizer.decode(each.sequences_ids[0]).strip(), each.scores[0]) for each in results]

    def score(self, encoded: Encoded, texts: Sequence[str], prompt: str = "") -> list[float]:
        """The log probability that the audio begins with each text."""
        return self._scorer.score(np.asarray(encoded)[0], self._start(prompt), [self._tokens(text) for text in texts])

    @cached_property
    def _scorer(self) -> TextScorer:
        return TextScorer(self._folder)

    @cached_property
    def _tokenizer(self) -> Any:
        return Tokenizer.from_file(str(self._folder / "tokenizer.json"))

    def _tokens(self, text: str) -> list[int]:
        # Names come from users' files, and must not be read as control tokens.
        return list(self._tokenizer.encode(" " + text.replace("<|", ""), add_special_tokens=False).ids) if text else []

    def _start(self, prompt: str) -> list[int]:
        token = self._tokenizer.token_to_id
        previous = [token("<|startofprev|>"), *self._tokens(prompt)[-200:]] if prompt else []
        task = ("<|en|>", "<|transcribe|>") if self._model.is_multilingual else ()
        return [*previous, *map(token, ("<|startoftranscript|>", *task, "<|notimestamps|>"))]
