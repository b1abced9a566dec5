"""Invented labels, events and trials, so that scoring and reports are tested without a model."""

import shutil

from audio_fixtures import ROSTER
from listener.evaluation.labels import Labels
from listener.evaluation.runs import Run
from listener.evaluation.scoring import score
from listener.evaluation.summary import Trial
from listener.incident.events import Event

COLE = {"last_name": "Cole", "unit": "E9"}
CALL = {"start": 1.0, "phrase_end": 2.5, "end": 5.0, **COLE}
"""Its deadline for an answer is at 15 s."""


def event(kind, at, mayday=1, **details):
    return Event(f"mayday.{kind}", at, "", "", {"mayday": mayday, **details})


def labels(*maydays, **more):
    return Labels.model_validate({"maydays": maydays, **more})


def trial(file="a.wav", declared_at=2.0, condition="clear", false_at=(), computing_s=0.1, core_s=1.0, **call):
    """One unanswered Mayday, which is named and escalated if it is declared at all."""
    events = [event("declared", at, 2) for at in false_at]
    if declared_at is not None:
        events += [event("declared", declared_at), event("identified", 6, member=COLE), event("unacknowledged", 15)]
    events.sort(key=lambda each: each.at)
    run = Run(tuple(events), 60.0, {"spotting": core_s}, {declared_at: {"spotting": computing_s}})
    return Trial(run, score(file, labels(CALL | call, condition=condition), events, 10), speech_s=10.0)


def folder_of(folder, *recordings):
    """A benchmark folder with these bundled recordings, their labels and the roster."""
    folder.mkdir(exist_ok=True)
    for path in (ROSTER, *recordings, *(recording.with_suffix(".json") for recording in recordings)):
        shutil.copy(path, folder)
    return folder


TRACK = """\
1.000000\t5.000000\tMayday: Cole, E9
\\\t300.000000\t3400.000000
2.500000\t2.500000\tphrase
0.000000\t0.000000\tcondition: mask
7.000000\t9.000000\tanswer
8.000000\t8.000000\tnote: José speaks over it
30.000000\t30.000000\tclear
"""


def written(tmp_path, content, name="a.txt"):
    path = tmp_path / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path
