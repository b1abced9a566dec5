"""Scores the model-labelled sentences. Print the figures with: python -m tests.language.sentence_scores"""

from collections import Counter
from functools import cache
from pathlib import Path

from tests.incident.support import replay, types

DATA = Path(__file__).parent.parent / "data"
CALL = (0, 3, "Mayday, Mayday, Mayday, Lieutenant Vasquez, Engine 23.")
ANSWER = (4, 6, "Vasquez, Command has your Mayday.")
EFFECTS = {"declared": "call", "repeated": "call", "acknowledged": "answer"}


def effect(label, text):
    """What the sentence does to Lieutenant Vasquez's Mayday, which is waiting unless the sentence should end it."""
    if label == "ending":
        return "ending" if "mayday.cleared" in types(replay(CALL, ANSWER, (8, 11, text), until=12)) else "other"
    kinds = (event.type.removeprefix("mayday.") for event in replay(CALL, (7, 10, text), until=11) if event.at > 7)
    return next((EFFECTS[kind] for kind in kinds if kind in EFFECTS), "other")


@cache
def effects(name):
    """Pairs of what each sentence should do and what it does. A hail, a rebroadcast or a mention should do nothing."""
    rows = (line.split("\t") for line in (DATA / name).read_text(encoding="utf-8").splitlines()[1:])
    return Counter(
        (label if label in ("call", "answer", "ending") else "other", effect(label, text)) for label, text in rows
    )


def right(pairs):
    return sum(count for (wanted, done), count in pairs.items() if wanted == done)


if __name__ == "__main__":
    for file in ("sentences.tsv", "sentences-held-out.tsv"):
        found = effects(file)
        print(f"{file}: {right(found)} of {found.total()} right")
        print("  mistakes:", {pair: count for pair, count in found.items() if pair[0] != pair[1]})
