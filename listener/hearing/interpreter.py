"""The slow stage: from a finished transmission to its sounds, its words and the member that it names."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from listener.audio.cutter import BLOCK
from listener.audio.tones import find_sounds
from listener.hearing import naming, thresholds
from listener.hearing.channel import Transmission
from listener.hearing.setup import Setup
from listener.hearing.transcript_repair import reconciled
from listener.incident.observations import Observation, Sound, Speech
from listener.language.identity import Identity
from listener.language.meaning import Act, Role, read
from listener.language.repair import leading_triggers, said_once
from listener.language.words import words_of
from models import RATE, Samples
from models.recognizer import Batching, Hints

_VOICE_SHARE = 0.15  # of the loudest level
_FIRST_WORD_S = 0.9
_NEXT_WORD_S = 1.0
_WORD_S = 0.4


def interpret(transmission: Transmission, setup: Setup, callers: Sequence[Identity] = ()) -> list[Observation]:
    """`callers` have Maydays open. Safe to call from any thread."""
    return _interpret(transmission, *_without_tones(transmission, setup), setup, callers)


def interpret_routine(
    transmissions: Sequence[Transmission], setup: Setup, recognizer: Batching
) -> Iterator[list[Observation]]:
    """Quicker than one at a time, for traffic in which the spotter heard no sign of a call, with no Mayday open.

    Whatever then reads like a Mayday is heard again with full care, so that it is judged as `scan` would judge it.
    """
    parts = [_without_tones(transmission, setup) for transmission in transmissions]
    clips = {index: samples for index, (_, samples) in enumerate(parts) if samples is not None}
    texts: dict[int, str] = {}
    if clips:
        with setup.meter.stage("recognition"):
            texts = dict(zip(clips, recognizer.transcribe_together([*clips.values()], setup.hints), strict=True))
    for index, transmission in enumerate(transmissions):
        if index in texts and not _may_concern_a_mayday(texts[index], setup):
            transmission = replace(transmission, text=texts[index])
        yield _interpret(transmission, *parts[index], setup, ())


def _may_concern_a_mayday(text: str, setup: Setup) -> bool:
    reading = read(words_of(text), setup.roster.vocabulary, Identity())
    return reading.has_word or reading.act is Act.CALL


def _interpret(
    transmission: Transmission, sounds: list[Sound], samples: Samples | None, setup: Setup, callers: Sequence[Identity]
) -> list[Observation]:
    if samples is None:
        return [*sounds]
    text = _words(transmission, samples, setup, expected=bool(callers))
    with setup.meter.stage("naming"):
        identity = _identity(text, transmission, samples, setup, callers)
    channel, start, end = transmission.channel, transmission.start, transmission.end
    return [*sounds, Speech(channel, start, end, text, identity, transmission.radio_id)]


def _words(transmission: Transmission, samples: Samples, setup: Setup, *, expected: bool) -> str:
    """The word is `expected` while a Mayday is open."""

    def written(hints: Hints) -> str:
        with setup.meter.stage("recognition"):
            return setup.recognizer.transcribe(samples, hints) if transmission.text is None else transmission.text

    hints = _hints(transmission, setup)
    text = written(hints)
    with setup.meter.stage("second_opinion"):
        text = reconciled(text, transmission, samples, hints, setup, expected=expected)
    if expected or transmission.called or not transmission.urgent:
        return text
    # On real traffic the spotter often takes "radio" or "okay" for the word, and the recognizer follows its lead.
    # So a lone word that the sentence does not bear out stands only if the recognizer also writes it unled.
    reading = read(words_of(text), setup.roster.vocabulary, Identity())
    is_borne_out = (
        reading.act is not Act.OTHER or max(hit.score for hit in transmission.hits) >= thresholds.UNMISTAKABLE
    )
    return (
        text
        if is_borne_out or not reading.has_word
        else said_once(written(setup.hints), setup.roster.vocabulary.triggers)
    )


def _hints(transmission: Transmission, setup: Setup) -> Hints:
    """Told that a call begins with the word and has no more of it, the recognizer makes far more of the rest."""
    count, last = 0, max(transmission.lead_s, _onset_s(transmission.samples))
    for hit in transmission.hits if transmission.called else ():
        if hit.at - last <= (_NEXT_WORD_S if count else _FIRST_WORD_S) and count < 3:
            count, last = count + 1, hit.at
    if not count:
        return setup.mayday_hints if transmission.urgent else setup.hints
    word = setup.roster.vocabulary.triggers[0].capitalize()
    again = any(hit.at > last and hit.score >= setup.tuning.likely for hit in transmission.hits)
    return replace(setup.hints, prompt="", opening=", ".join([word] * count) + ".", unsaid="" if again else word)


def _onset_s(samples: Samples) -> float:
    """Where the voice begins. A radio can be keyed, and hiss, for a while before it."""
    levels = samples[: len(samples) // BLOCK * BLOCK].reshape(-1, BLOCK).std(axis=1)
    return float((levels >= levels.max(initial=0) * _VOICE_SHARE).argmax()) * BLOCK / RATE if len(levels) else 0.0


def _identity(
    text: str, transmission: Transmission, samples: Samples, setup: Setup, callers: Sequence[Identity]
) -> Identity:
    """Weighing the roster against the audio is costly, so it is done only where a caller may be giving their name."""
    vocabulary = setup.roster.vocabulary
    reading = read(words_of(text), vocabulary, Identity())
    is_call = transmission.called or reading.act is Act.CALL
    awaited = any(not caller.member for caller in callers) and reading.act is Act.OTHER
    by_others = reading.act is Act.REBROADCAST or reading.speaker in (Role.COMMAND, Role.DISPATCH)
    other_speech_s = transmission.end - transmission.start - _WORD_S * min(3, len(transmission.hits))
    if by_others or not (is_call or awaited) or other_speech_s < thresholds.SHORTEST_NAME_S:
        return setup.roster.identify(text)
    return naming.name(
        text, samples, setup, callers, after=leading_triggers(text, vocabulary.triggers) if is_call else None
    )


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
