"""Put the trigger word into a transcript where the spotter heard it, or take out repeats that nothing supports."""

import re
from collections.abc import Sequence

from listener.language.sounds import likeness, sound
from listener.language.units import terms
from listener.language.words import Word, words_of

_ALIKE = 0.5
_SYLLABLE_COST = 0.15
_DISTANCE_COST = 0.9  # for being a whole transmission away from where the word was heard


def trigger_spans(words: Sequence[Word], triggers: Sequence[str]) -> list[tuple[int, int]]:
    """Where the trigger is written, in characters."""
    known = terms({"trigger": triggers})
    found = ((index, known.at(words, index)) for index in range(len(words)))
    return [(words[index].start, words[match[1] - 1].end) for index, match in found if match]


def with_triggers(text: str, places: Sequence[float], triggers: Sequence[str], *, insist: bool) -> str:
    """`places` says how far through the speech each word was heard, from 0 to 1.

    Each replaces what sounds most like it nearby. With `insist`, it is added even where nothing does.
    """
    word, words = triggers[0].capitalize(), words_of(text)
    written = trigger_spans(words, triggers)
    options = [
        (first.start, last.end, _fit(text[first.start : last.end], triggers[0]))
        for index, first in enumerate(words)
        for last in words[index : index + 2]
    ]
    options = [(*span, 2.0) for span in written] + [option for option in options if option[2] >= _ALIKE]
    edits: list[tuple[int, int]] = []
    for place in places:
        free = [option for option in options if all(option[1] <= start or end <= option[0] for start, end in edits)]
        best = max(free, key=lambda o: o[2] - _DISTANCE_COST * abs(o[1] / len(text) - place), default=None)
        if best and (best[2] > 1 or abs(best[1] / len(text) - place) < 0.3):
            edits.append(best[:2])
        elif insist:
            nearest = min(
                (start for start, _ in edits), key=lambda start: abs(start / max(1, len(text)) - place), default=None
            )
            at = nearest if nearest is not None else 0 if place < 0.6 else len(text)
            edits.append((at, at))
    for start, end in sorted(edits, reverse=True):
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
    for (_, before), (start, end) in reversed(list(zip(spans, spans[1:], strict=False))):
        if not re.search(r"\w", text[before:start]):
            text = text[:before] + text[end:]
    return text


def leading_triggers(text: str, triggers: Sequence[str]) -> str:
    """The run of trigger words that `text` begins with, and the punctuation after it."""
    end = 0
    for start, after in trigger_spans(words_of(text), triggers):
        end = after if not re.search(r"\w", text[end:start]) else end
    return text[: end + (text[end : end + 1] in (".", ",", "!"))] if end else ""
