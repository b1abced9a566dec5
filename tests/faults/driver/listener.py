"""A listener under test: `watchdesk listen` in a process of its own, started again and again on one data folder."""

import re
import shutil
import signal
import subprocess
from contextlib import contextmanager, suppress

import httpx

from audio_fixtures import ROSTER
from listener.store.archive import Archive
from tests.alerts.support import written
from tests.faults.driver.script import comes_true
from tests.service.support import PATIENCE_S, TOKEN, WATCHDESK, client_for, environment
from tests.sources.support import free_port

_START_S = 300  # several may load their models at once, on a busy computer
# Short timers, so that a Mayday runs its course between two faults. The self-test would only cost time.
_PROCEDURE = 'extends = "who-what-where-air"\nname = "quick"\n[timers]\nanswer_s = {}\nlongest_call_s = 6\n'
_SETTINGS = """\
procedure = "quick.toml"
data = "data"
[server]
port = 0
[health]
self_test_s = 0
min_free_mb = 0
"""
_SOURCE = '[[sources]]\nname = "{}"\nurl = "rtp://127.0.0.1:{}"\n{}\n'


class Listener:
    def __init__(self, name, folder, mishaps, *, channels, routes, answer_s, settings, timeout_s=PATIENCE_S):
        """`channels` gives each RTP source's further lines of TOML. `settings` is TOML that goes on from [health]."""
        self.name, self.folder, self._mishaps, self._timeout_s = name, folder, mishaps, timeout_s
        self.data, self.output = folder / "data", folder / "printed.txt"
        self.rtp_ports = {channel: free_port() for channel in channels}
        self.cut_channels = set()
        self.port = None
        """The API's, while it is up."""
        folder.mkdir(exist_ok=True)
        self.roster = shutil.copy(ROSTER, folder / "roster.csv")
        (folder / "quick.toml").write_text(_PROCEDURE.format(answer_s))
        sources = (_SOURCE.format(channel, self.rtp_ports[channel], more) for channel, more in channels.items())
        self.config = written(folder, routes, _SETTINGS + settings + "".join(sources))
        self._process, self._client = None, client_for("", TOKEN)

    def launch(self):
        options = ["--config", self.config, "--roster", self.roster, "--recognizer", "whisper-base"]
        with self.output.open("a") as output:
            self._printed_before = output.tell()
            command = [*WATCHDESK, "listen", *map(str, options)]
            self._process = subprocess.Popen(command, env=environment(), stdout=output, stderr=output)

    def wait_until_up(self):
        """By what it prints, since a full disk takes no file with its address."""

        def serving():
            return re.search(rb"Serving\s+http://127.0.0.1:(\d+)\.", self.output.read_bytes()[self._printed_before :])

        is_settled = comes_true(lambda: self._has_exited() or serving(), _START_S)
        assert is_settled and not self._has_exited(), f"{self.name} did not start. {self.output.read_text()[-2000:]}"
        self.port = int(serving()[1])

    def start(self):
        self.launch()
        self.wait_until_up()

    def end(self, number):
        if self._has_exited():
            self._mishaps.append(f"{self.name} exited by itself, with status {self._process.returncode}.")
        else:
            self._process.send_signal(number)
            try:
                if self._process.wait(PATIENCE_S) and number == signal.SIGTERM:
                    self._mishaps.append(f"After SIGTERM, {self.name} exited with status {self._process.returncode}.")
            except subprocess.TimeoutExpired:
                self._mishaps.append(f"{self.name} did not stop.")
        self._kill()

    def close(self):
        self._kill()
        self._client.close()
        if self.output.exists() and "Traceback" in self.output.read_text():
            self._mishaps.append(f"{self.name} printed a traceback: see {self.output}.")

    @contextmanager
    def frozen(self):
        self._process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self._process.send_signal(signal.SIGCONT)

    @contextmanager
    def cut_off(self, *channels):
        self.cut_channels.update(channels)
        try:
            yield
        finally:
            self.cut_channels.difference_update(channels)

    def ask(self, method, path, expected=200, **request):
        """The reply if it is a success or has the `expected` status, and otherwise None."""
        with suppress(httpx.TransportError):
            if port := self.port:
                request.setdefault("timeout", self._timeout_s)
                reply = self._client.request(method, f"http://127.0.0.1:{port}{path}", **request)
                if reply.status_code == 500:
                    self._mishaps.append(f"{self.name} answered 500 to {method} {path}.")
                return reply if reply.is_success or reply.status_code == expected else None
        return None

    def get(self, path, **request):
        """The API's JSON, or None if there is none."""
        reply = self.ask("GET", f"/api/v1/{path}", **request)
        return reply.json() if reply else None

    def open_maydays(self):
        return (self.get("maydays?open=true") or {}).get("maydays", [])

    def clear_if_decided(self, path, mayday):
        """As an operator would, but only once it has been acknowledged or has escalated."""
        if mayday["state"] != "waiting":
            self.ask("POST", f"/api/v1/{path}/clear")

    def log(self, after=0):
        """From the disk, not from the service."""
        return [entry.fields() for entry in Archive(self.data).events(after, 2**62, 10**7)]

    def _has_exited(self):
        return self._process.poll() is not None

    def _kill(self):
        self.port = None
        if self._process:
            self._process.kill()
            self._process.wait()
