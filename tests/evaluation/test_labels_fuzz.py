"""Whatever a label file holds, it gives sound labels or one line that says what is wrong."""

import json
import math
import random

import pytest

from audio_fixtures import ANSWERED
from listener.evaluation.labels import load, save
from models import WatchdeskError
from tests.evaluation.support import TRACK, written

JSON = ANSWERED.with_suffix(".json").read_text().replace("Turner", "Muñoz")
SPLINTERS = [*'\t\n\r"\\,;:{}[]-.0 \x00\x1b\u2028٣²', "1e999", "9" * 5000, "null", "NaN", "\\ud800", "mayday", "answer"]
ODDITIES = [None, True, -1, 1e308, 10**400, "", "7", "\ud800", "\x1b[2J", [], [[]], {}, {"\n": 1}]


def damaged(text, chance):
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(len(text))
        text = text[:at] + chance.choice(SPLINTERS) + text[at + chance.choice([0, 1, 6]) :]
    data = text.encode(chance.choice(["utf-8", "utf-8", "utf-16", "cp1252"]), "replace")
    return data[: chance.randrange(len(data))] if chance.random() < 0.1 else data


def mistyped(text, chance):
    labels = json.loads(text)
    table = chance.choice([labels, labels["maydays"][0], labels["transmissions"][0]])
    table[chance.choice([*table, "\x1b\n", "\ud800"])] = chance.choice(ODDITIES)
    return json.dumps(labels)


@pytest.mark.parametrize(
    ("name", "text", "spoil"),
    [("a.txt", TRACK, damaged), ("a.json", JSON, damaged), ("a.json", JSON, mistyped)],
    ids=["track", "json", "json values"],
)
def test_fuzz_gives_sound_labels_or_one_line(tmp_path, name, text, spoil):
    chance, read = random.Random(1), 0
    for _ in range(500):
        try:
            labels = load(written(tmp_path, spoil(text, chance), name))
        except WatchdeskError as error:
            assert str(error).isprintable() and len(str(error)) < 1000
            continue
        read += 1
        assert all(0 <= span.start <= span.end < math.inf for span in (*labels.maydays, *labels.transmissions))
        save(labels, tmp_path / "again.json")
        assert load(tmp_path / "again.json") == labels
    assert 20 < read < 480


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(("name", "text"), [("a.txt", TRACK.replace("Cole", "Muñoz")), ("a.json", JSON)], ids="tj")
def test_each_way_that_notepad_saves_gives_the_same_labels(tmp_path, name, text, encoding):
    saved = ("\ufeff" * (encoding == "utf-16-be") + text.replace("\n", "\r\n")).encode(encoding)
    labels = load(written(tmp_path, saved, name))
    assert labels == load(written(tmp_path, text, name)) and labels.maydays[0].last_name == "Muñoz"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1\t2\tmayday\n3\t4\tanswer\n" * 2501, "limit of 5,000 labels"),
        (json.dumps({"maydays": [{"start": 1, "end": 2}] * 5001}), "limit of 5,000 items"),
        (json.dumps({"maydays": [], "transmissions": [{"start": 1, "end": 2}] * 50_001}), "limit of 50,000 items"),
        (json.dumps({"maydays": [1] * 100_000}), r"maydays\[1\] must be a table, not 1\.$"),
    ],
    ids=range(4),
)
def test_too_many_labels_are_refused_without_reading_them_all(tmp_path, content, message):
    with pytest.raises(WatchdeskError, match=message):
        load(written(tmp_path, content))
