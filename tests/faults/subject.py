"""The service under test: `watchdesk listen` in a process of its own, started again and again on one data folder."""

import signal
import subprocess
from contextlib import suppress

import httpx

from api.http.client import ADDRESS_FILE
from audio_fixtures import ROSTER
from listener.store.archive import Archive
from tests.alerts.support import written
from tests.faults.plan import STEADY
from tests.service.support import PATIENCE_S, TOKEN, WATCHDESK, client_for, environment, wait_until

# Short timers, so that a Mayday runs its course between two faults. The self-test would only cost time.
_PROCEDURE = 'extends = "who-what-where-air"\nname = "quick"\n[timers]\nanswer_s = 5\nlongest_call_s = 6\n'
_SETTINGS = """\
procedure = "quick.toml"
data = "data"
[server]
port = 0
[health]
self_test_s = 0
stall_s = 2
min_free_mb = 0
[limits]
channels = 2048
[alerts]
timeout_s = 2
retry_s = 1
[[sources]]
name = "tapes"
url = "folder://tapes"
"""
_SOURCE = '[[sources]]\nname = "{}"\nurl = "rtp://127.0.0.1:{}"\n{}\n'


class Subject:
    def __init__(self, folder, ports, routes, mishaps):
        """`ports` gives each channel's RTP port."""
        (folder / "quick.toml").write_text(_PROCEDURE)
        self.tapes = folder / "tapes"
        self.tapes.mkdir()
        sources = (_SOURCE.format(name, port, "continuous = true" * (name != STEADY)) for name, port in ports.items())
        self._config = written(folder, routes, _SETTINGS + "".join(sources))
        self._data, self.output, self._mishaps = folder / "data", folder / "printed.txt", mishaps
        self._process = None
        self._client = client_for("", TOKEN)
        self.port = None
        """The API's, while it is up."""

    def launch(self):
        (self._data / ADDRESS_FILE).unlink(missing_ok=True)
        options = ["--config", self._config, "--roster", ROSTER, "--recognizer", "whisper-base"]
        with self.output.open("a") as output:
            self._process = subprocess.Popen(
                [*WATCHDESK, "listen", *map(str, options)], env=environment(), stdout=output, stderr=output
            )

    def start(self):
        self.launch()
        address = self._data / ADDRESS_FILE
        wait_until(lambda: self._process.poll() is not None or (address.exists() and address.read_text()))
        assert self._process.poll() is None, f"The service did not start. {self.output.read_text()[-2000:]}"
        self.port = httpx.URL(address.read_text().strip()).port

    def signal(self, number):
        self._process.send_signal(number)

    def end(self, number):
        if self._process.poll() is not None:
            self._mishaps.append(f"The service exited by itself, with status {self._process.returncode}.")
        else:
            self.signal(number)
            try:
                if self._process.wait(PATIENCE_S) and number == signal.SIGTERM:
                    self._mishaps.append(f"After SIGTERM, the service exited with status {self._process.returncode}.")
            except subprocess.TimeoutExpired:
                self._mishaps.append("The service did not stop.")
        self._kill()

    def close(self):
        self._kill()
        self._client.close()

    def ask(self, method, path, expected=200, **request):
        """The reply if it is a success or has the `expected` status, and otherwise None."""
        with suppress(httpx.TransportError):
            if port := self.port:
                reply = self._client.request(method, f"http://127.0.0.1:{port}/api/{path}", **request)
                if reply.status_code == 500:
                    self._mishaps.append(f"{method} {path} was answered 500.")
                return reply if reply.is_success or reply.status_code == expected else None
        return None

    def log(self, after=0):
        """From the disk, not from the service."""
        return [entry.fields() for entry in Archive(self._data).events(after, 2**62, 10**7)]

    def _kill(self):
        self.port = None
        if self._process:
            self._process.kill()
            self._process.wait()
