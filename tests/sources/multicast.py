"""Run by a test inside a network namespace of its own, so that no multicast reaches a real network."""

import json
import subprocess
import sys
from pathlib import Path

from audio_fixtures import MISSED
from listener.config.procedures import DEFAULT_PROCEDURE, load_procedure
from listener.config.tuning import Tuning
from listener.hearing.setup import load_setup
from models.store import ModelStore
from tests.service.support import running
from tests.sources.support import ffmpeg


def main(folder, tuning):
    assert not subprocess.check_output(["ip", "-o", "link", "show", "up"]), "this is not a fresh network namespace"
    subprocess.run(["ip", "link", "set", "lo", "up", "multicast", "on"], check=True)
    subprocess.run(["ip", "route", "add", "224.0.0.0/4", "dev", "lo"], check=True)
    setup = load_setup(Tuning.model_validate_json(tuning), load_procedure(DEFAULT_PROCEDURE), (), ModelStore())
    sources = [
        {"name": "fire", "url": "rtp://239.1.1.1:5004?interface=127.0.0.1"},
        {"name": "other group", "url": "rtp://239.1.1.2:5004"},
    ]
    with running(setup, Path(folder), sources=sources) as site:
        ffmpeg("-readrate", 8, "-i", MISSED, "-ar", 8000, "-c:a", "pcm_alaw", "-f", "rtp", "rtp://239.1.1.1:5004")
        declared = site.wait_for("mayday.declared")
        with_audio = [source.name for source in site.service.supervisors if source.intake.last_audio]
        print(json.dumps({"declared": declared["channel"], "with_audio": with_audio}))


if __name__ == "__main__":
    main(*sys.argv[1:])
