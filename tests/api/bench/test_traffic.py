"""What the live benchmark plays, and how it judges a run."""

import subprocess
import sys
from dataclasses import replace
from itertools import islice, pairwise

import numpy as np
import psutil
import pytest

from api.bench.load.dispatcher import Arrival
from api.bench.load.outcome import Outcome, answer_delay_of, calls_in, is_past_the_budget, match
from api.bench.load.reference import Expected, Reference
from api.bench.load.run import scan_catches
from api.bench.load.search import FINE_STEP, most
from api.bench.load.traffic import Cue, clips_of, plan, rendered, unlabelled_clips
from api.bench.load.usage import Usage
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
        {"lost_answers": ("an answer",)},
        {"false": ("a Mayday",)},
        {"memory_mb": 2100},
        {"recovered_s": None},
        {"recovered_s": 60.0},
    ],
)
def test_a_run_does_not_hold_with_a_fault_a_lost_call_a_delay_or_a_backlog(change):
    assert HELD.held and not replace(HELD, **change).held


@pytest.mark.parametrize(("capacity", "found"), [(0, 0), (1, 1), (30, 26), (32, 32), (55, 50), (np.inf, 64)])
def test_the_search_ends_on_a_count_that_passed(capacity, found):
    assert most(32, 64, lambda count: count <= capacity) == found


@pytest.mark.parametrize("capacity", [20, 63, 64, 100, 140])
def test_the_fine_search_takes_few_runs(capacity):
    tried = []
    found = most(64, 256, lambda count: tried.append(count) or count <= capacity, FINE_STEP)
    assert capacity / 1.15 < found <= capacity and len(tried) <= 6


def test_the_site_has_a_mayday_every_30_s_whatever_its_size_and_some_are_answered(clips):
    small, large = (plan(clips, channels, 600, 0.25, 1, every_s=30) for channels in (24, 100))
    assert large[:24] == small
    calls = calls_in(large)
    assert [cue.at for _, cue in calls][:19] == [15 + 30 * turn for turn in range(19)] and len(calls) == 20
    answered = [(channel, cue) for channel, cue in calls if cue.clip.answer]
    assert 6 <= len(answered) <= 14
    for channel, call in answered:
        following = large[channel][large[channel].index(call) + 1]
        assert following.clip == call.clip.answer.clip and following.at < call.at + call.clip.length_s + 3


def test_thinned_transcripts_do_not_fail_a_run():
    thin = replace(HELD, transcribed={"alone": 1, "batch": 1, "rough": 2, "put_off": 4, "guaranteed": 9})
    assert thin.held and thin.routine_shares == {"fully": 0.25, "roughly": 0.25, "put off": 0.5}


def test_an_answer_is_in_time_only_if_its_mayday_was_never_escalated(clips):
    cue = Cue(10, next(call for call in clips.calls if call.answer))
    (call,) = match([[cue]], [Arrival(12, {"channel": "channel-1", "mayday": 4})], until=100)
    answer, alarm = (Arrival(30, {"type": f"mayday.{it}acknowledged", "mayday": 4}) for it in ("", "un"))
    assert answer_delay_of(call, [answer, Arrival(29, alarm.event | {"mayday": 5})]) > 0
    assert answer_delay_of(call, [alarm, answer]) is None and answer_delay_of(call, []) is None


def test_a_run_is_hopeless_only_when_no_later_call_can_mend_its_p95():
    assert not is_past_the_budget([0.2, 3.0], planned=20, budget_s=1)
    assert is_past_the_budget([0.2, 3.0, 1.5], planned=20, budget_s=1)


def test_scan_hears_an_answer_once_for_all_runs(clips, setup):
    cues, reference = plan(replace(clips, calls=clips.calls[:1]), 1, 20, 0.01, 1, 30)[0], Reference()
    assert reference.of_call(cues[0], cues, setup, 10) == Expected(caught=True, answered=True)
    assert reference.of_call(cues[0], list(cues), None, 10).answered


def test_routine_traffic_can_come_from_unlabelled_recordings(tmp_path, setup):
    with pytest.raises(WatchdeskError, match="no speech"):
        unlabelled_clips(tmp_path, setup)
    (tmp_path / "air.opus").write_bytes((SCENES / "40-routine-clear.opus").read_bytes())
    found = unlabelled_clips(tmp_path, setup)
    assert len(found) >= 3 and all(clip.spoken_s < clip.length_s < clip.spoken_s + 1 for clip in found)


def test_memory_is_that_of_the_whole_process_tree():
    child = "import sys; held = b'x' * 100_000_000; print(flush=True); sys.stdin.read()"
    parent = [sys.executable, "-c", f"import subprocess, sys; subprocess.run([sys.executable, '-c', {child!r}])"]
    with subprocess.Popen(parent, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        root = psutil.Process(process.pid)
        assert Usage(root).memory_mb > root.memory_info().rss / 1e6 + 100
