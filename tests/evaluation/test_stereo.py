import wave

import numpy as np
import pytest

from audio_fixtures import MISSED, SCENES
from listener.audio.decoding import read_all, read_sides
from listener.evaluation.recordings import Recording, read_folder
from listener.evaluation.saved_scores import call_scores
from listener.evaluation.stereo import has_two_radios
from listener.evaluation.trials import try_watchdesk
from listener.hearing.stereo_scan import scan_sides
from models import RATE
from tests.evaluation.support import folder_of


def stereo(path, left, right):
    with wave.open(str(path), "wb") as file:
        file.setparams((2, 2, RATE, 0, "NONE", ""))
        file.writeframes((np.stack([left, right], axis=1).clip(-1, 1) * 32767).astype("<i2").tobytes())
    return path


def test_a_call_beside_louder_talk_on_the_other_side_is_heard_as_scan_hears_it(tmp_path, setup):
    call = read_all(MISSED)
    talk = read_all(SCENES / "40-routine-clear.opus")[: len(call)]
    labels = read_folder(folder_of(tmp_path / "call", MISSED)).recordings[0].labels
    recording = Recording(stereo(tmp_path / "two.wav", talk, call / 10), labels)
    trial = try_watchdesk(recording, setup)

    def maydays(events):
        return [
            (event.type, event.channel, event.mayday and event.at)
            for event in events
            if event.type.startswith("mayday.")
        ]

    assert maydays(trial.run.events) == maydays(scan_sides(read_sides(recording.path), setup))
    assert trial.score.failures == ()
    assert trial.run.lags[trial.score.verdicts[0].declared_at]["spotting"] > 0
    assert trial.run.audio_s == pytest.approx(len(call) / RATE)
    assert call_scores([recording], setup).calls[0] > setup.tuning.declare
    assert not has_two_radios(stereo(tmp_path / "one.wav", call, call))
