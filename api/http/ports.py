"""Taking a port and serving it, and the second port that gives phones HTTPS while the first goes on."""

import asyncio
import errno
import socket
import threading
from concurrent.futures import wait
from contextlib import ExitStack

import uvicorn
from starlette.types import ASGIApp

from api.http import tls
from listener.config.configuration import ServerSettings, TlsSettings
from listener.runtime.last_good import Kind, LastGood
from listener.sources.ports import keep_to_itself
from models import WatchdeskError

_ADVICE = {
    errno.EADDRINUSE: "Stop whatever uses that port, or choose another with {port}.",
    errno.EACCES: "Choose a port above 1023 with {port}.",
}
_GRACE_S = 2

CERTIFICATE = Kind(
    "certificate",
    lambda certificate, key=None: tls.check(TlsSettings(certificate=certificate, key=key)),
    "HTTPS is not served",
)


def bind(settings: ServerSettings | TlsSettings) -> socket.socket:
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


def start_listening(listener: socket.socket, settings: ServerSettings | TlsSettings) -> None:
    try:
        listener.listen()
    except OSError as error:
        listener.close()
        raise _cannot_listen(settings, error) from error


def web_server(app: ASGIApp, settings: ServerSettings, secured: TlsSettings) -> uvicorn.Server:
    return uvicorn.Server(
        uvicorn.Config(
            app,
            log_config=None,  # its own would be set anew for each port, and print meanwhile
            log_level="error",
            access_log=False,
            ws="none",
            lifespan="off",
            timeout_graceful_shutdown=_GRACE_S,
            server_header=False,
            forwarded_allow_ips=list(settings.proxies),
            ssl_certfile=secured.certificate,
            ssl_keyfile=secured.key,
        )
    )


class Served:
    """A port that is open, on the API's event loop, to which the app's streams and locks belong."""

    def __init__(self, server: uvicorn.Server, listener: socket.socket, loop: asyncio.AbstractEventLoop) -> None:
        server.config.load()
        self.server, self._listener = server, listener
        self._ending = asyncio.run_coroutine_threadsafe(server.serve([listener]), loop)

    @property
    def has_ended(self) -> bool:
        return self._ending.done()

    def stop(self) -> None:
        self.server.should_exit = True
        wait([self._ending], _GRACE_S + 1)
        self._listener.close()


def usable_tls(settings: TlsSettings, files: LastGood) -> TlsSettings:
    """With the last good copy of its certificate and key, if they are damaged and there is one."""
    chosen = files.choose(CERTIFICATE, settings.certificate, settings.key)
    if chosen in (None, settings.certificate):
        return settings
    return settings.model_copy(update={"certificate": chosen, "key": None})


class HttpsPort:
    """`tls.port`, which gives phones HTTPS while the first port goes on."""

    def __init__(self, server: ServerSettings) -> None:
        self._server, self._changing = server, threading.RLock()
        self.settings = self._wanted = TlsSettings()
        """What is being served."""
        self._running: Served | None = None

    def prepare(self, app: ASGIApp, loop: asyncio.AbstractEventLoop, settings: TlsSettings, files: LastGood) -> None:
        self._app, self._loop, self._wanted, self._files = app, loop, settings, files

    def check(self, settings: TlsSettings) -> None:
        """Raises if the port cannot be had."""
        if settings.port and settings.port != self.settings.port:
            bind(settings).close()

    def keep_open(self) -> None:
        """Raises for as long as it cannot be served."""
        with self._changing:
            if self._running and self._running.has_ended:
                self.stop()
            if not self._running:
                self._serve(self._wanted)

    def follow(self, settings: TlsSettings) -> None:
        """On the same port, a renewed certificate is taken up and no connection ends."""
        with self._changing:
            self._serve(settings)
            self._wanted = settings
            self._files.follow(CERTIFICATE.role, settings.certificate, settings.key)

    def stop(self) -> None:
        with self._changing:
            if self._running:
                self._running.stop()
            self._running, self.settings = None, TlsSettings()

    def _serve(self, settings: TlsSettings) -> None:
        if not (settings.port and settings.certificate):
            return self.stop()
        tls.check(settings)
        is_same_port = (settings.host, settings.port) == (self.settings.host, self.settings.port)
        if is_same_port and self._running and (context := self._running.server.config.ssl):
            context.load_cert_chain(settings.certificate, settings.key)
        else:
            self.stop()
            listener = bind(settings)
            start_listening(listener, settings)
            self._running = Served(web_server(self._app, self._server, settings), listener, self._loop)
        self.settings = settings
        return None


def _cannot_listen(settings: ServerSettings | TlsSettings, error: Exception) -> WatchdeskError:
    advice = _ADVICE.get(getattr(error, "errno", 0), "Give one of this computer's addresses with {host}.")
    prefix = "tls." if isinstance(settings, TlsSettings) else "--"
    cause, advice = getattr(error, "strerror", error), advice.format(port=f"{prefix}port", host=f"{prefix}host")
    return WatchdeskError(f"Cannot listen on {settings.host} port {settings.port}: {cause}. {advice}")
