"""The slow stage: from a finished transmission to its sounds, its words and the member that it names."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import cast

from listener.audio.tones import find_sounds
from listener.hearing import thresholds
from listener.hearing.channel import Transmission
from listener.hearing.meter import Meter, Unmetered
from listener.hearing.setup import Setup
from listener.hearing.speaker import identity_in
from listener.hearing.transcription import Words, read_alone, transcribe, transcribe_if_guaranteed
from listener.incident.observations import Observation, Sound, Speech
from listener.language.identity import Identity
from listener.language.meaning import Intent
from models import RATE, Samples
from models.recognizer import Batching, Hints, Recognizer


@dataclass(frozen=True)
class Draft:
    sounds: list[Sound]
    text: str | None
    """None if tones were all of it."""
    hurried: bool
    """It was not made as `scan` would make it."""


def interpret(transmission: Transmission, setup: Setup, callers: Sequence[Identity] = ()) -> list[Observation]:
    """`callers` have Maydays open. Safe to call from any thread."""
    return _interpret(transmission, *_without_tones(transmission, setup.meter), setup, callers)


def interpret_if_guaranteed(
    transmission: Transmission, setup: Setup, callers: Sequence[Identity] = ()
) -> list[Observation] | None:
    """For one that stirred the spotter. None if it proves to be routine traffic, whose words can wait."""
    sounds, samples = _without_tones(transmission, setup.meter)
    if samples is None:
        return [*sounds]
    words = transcribe_if_guaranteed(transmission, samples, setup, expected=bool(callers))
    return None if words is None else [*sounds, _speech(words, transmission, samples, setup, callers)]


def draft_routine(
    transmissions: Sequence[Transmission], recognizer: Recognizer | Batching, hints: Hints, *, together: bool
) -> list[Draft]:
    """The costly part of routine traffic. It needs no `Setup`, so that another process can do it."""
    parts = [_without_tones(transmission, Unmetered()) for transmission in transmissions]
    texts = {index: each.text for index, each in enumerate(transmissions) if parts[index][1] is not None}
    clips = {index: samples for index, (_, samples) in enumerate(parts) if samples is not None and texts[index] is None}
    if clips and together and isinstance(recognizer, Batching):
        texts |= zip(clips, recognizer.transcribe_together([*clips.values()], hints), strict=True)
    else:
        texts |= {index: cast(Recognizer, recognizer).transcribe(samples, hints) for index, samples in clips.items()}
    return [Draft(sounds, texts.get(index), together) for index, (sounds, _) in enumerate(parts)]


def finish_routine(transmission: Transmission, draft: Draft, setup: Setup) -> list[Observation] | None:
    """It asks no speech model. None if the draft reads like trouble, and hearing it again may change it."""
    if draft.text is None:
        return [*draft.sounds]
    reading = read_alone(draft.text, setup)
    may_change = draft.hurried or setup.careful is not None or transmission.stir >= thresholds.WORTH_ASKING
    if reading.has_word or (may_change and reading.chance(Intent.PLEA) >= thresholds.MAY_BE_A_PLEA):
        return None
    return _interpret(
        replace(transmission, text=draft.text, hits=(), second_looks=(), owed_looks=()),
        draft.sounds,
        transmission.samples,
        setup,
        (),
    )


def _interpret(
    transmission: Transmission, sounds: list[Sound], samples: Samples | None, setup: Setup, callers: Sequence[Identity]
) -> list[Observation]:
    if samples is None:
        return [*sounds]
    words = transcribe(transmission, samples, setup, expected=bool(callers))
    return [*sounds, _speech(words, transmission, samples, setup, callers)]


def _speech(
    words: Words, transmission: Transmission, samples: Samples, setup: Setup, callers: Sequence[Identity]
) -> Speech:
    with setup.meter.stage("naming"):
        identity = identity_in(words, transmission, samples, setup, callers)
    channel, start, end = transmission.channel, transmission.start, transmission.end
    speech = Speech(
        channel, start, end, words.text, identity, transmission.radio_id, is_untimed=transmission.is_untimed
    )
    return replace(speech, doubtful=words.doubtful, faint=words.faint, disputed=words.disputed)


def _without_tones(transmission: Transmission, meter: Meter) -> tuple[list[Sound], Samples | None]:
    """A tone is never speech: the recognizer would invent words for it. There is no audio if tones were all of it."""
    samples, origin = transmission.samples.copy(), transmission.start - transmission.lead_s
    sounds, speech_s = [], transmission.end - transmission.start
    for start, end in transmission.bursts:
        samples[max(0, int((start - origin) * RATE)) : max(0, int((end - origin) * RATE))] = 0
        speech_s -= end - start
    with meter.stage("signalling"):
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
