"""Put the trigger word into a transcript where the spotter heard it, or take out repeats that nothing supports."""

import re
from collections.abc import Sequence
from itertools import pairwise

from listener.language.sounds import likeness, sound
from listener.language.units import find_ranks, terms
from listener.language.vocabulary import Vocabulary
from listener.language.words import Word, words_of

Span = tuple[int, int]
_ALIKE = 0.5
_FAINTLY_ALIKE = 0.25
_NEARBY = 0.35  # of the transmission
_MOST_REPAIRS = 4
_SYLLABLE_COST = 0.15
_DISTANCE_COST = 0.9  # for being a whole transmission away from where the word was heard


def trigger_spans(words: Sequence[Word], triggers: Sequence[str]) -> list[Span]:
    """Where the trigger is written, in characters."""
    known = terms({"trigger": triggers})
    found = ((index, known.at(words, index)) for index in range(len(words)))
    return [(words[index].start, words[match[1] - 1].end) for index, match in found if match]


def with_triggers(text: str, places: Sequence[float], triggers: Sequence[str]) -> str:
    """`places` says how far through the speech each word was heard, from 0 to 1.

    Each replaces what sounds most like it nearby, and is added where nothing does.
    """
    written = trigger_spans(words_of(text), triggers)
    edits = list(written)
    for place in _unmatched(places, [end / len(text) for _, end in written]):
        alike = (span for fit, span in _near(text, place, triggers[0], edits) if fit >= _ALIKE)
        beside = min(edits, key=lambda span: abs(span[0] / max(1, len(text)) - place), default=None)
        at = beside[0] if beside else 0 if place < 0.6 else len(text)
        edits.append(next(alike, (at, at)))
    return replaced(text, edits, triggers[0])


def repairs(
    text: str, place: float, triggers: Sequence[str], kept: Sequence[Span] = (), *, however_unlike: bool = False
) -> list[str]:
    """The likeliest ways to put one word in, for the recognizer to choose from. None touches what is `kept`."""
    near = _near(text, place, triggers[0], [*trigger_spans(words_of(text), triggers), *kept])
    spans = [span for fit, span in near[:_MOST_REPAIRS] if however_unlike or fit >= _FAINTLY_ALIKE]
    return [replaced(text, [span], triggers[0]) for span in spans]


def ranks_with_names(text: str, vocabulary: Vocabulary) -> list[Span]:
    """Each rank and the word that runs on from it. A garbled surname can sound like the trigger."""
    words = words_of(text)
    ranks = ((first, after) for _, first, after in find_ranks(words, vocabulary) if after < len(words))
    return [(words[first].start, words[after].end) for first, after in ranks if not words[after - 1].mark]


def _unmatched(places: Sequence[float], written: Sequence[float]) -> list[float]:
    left = list(places)
    for place in written[: len(left)]:
        left.remove(min(left, key=lambda heard: abs(heard - place)))
    return left


def _near(text: str, place: float, trigger: str, taken: Sequence[Span]) -> list[tuple[float, Span]]:
    """Each word or pair of words about `place`, with how like the trigger it sounds. The best comes first."""
    words = words_of(text)
    spans = dict.fromkeys((first.start, last.end) for at, first in enumerate(words) for last in words[at : at + 2])
    free = [span for span in spans if all(span[1] <= start or end <= span[0] for start, end in taken)]
    distances = {span: abs(span[1] / len(text) - place) for span in free}
    fits = [(_fit(text[slice(*span)], trigger), span) for span in free if distances[span] < _NEARBY]
    return sorted(fits, key=lambda pair: _DISTANCE_COST * distances[pair[1]] - pair[0])


def replaced(text: str, spans: Sequence[Span], word: str) -> str:
    """With `word` in each span. An empty span adds it."""
    word = word.capitalize()
    for start, end in sorted(spans, reverse=True):
        text = f"{text[:start]}{word}{text[end:]}" if end > start else f"{text[:start]} {word}, {text[start:]}"
    return " ".join(text.split()).rstrip(",")


def _fit(written: str, trigger: str) -> float:
    """A mishearing keeps the number of syllables better than anything else."""
    spelling = re.sub(r"\W", "", written.lower())
    heard, wanted = (len(re.findall("[aeiou]", sound(form))) for form in (spelling, trigger))
    return likeness(spelling, trigger) - _SYLLABLE_COST * abs(heard - wanted)


def said_once(text: str, triggers: Sequence[str]) -> str:
    """A decoder that loops writes a word again and again. That is not a second Mayday."""
    spans = trigger_spans(words_of(text), triggers)
    for (_, before), (start, end) in reversed(list(pairwise(spans))):
        if not re.search(r"\w", text[before:start]):
            text = text[:before] + text[end:]
    return text


def leading_triggers(text: str, triggers: Sequence[str]) -> str:
    """The run of trigger words that `text` begins with, and the punctuation after it."""
    end = 0
    for start, after in trigger_spans(words_of(text), triggers):
        end = after if not re.search(r"\w", text[end:start]) else end
    return text[: end + (text[end : end + 1] in (".", ",", "!"))] if end else ""


def without_an_echo(text: str, triggers: Sequence[str]) -> str:
    """Given the opening of a call that has nothing more in it, a decoder writes the call again as something like it."""
    opening = leading_triggers(text, triggers)
    rest = [word.text for word in words_of(text[len(opening) :])]
    is_an_echo = len(rest) > 1 and len(set(rest) - set(triggers)) == 1 and rest[0][0] == triggers[0][0]
    return opening if opening and is_an_echo else text
