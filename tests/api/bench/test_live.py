"""`bench --live`, with a real service in another process. How fast it was is not judged here."""

import json
import subprocess

import pytest

from audio_fixtures import MISSED, SCENES
from tests.evaluation.support import folder_of
from tests.service.support import WATCHDESK, environment


def bench(*arguments):
    command = [*WATCHDESK, "bench", *map(str, arguments)]
    return subprocess.run(command, env=environment(), capture_output=True, text=True, timeout=400)


@pytest.mark.alone
def test_a_short_run_catches_its_mayday_and_leaves_the_configured_site_alone(tmp_path):
    folder = folder_of(tmp_path / "calls", MISSED, SCENES / "40-routine-clear.opus")
    report, config = tmp_path / "live.json", tmp_path / "site.toml"
    config.write_text('data = "site"\n[tuning]\nrecognizer = "whisper-base"\nbudget_s = 30\n')
    result = bench(folder, "--live", "--channels", 2, "--minutes", 0.2, "--config", config, "--json", report)
    assert result.returncode == 0, result.stdout + result.stderr
    (run,) = json.loads(report.read_text())["runs"]
    assert (run["channels"], run["maydays"], len(run["delays_s"]), run["held"]) == (2, 1, 1, True)
    assert run["delay_after_s"] is not None and run["memory_mb"] > 100 and sum(run["transcribed"].values()) >= 2
    assert "1 of 1" in result.stdout and not (tmp_path / "site").exists()
    assert "too few to judge the latency budget" in result.stdout


@pytest.mark.parametrize(
    ("arguments", "advice"), [(["--channels", 4], "Add --live"), (["--live", "--junit", "out.xml"], "only with --json")]
)
def test_flags_that_would_be_ignored_are_refused(arguments, advice):
    result = bench(*arguments)
    assert result.returncode == 1 and advice in result.stderr
