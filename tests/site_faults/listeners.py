"""A listener of the site under test: `watchdesk listen` in a process of its own, started again on one data folder."""

import json
import socket
import subprocess
import time
from contextlib import suppress

import httpx
from prometheus_client.parser import text_string_to_metric_families

from api.http.client import ADDRESS_FILE
from audio_fixtures import ROSTER
from listener.store.archive import Archive
from tests.alerts.support import written
from tests.service.support import TOKEN, WATCHDESK, client_for, environment
from tests.site_faults.record import ANSWER_S, CHANNELS

_START_S = 300  # three load their models at once, perhaps on a busy computer
_PROCEDURE = f'extends = "who-what-where-air"\nname = "quick"\n[timers]\nanswer_s = {ANSWER_S}\nlongest_call_s = 6\n'
_SETTINGS = """\
procedure = "quick.toml"
data = "data"
[server]
port = 0
[health]
self_test_s = 0
min_free_mb = 0
"""


def _free_udp_port():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Listener:
    def __init__(self, name, folder, site, route):
        folder.mkdir()
        self.name, self._folder, self._process, self._url = name, folder, None, None
        self.ports = {channel: _free_udp_port() for channel, names in CHANNELS.items() if name in names}
        self.is_fed = True
        sources = (f'[[sources]]\nname = "{it}"\nurl = "rtp://127.0.0.1:{port}"\n' for it, port in self.ports.items())
        table = "[site]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in site.items())
        (folder / "quick.toml").write_text(_PROCEDURE)
        self._config = written(folder, [route], _SETTINGS + table + "".join(sources))
        self._client = client_for("", TOKEN)

    def launch(self):
        (self._folder / "data" / ADDRESS_FILE).unlink(missing_ok=True)
        options = ["--config", self._config, "--roster", ROSTER, "--recognizer", "whisper-base"]
        with (self._folder / "printed.txt").open("a") as output:
            command = [*WATCHDESK, "listen", *map(str, options)]
            self._process = subprocess.Popen(command, env=environment(), stdout=output, stderr=output)

    def wait_until_up(self):
        address = self._folder / "data" / ADDRESS_FILE
        deadline = time.monotonic() + _START_S
        while not (self.has_exited or (address.exists() and address.read_text())):
            assert time.monotonic() < deadline, f"{self.name} did not start in {_START_S} s."
            time.sleep(0.1)
        assert not self.has_exited, f"{self.name} did not start. {(self._folder / 'printed.txt').read_text()[-2000:]}"
        self._url = address.read_text().strip()

    @property
    def has_exited(self):
        return self._process.poll() is not None

    def signal(self, number):
        self._process.send_signal(number)

    def kill(self):
        self._url = None
        if self._process:
            self._process.kill()
            self._process.wait()

    def ask(self, method, path, timeout=2, **request):
        """The reply's JSON, or None if there is none. It waits only briefly, as the listener may be frozen."""
        with suppress(httpx.TransportError):
            if url := self._url:
                reply = self._client.request(method, f"{url}/api/v1/{path}", timeout=timeout, **request)
                assert reply.status_code != 500, f"{self.name} answered 500 to {method} {path}."
                return reply.json() if reply.status_code == 200 else None
        return None

    def has_words_to_come(self):
        with suppress(httpx.TransportError):
            if url := self._url:
                families = text_string_to_metric_families(self._client.get(f"{url}/metrics", timeout=2).text)
                return any(it.samples[0].value for it in families if it.name == "watchdesk_waiting_transmissions")
        return False

    def open_maydays(self):
        return (self.ask("GET", "maydays", params={"open": True}) or {}).get("maydays", [])

    def log(self):
        return [entry.fields() for entry in Archive(self._folder / "data").events(0, 2**62, 10**7)]
