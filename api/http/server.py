"""Run a service with its API: what `watchdesk listen` does once the models are loaded."""

import asyncio
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass

import uvicorn

from api.access.auth import Access, known_token, make_token
from api.http import tls
from api.http.app import create_app
from api.http.client import ADDRESS_FILE
from api.http.ports import bind as bind
from api.http.ports import start_listening, web_server
from api.routes.call_upload import SecondRoute
from api.setup.editor import Origin
from listener.config.configuration import TlsSettings
from listener.service.service import Service


@dataclass(frozen=True)
class Running:
    service: Service
    url: str
    token: str
    thread: threading.Thread
    """The API's."""
    access: Access


@contextmanager
def serving(service: Service, origin: Origin | None = None) -> Iterator[Running]:
    """Starts the service, then opens the port. Closes both at the end. The set-up pages need `origin` to save."""
    configuration = service.configuration
    with service, closing(bind(configuration.server)) as listener:
        token = known_token(configuration.data) or make_token(configuration.data)
        tls.check(configuration.tls)
        own_tls = TlsSettings() if configuration.tls.port else configuration.tls
        tls.pin(own_tls, configuration.data)
        access = Access(token, configuration, service.clock.now)
        app = create_app(service, access, origin)
        routed, https = SecondRoute(app), app.state.editor.https
        server = web_server(routed, configuration.server, own_tls)
        service.start()
        start_listening(listener, configuration.server)
        url, address_file = _url(listener, bool(own_tls.certificate)), configuration.data / ADDRESS_FILE
        with suppress(OSError):
            address_file.write_text(f"{url}\n")
        loop = asyncio.SelectorEventLoop()
        thread = threading.Thread(target=_serve, args=(server, listener, loop), name="api", daemon=True)
        thread.start()
        try:
            while thread.is_alive() and not server.started:
                time.sleep(0.01)
            https.start(routed, loop, configuration.tls)
            service.ready()
            yield Running(service, url, token, thread, access)
        finally:
            with suppress(OSError):
                address_file.unlink()
            service.close()  # first, so that the streams carry its last events
            https.stop()
            server.should_exit = True
            thread.join(5)


def _serve(server: uvicorn.Server, listener: socket.socket, loop: asyncio.SelectorEventLoop | None = None) -> None:
    """On Windows, uvicorn would choose the Proactor loop, which closes the listener after one failed accept."""
    with asyncio.Runner(loop_factory=lambda: loop or asyncio.SelectorEventLoop()) as runner:
        runner.run(server.serve([listener]))


def _url(listener: socket.socket, secure: bool) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"{'https' if secure else 'http'}://{f'[{host}]' if ':' in host else host}:{port}"
