"""Real TLS on loopback, under authorities of a site's own."""

import json
import ssl
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from aiosmtpd.controller import Controller

from api.setup import certificates
from listener.alerts.alert import Alert
from listener.alerts.destination import Destination
from listener.config.alert_settings import Route
from listener.config.authorities import trusting
from listener.config.configuration import load_configuration
from listener.config.site_settings import SiteSettings
from listener.site.trial import try_site
from models import WatchdeskError
from tests.alerts.support import SECRET, Broker, Mailbox, free_port, written
from tests.service.support import running, wait_until

EVENT = {"id": 1, "time": "2026-01-01T00:00:00.000Z", "type": "alert.test", "channel": "", "message": "A test."}
UNTRUSTED = "its certificate is not trusted"


def made(folder):
    """The authority's file, and the server's."""
    folder.mkdir()
    certificates.make(folder, ["127.0.0.1"])
    return folder / certificates.AUTHORITY_FILE, folder / certificates.SITE_FILE


def server_context(file):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(file)
    return context


@contextmanager
def https(file):
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            self.rfile.read(int(self.headers["Content-Length"]))
            self.send_response(200)
            self.send_header("Content-Length", "0")
            self.end_headers()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.socket = server_context(file).wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server.server_port
        server.shutdown()


@contextmanager
def smtps(file):
    port, context = free_port(), server_context(file)
    controller = Controller(
        Mailbox(), "127.0.0.1", port, server_hostname="localhost", tls_context=context, ready_timeout=60
    )
    controller.start()
    yield port
    controller.stop()


@contextmanager
def mqtts(file):
    broker, port = Broker(file.parent), free_port()
    more = f"user {file.owner()}\nlistener {port} 127.0.0.1\ncertfile {file}\nkeyfile {file}\n"
    broker._settings.write_text(broker._settings.read_text() + more)
    with broker.up():
        yield port


def tried(url, authority):
    route = Route(name="a", url=url, authority=authority, secret=SECRET if url.startswith("https") else None)
    destination = Destination(route, 60)
    error = destination.attempt(Alert(json.dumps(EVENT)))
    destination.sender.close()
    return error and str(error)


@pytest.mark.parametrize(
    ("server", "url"),
    [
        (https, "https://127.0.0.1:{}/"),
        (https, "ntfys://127.0.0.1:{}/chief?mode=private"),
        (smtps, "mailtos://127.0.0.1:{}?from=desk@example.org&to=chief@example.org"),
        (mqtts, "mqtts://127.0.0.1:{}"),
    ],
)
def test_a_route_trusts_its_own_authority_beside_the_usual_ones_and_no_other_route_does(
    tmp_path, monkeypatch, server, url
):
    (own, file), (other, _) = made(tmp_path / "own"), made(tmp_path / "other")
    with server(file) as port:
        url = url.format(port)
        assert [tried(url, authority) for authority in (own, None, other)] == [None, UNTRUSTED, UNTRUSTED]
        monkeypatch.setenv("SSL_CERT_FILE", str(own))  # now it is one of the system's
        assert tried(url, other) is None


def test_the_sites_broker_too_is_trusted_by_either(tmp_path, monkeypatch):
    (own, file), (other, _) = made(tmp_path / "own"), made(tmp_path / "other")
    assert len(trusting(own).get_ca_certs()) == len(trusting(None).get_ca_certs()) + 1 > 50
    monkeypatch.setenv("SSL_CERT_FILE", str(own))
    with mqtts(file) as port:
        site = {"name": "a", "listeners": ["a", "b"], "broker": f"mqtts://127.0.0.1:{port}", "key": "k" * 32}
        assert not try_site(SiteSettings(**site, authority=other)).failure


def test_an_authority_is_found_beside_the_configuration_and_a_wrong_one_is_named(tmp_path):
    path = written(tmp_path, [{"name": "a", "url": "mqtts://127.0.0.1", "authority": "lost.pem"}])
    with pytest.raises(WatchdeskError, match=f"Cannot read its authority, {tmp_path}/lost.pem"):
        Destination(load_configuration(path).alerts.routes[0], 1)
    with pytest.raises(WatchdeskError, match="write mqtts://"):
        load_configuration(written(tmp_path, [{"name": "a", "url": "mqtt://127.0.0.1", "authority": "lost.pem"}]))


def test_each_of_a_pair_has_its_own_status(tmp_path, setup):
    with Broker(tmp_path).up() as broker:

        def listener(name, partner):
            site = {"name": name, "partner": partner, "listeners": ["a", "b"], "key": "k" * 32}
            site["broker"] = f"mqtt://127.0.0.1:{broker.port}/site"
            return running(setup, tmp_path / name, site=site, alerts={"routes": [broker.route("station")]})

        with listener("a", "b"):
            with listener("b", "a"):
                wait_until(lambda: broker.on("status/a") and broker.on("status/b"))
            wait_until(lambda: broker.on("status/b") == [b"online", b"offline"])
            assert broker.on("status/a") == [b"online"] and broker.on("status") == []
