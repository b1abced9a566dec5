"""`watchdesk vet` in this process, with the models that the tests already have."""

from datetime import datetime
from itertools import islice

import numpy as np
from typer.testing import CliRunner

from api.cli import build, vet
from listener.incident.observations import Speech
from listener.vetting import ears, parts, workers
from listener.vetting.ears import Ears
from listener.vetting.findings import read_findings
from models import RATE
from tests.audio.support import write_wav

PATTERN = "{date}_{time}_{channel}_{radio}"
NOON = datetime(2031, 5, 17, 12).timestamp()


def name_at(after_s, channel="TAC3", radio=5115):
    return f"{datetime.fromtimestamp(NOON + after_s):%Y%m%d_%H%M%S}_{channel}_{radio}.wav"


class InProcess:
    def __init__(self, setup, folder, monkeypatch):
        self.export, self.output, self.steps = folder / "export", folder / "out", []
        self.export.mkdir()
        self._setup, self._words = setup, {}
        self.at_once = 1
        """So many jobs are under way together, and the last ends first."""
        monkeypatch.setattr(ears, "load_setup", lambda *settings: setup)
        monkeypatch.setattr(vet, "prepare", lambda configuration: setup)
        monkeypatch.setattr(vet, "members_on_duty", lambda configuration: tuple(setup.roster.members))
        monkeypatch.setattr(workers, "Workers", self._workers)

    def _workers(self, settings, count):
        self._ears = Ears(settings)
        return self

    def do(self, step, jobs, waiting):
        left = iter(jobs)
        while given := list(islice(left, self.at_once)):
            for job in reversed(given):
                self.steps.append(getattr(step, "func", step).__name__)
                yield job, workers.attempt(self._ears, step, job)
                waiting()

    def close(self):
        self._ears.work.close()

    def invoke(self, *options):
        self.steps.clear()
        return CliRunner().invoke(build(), ["vet", *map(str, (self.export, "-o", self.output, *options))])

    def run(self, *options):
        result = self.invoke("--pattern", PATTERN, *options)
        if result.exception:
            raise result.exception
        return read_findings(self.output)

    def take_words_for_audio(self, monkeypatch):
        def words(ears, found, calls):
            for call in (call for call in calls if call.audio_s):
                text = self._words[found.files.audio.name]
                identity = self._setup.roster.identify(text)
                yield call.ended + 0.5, Speech(found.channel, call.started, call.ended, text, identity)

        monkeypatch.setattr(parts, "quick_stages", words)

    def say(self, after_s, text, channel="TAC3"):
        """A file of two seconds, which is heard as these words."""
        self._words[name := name_at(after_s, channel)] = text
        return write_wav(self.export / name, 0.1 * np.sin(np.arange(2 * RATE) / 5))
