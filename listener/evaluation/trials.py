"""Run Watchdesk, or the method that it is compared with, on one recording, and score it."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from listener.audio.decoding import read_blocks, read_sides
from listener.evaluation.peer import Transcriber
from listener.evaluation.recordings import Recording
from listener.evaluation.runs import Run, play, play_sides
from listener.evaluation.scoring import Score, score
from listener.evaluation.stereo import has_two_radios
from listener.evaluation.summary import Trial
from listener.hearing.scanner import Scanner
from listener.hearing.setup import Setup
from listener.hearing.stereo_scan import scan_sides
from models.whisper_model import WhisperModel


def try_watchdesk(recording: Recording, setup: Setup, cpu_time: Callable[[], float] = time.process_time) -> Trial:
    speech_before = setup.meter.speech_s
    if has_two_radios(recording.path):
        scan = partial(scan_sides, setup=setup)
        run = play_sides(read_sides(recording.path), scan, lambda: setup.meter.seconds, cpu_time)
    else:
        run = play(read_blocks(recording.path), Scanner(setup), lambda: setup.meter.seconds, cpu_time)
    return Trial(run, _score(recording, run, setup), setup.meter.speech_s - speech_before)


def try_transcriber(recording: Recording, setup: Setup, model: WhisperModel, speech_s: float) -> Trial:
    """`speech_s` is Watchdesk's figure, so that both costs are per second of the same speech."""
    transcriber = Transcriber(model, setup.tuning, setup.profile.words.triggers)
    run = play(read_blocks(recording.path), transcriber, lambda: transcriber.seconds)
    judged = _score(recording, run, setup)
    # It cannot tell an answer or a rebroadcast from a call, so it is not blamed for a match after the first Mayday.
    false = tuple(at for at in judged.false_maydays if all(at < mayday.start for mayday in recording.labels.maydays))
    verdicts = tuple(replace(v, outcomes={"caught": v.outcomes["caught"]}) for v in judged.verdicts)
    failures = tuple(failure for failure in judged.failures if failure.measure == "caught" or failure.at in false)
    judged = replace(judged, verdicts=verdicts, false_maydays=false, failures=failures, repeats_declared=0)
    return Trial(run, judged, speech_s)


def _score(recording: Recording, run: Run, setup: Setup) -> Score:
    return score(recording.path.name, recording.labels, run.events, setup.profile.timers.answer_s)
