"""Perform a script: cast the voices, pass each line through its radio, and label what happened when."""

import hashlib
import json
import re
import zlib
from dataclasses import replace
from pathlib import Path
from typing import Any

import av
import numpy as np
from numpy.random import Generator

from audio_fixtures.generator import RATE, Samples, signalling
from audio_fixtures.generator.mishaps import after_the_radio, before_the_radio
from audio_fixtures.generator.radio import named_radio, transmit
from audio_fixtures.generator.script import Line, Script, Signal
from audio_fixtures.generator.utterance import Utterance
from audio_fixtures.generator.voices import EVALUATION_VOICES, KokoroVoice

_KEYED_S = 0.15  # the carrier is up this long before and after the words
_LEAD_OUT_S = 1.5
_LINE_NOISE = 3e-4  # RMS between transmissions, as from a sound card
_BIT_RATE = 32_000
_OPEN_MICROPHONE_S = 5.0
_OTHER_TALK = "Bring the fan around front."
# What the phonemizer would not say as a firefighter does.
_SAID_AS = {
    **{"RIC": "rick", "RIT": "rit", "PAR": "par", "PASS": "pass", "FAST": "fast", "PSI": "P S I", "ALS": "eigh L S"},
    **{"118": "one eighteen", "1500": "fifteen hundred", "Ng": "Ing", "Wojcik": "Voychick", "Beaulieu": "Bowl-yer"},
}


class Studio:
    def __init__(self, voices: Path, cache: Path, seed: int) -> None:
        self._voices, self._cache, self._seed = voices, cache, seed
        cache.mkdir(parents=True, exist_ok=True)

    def record(self, script: Script, folder: Path) -> float:
        """Write the audio and its labels, and return the seconds of audio."""
        seed = [self._seed, zlib.crc32(script.name.encode())]
        casting, random = np.random.default_rng([*seed, 0]), np.random.default_rng([*seed, 1])
        unused = [str(voice) for voice in casting.permutation(EVALUATION_VOICES)]
        cast: dict[str, tuple[str, float]] = {}
        labels: dict[str, Any] = {
            "kind": script.kind,
            "condition": script.group or script.condition,
            "maydays": [],
            "transmissions": [],
        }
        track = np.zeros(0, np.float32)
        for part in script.parts:
            track = np.pad(track, (0, int(part.gap_s * RATE)))
            start = len(track) / RATE
            if isinstance(part, Signal):
                sound = transmit(_signal(part), named_radio("clear", random), random)
                span = {"start": round(start, 2), "end": round(start + len(sound) / RATE, 2)}
                labels.setdefault("signals", []).append({**span, "kind": part.kind, "radio_id": part.radio_id})
            else:
                if part.speaker not in cast or part.speaker == "crew" or part.marks == "call":
                    slowest, fastest = (1.0, 1.3) if script.name.startswith("scenes/") else (1.05, 1.15)
                    cast[part.speaker] = unused.pop(), round(casting.uniform(slowest, fastest), 2)
                utterance = self._say(part.text, *cast[part.speaker])
                if part.mishap:
                    other = self._say(_OTHER_TALK, unused.pop(), 1.1)
                    utterance, sound = _with_mishap(utterance, other, part, script.condition, random)
                else:
                    sound = _over_the_air(utterance, part, script.condition, random)
                _label(labels, part, utterance, start)
            track = np.concatenate([track, sound])
        track = np.pad(track, (0, int(_LEAD_OUT_S * RATE)))
        path = folder / f"{script.name}.opus"
        path.parent.mkdir(parents=True, exist_ok=True)
        _write_opus(path, track + random.normal(0, _LINE_NOISE, len(track)).astype(np.float32))
        path.with_suffix(".json").write_text(json.dumps(labels, indent=1) + "\n")
        return len(track) / RATE

    def _say(self, text: str, voice: str, pace: float) -> Utterance:
        text = re.sub(r"\w+", lambda word: _SAID_AS.get(word[0], word[0]), text)
        path = self._cache / f"{hashlib.sha256(f'{voice} {pace} {text}'.encode()).hexdigest()[:20]}.npz"
        if not path.exists():
            KokoroVoice(self._voices, {voice: 1}).say(text, pace).save(path)
        return Utterance.load(path)


def _over_the_air(utterance: Utterance, line: Line, condition: str, random: Generator) -> Samples:
    radio = named_radio(condition, random)
    if line.speaker in ("command", "dispatch") and radio.mask:
        # They are outside: no face piece, and no saw or alarm at their elbow.
        radio = replace(radio, mask=False, noise="hiss", snr_db=12)
    sound = transmit(np.pad(utterance.samples, int(_KEYED_S * RATE)), radio, random)
    return sound * np.float32(random.uniform(0.5, 1.2))


def _with_mishap(
    utterance: Utterance, other: Utterance, line: Line, condition: str, random: Generator
) -> tuple[Utterance, Samples]:
    """The utterance with its times as they now are, and the sound. A loud voice just before counts as part of it."""
    utterance = before_the_radio(line.mishap, utterance, other.samples, random, _OPEN_MICROPHONE_S)
    sent = Utterance(_over_the_air(utterance, line, condition, random))
    heard = after_the_radio(line.mishap, sent, _over_the_air(other, line, condition, random), random)
    return utterance.shifted(heard.seconds - sent.seconds), heard.samples


def _signal(signal: Signal) -> Samples:
    if signal.kind == "emergency_button":
        assert signal.radio_id is not None
        return signalling.mdc_burst(signal.radio_id, signalling.EMERGENCY)
    return signalling.warble(2.0) if signal.kind == "warble" else signalling.alert_tone(5.0)


def _label(labels: dict[str, Any], line: Line, utterance: Utterance, start: float) -> None:
    span = {"start": round(start, 2), "end": round(start + utterance.seconds + 2 * _KEYED_S, 2)}
    labels["transmissions"].append({**span, "speaker": line.speaker, "text": line.text})
    if line.person:
        phrase_end = round(start + _KEYED_S + utterance.maydays[-1][1], 2) if utterance.maydays else None
        who = {"rank": line.person.rank, "last_name": line.person.last_name, "unit": line.person.unit}
        later = dict.fromkeys(("repeated_at", "acknowledged_at", "cleared_at"))
        on_roster = line.person.radio_id is not None
        labels["maydays"].append({**span, "phrase_end": phrase_end, **who, "on_roster": on_roster, **later})
    elif line.marks:
        key = {"repeat": "repeated_at", "answer": "acknowledged_at", "ending": "cleared_at"}[line.marks]
        labels["maydays"][-1][key] = span["start"]


def _write_opus(path: Path, samples: Samples) -> None:
    # Without bitexact, each Ogg stream gets a random serial number, and no two runs give the same bytes.
    with av.open(str(path), "w", format="ogg", container_options={"fflags": "+bitexact"}) as container:
        stream = container.add_stream("libopus", RATE, layout="mono", bit_rate=_BIT_RATE)
        assert isinstance(stream, av.AudioStream)
        frame = av.AudioFrame.from_ndarray(samples[np.newaxis], format="flt", layout="mono")
        frame.sample_rate, frame.pts = RATE, 0
        container.mux([*stream.encode(frame), *stream.encode(None)])
