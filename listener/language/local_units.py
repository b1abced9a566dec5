"""Find units in a department's own forms, by the numbers on its roster: "2314", "Engine 23-1", "841 Bravo"."""

from collections.abc import Collection, Iterator, Sequence

from listener.language.identity import Unit
from listener.language.units import Found, find_ranks, find_units
from listener.language.utterance import word_set
from listener.language.vocabulary import Vocabulary
from listener.language.words import Word

MEASURES = word_set("psi percent feet foot minutes pounds inch hours")
PLACES = word_set("floor division side channel tac level exposure station route signal")
_NO_UNIT_AFTER = PLACES | word_set("at room apartment suite about have got")
_STREETS = word_set("street st road avenue ave lane drive boulevard block")
_LETTERS = {"alpha": "a", "adam": "a", "bravo": "b", "baker": "b", "charlie": "c", "delta": "d", "david": "d"}
_PLAIN_ALONE = 3  # digits; a shorter number is a unit only beside a rank or a post


def local_units(words: Sequence[Word], vocabulary: Vocabulary, numbers: Collection[str]) -> list[Found]:
    """`numbers` are those of the roster's units and call signs."""
    found = []
    for typed in find_units(words, vocabulary):
        number, after = next(_known(typed.unit.number, words, typed.after, numbers), (typed.unit.number, typed.after))
        found.append(Found(Unit(typed.unit.kind, number), typed.first, after))
    taken = {index for each in found for index in range(each.first, each.after)}
    ranks = find_ranks(words, vocabulary)
    posts = {first for _, first, _ in ranks} | {at for at, word in enumerate(words) if word.text in ("officer", "boss")}
    for index, word in enumerate(words):
        known = next(_known(word.text, words, index + 1, numbers), None) if word.is_number else None
        if known is None or index in taken or not _may_be_a_call_sign(words, index, known[1]):
            continue
        number, after = known
        has_a_post = not words[after - 1].mark and after + (_text(words, after) == "s") in posts
        follows_a_rank = _text(words, index - 1) in ("on", "of", "from", "off") and index - 2 in posts
        if len(number) >= _PLAIN_ALONE or has_a_post or follows_a_rank:
            found.append(Found(Unit("", number), index, after))
            taken.update(range(index, after))
    return sorted(found, key=lambda each: each.first)


def _known(number: str, words: Sequence[Word], after: int, numbers: Collection[str]) -> Iterator[tuple[str, int]]:
    """Each roster number that may begin with this one, the fullest first, and the index after it."""
    part = "" if words[after - 1].mark else _text(words, after)
    part = _LETTERS.get(part, part).upper()
    forms = [(f"{number}-{part}", after + 1), (number + part, after + 1)] if part else []
    forms += [(number, after), (f"{number[:-1]}-{number[-1:]}", after)]
    return (form for form in forms if form[0] in numbers)


def _may_be_a_call_sign(words: Sequence[Word], first: int, after: int) -> bool:
    if first and not words[first - 1].mark and words[first - 1].text in _NO_UNIT_AFTER:
        return False
    rest = [] if words[after - 1].mark else [_text(words, after), _text(words, after + 1)]
    return not rest or (rest[0] not in MEASURES and _STREETS.isdisjoint(rest))


def _text(words: Sequence[Word], index: int) -> str:
    return words[index].text if 0 <= index < len(words) else ""
