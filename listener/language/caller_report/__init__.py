"""Read a firefighter's report: who, what, where, air, assignment, actions and needs. What is not said is left out."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from listener.language.caller_report.air import air_left, air_level
from listener.language.caller_report.finding import Finding, corrects, overlaps
from listener.language.caller_report.names import Names
from listener.language.caller_report.needs import needs_of
from listener.language.caller_report.people import subject_of
from listener.language.caller_report.phrasing import BOOK, CUES, PHRASES
from listener.language.caller_report.place import floor_of, side_of
from listener.language.phrases import asserted, longest
from listener.language.units import find_ranks, find_units
from listener.language.utterance import MOST_WORDS, Span, Utterance, word_set
from listener.language.vocabulary import Vocabulary
from listener.language.words import Word, quote, words_of

Part = Literal[
    "name", "unit", "what", "floor", "side", "landmark", "air", "assignment", "conditions", "actions", "needs"
]
LISTS: tuple[Part, ...] = ("what", "conditions", "actions", "needs")
"""The parts that can have several values at once."""

_POSTS = word_set("officer medic recruit operator")
_TURNING_AWAY = re.compile(
    r"\b(?:(?:are|can|do|did) you\b|is s?he\b|what\b|where\b|how\b|if\b|try|send|deploy|go(?:ing)? (?:to|in)\b"
    r"|head|move|meet|coming|ri[ctg]k?\b|writ\b|fast\b|rapid\b|(?:a|the) ladder)",
    re.IGNORECASE,
)
_SHARES = word_set("quarter quarters third thirds half")
_TENS = word_set("twenty thirty forty fifty sixty seventy eighty ninety")
# Of two troubles found in the same words, the second is the truer: "lost my mask" is no lost firefighter.
_OUTRANKED = (
    ("lost", "missing"), ("lost", "equipment"), ("lost", "unconscious"), ("fell", "collapse"), ("injured", "medical"),
    ("unconscious", "medical"), ("trapped", "equipment"), ("missing", "lost"),
    ("collapse", "medical"), ("fell", "unconscious"),
)  # fmt: skip


@dataclass(frozen=True)
class Statement:
    value: str
    words: str
    """The stretch of the transcript that says so."""


@dataclass(frozen=True)
class Report:
    parts: Mapping[Part, tuple[Statement, ...]]
    """Only the parts that were stated."""
    for_other: bool
    """The speaker is calling for someone else, whom `name` then names."""
    denied: frozenset[str]
    """Troubles that the speaker says are not so."""

    def values(self, part: Part) -> list[str]:
        return [statement.value for statement in self.parts.get(part, ())]


def read_report(text: str, vocabulary: Vocabulary) -> Report:
    words = tuple(_unglued(words_of(text)[:MOST_WORDS], text))[:MOST_WORDS]
    units = _units(words, vocabulary)
    hidden = {at for unit in units for at in range(*unit.span)}
    said = Utterance(words, BOOK.words, [unit.span for unit in units], hidden)
    troubles, air = _troubles(said), air_left(said, text)
    name, for_other = subject_of(said, list(Names(said, text, _ranks(said, vocabulary, hidden))), troubles)
    actions, assignments = _found(said, "actions"), _found(said, "assignment")
    needs = needs_of(said, [*troubles, *actions, *([air] if air else [])])
    actions = [action for action in actions if not any(0 <= action.first - need.first <= 1 for need in needs)]
    assignments = [job for job in assignments if not any(overlaps(job.span, need.span) for need in needs)]
    landmarks = [Finding(quote(text, words[slice(*at)]).lower(), *at) for at in asserted(CUES["landmark"], said)]
    found: dict[Part, Sequence[Finding | None]] = {
        "name": [name],
        "unit": [_own_unit(said, units, name if for_other else None)],
        "what": troubles,
        "floor": [floor_of(said)],
        "side": [side_of(said)],
        "landmark": landmarks[-1:],
        "air": [air],
        "assignment": assignments[:1],
        "conditions": _found(said, "conditions"),
        "actions": actions,
        "needs": needs,
    }
    parts = {part: stated for part, findings in found.items() if (stated := _statements(findings, text, words))}
    mentioned = {trouble for trouble, phrase in PHRASES["what"].items() if _is_denied(said, phrase.spans(said))}
    return Report(parts, for_other, frozenset(mentioned - {trouble.value for trouble in troubles}))


def read_retelling(text: str, vocabulary: Vocabulary) -> Report:
    """Someone else's account of the one in trouble. Their questions and orders say nothing about that person."""
    sentences = (sentence for sentence in re.findall(r"[^.?!]+[.?!]*", text) if "?" not in sentence)
    return read_report(". ".join(_TURNING_AWAY.split(sentence)[0] for sentence in sentences), vocabulary)


