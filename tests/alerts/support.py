"""Real receivers on loopback, which a test can stop and start again on the same port."""

import email
import email.policy
import json
import shutil
import socket
import subprocess
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from aiosmtpd.controller import Controller
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from tests.service.support import PATIENCE_S, wait_until

SECRET = "a-secret-for-signing"


def settled(site):
    wait_until(lambda: not any(route["waiting"] for route in site.get("deliveries")["routes"]))


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Hooks:
    """A webhook receiver. Each route has a path of its own, and `answer` may refuse or hold a request."""

    def __init__(self):
        self.port, self.requests, self.taken = free_port(), [], []
        self.answer = lambda name, body: 200

    def route(self, name, **settings):
        url = f"http://user:hunter22@127.0.0.1:{self.port}/hunter22/{name}"
        return {"name": name, "url": url, "secret": SECRET} | settings

    def got(self, name, kind=""):
        return [body for route, body in self.taken if route == name and body["type"].startswith(kind)]

    def types(self, name, kind=""):
        return [body["type"] for body in self.got(name, kind)]

    def wait_for(self, name, kind):
        return wait_until(lambda: self.got(name, kind), lambda: self.taken)[0]

    @contextmanager
    def up(self):
        hooks = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                name, raw = self.path.rpartition("/")[2], self.rfile.read(int(self.headers["Content-Length"]))
                hooks.requests.append((self.headers, raw))
                if (status := hooks.answer(name, json.loads(raw))) == 200:
                    hooks.taken.append((name, json.loads(raw)))
                with suppress(OSError):
                    self.send_response(status)
                    self.end_headers()

            def log_message(self, *_):
                pass

        with ThreadingHTTPServer(("127.0.0.1", self.port), Handler) as server:
            threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
            try:
                yield self
            finally:
                server.shutdown()


class Pagers(Hooks):
    """An ntfy server, as Apprise speaks to it. Each topic is a recipient."""

    def topics(self, name, *topics, **settings):
        return {"name": name, "url": f"ntfy://127.0.0.1:{self.port}/{'/'.join(topics)}?mode=private"} | settings

    def paged(self, title=""):
        return sorted(body["topic"] for _, body in self.taken if body["title"].endswith(title))


class Mailbox:
    def __init__(self):
        self.port, self.mails, self.inboxes, self.unknown = free_port(), [], [], set()

    def route(self, name, **settings):
        url = f"mailto://127.0.0.1:{self.port}?from=desk@example.org&to=chief@example.org"
        return {"name": name, "url": url} | settings

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.unknown:
            return "550 No such user"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.inboxes += envelope.rcpt_tos
        self.mails.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"

    def wait_for(self, subject):
        return wait_until(lambda: [mail for mail in self.mails if mail["Subject"] == subject], lambda: self.mails)[0]

    @contextmanager
    def up(self):
        controller = Controller(self, "127.0.0.1", self.port, server_hostname="localhost", ready_timeout=PATIENCE_S)
        controller.start()
        try:
            yield self
        finally:
            controller.stop()


class Broker:
    """Mosquitto, with a subscriber to everything, or to what a test chooses."""

    def __init__(self, folder):
        self.port, self.messages, self._settings = free_port(), [], folder / "mosquitto.conf"
        self._settings.write_text(f"listener {self.port} 127.0.0.1\nallow_anonymous true\n")

    def route(self, name, **settings):
        return {"name": name, "url": f"mqtt://user:hunter22@127.0.0.1:{self.port}/fire/desk"} | settings

    def on(self, topic):
        return [payload for name, payload in self.messages if name == f"fire/desk/{topic}"]

    def wait_for(self, kind):
        return json.loads(wait_until(lambda: self.on(f"events/{kind}"), lambda: self.messages)[0])

    def subscribe(self, topic):
        self._client.subscribe(topic, qos=1)

    @contextmanager
    def up(self, topic="#"):
        program = shutil.which("mosquitto") or shutil.which("mosquitto", path="/usr/sbin:/usr/local/sbin")
        assert program, "Install Mosquitto."
        subscribed, client = threading.Event(), Client(CallbackAPIVersion.VERSION2)
        self._client = client
        client.on_connect = lambda *_: self.subscribe(topic)
        client.on_subscribe = lambda *_: subscribed.set()
        client.on_message = lambda _client, _data, message: self.messages.append((message.topic, message.payload))

        def connect():
            with suppress(OSError):
                client.connect("127.0.0.1", self.port)
                return True

        with subprocess.Popen([program, "-c", self._settings], stderr=subprocess.DEVNULL) as process:
            try:
                wait_until(connect)
                client.loop_start()
                assert subscribed.wait(PATIENCE_S)
                yield self
            finally:
                client.disconnect()
                process.kill()


def written(folder, routes, more=""):
    """A configuration file with these routes."""
    tables = ("".join(f"{key} = {json.dumps(value)}\n" for key, value in route.items()) for route in routes)
    (folder / "site.toml").write_text(more + "".join(f"\n[[alerts.routes]]\n{table}" for table in tables))
    return folder / "site.toml"
