"""Text to speech with Kokoro and Piper, reporting where each "Mayday" falls."""

import json
import re
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import onnx
import onnxruntime
import soxr
from huggingface_hub import hf_hub_download
from kokoro_onnx.tokenizer import Tokenizer

from audio_fixtures.generator import RATE, Samples
from audio_fixtures.generator.utterance import Utterance

# Kept out of training, even as part of a blend, so that fixtures made with them are a fair test.
EVALUATION_VOICES = (
    *("am_adam", "am_echo", "am_eric", "am_fenrir", "am_liam", "am_michael", "am_onyx", "am_puck"),
    *("af_bella", "af_jessica", "af_kore", "af_nova", "af_river", "af_sarah", "bm_george", "bm_lewis"),
)
PIPER_VOICES = ("en_US-john-medium", "en_US-ljspeech-medium", "en_GB-cori-high")

_MAYDAY = re.compile("m[ˈˌ]?eɪ ?d[ˈˌ]?eɪ")
_KOKORO_RATE = 24_000
_KOKORO_LEAD_S = 0.06  # its sound runs ahead of the durations that it reports


class Voice(Protocol):
    def say(self, text: str, pace: float = 1.0, mayday_as: str | None = None) -> Utterance:
        """Speak `text`. `mayday_as` is an IPA pronunciation to use for the word Mayday."""


class KokoroVoice:
    """One Kokoro speaker, or a weighted blend of several."""

    def __init__(self, folder: Path, weights: Mapping[str, float]) -> None:
        styles = [np.fromfile(folder / f"{name}.bin", np.float32) * weight for name, weight in weights.items()]
        self._style = np.sum(styles, axis=0, dtype=np.float32).reshape(-1, 1, 256)

    def say(self, text: str, pace: float = 1.0, mayday_as: str | None = None) -> Utterance:
        phonemes, spans = _pronounce(text, mayday_as)
        tokens = _tokenizer().tokenize(phonemes)
        inputs = {
            "input_ids": np.array([[0, *tokens, 0]]),
            "style": self._style[len(tokens)],
            "speed": np.array([pace], np.float32),
        }
        model = _session("onnx-community/Kokoro-82M-v1.0-ONNX", "onnx/model.onnx", "Clip")
        audio, frames = model.run(None, inputs)
        starts = np.cumsum(frames) / frames.sum() * audio.size / _KOKORO_RATE - _KOKORO_LEAD_S
        return _utterance(audio, _KOKORO_RATE, starts, spans)


class PiperVoice:
    def __init__(self, name: str) -> None:
        locale, speaker, quality = name.split("-")
        self._file = f"en/{locale}/{speaker}/{quality}/{name}.onnx"
        self._config = json.loads(Path(hf_hub_download("rhasspy/piper-voices", f"{self._file}.json")).read_bytes())

    def say(self, text: str, pace: float = 1.0, mayday_as: str | None = None) -> Utterance:
        phonemes, spans = _pronounce(text, mayday_as)
        ids = self._config["phoneme_id_map"]
        tokens = [token for symbol in f"^{phonemes}$" for token in (ids.get(symbol, ids[" "])[0], ids["_"][0])]
        inputs = {
            "input": np.array([tokens]),
            "input_lengths": np.array([len(tokens)]),
            "scales": np.array([0.75, 1 / pace, 0.9], np.float32),
        }
        audio, frames = _session("rhasspy/piper-voices", self._file, "Ceil").run(None, inputs)
        rate = self._config["audio"]["sample_rate"]
        starts = np.cumsum(frames)[1::2] / frames.sum() * audio.size / rate
        return _utterance(audio, rate, starts, spans)


def training_voices(folder: Path) -> list[str]:
    """The Kokoro speakers in `folder` that training may use."""
    # A file with no speaker's name, such as af.bin, is a blend of reserved speakers.
    return sorted(path.stem for path in folder.glob("??_*.bin") if path.stem not in EVALUATION_VOICES)


def _pronounce(text: str, mayday_as: str | None) -> tuple[str, list[tuple[int, int]]]:
    """The phonemes of `text`, and the index range of each Mayday among them."""
    first, *rest = _MAYDAY.split(_tokenizer().phonemize(text))
    phonemes, spans = first, []
    for following in rest:
        word = mayday_as or "mˈeɪdeɪ"
        spans.append((len(phonemes), len(phonemes) + len(word)))
        phonemes += word + following
    return phonemes, spans


def _utterance(audio: Samples, rate: int, starts: Samples, spans: Sequence[tuple[int, int]]) -> Utterance:
    maydays = tuple((float(starts[first]), float(starts[after])) for first, after in spans)
    return Utterance(soxr.resample(audio.ravel(), rate, RATE), maydays).trimmed()


@cache
def _tokenizer() -> Any:
    return Tokenizer()


@cache
def _session(repository: str, file: str, duration_operator: str) -> Any:
    """Load a model with its phoneme durations as a second output, which the published graphs hide."""
    model = onnx.load(hf_hub_download(repository, file))
    node = next(node for node in model.graph.node if node.op_type == duration_operator)
    model.graph.output.append(onnx.ValueInfoProto(name=node.output[0]))
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    return onnxruntime.InferenceSession(model.SerializeToString(), options)
