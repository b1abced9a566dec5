"""The REST API around a service."""

import importlib
import pkgutil
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.routing import Match

from api import console, routes, setup
from api.access.auth import Access
from api.event_schema import describe_events
from api.http.after_the_log import AfterTheLog
from api.http.headers import SecurityHeaders
from api.http.limits import BodyLimit, Turnstile
from api.http.stream_wakeup import Bell
from api.setup.editor import Editor, Origin
from listener.config.text_files import MAX_TEXT_BYTES
from listener.config.validation import shown
from listener.incident.observations import RefusedError
from listener.runtime.shelving import Shelving
from listener.service.service import Service
from listener.service.status import gauges
from models import WatchdeskError

_METHODS = "DELETE", "GET", "HEAD", "POST", "PUT"


class _App(FastAPI):
    def openapi(self) -> dict[str, Any]:
        return describe_events(super().openapi())


def create_app(service: Service, access: Access, origin: Origin | None = None) -> FastAPI:
    app = _App(
        title="Watchdesk",
        version="1",
        description="Maydays heard on fire-dispatch radio. An aid, not a certified life-safety system.",
        docs_url=None,  # those pages load their scripts from the internet
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.service, app.state.access = service, access
    app.state.bell = Bell(service.journal, access)
    app.state.shelving = Shelving(service.context, service.health)
    service.health.after_each_update(app.state.shelving.review)
    service.health.after_each_update(lambda: _tell_of_screens(service))
    app.state.editor = Editor(service, origin)
    service.context.metrics.read_from(lambda: gauges(service))
    for module in pkgutil.iter_modules(routes.__path__):
        if router := getattr(importlib.import_module(f"{routes.__name__}.{module.name}"), "router", None):
            app.include_router(router)
    console.install(app)
    setup.install(app)
    form_bytes = round((service.configuration.uploads.max_mb + 1) * 1024**2)  # the audio, and the fields beside it
    app.add_middleware(BodyLimit, larger={"/api/v1/roster": MAX_TEXT_BYTES, "/api/call-upload": form_bytes})
    app.add_middleware(SecurityHeaders)
    app.add_middleware(AfterTheLog, journal=service.journal)
    app.add_middleware(Turnstile)

    @app.exception_handler(RefusedError)
    async def refused(request: Request, error: RefusedError) -> JSONResponse:
        return JSONResponse({"detail": str(error)}, 409)

    @app.exception_handler(WatchdeskError)
    async def unable(request: Request, error: WatchdeskError) -> JSONResponse:
        return JSONResponse({"detail": str(error)}, 503)

    @app.exception_handler(400)
    async def unreadable(request: Request, error: Exception) -> JSONResponse:
        return JSONResponse({"detail": "The body cannot be read. Send it as JSON, in UTF-8."}, 400)

    @app.exception_handler(405)
    async def wrong_method(request: Request, error: Exception) -> JSONResponse:
        """The router would name only the methods of the path's first route."""
        allowed = ", ".join(
            method
            for method in _METHODS
            if any(route.matches({**request.scope, "method": method})[0] is Match.FULL for route in app.routes)
        )
        allowed = allowed or "GET, HEAD"  # the console's files
        return JSONResponse({"detail": f"That method is not allowed here. Use {allowed}."}, 405, {"Allow": allowed})

    @app.exception_handler(RequestValidationError)
    async def invalid(request: Request, error: RequestValidationError) -> JSONResponse:
        if isinstance(error.body, bytes):  # as from `curl -d`, which calls its body a form
            return JSONResponse({"detail": "Send the body as JSON, with `Content-Type: application/json`."}, 422)
        faults = (f"{shown('.'.join(map(str, fault['loc'])))}: {fault['msg']}." for fault in error.errors()[:3])
        return JSONResponse({"detail": " ".join(faults)}, 422)

    return app


def _tell_of_screens(service: Service) -> None:
    if events := service.context.screens.changes():
        service.journal.publish(events)
