"""Scores the model-labelled sentences. Print the figures with: python -m tests.language.sentence_scores"""

from collections import Counter
from functools import cache
from pathlib import Path

from listener.language.meaning import Act, Role, read
from listener.language.words import words_of
from tests.incident.support import new_desk, replay

DATA = Path(__file__).parent.parent / "data"
CALL = (0, 3, "Mayday, Mayday, Mayday, Lieutenant Vasquez, Engine 23.")


def labelled(name):
    return [line.split("\t") for line in (DATA / name).read_text(encoding="utf-8").splitlines()[1:]]


def confusions(name):
    """Pairs of the label and the reading, with Lieutenant Vasquez's Mayday open."""
    roster = new_desk().roster
    caller, pairs = roster.identify(CALL[2]), Counter()
    for label, text in labelled(name):
        reading = read(words_of(text), roster.vocabulary, caller)
        for_another = reading.act in (Act.ANSWER, Act.ENDING) and reading.names_other
        unauthorised = reading.act is Act.ENDING and reading.speaker not in (Role.COMMAND, Role.UNKNOWN)
        pairs[label, "other" if for_another or unauthorised else reading.act.value] += 1
    return pairs


def acknowledgements(name, assumed=(False, True)):
    """For each label, how many sentences acknowledge that Mayday when they follow it."""
    return Counter(label for label, is_assumed in _answers(name) if is_assumed in assumed)


@cache
def _answers(name):
    events = ((label, event) for label, text in labelled(name) for event in replay(CALL, (5, 8, text), until=9))
    return [(label, event.details["speaker_assumed"]) for label, event in events if event.type == "mayday.acknowledged"]


def right(pairs):
    return sum(count for (label, reading), count in pairs.items() if label == reading)


if __name__ == "__main__":
    for file in ("sentences.tsv", "sentences-held-out.tsv"):
        found = confusions(file)
        print(f"{file}: {right(found)} of {found.total()} right")
        print("  labels:", dict(Counter(label for label, _ in labelled(file))))
        print("  mistakes:", {pair: count for pair, count in found.items() if pair[0] != pair[1]})
        print(
            "  acknowledged:", dict(acknowledgements(file)), "of which assumed:", dict(acknowledgements(file, [True]))
        )
