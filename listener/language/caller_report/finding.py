"""One value of a report, and where it was said."""

from dataclasses import dataclass

from listener.language.utterance import Span, Utterance, word_set

_CORRECTIONS = word_set("no sorry correction wait mean make actually rather scratch")


@dataclass(frozen=True)
class Finding:
    value: str
    first: int
    after: int
    """Word indices."""

    @property
    def span(self) -> Span:
        return self.first, self.after


def overlaps(one: Span, other: Span) -> bool:
    return one[0] < other[1] and other[0] < one[1]


def corrects(said: Utterance, earlier: Finding, later: Finding) -> bool:
    """Whether the speaker takes the first back, as in "Engine 13, I mean Engine 30"."""
    between = said.texts[earlier.after : later.first]
    return len(between) <= 5 and bool(_CORRECTIONS.intersection(between))


def ruled_out(said: Utterance, first: int) -> bool:
    """ "Not on the second floor". A bare "no" before a place or a figure is a correction, and denies nothing."""
    return said.denies(first) and not {"no", "nothing"}.intersection(said.before(first, 4))
