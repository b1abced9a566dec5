"""The dispatcher's console and the commander's view: static pages over the API, and the few routes only they need."""

import asyncio
import mimetypes
from pathlib import Path

from fastapi import FastAPI
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

from api.console import history, qr, roster_preview
from listener.service.monitor.marked_fixtures import MarkedFixtures
from listener.service.monitor.radio_check import RadioChecks
from listener.service.service import Service
from listener.service.state.holds import Holds
from listener.service.state.marks import Marks

STATIC = Path(__file__).parent / "static"


def install(app: FastAPI) -> None:
    """The pages hold no data, so they need no token."""
    _attach_checks_and_review(app, app.state.service)
    mimetypes.add_type("text/javascript", ".js")  # Windows may say text/plain, which a browser will not run
    for module in (history, qr, roster_preview):
        app.include_router(module.router)
    app.mount("/console", StaticFiles(directory=STATIC))

    @app.get("/", include_in_schema=False)
    async def desk_page() -> FileResponse:
        return FileResponse(STATIC / "desk.html")

    @app.get("/ic", include_in_schema=False)
    async def commander_page() -> FileResponse:
        return FileResponse(STATIC / "commander.html")


def _attach_checks_and_review(app: FastAPI, service: Service) -> None:
    context, keeper = service.context, service.keeper
    app.state.radio_checks = RadioChecks(context, keeper, service.channels, service.alerts)
    app.state.marks = Marks(context)
    app.state.holds, app.state.export_turn = Holds(context), asyncio.Lock()
    app.state.fixtures = MarkedFixtures(context, lambda: bool(keeper.alarmed), lambda: service.closed)
    service.health.after_each_update(app.state.radio_checks.review)
    service.health.after_each_update(app.state.marks.sweep)
    service.health.after_each_update(app.state.holds.follow)
