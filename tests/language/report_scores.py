"""Score the reading of reports against a file of labelled ones."""

import json
from collections import Counter
from pathlib import Path

from listener.config.procedures import DEFAULT_PROCEDURE, load_procedure
from listener.language.caller_report import LISTS, read_report

DATA = Path(__file__).parents[1] / "data"
LABELLED = ("name", "unit", "what", "floor", "side", "air", "assignment", "needs", "actions")


def fields_of(text):
    report = read_report(text, load_procedure(DEFAULT_PROCEDURE).words)
    values = {part: report.values(part) for part in LABELLED if report.values(part)}
    fields = {part: set(found) if part in LISTS else found[0] for part, found in values.items()}
    return fields | ({"for_other": True} if report.for_other else {})


def verdicts(label):
    """A list with only some of its values is incomplete; one with a value too many is wrong."""
    stated = {key: set(value) if key in LISTS else value for key, value in label.items() if key != "text" and value}
    read = fields_of(label["text"])
    for key in stated.keys() | read.keys():
        if key not in stated:
            yield key, "invented"
        elif key not in read:
            yield key, "empty"
        elif read[key] == stated[key]:
            yield key, "right"
        else:
            yield key, "incomplete" if key in LISTS and read[key] < stated[key] else "wrong"


def score(name):
    """Each verdict's count, and the number of stated fields."""
    labels = [json.loads(line) for line in (DATA / name).read_text(encoding="utf-8").splitlines()]
    counts = Counter(verdict for label in labels for _, verdict in verdicts(label))
    return counts, counts.total() - counts["invented"]
