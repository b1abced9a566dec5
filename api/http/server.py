"""Run a service with its API: what `watchdesk listen` does once the models are loaded."""

import asyncio
import logging
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from api.access.auth import Access, service_token
from api.access.sign_ins import SIGN_INS, SIGN_INS_FILE
from api.access.tokens import TOKENS, TOKENS_FILE
from api.http import tls
from api.http.app import create_app
from api.http.client import ADDRESS_FILE
from api.http.expiry import Expiry
from api.http.links import console_url
from api.http.ports import HttpsPort, Served, bind, start_listening, usable_tls, web_server
from api.routes.call_upload import SecondRoute
from api.setup.editor import Origin
from listener.config.configuration import TlsSettings
from listener.runtime.health import Problem, Trouble
from listener.runtime.worker import Shift, Worker
from listener.service.service import Service
from listener.store.files import replace_file
from models import WatchdeskError

_LOOK_S = 1.0
_STOP_S = 5.0

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Running:
    service: Service
    url: str
    token: str
    access: Access


@contextmanager
def serving(service: Service, origin: Origin | None = None) -> Iterator[Running]:
    """Starts the service, then opens the ports. Closes both at the end. The set-up pages need `origin` to save."""
    configuration, files = service.configuration, service.files
    with service:
        token = service_token(files)
        files.choose(TOKENS, configuration.data / TOKENS_FILE)
        files.choose(SIGN_INS, configuration.data / SIGN_INS_FILE)
        access = Access(token, service)
        service.also_save(access.save)
        api = _Api(service, access, origin)
        try:
            if not files.has_worked:
                api.take_ports()
            service.start()
            api.start()
            service.ready()
            yield Running(service, api.url, token, access)
        finally:
            api.stop()


class _Api:
    """Its thread and its ports. A port that cannot be had is a fault, and is tried again while the service listens."""

    def __init__(self, service: Service, access: Access, origin: Origin | None) -> None:
        self._service, self._settings = service, service.configuration.server
        self._address_file = service.configuration.data / ADDRESS_FILE
        self._tls = usable_tls(service.configuration.tls, service.files)
        self._own_tls = TlsSettings() if self._tls.port else self._tls
        app = create_app(service, access, origin)
        self._app = SecondRoute(app)
        self._https: HttpsPort = app.state.editor.https
        self.url = _url(self._settings.host, self._settings.port, bool(self._own_tls.certificate))
        self._listener: socket.socket | None = None
        self._served: Served | None = None
        self._failures: dict[str, str] = {}
        self._over = asyncio.Event()
        self._thread = threading.Thread(target=self._run, name="api", daemon=True)
        self._worker = Worker("the API", self._watch, service.configuration.health.hang_s)

    def take_ports(self) -> None:
        """Raises if one cannot be had."""
        self._listener = bind(self._settings)
        self._https.check(self._tls)

    def start(self) -> None:
        # On Windows, uvicorn would choose the Proactor loop, which closes the listener after one failed accept.
        self._loop = asyncio.SelectorEventLoop()
        self._https.prepare(self._app, self._loop, self._tls, self._service.files)
        self._thread.start()
        self._open_ports()
        self._worker.start()
        self._service.also_check(self)
        self._service.also_check(
            Expiry(self._served_tls, lambda: self._service.configuration, self._service.clock.wall)
        )

    def check(self) -> list[Problem]:
        advice = "Watchdesk listens meanwhile, and tries again."
        ports = [Problem(Trouble.PORT, port, f"{cause} {advice}") for port, cause in self._failures.items()]
        return ports + self._worker.check()

    def stop(self) -> None:
        self._worker.stop()
        self._worker.join(time.monotonic() + _STOP_S)
        if self._served:
            with suppress(OSError):
                self._address_file.unlink()
        self._service.close()  # first, so that the streams carry its last events
        self._https.stop()
        if self._served:
            self._served.stop()
        if self._listener:
            self._listener.close()
        if self._thread.is_alive():
            self._loop.call_soon_threadsafe(self._over.set)
            self._thread.join(_STOP_S)

    def _served_tls(self) -> TlsSettings:
        return self._own_tls if self._own_tls.certificate else self._https.settings

    def _run(self) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            while not self._over.is_set():
                try:
                    runner.run(self._over.wait())
                except BaseException:  # a library may even raise SystemExit
                    log.exception("The API's thread failed, and goes on")

    def _watch(self, shift: Shift) -> None:
        """It hangs when the event loop does."""
        while shift.goes_on(after_s=_LOOK_S):
            asyncio.run_coroutine_threadsafe(asyncio.sleep(0), self._loop).result()
            if shift.goes_on():
                self._open_ports()

    def _open_ports(self) -> None:
        failures = {}
        for port, keep_open in (("HTTPS port", self._https.keep_open), ("API's port", self._keep_open)):
            try:
                keep_open()
            except WatchdeskError as error:
                failures[port] = str(error)
        self._failures = failures
        self._service.context.console_url = console_url(self.url, self._settings.host, self._served_tls())

    def _keep_open(self) -> None:
        if self._served and self._served.has_ended:
            self._served.stop()
            self._served = None
        if not self._served:
            tls.check(self._own_tls)
            listener, self._listener = self._listener or bind(self._settings), None
            start_listening(listener, self._settings)
            host, port = listener.getsockname()[:2]
            self.url = _url(host, port, bool(self._own_tls.certificate))
            self._served = Served(web_server(self._app, self._settings, self._own_tls), listener, self._loop)
        elif self._address_file.exists():
            return
        tls.pin(self._own_tls, self._address_file.parent)
        with suppress(OSError):
            replace_file(self._address_file, f"{self.url}\n".encode())


def _url(host: str, port: int, secure: bool) -> str:
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"{'https' if secure else 'http'}://{f'[{host}]' if ':' in host else host}:{port}"
