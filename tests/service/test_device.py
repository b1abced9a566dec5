"""Real PortAudio, recording a null sink of a PulseAudio server that the test starts for itself."""

import os
import subprocess
from contextlib import contextmanager

import numpy as np
import pytest
from typer.testing import CliRunner

from api.cli import build
from audio_fixtures import MISSED
from listener.sources.capture import choose
from models import RATE, WatchdeskError
from tests.service.support import audio_of, running, wait_until


@pytest.fixture
def pulse(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("pa")  # short, for the socket's sake
    monkeypatch.setenv("PULSE_SERVER", f"unix:{folder}/socket")
    own = os.environ | dict.fromkeys(("HOME", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME"), str(folder))
    modules = [
        "module-null-sink channels=2 norewinds=1",
        f"module-native-protocol-unix auth-anonymous=1 socket={folder}/socket",
    ]
    command = ["pulseaudio", "-n", "--exit-idle-time=-1", "--use-pid-file=no", *(f"--load={m}" for m in modules)]

    @contextmanager
    def plugged_in():
        with subprocess.Popen(command, env=own, stderr=subprocess.DEVNULL) as server:
            try:
                wait_until(lambda: subprocess.run(["pactl", "info"], env=own, capture_output=True).returncode == 0)
                yield server
            finally:
                server.kill()

    return plugged_in


def test_each_side_of_a_card_is_a_channel_and_an_unplugged_card_comes_back(tmp_path, setup, pulse):
    call = audio_of(MISSED)[: 4 * RATE]
    stereo = np.column_stack([np.zeros_like(call), call]).astype("<f4").tobytes()
    sources = [{"name": "card", "url": "device://pulse?channels=left,right"}]
    with pulse() as server, running(setup, tmp_path, sources=sources) as site:
        wait_until(lambda: site.get("health")["sources"][0]["state"] == "running")
        subprocess.run(["pacat", "--format=float32le", f"--rate={RATE}", "--channels=2"], input=stereo, check=True)
        assert site.wait_for("mayday.declared")["channel"] == "right"
        assert not site.events(channel="left")

        server.kill()
        site.wait_for("health.fault", problem="source_down", channels=["left", "right"])
        assert site.healthz() == 503
        with pulse():
            site.wait_for("health.recovered", problem="source_down")


def test_devices_lists_the_card_and_an_unknown_one_is_refused(tmp_path, setup, pulse):
    with pulse():
        assert '"device://pulse"' in CliRunner().invoke(build(), ["devices"]).output
        sources = [{"name": "card", "url": "device://Nonesuch"}]
        with (
            pytest.raises(WatchdeskError, match="no sound input named 'Nonesuch'"),
            running(setup, tmp_path, sources=sources),
        ):
            pass


def test_a_part_of_a_name_must_single_out_one_card():
    cards = [{"name": name, "default": False} for name in ("USB Audio (hw:1,0)", "USB Audio (hw:2,0)", "usb")]
    assert [choose(cards, name) for name in ("HW:2", "USB")] == cards[1:]
    with pytest.raises(LookupError, match="could be any of"):
        choose(cards, "audio")
