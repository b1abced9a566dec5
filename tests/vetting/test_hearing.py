"""Real audio, real models and real processes."""

import json
import os
import sqlite3
import subprocess
from contextlib import closing, suppress

import numpy as np
import psutil
import pytest

from audio_fixtures import ANSWERED, ROSTER
from listener.config.configuration import Configuration
from listener.evaluation.recordings import read_folder
from listener.evaluation.trials import try_watchdesk
from listener.vetting.ears import Settings
from listener.vetting.findings import read_findings
from listener.vetting.marking import put_mark
from listener.vetting.work import DATABASE
from listener.vetting.workers import Workers
from models import RATE
from tests.audio.support import write_wav
from tests.service.support import WATCHDESK, audio_of, environment, silence, wait_until
from tests.sources.recorders import record
from tests.vetting.support import NOON, PATTERN, InProcess, name_at


@pytest.fixture(scope="module")
def vetted(setup, tmp_path_factory):
    """A Mayday in the middle of a tape that is heard in parts, and its answer in another file and folder."""
    spans = json.loads(ANSWERED.with_suffix(".json").read_text())["transmissions"]
    call, answer = (audio_of(ANSWERED)[int((it["start"] - 0.2) * RATE) : int((it["end"] + 0.2) * RATE)] for it in spans)
    with pytest.MonkeyPatch.context() as monkeypatch:
        vetting = InProcess(setup, folder := tmp_path_factory.mktemp("vetted"), monkeypatch)
        (folder / "site.toml").write_text("[uploads]\nmax_s = 9")
        write_wav(vetting.export / name_at(0), np.pad(call, (15 * RATE, RATE)))
        for subfolder in ("replies", "replies/copy"):
            (vetting.export / subfolder).mkdir()
            write_wav(vetting.export / subfolder / name_at(21, radio=5001), answer)
        return vetting, vetting.run("--config", folder / "site.toml")


def test_an_answer_in_another_file_counts_and_a_copy_is_heard_once(vetted):
    vetting, findings = vetted
    (hit,) = findings.hits
    assert (hit.mayday.outcome, hit.mayday.member.last_name, hit.file) == ("answered", "Turner", name_at(0))
    assert hit.start - NOON == pytest.approx(15.2, abs=0.3) == hit.in_file_s
    assert (findings.files, findings.audio_s) == (2, pytest.approx(23, abs=0.2))
    assert vetting.steps.count("hear_part") > 3


def test_a_marked_hit_is_a_fixture_that_bench_scores_as_labelled(vetted, setup):
    vetting, findings = vetted
    put_mark(vetting.output, findings, findings.hits[0], "real", "chief")
    (recording,) = read_folder(vetting.output / "fixtures").recordings
    score = try_watchdesk(recording, setup).score
    assert score.failures == () and {"caught", "answer_heard", "member_named"} <= score.verdicts[0].outcomes.keys()


def test_two_processes_that_are_killed_go_on_to_the_same_result(vetted, tmp_path):
    vetting, expected = vetted
    options = ["--pattern", PATTERN, "--config", vetting.export.parent / "site.toml", "--roster", ROSTER]
    command = [*WATCHDESK, "vet", vetting.export, *options, "--recognizer", "whisper-base", "--workers", "2"]
    output = tmp_path / "export-vetted"

    def parts_heard():
        with suppress(sqlite3.Error), closing(sqlite3.connect(f"file:{output / DATABASE}?mode=ro", uri=True)) as db:
            return db.execute("SELECT count(*) FROM parts WHERE is_heard").fetchone()[0]

    def has_ended(process):
        with suppress(psutil.NoSuchProcess):
            return process.status() == psutil.STATUS_ZOMBIE
        return True

    with subprocess.Popen(command, cwd=tmp_path, env=environment()) as first:
        try:
            while first.poll() is None and not parts_heard():
                with suppress(subprocess.TimeoutExpired):
                    first.wait(0.05)
            children = psutil.Process(first.pid).children()
        finally:
            first.kill()
    wait_until(lambda: all(map(has_ended, children)))
    assert len(children) >= 2 and not (output / "index.html").exists()
    second = subprocess.run(command, cwd=tmp_path, env=environment(), capture_output=True, text=True)
    assert "Maydays: 1." in second.stdout and "hearing: 0%" not in second.stderr, second.stderr
    assert read_findings(output).model_dump(exclude={"made"}) == expected.model_dump(exclude={"made"})


def test_a_recorders_emergency_flag_is_a_hit_even_with_no_audio_and_encrypted_calls_are_counted(
    setup, tmp_path, monkeypatch
):
    vetting = InProcess(setup, tmp_path, monkeypatch)
    record(vetting.export, NOON, (0, 4126, silence(1)), emergency=1, audio=False)
    record(vetting.export, NOON + 5, (0, 1, silence(1)), talkgroup=2, encrypted=1)
    record(vetting.export, NOON + 9, (0, 1, silence(1)), talkgroup=3)
    assert vetting.invoke().exit_code == 0
    findings = read_findings(vetting.output)
    assert [(hit.kind, hit.mayday.radio_id, hit.has_audio) for hit in findings.hits] == [("button", 4126, False)]
    assert (findings.encrypted, findings.flaw_count, findings.files) == (1, 1, 1)


def spoil_some(ears, job):
    if job == 1:
        os._exit(9)
    if job == 3:
        raise ValueError("odd")


def test_a_job_that_fails_or_kills_its_process_spoils_no_other(tmp_path, setup):
    with closing(Workers(Settings(tmp_path, tmp_path, Configuration(), setup.profile, ()), 1)) as workers:
        failures = dict(workers.do(spoil_some, range(5), lambda: None))
    assert "process down" in failures.pop(1)
    assert failures == {0: None, 2: None, 3: "ValueError('odd')", 4: None}
