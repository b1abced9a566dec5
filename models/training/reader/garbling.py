"""Garble written lines as a recognizer does, at the rates and with the mistakes that were measured."""

import random
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from functools import cache

from rapidfuzz.distance import Indel
from rapidfuzz.process import extract

from models.training.reader.exchange_format import Piece, Turn

_WORST = 0.35  # past this share of wrong words a line no longer bears out its label
_BARE, _BARE_IF_GARBLED = 0.5, 0.2  # Vosk writes neither capitals nor punctuation
_NEIGHBOURS = 8
_ENDING = re.compile(r"[,.?!]*$")


class Garbler:
    def __init__(self, misheard: Sequence[tuple[str, str]], chance: random.Random) -> None:
        """`misheard` pairs what was said with what was written."""
        self._chance = chance
        self._mistakes: dict[str, list[str]] = defaultdict(list)
        self._endings: dict[str, list[str]] = defaultdict(list)
        self._lengths: list[int] = []
        """How many words each wrong word became."""
        self.error_rates = [self._align(said.split(), written.split()) for said, written in misheard]
        words = sorted({_bare(word) for pair in misheard for text in pair for word in text.split()})
        self._alike = cache(lambda word: [near for near, _, _ in _nearest(word, words) if near != word])

    def garbled(self, turn: Turn) -> Turn:
        rate = min(self._chance.choice(self.error_rates), _WORST)
        pieces = [replace(piece, text=text) for piece in turn.pieces for text in self._written(piece, turn, rate)]
        return self.perhaps_bare(replace(turn, pieces=tuple(pieces)), _BARE_IF_GARBLED)

    def perhaps_bare(self, turn: Turn, share: float = _BARE) -> Turn:
        if self._chance.random() >= share:
            return turn
        return replace(turn, pieces=tuple(replace(it, text=_ENDING.sub("", it.text).lower()) for it in turn.pieces))

    def _written(self, piece: Piece, turn: Turn, rate: float) -> Iterator[str]:
        chance, word, stem = self._chance, _bare(piece.text), _ENDING.sub("", piece.text)
        ending = chance.choice(self._endings.get(piece.text[len(stem) :][:1]) or [""])
        # A call whose word is lost is the spotter's to catch, and is no call to the reader.
        is_kept = "mayday" in word and turn.intent in ("call", "mention", "ask")
        if is_kept or chance.random() >= rate * (0.5 if word.isdecimal() else 1):
            yield stem + ending
        elif (known := self._mistakes.get(word)) and chance.random() < len(known) / (len(known) + 2):
            yield from (chance.choice(known) + ending).split()
        else:
            count = min(chance.choice(self._lengths), 1 + (len(word) > 5))
            parts = [word] if count == 1 else [word[: len(word) // 2], word[len(word) // 2 :]][:count]
            written = " ".join(chance.choice(self._alike(part)) for part in parts)
            yield from ((written.capitalize() if stem.istitle() else written) + ending * bool(written)).split()

    def _align(self, said: Sequence[str], written: Sequence[str]) -> float:
        """Note each difference, and return the share of words that came out wrong."""
        wrong: Counter[bool] = Counter()
        matcher = SequenceMatcher(None, [*map(_bare, said)], [*map(_bare, written)], autojunk=False)
        for kind, first, after, start, end in matcher.get_opcodes():
            wrong[kind != "equal"] += after - first
            for index in range(first, after):
                share = (end - start) / (after - first)
                own = written[start + round((index - first) * share) : start + round((index - first + 1) * share)]
                if kind == "equal":
                    self._endings[_ending(said[index])].append(_ending(own[0]))
                elif len(own) <= 2:
                    self._lengths.append(len(own))
                    if after - first <= 3:  # in a longer stretch, which word became which is a guess
                        self._mistakes[_bare(said[index])].append(" ".join(_ENDING.sub("", word) for word in own))
        return wrong[True] / max(1, wrong.total())


def _nearest(word: str, words: Sequence[str]) -> list[tuple[str, float, int]]:
    return extract(word, words, scorer=Indel.normalized_similarity, limit=_NEIGHBOURS)


def _bare(word: str) -> str:
    return re.sub(r"\W", "", word.lower())


def _ending(word: str) -> str:
    return word[-1] if word[-1] in ",.?!" else ""
