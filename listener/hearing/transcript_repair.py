"""Put the word into a transcript where the spotter heard it and the recognizer did not."""

from collections.abc import Sequence

from listener.audio.spotting import Hit
from listener.hearing import name_thresholds, thresholds
from listener.hearing.call_evidence import scores_of, strongest_row
from listener.hearing.channel import Transmission
from listener.hearing.setup import Setup
from listener.language.repair import ranks_with_names, repairs, with_triggers, without_an_echo
from models import Samples
from models.recognizer import Hints


def as_a_call(text: str, hits: Sequence[Hit], transmission: Transmission, setup: Setup) -> str:
    """The word stands for the call's own hits, and for any other that is sure."""
    row, triggers = strongest_row(hits), setup.roster.vocabulary.triggers
    own = [hit for hit in row if hit.score >= min(setup.tuning.likely, *sorted(scores_of(row))[-2:])]
    places = [_place(hit, transmission) for hit in hits if hit in own or hit.score >= setup.tuning.sure]
    return with_triggers(without_an_echo(text, triggers), places, triggers)


def with_one_word(
    text: str, hit: Hit, transmission: Transmission, samples: Samples, hints: Hints, setup: Setup, *, expected: bool
) -> str:
    """Only if the audio fits nearly as well with it. The routine recognizer judges, at a third of the cost.

    With the careful ear, call it only for a word that the second stage bears out.
    """
    vocabulary = setup.roster.vocabulary
    if not text:  # a recognizer that heard nothing is no evidence against the spotter
        return f"{vocabulary.triggers[0].capitalize()}." if hit.score >= setup.tuning.sure else text
    # With no words around it to go by, that one takes "Ready" for the word.
    is_bare = not expected and transmission.end - transmission.start < thresholds.ONE_WORD_S
    judge = setup.best_recognizer if is_bare else setup.recognizer
    place, names = _place(hit, transmission), ranks_with_names(text, vocabulary)
    is_sure = expected and setup.careful is not None and hit.score >= setup.tuning.likely
    options = repairs(text, place, vocabulary.triggers, names, however_unlike=is_sure)
    with setup.meter.stage("second_opinion"):
        scores = judge.score(samples, [text, *options], hints) if options else None
    if scores is None:
        return options[0] if options and hit.score >= setup.tuning.sure else text
    score, repaired = max(zip(scores[1:], options, strict=True))
    return repaired if scores[0] - score < name_thresholds.REPAIR_MAY_COST * max(hit.score, 0.5) else text


def _place(hit: Hit, transmission: Transmission) -> float:
    """How far through the speech the word ends, from 0 to 1."""
    return (hit.at + 0.1 - transmission.lead_s) / max(transmission.end - transmission.start, 0.1)
