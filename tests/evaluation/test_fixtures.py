from collections import Counter

import numpy as np
import pytest

from audio_fixtures import BENCHMARK, FOLDER, MISHAPS, PROCEDURES, SCENES
from listener.audio.decoding import read_all
from listener.evaluation.recordings import read_folder
from models import RATE

RECORDINGS = [recording for folder in (FOLDER, PROCEDURES, *BENCHMARK) for recording in read_folder(folder).recordings]


def test_the_bundled_recordings_are_under_15_mb():
    assert sum(recording.path.stat().st_size for recording in RECORDINGS) < 15e6


def test_every_kind_of_scene_is_there_in_every_condition():
    scenes = read_folder(SCENES).recordings
    assert len({(scene.labels.kind, scene.labels.condition) for scene in scenes}) == 9 * 5


def test_each_of_six_mishaps_befalls_two_calls():
    kinds = Counter(each.labels.kind for each in read_folder(MISHAPS).recordings if each.labels.maydays)
    assert list(kinds.values()) == [2] * 6


def test_no_two_recordings_of_the_benchmark_share_a_name():
    names = [path.name for folder in BENCHMARK for path in folder.glob("*.opus")]
    assert len(set(names)) == len(names)


@pytest.mark.parametrize("recording", RECORDINGS, ids=lambda recording: recording.path.stem)
def test_the_labels_fall_where_the_sound_is(recording):
    samples = read_all(recording.path)

    def level(start, end):
        return np.std(samples[int(start * RATE) : int(end * RATE)])

    for sent in recording.labels.transmissions:
        assert level(sent.start, sent.end) > 20 * max(
            level(sent.start - 0.3, sent.start - 0.05), level(sent.end + 0.3, sent.end + 0.5)
        )
    for mayday in recording.labels.maydays:
        assert mayday.phrase_end is None or mayday.start + 0.7 < mayday.phrase_end < mayday.end
