"""The dispatcher's console and the commander's view: static pages over the API, and the few routes only they need."""

import mimetypes
from pathlib import Path

from fastapi import FastAPI
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

from api.console import history, qr, roster_preview

STATIC = Path(__file__).parent / "static"


def install(app: FastAPI) -> None:
    """The pages hold no data, so they need no token."""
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
