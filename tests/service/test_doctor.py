import numpy as np
from typer.testing import CliRunner

from api.cli import build
from audio_fixtures import MISSED, ROSTER
from listener.store.clips import wav_bytes
from models import RATE
from tests.service.support import Tap, plug_in, running, silence


def doctor(folder, *arguments):
    options = ["--data", folder / "data", "--port", 0, "--recognizer", "whisper-base", *arguments]
    result = CliRunner().invoke(build(), ["doctor", *map(str, options)])
    lines = [line.split(None, 2) for line in result.stdout.splitlines()]
    return result, {subject.rstrip(":"): (grade, message) for grade, subject, message in lines}


def test_it_says_what_to_fix_in_each_source(tmp_path, setup):
    (tmp_path / "flat.wav").write_bytes(wav_bytes(silence(1)))
    (tmp_path / "loud.wav").write_bytes(wav_bytes(5 * np.sin(np.arange(RATE) / 5)))
    files = {"good": MISSED, **{name: tmp_path / f"{name}.wav" for name in ("flat", "loud", "lost")}}
    sources = [f"--source={name}={path.as_uri()}?speed=100" for name, path in files.items()]
    result, found = doctor(tmp_path, "--roster", ROSTER, "--seconds", 60, *sources)
    assert {subject for subject, (grade, _) in found.items() if grade == "ok"} >= {"roster", "models", "port", "good"}
    assert "flat line" in found["flat"][1] and "clipping" in found["loud"][1] and found["lost"][0] == "FAULT"
    assert "the fault above" in str(result.exception)


def test_beside_a_running_service_it_reports_that_services_faults(tmp_path, setup, monkeypatch):
    tap = Tap("fire")
    tap.flowing = False
    with running(setup, tmp_path, sources=plug_in(monkeypatch, tap), health={"stall_s": 0.1}) as site:
        site.wait_for("health.fault")
        _, found = doctor(tmp_path, "--seconds", 0.5, "--roster", tmp_path / "absent.csv")
    assert found["fire"][0] == "FAULT" and "has sent nothing" in found["fire"][1]
    assert (found["configuration"][0], found["models"][0], found["service"][0]) == ("FAULT", "ok", "ok")
