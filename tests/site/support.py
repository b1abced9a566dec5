"""Real Mosquitto, set up as docs/site.md says, and listeners that reach it through links that can be cut."""

import getpass
import re
import shutil
import socket
import subprocess
from contextlib import contextmanager, suppress

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from tests.alerts.support import free_port
from tests.faults.link import Link
from tests.service.support import ROOT, wait_until

NAMES = A, B, SOUTH = "north-a", "north-b", "south"
PARTNERS = {A: B, B: A}
KEY = "a-key-for-the-site-that-is-long-enough"
PASSWORD = "hunter22"


def _documented(language):
    return re.search(rf"(?s)```{language}\n(.*?)```", (ROOT / "docs" / "site.md").read_text("utf-8"))[1]


class Mosquitto:
    """`other` is a further client, with the rights that a careless ACL would give it."""

    def __init__(self, folder):
        self.port, self._folder, self._process = free_port(), folder, None
        self.authority = folder / "broker.pem"
        users = "".join(f"mosquitto_passwd -b passwords {name} {PASSWORD}\n" for name in (B, SOUTH, "other"))
        commands = _documented("sh").replace("DNS:broker.example", "IP:127.0.0.1").replace("PASSWORD", PASSWORD)
        subprocess.run(["sh", "-ec", commands + users], cwd=folder, check=True, capture_output=True)
        (folder / "acl").write_text(_documented("acl") + "\nuser other\ntopic readwrite county/#\n")
        settings = _documented("conf").replace("/etc/mosquitto", str(folder)).replace("8883", f"{self.port} 127.0.0.1")
        (folder / "mosquitto.conf").write_text(f"user {getpass.getuser()}\n{settings}")
        self.links = {name: Link(lambda: self.port) for name in NAMES}

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *error):
        self.kill()
        for link in self.links.values():
            link.close()

    def start(self):
        program = shutil.which("mosquitto") or shutil.which("mosquitto", path="/usr/sbin:/usr/local/sbin")
        assert program, "Install Mosquitto."
        self._process = subprocess.Popen([program, "-c", self._folder / "mosquitto.conf"], stderr=subprocess.DEVNULL)

        def is_up():
            assert self._process.poll() is None, "Mosquitto did not start."
            with suppress(OSError), socket.create_connection(("127.0.0.1", self.port)):
                return True

        wait_until(is_up)

    def kill(self):
        self._process.kill()
        self._process.wait()

    def settings(self, name, **changes):
        """A listener's [site]."""
        broker = f"mqtts://{name}:{PASSWORD}@127.0.0.1:{self.links[name].port}/county"
        given = {"name": name, "listeners": NAMES, "broker": broker, "key": KEY, "authority": str(self.authority)}
        return given | ({"partner": PARTNERS[name]} if name in PARTNERS else {}) | changes

    @contextmanager
    def client(self, user="other"):
        """Gives the client, and the list of all that it hears."""
        client, heard = Client(CallbackAPIVersion.VERSION2), []
        client.username_pw_set(user, PASSWORD)
        client.tls_set(str(self.authority))
        client.on_connect = lambda *_: client.subscribe("county/+")
        client.on_message = lambda _client, _data, message: heard.append((message.topic, message.payload))
        client.connect("127.0.0.1", self.port)
        client.loop_start()
        try:
            wait_until(lambda: heard)
            yield client, heard
        finally:
            client.disconnect()


def in_touch(*sites):
    def are_heard():
        return all(it["status"] != "silent" for site in sites for it in site.get("site")["listeners"])

    wait_until(are_heard, lambda: [site.get("health") for site in sites])
