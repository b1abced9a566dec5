"""The slow stage: from a finished transmission to its sounds, its words and the member that it names."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from listener.audio.tones import find_sounds
from listener.hearing import thresholds
from listener.hearing.channel import Transmission
from listener.hearing.setup import Setup
from listener.hearing.speaker import identity_in
from listener.hearing.transcription import transcribe
from listener.incident.observations import Observation, Sound, Speech
from listener.language.context import Context
from listener.language.identity import Identity
from listener.language.meaning import Intent, Reading, read_in_context
from listener.language.words import words_of
from models import RATE, Samples
from models.recognizer import Batching


def interpret(transmission: Transmission, setup: Setup, callers: Sequence[Identity] = ()) -> list[Observation]:
    """`callers` have Maydays open. Safe to call from any thread."""
    return _interpret(transmission, *_without_tones(transmission, setup), setup, callers)


def interpret_routine(
    transmissions: Sequence[Transmission], setup: Setup, recognizer: Batching
) -> Iterator[list[Observation]]:
    """Quicker than one at a time, for traffic in which the spotter heard no sign of a call, with no Mayday open.

    Whatever then reads like trouble is heard again with full care, so that it is judged as `scan` would judge it.
    """
    parts = [_without_tones(transmission, setup) for transmission in transmissions]
    clips = {index: samples for index, (_, samples) in enumerate(parts) if samples is not None}
    texts: dict[int, str] = {}
    if clips:
        with setup.meter.stage("recognition"):
            texts = dict(zip(clips, recognizer.transcribe_together([*clips.values()], setup.hints), strict=True))
    for index, transmission in enumerate(transmissions):
        if index in texts and not _may_be_trouble(_read(texts[index], setup)):
            transmission = replace(transmission, text=texts[index])
        yield _interpret(transmission, *parts[index], setup, ())


def _read(text: str, setup: Setup) -> Reading:
    return read_in_context(text, words_of(text), setup.roster.vocabulary, Context())


def _may_be_trouble(reading: Reading) -> bool:
    return reading.has_word or reading.chance(Intent.PLEA) >= thresholds.MAY_BE_A_PLEA


def _interpret(
    transmission: Transmission, sounds: list[Sound], samples: Samples | None, setup: Setup, callers: Sequence[Identity]
) -> list[Observation]:
    if samples is None:
        return [*sounds]
    words = transcribe(transmission, samples, setup, expected=bool(callers))
    with setup.meter.stage("naming"):
        identity = identity_in(words, transmission, samples, setup, callers)
    channel, start, end = transmission.channel, transmission.start, transmission.end
    return [*sounds, Speech(channel, start, end, words.text, identity, transmission.radio_id, words.doubtful)]


def _without_tones(transmission: Transmission, setup: Setup) -> tuple[list[Sound], Samples | None]:
    """A tone is never speech: the recognizer would invent words for it. There is no audio if tones were all of it."""
    samples, origin = transmission.samples.copy(), transmission.start - transmission.lead_s
    sounds, speech_s = [], transmission.end - transmission.start
    for start, end in transmission.bursts:
        samples[max(0, int((start - origin) * RATE)) : max(0, int((end - origin) * RATE))] = 0
        speech_s -= end - start
    with setup.meter.stage("signalling"):
        spans = find_sounds(samples)
    for span in spans:
        sounds.append(Sound(transmission.channel, origin + span.start, origin + span.end, span.kind))
        if span.alone:
            samples[int(span.start * RATE) : int(span.end * RATE)] = 0
            speech_s -= span.end - span.start
    is_wordless = (
        (sounds or transmission.bursts) and speech_s < thresholds.SHORTEST_SPEECH_S and not transmission.called
    )
    return sounds, None if is_wordless else samples
