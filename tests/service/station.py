"""A site with files of its own, which is started again and again."""

import shutil
import socket
from contextlib import contextmanager
from dataclasses import replace

from api.http.server import serving
from api.setup.editor import Origin
from api.starting import prepare_to_listen
from audio_fixtures import ROSTER
from listener.hearing import setup as hearing
from listener.language.roster import Roster
from listener.service import service as service_module
from listener.service.service import Service
from listener.service.start import choose_configuration
from tests.api.setup_support import Office
from tests.service.support import client_for

SETTINGS = """\
# Station 9
data = "data"
roster = "roster.csv"
procedure = "quick.toml"
server.port = 0
health = {{ self_test_s = 0, hang_s = 60, stall_s = 60, min_free_mb = 0 }}
{more}"""
PROCEDURE = 'extends = "who-what-where-air"\n[timers]\nanswer_s = 0.5\nreminder_s = 1\n'


def free_tcp_port():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        return taken.getsockname()[1]


class Station:
    """It starts as `watchdesk listen` does, but in this process and with the models that are loaded already."""

    def __init__(self, folder, setup, monkeypatch):
        self.folder, self.file, self.data = folder, folder / "watchdesk.toml", folder / "data"
        shutil.copy(ROSTER, folder / "roster.csv")
        (folder / "quick.toml").write_text(PROCEDURE)
        self.configure()

        def load_setup(tuning, profile, members, *_):
            return replace(setup, profile=profile, roster=Roster(members, profile.words))

        if setup:
            monkeypatch.setattr(hearing, "load_setup", load_setup)
        monkeypatch.setattr(service_module, "_FILES_S", 0.05)
        monkeypatch.delenv("WATCHDESK_TOKEN", raising=False)

    def configure(self, more=""):
        self.file.write_text(SETTINGS.format(more=more))

    @contextmanager
    def listening(self):
        configuration, files = choose_configuration(self.file, None, is_required=True)
        service = Service(configuration, prepare_to_listen(configuration, files), files=files)
        with serving(service, Origin(self.file)) as served, client_for(served.url, served.token) as client:
            yield Office(client, service)


def problems(site):
    """By kind and subject, from the service itself, since its port may be what fails."""
    return {(problem.kind.value, problem.subject): problem for problem in site.service.health.problems()}
