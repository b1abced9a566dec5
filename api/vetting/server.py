"""Serves a vetting's page with buttons to mark it. Only on loopback, and only under a path that nobody can guess."""

import secrets
import threading
from pathlib import Path
from typing import Annotated, cast, get_args

from fastapi import Depends, FastAPI, HTTPException, Request, Response
from fastapi.responses import FileResponse, HTMLResponse, PlainTextResponse, RedirectResponse
from starlette.middleware.trustedhost import TrustedHostMiddleware
from starlette.types import ASGIApp

from api.http.headers import SecurityHeaders
from api.vetting.page import as_html, write_page
from listener.service.state.marks import Verdict
from listener.vetting.clips import AUDIO, clip_path
from listener.vetting.findings import read_findings
from listener.vetting.marking import put_mark, read_marks
from models import WatchdeskError

HOST = "127.0.0.1"

_MAX_BODY = 100
_POLICY = "frame-ancestors 'none'"  # the page states the rest itself, so that it holds for the saved file too


def marking_app(output: Path, secret: str) -> ASGIApp:
    """The page is at /SECRET/."""
    findings, marking = read_findings(output), threading.Lock()
    hits = {hit.id: hit for hit in findings.hits}
    with_audio = {hit.id for hit in (*findings.hits, *findings.further_calls)}
    read_marks(output)  # so that a damaged file is told of at once

    def admit(key: str) -> None:
        if not secrets.compare_digest(key.encode(), secret.encode()):
            raise HTTPException(404, "Open the link that `watchdesk vet --mark` printed.")

    app = FastAPI(openapi_url=None, dependencies=[Depends(admit)])

    @app.exception_handler(WatchdeskError)
    def explain(request: Request, error: WatchdeskError) -> Response:
        return PlainTextResponse(str(error), 500)

    @app.get("/{key}/")
    def page() -> Response:
        html = as_html(findings, read_marks(output), can_mark=True)
        return HTMLResponse(html, headers={"Content-Security-Policy": _POLICY})

    @app.get(f"/{{key}}/{AUDIO}/{{number}}.wav")
    def audio(number: int) -> Response:
        if number not in with_audio or not clip_path(output, number).is_file():
            raise HTTPException(404, "There is no such audio.")
        return FileResponse(clip_path(output, number), media_type="audio/wav")

    async def verdict_in(request: Request) -> Verdict | None:
        """It is read only once the request is admitted."""
        if request.headers.get("sec-fetch-site", "same-origin") != "same-origin":
            raise HTTPException(403, "Mark it on its own page.")
        if int(request.headers.get("content-length", _MAX_BODY + 1)) > _MAX_BODY:
            raise HTTPException(413, f"A mark has a length, of at most {_MAX_BODY} bytes.")
        given = (await request.form()).get("verdict")
        if given not in (*get_args(Verdict), "none"):
            raise HTTPException(422, "The verdict is real, training, false or none.")
        return None if given == "none" else cast(Verdict, given)

    @app.post("/{key}/marks/{number}")
    def mark(number: int, verdict: Annotated[Verdict | None, Depends(verdict_in)]) -> Response:
        if number not in hits:
            raise HTTPException(404, "There is no such hit. Load the page again.")
        with marking:
            put_mark(output, findings, hits[number], verdict, "vet")
            write_page(output, findings)
        return RedirectResponse(f"/{secret}/#hit-{number}", 303)

    return SecurityHeaders(TrustedHostMiddleware(app, [HOST, "localhost"]))
