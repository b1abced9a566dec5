"""The slow stage: from a finished transmission to its sounds, its words and the member that it names."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from listener.audio.tones import find_sounds
from listener.hearing import naming, thresholds
from listener.hearing.channel import Transmission
from listener.hearing.setup import Setup
from listener.hearing.transcription import Words, transcribe
from listener.incident.observations import Observation, Sound, Speech
from listener.language.context import Context, Stage
from listener.language.identity import Identity
from listener.language.meaning import Intent, Party, Reading, read_in_context
from listener.language.repair import leading_triggers
from listener.language.tagging import Tag
from listener.language.words import words_of
from models import RATE, Samples
from models.recognizer import Batching

_WORD_S = 0.4
_BY_OTHERS = (Intent.ANSWER, Intent.HAIL, Intent.REBROADCAST, Intent.WORKING, Intent.ENDING)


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


def _read(text: str, setup: Setup, callers: Sequence[Identity] = ()) -> Reading:
    context = Context(Stage.ANSWERED, callers[-1]) if callers else Context()
    return read_in_context(text, words_of(text), setup.roster.vocabulary, context)


def _may_be_trouble(reading: Reading) -> bool:
    return reading.has_word or reading.chance(Intent.PLEA) >= thresholds.MAY_BE_A_PLEA


def _interpret(
    transmission: Transmission, sounds: list[Sound], samples: Samples | None, setup: Setup, callers: Sequence[Identity]
) -> list[Observation]:
    if samples is None:
        return [*sounds]
    words = transcribe(transmission, samples, setup, expected=bool(callers))
    with setup.meter.stage("naming"):
        identity = _identity(words, transmission, samples, setup, callers)
    channel, start, end = transmission.channel, transmission.start, transmission.end
    return [*sounds, Speech(channel, start, end, words.text, identity, transmission.radio_id, words.doubtful)]


def _identity(
    words: Words, transmission: Transmission, samples: Samples, setup: Setup, callers: Sequence[Identity]
) -> Identity:
    """Weighing the roster against the audio is costly, so it is done only where a caller may be giving their name."""
    text, unnamed = words.text, [caller for caller in callers if not caller.member]
    if not setup.roster.members:
        return setup.roster.identify(text)
    reading = _read(text, setup, unnamed)
    is_call = transmission.called or (reading.has_word and reading.chance(Intent.CALL) >= thresholds.WORTH_NAMING)
    is_official = reading.says_it_is in (Party.COMMAND, Party.DISPATCH)
    has_no_name = is_official or reading.chance(*_BY_OTHERS) > 1 - thresholds.WORTH_NAMING
    tags = {token.tag for token in reading.tokens}
    # In "Engine 9 to Fifth Street Command" there is no room for a name, though the street may sound like one.
    is_a_hail = any(unit.unit and not unit.mark and then.text == "to" for unit, then in pairwise(reading.tokens))
    has_no_name |= is_a_hail and Tag.COMMAND in tags and Tag.RANK not in tags
    other_speech_s = transmission.end - transmission.start - _WORD_S * min(3, len(transmission.hits))
    if has_no_name or not (is_call or unnamed) or other_speech_s < thresholds.SHORTEST_NAME_S:
        return setup.roster.identify(text)

    def named(text: str) -> Identity:
        after = leading_triggers(text, setup.roster.vocabulary.triggers) if is_call else None
        return naming.name(text, samples, setup, callers, after=after)

    identity = named(text)
    if identity.member or not (setup.careful and words.hints):
        return identity
    # The routine recognizer does the weighing, and does it best around its own words.
    other = named(setup.recognizer.transcribe(samples, words.hints))
    is_agreed = other.member is not None and identity.likeliest in (None, other.member)
    return replace(other, heard=identity.heard or other.heard) if is_agreed else identity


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
