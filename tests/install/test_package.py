import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder
from typer.testing import CliRunner

from api.cli import build
from api.cli.systemd import unit_for

ROOT = Path(__file__).parents[2]
PACKAGES = ("api", "audio_fixtures", "listener", "models")
FOR_DEVELOPERS = (
    "models/training/",
    *(f"audio_fixtures/{name}" for name in ("baseline", "generator", "logs", "procedures")),
)
HEAVY = {
    "numpy",
    *("apprise", "av", "ctranslate2", "fastapi", "httpx", "huggingface_hub", "jinja2", "matplotlib"),
    *("openpyxl", "pydantic", "rapidfuzz", "sounddevice", "soxr", "tokenizers", "torch", "uvicorn", "vosk"),
}


def test_the_wheel_holds_every_file_of_the_product_and_nothing_else(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}
    files = (path for package in PACKAGES for path in (ROOT / package).rglob("*") if path.is_file())
    names = {path.relative_to(ROOT).as_posix() for path in files if "__pycache__" not in path.parts}
    assert packed == {name for name in names if not name.startswith(FOR_DEVELOPERS)}
    assert {"models/spotter.npz", "audio_fixtures/demo.opus", "api/watchdesk.service"} <= packed


def test_help_imports_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-c", "from api.cli import main; main()", "--help"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert "listen" in done.stdout and "typer" in imported
    assert not imported & HEAVY


@pytest.mark.parametrize("tool", ["models.training.reader", "models.training.spotter", "tests.benchmarks.screens"])
def test_a_developers_tool_starts_from_the_clone(tool):
    done = subprocess.run([sys.executable, "-m", tool, "--help"], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0 and "Usage" in done.stdout, done.stderr


def test_the_unit_starts_this_installation():
    unit = CliRunner().invoke(build(), ["systemd-unit"]).stdout
    assert os.access(unit.partition("\nExecStart=")[2].split('"')[1], os.X_OK)


def test_systemd_accepts_the_unit_from_an_odd_folder_and_finds_it_hardened(tmp_path):
    program, unit = tmp_path / "fire 100% é" / "watchdesk", tmp_path / "watchdesk.service"
    program.parent.mkdir()
    program.touch(0o755)
    unit.write_text(unit_for(program), encoding="utf-8")
    verified = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True)
    assert verified.returncode == 0 and "watchdesk.service" not in verified.stderr, verified.stderr
    subprocess.run(["systemd-analyze", "security", "--offline=true", "--threshold=25", unit], check=True)


def test_the_unit_lets_set_up_replace_its_file_and_outlives_a_worker():
    """Nothing can be renamed over a mount point, and each of these would make one."""
    lines = [line.partition("=")[::2] for line in unit_for(Path("/bin/watchdesk")).splitlines() if line[:1].isalpha()]
    assert not [key for key, _ in lines if key.endswith("Paths")]
    assert {("StateDirectory", "watchdesk"), ("OOMPolicy", "continue")} <= set(lines)
    assert dict(lines)["ExecStart"].endswith(" --config /var/lib/watchdesk/watchdesk.toml")


def test_a_letter_that_the_output_cannot_hold_stops_nothing():
    command = [
        sys.executable,
        "-c",
        "from api.cli import main; main()",
        "procedures",
        "check",
        "can",
        "--say",
        "Wałęsa",
    ]
    done = subprocess.run(command, cwd=ROOT, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, capture_output=True)
    assert done.returncode == 0 and b"Wa??sa" in done.stdout
