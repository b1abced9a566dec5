"""The administrator's set-up pages, and how they change the configuration. Their routes are `api.routes.setup_*`."""

from pathlib import Path

from fastapi import FastAPI
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

STATIC = Path(__file__).parent / "static"


def install(app: FastAPI) -> None:
    """The pages hold no data, so they need no token."""
    app.mount("/setup/static", StaticFiles(directory=STATIC))

    @app.get("/setup", include_in_schema=False)
    async def setup_page() -> FileResponse:
        return FileResponse(STATIC / "setup.html")

    @app.get("/trust", include_in_schema=False)
    async def trust_page() -> FileResponse:
        return FileResponse(STATIC / "trust.html")