def _is_denied(said: Utterance, spans: set[Span]) -> bool:
    return any({"not", "no"} & set(said.before(first, 2)) and said.denies(first) for first, _ in spans)


def _statements(findings: Sequence[Finding | None], text: str, words: Sequence[Word]) -> tuple[Statement, ...]:
    firsts: dict[str, Statement] = {}
    for finding in sorted(filter(None, findings), key=lambda finding: finding.first):
        firsts.setdefault(finding.value, Statement(finding.value, quote(text, words[finding.first : finding.after])))
    return tuple(firsts.values())


def _unglued(words: Sequence[Word], text: str) -> Iterator[Word]:
    """Digits said in a row make one number, but "engine seven fifty percent" holds two."""
    for word, following in zip(words, [*words[1:], None], strict=False):
        pieces = text[word.start : word.end].lower().replace("-", " ").split()
        size = 0
        if word.is_number and len(pieces) > 1 and following and not word.mark:
            if following.text == "percent" and int(word.text[:9]) > 100:
                size = 2
            elif following.text in _SHARES and word.text[-1] in "123" and pieces[-2] not in _TENS:
                size = 1
        if size and len(word.text) > size:
            yield replace(word, text=word.text[:-size])
            yield replace(word, text=word.text[-size:])
        else:
            yield word


def _units(words: Sequence[Word], vocabulary: Vocabulary) -> list[Finding]:
    """In "I need a ladder two of us are here" there is none."""
    return [
        Finding(str(found.unit), found.first, found.after)
        for found in find_units(words, vocabulary)
        if found.unit.kind
        and not (
            found.first and words[found.first - 1].text in ("a", "an", "another") and not words[found.first - 1].mark
        )
        and not (found.after < len(words) and words[found.after].text in ("psi", "percent", "pounds"))
    ]


def _own_unit(said: Utterance, units: Sequence[Finding], victim: Finding | None) -> Finding | None:
    """Not the unit that is called ("Battalion 4 from Engine 9") or asked for ("send Truck 6")."""
    asked = word_set("send need tell get have to want")
    own = [
        unit
        for unit in units
        if not asked.intersection(said.before(unit.first, 1))
        and not (said.text_at(unit.after) in ("from", "this") and any(0 < u.first - unit.after <= 2 for u in units))
        and not said.denies(unit.first)
    ]
    if victim and (theirs := [unit for unit in own if 0 <= unit.first - victim.after <= 1]):
        return theirs[0]
    chosen = own[0] if own else None
    for unit in own[1:]:
        if chosen and corrects(said, chosen, unit):
            chosen = unit
    return chosen


def _ranks(said: Utterance, vocabulary: Vocabulary, hidden: set[int]) -> list[Span]:
    posts = {(at, at + 1) for at, text in enumerate(said.texts) if text in _POSTS}
    ranks = {(first, after) for _, first, after in find_ranks(said.words, vocabulary)}
    return longest({span for span in posts | ranks if span[0] not in hidden})


def _found(said: Utterance, part: str) -> list[Finding]:
    findings = (Finding(value, *span) for value, phrase in PHRASES[part].items() for span in asserted(phrase, said))
    return sorted(findings, key=lambda finding: finding.first)


def _troubles(said: Utterance) -> list[Finding]:
    idioms = CUES["not a trouble"].spans(said)
    found = [
        it for it in _found(said, "what") if not any(first <= it.first and it.after <= end for first, end in idioms)
    ]
    if level := air_level(said):
        found.append(replace(level, value="air"))
    return [trouble for trouble in found if not any(_gives_way(trouble, other) for other in found)]


def _gives_way(trouble: Finding, other: Finding) -> bool:
    is_inside = other.first <= trouble.first and trouble.after <= other.after and other.span != trouble.span
    return is_inside and (trouble.value, other.value) in _OUTRANKED
