"""Run a service with its API: what `watchdesk listen` does once the models are loaded."""

import asyncio
import errno
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass

import uvicorn

from api.access.auth import Access, known_token, make_token
from api.http import tls
from api.http.app import create_app
from api.http.client import ADDRESS_FILE
from api.routes.call_upload import SecondRoute
from listener.config.configuration import ServerSettings
from listener.service.service import Service
from listener.sources.ports import keep_to_itself
from models import WatchdeskError

_ADVICE = {
    errno.EADDRINUSE: "Stop whatever uses that port, or choose another with --port.",
    errno.EACCES: "Choose a port above 1023 with --port.",
}


@dataclass(frozen=True)
class Running:
    service: Service
    url: str
    token: str
    thread: threading.Thread
    """The API's."""
    access: Access


def bind(settings: ServerSettings) -> socket.socket:
    """Takes the port without opening it: connections are refused until it is served."""
    with ExitStack() as stack:
        try:
            family, kind, protocol, _, address = socket.getaddrinfo(
                settings.host, settings.port, 0, socket.SOCK_STREAM
            )[0]
            listener = stack.enter_context(socket.socket(family, kind, protocol))
            keep_to_itself(listener)
            listener.bind(address)
        except (OSError, UnicodeError) as error:
            raise _cannot_listen(settings, error) from error
        stack.pop_all()
        return listener


@contextmanager
def serving(service: Service) -> Iterator[Running]:
    """Starts the service, then opens the port. Closes both at the end."""
    configuration = service.configuration
    with service, closing(bind(configuration.server)) as listener:
        token = known_token(configuration.data) or make_token(configuration.data)
        tls.check(configuration.tls)
        tls.pin(configuration.tls, configuration.data)
        access = Access(token, configuration, service.clock.now)
        server = uvicorn.Server(
            uvicorn.Config(
                SecondRoute(create_app(service, access)),
                log_level="error",
                access_log=False,
                ws="none",
                lifespan="off",
                timeout_graceful_shutdown=2,
                server_header=False,
                forwarded_allow_ips=list(configuration.server.proxies),
                ssl_certfile=configuration.tls.certificate,
                ssl_keyfile=configuration.tls.key,
            )
        )
        service.start()
        try:
            listener.listen()
        except OSError as error:
            raise _cannot_listen(configuration.server, error) from error
        url, address_file = _url(listener, bool(configuration.tls.certificate)), configuration.data / ADDRESS_FILE
        with suppress(OSError):
            address_file.write_text(f"{url}\n")
        thread = threading.Thread(target=_serve, args=(server, listener), name="api", daemon=True)
        thread.start()
        try:
            while thread.is_alive() and not server.started:
                time.sleep(0.01)
            service.ready()
            yield Running(service, url, token, thread, access)
        finally:
            with suppress(OSError):
                address_file.unlink()
            service.close()  # first, so that the streams carry its last events
            server.should_exit = True
            thread.join(5)


def _serve(server: uvicorn.Server, listener: socket.socket) -> None:
    """On Windows, uvicorn would choose the Proactor loop, which closes the listener after one failed accept."""
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        runner.run(server.serve([listener]))


def _cannot_listen(settings: ServerSettings, error: Exception) -> WatchdeskError:
    advice = _ADVICE.get(getattr(error, "errno", 0), "Give one of this computer's addresses with --host.")
    cause = getattr(error, "strerror", error)
    return WatchdeskError(f"Cannot listen on {settings.host} port {settings.port}: {cause}. {advice}")


def _url(listener: socket.socket, secure: bool) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"{'https' if secure else 'http'}://{f'[{host}]' if ':' in host else host}:{port}"
