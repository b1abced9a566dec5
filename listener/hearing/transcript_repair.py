"""Make a transcript agree with both ears on how often the word was said."""

from listener.audio.spotting import Hit
from listener.hearing import thresholds
from listener.hearing.call_watch import NEAR_MISSES
from listener.hearing.channel import Transmission
from listener.hearing.setup import Setup
from listener.language.meaning import longest_run
from listener.language.repair import repairs, replaced, said_once, trigger_spans, with_triggers
from listener.language.words import words_of
from models import Samples
from models.recognizer import Hints


def reconciled(
    text: str, transmission: Transmission, samples: Samples, hints: Hints, setup: Setup, *, expected: bool
) -> str:
    """The word is `expected` while a Mayday is open, and a faint hit is then worth checking."""
    if not setup.spots:
        return text
    vocabulary, words = setup.roster.vocabulary, words_of(text)
    triggers = vocabulary.triggers
    hits = [hit for hit in transmission.hits if hit.score >= setup.tuning.likely]
    if transmission.called:
        return with_triggers(text, [_place(hit, transmission) for hit in hits], triggers)
    if (run := longest_run(words, vocabulary, triggers)) >= 2:
        return text if _was_repeated(text, run, transmission, samples, setup) else said_once(text, triggers)
    best = max(transmission.hits if expected else hits, key=lambda hit: hit.score, default=None)
    if best is None or trigger_spans(words, triggers):
        return text
    options = repairs(text, _place(best, transmission), triggers)
    scores = setup.recognizer.score(samples, [text, *options], hints) if options else None
    if scores is None:
        return options[0] if options and best.score >= setup.tuning.sure else text
    score, repaired = max(zip(scores[1:], options, strict=True))
    return repaired if scores[0] - score < thresholds.REPAIR_MAY_COST * max(best.score, 0.5) else text


def _place(hit: Hit, transmission: Transmission) -> float:
    """How far through the speech the word ends, from 0 to 1."""
    return (hit.at + 0.1 - transmission.lead_s) / max(transmission.end - transmission.start, 0.1)


def _was_repeated(text: str, run: int, transmission: Transmission, samples: Samples, setup: Setup) -> bool:
    """The recognizer alone wrote the word in a row. It may have been led to, or be looping."""
    spans = trigger_spans(words_of(text), setup.roster.vocabulary.triggers)
    written = text[: spans[-1][1]] if spans else text
    rivals = [replaced(written, spans, miss) for miss in NEAR_MISSES]
    scores = setup.recognizer.score(samples, [written, *rivals], Hints())
    hits = len(transmission.hits)
    if scores is None:
        return hits > 0 or run > 2
    # One sure hit in mid-sentence is one word, as in an answer, however often it was written.
    is_a_loop = hits == 1 and transmission.hits[0].score >= setup.tuning.sure and bool(spans and spans[0][0])
    return scores[0] - max(scores[1:]) >= thresholds.LEAD_BY_HITS[min(hits, 2)] and not is_a_loop
