"""What the live benchmark plays, and how it judges a run."""

from dataclasses import replace
from itertools import islice, pairwise

import numpy as np
import pytest

from api.bench.load.dispatcher import Arrival
from api.bench.load.outcome import Outcome, match
from api.bench.load.run import scan_catches
from api.bench.load.search import most
from api.bench.load.traffic import Cue, clips_of, plan, rendered
from audio_fixtures import MISSED, SCENES
from listener.evaluation.recordings import read_folder
from models import WatchdeskError
from tests.evaluation.support import folder_of

HELD = Outcome("Watchdesk", 32, 600, 0.25, 1.0, 20, (0.2,) * 20, (), 0, {}, (), None, 700, 1.5, 3.0, 0.1)


@pytest.fixture(scope="module")
def clips():
    return clips_of(read_folder(SCENES))


def test_each_channel_is_as_busy_as_asked_and_has_a_mayday_every_five_minutes(clips):
    programmes = plan(clips, 32, 600, 0.25, seed=1)
    for cues in programmes:
        assert sum(cue.clip.spoken_s for cue in cues) == pytest.approx(150, abs=2)
        first, second = (cue.at for cue in cues if cue.clip.phrase_end)
        assert 200 < second - first < 400
        assert all(one.at + one.clip.length_s < other.at for one, other in pairwise(cues))
        assert cues[-1].at + cues[-1].clip.length_s <= 600
    assert len({cues[0].at for cues in programmes}) == 32
    assert programmes == plan(clips, 32, 600, 0.25, seed=1)


def test_a_clip_is_sent_whole_at_its_time(clips):
    clip = clips.calls[0]
    sent = b"".join(islice(rendered([Cue(12.5, clip)], 160), 50 * 25))
    assert sent.index(clip.codes) == 100_000 and len(sent) == 200_000


def test_a_folder_with_nothing_routine_in_it_is_refused(tmp_path):
    folder = read_folder(folder_of(tmp_path / "calls", MISSED))
    (recording,) = folder.recordings
    bare = replace(recording, labels=recording.labels.model_copy(update={"transmissions": ()}))
    with pytest.raises(WatchdeskError, match="lacks routine traffic"):
        clips_of(replace(folder, recordings=(bare,)))


def test_a_call_counts_as_caught_only_on_its_own_channel_and_in_its_own_time(clips):
    call = clips.calls[0]
    declared = [Arrival(at, {"channel": name}) for at, name in ((9, "channel-1"), (12, "channel-2"), (90, "channel-1"))]
    missed, caught = match([[Cue(10, call)], [Cue(10, call), Cue(99, call)]], declared, until=100)
    assert missed.delay_s is None
    assert caught.delay_s == pytest.approx(2 - call.phrase_end)


def test_scan_is_asked_about_the_audio_that_was_sent(clips, setup):
    call, routine = Cue(30, clips.calls[0]), Cue(30, clips.routine[0])
    assert scan_catches(call, [call], setup)
    assert not scan_catches(routine, [routine], setup)


@pytest.mark.parametrize(
    "change",
    [
        {"faults": ("overload",)},
        {"lost": ("a call",)},
        {"delays_s": (0.2,) * 18 + (1.5,) * 2},
        {"delays_s": ()},
        {"recovered_s": None},
        {"recovered_s": 60.0},
    ],
)
def test_a_run_does_not_hold_with_a_fault_a_lost_call_a_delay_or_a_backlog(change):
    assert HELD.held and not replace(HELD, **change).held


@pytest.mark.parametrize(("capacity", "found"), [(0, 0), (1, 1), (30, 26), (32, 32), (55, 50), (np.inf, 64)])
def test_the_search_ends_on_a_count_that_passed(capacity, found):
    assert most(32, 64, lambda count: count <= capacity) == found
