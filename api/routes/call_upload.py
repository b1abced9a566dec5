"""rdio-scanner's call upload, so that trunk-recorder and SDRTrunk need only a URL and a key."""

import asyncio
from collections.abc import AsyncGenerator, AsyncIterator
from contextlib import asynccontextmanager

from fastapi import APIRouter, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import PlainTextResponse
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Receive, Scope, Send

from api.access.auth import Access, AccessDep
from api.routes.common import ServiceDep
from api.routes.upload_form import read_form
from listener.service.service import Service
from listener.sources.accounts import Loss
from listener.sources.base import Receipt
from listener.sources.recorded import plain
from listener.sources.upload import IncompleteError, deliver, describe

router = APIRouter(tags=["uploads"])

TIMEOUT_S = 60
"""For a request's body to arrive."""

_LARGEST_AT_ONCE = 8  # uploads in memory together hold no more than this many of the largest size
_DECODERS = 2
_BUSY = "Too many calls are waiting. Send this one again later."
_IMPORTED = 200, "Call imported successfully."
_REPLIES = {
    Receipt.TAKEN: _IMPORTED,
    Receipt.REPEAT: _IMPORTED,
    Receipt.FILTERED: _IMPORTED,
    Receipt.TOO_LONG: (413, "The call is over the limit of {uploads.max_s:g} s. Raise uploads.max_s."),
    Receipt.BUSY: (503, _BUSY),
}
_SIZE_LIMIT = "the limit of {0.max_mb:g} MB. Raise uploads.max_mb."
_UNHEARD = {  # nobody reads the recorder's log
    400: ("malformed", "its form cannot be read. Check the recorder."),
    401: ("key", "its key is wrong or revoked. Give the recorder a token with the role uploader."),
    408: ("malformed", "it did not arrive whole. Check the network."),
    413: ("too_large", f"it is over {_SIZE_LIMIT}"),
    503: ("busy", "too many were arriving at once. Filter the talkgroups on the recorder."),
}
_FIELDS = ("key", "system", "systemLabel", "talkgroup", "talkgroupLabel", "dateTime", "source", "sources", "patches")
_FORM = {
    "type": "object",
    "required": ["key", "talkgroup", "dateTime", "audio"],
    "properties": {name: {"type": "string"} for name in _FIELDS} | {"audio": {"type": "string", "format": "binary"}},
}
_REFUSALS = {
    400: "Not a multipart form",
    401: "A wrong `key`",
    408: "The body came too slowly",
    413: "Over `uploads.max_mb` or `uploads.max_s`",
    417: "A field is missing, or the audio cannot be decoded",
    503: "The queue is full",
}


class _NoCallError(HTTPException):
    """A refusal of something with no audio, such as a recorder's test."""


class SecondRoute:
    """Makes rdio-scanner's other upload path the same route, so that it has the same limits."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_it = scope.get("path") == "/api/trunk-recorder-call-upload"
        await self._app({**scope, "path": "/api/call-upload"} if is_it else scope, receive, send)


class _Room:
    """trunk-recorder sends its key after the audio, so anyone can have a body read. This bounds what that costs."""

    def __init__(self, size: int) -> None:
        self._free = size
        self.decoders = asyncio.Semaphore(_DECODERS)

    @asynccontextmanager
    async def body_of(self, request: Request) -> AsyncIterator[AsyncGenerator[bytes, None]]:
        used = 0

        async def counted() -> AsyncGenerator[bytes, None]:
            nonlocal used
            async for chunk in request.stream():
                if len(chunk) > self._free:
                    raise HTTPException(503, _BUSY)
                used, self._free = used + len(chunk), self._free - len(chunk)
                yield chunk

        try:
            yield counted()
        finally:
            self._free += used


@router.post(
    "/api/call-upload",
    response_class=PlainTextResponse,
    responses={status: {"description": reason} for status, reason in _REFUSALS.items()},
    openapi_extra={"requestBody": {"required": True, "content": {"multipart/form-data": {"schema": _FORM}}}},
)
async def upload_call(request: Request, service: ServiceDep, access: AccessDep) -> PlainTextResponse:
    """A finished call from a recorder. `key` is a token. A call that is sent again is taken once.

    `/api/trunk-recorder-call-upload` is the same route. It is sent `key`, `audio` and `meta`, trunk-recorder's JSON.
    """
    try:
        status, reply = await _take(request, service, access)
    except IncompleteError as error:
        status, reply = 417, f"Incomplete call data: {error}"
    except HTTPException as error:
        status, reply = error.status_code, error.detail
        reason, cause = _UNHEARD[status]
        if isinstance(error, _NoCallError):
            service.uploads.dropped(reason)
            if status == 401:
                service.uploads.warn(f"A recorder cannot upload: {cause}")
        else:
            message = f"An uploaded call went unheard: {cause.format(service.configuration.uploads)}"
            await run_in_threadpool(service.uploads.turned_away, Loss(reason, message))
    return PlainTextResponse(f"{reply}\n", status)


async def _take(request: Request, service: Service, access: Access) -> tuple[int, str]:
    configuration, state = service.configuration, request.app.state
    largest = round(configuration.uploads.max_mb * 1024**2)
    room = state.upload_room = getattr(state, "upload_room", None) or _Room(_LARGEST_AT_ONCE * (largest + 1024**2))
    async with room.body_of(request) as body:
        fields, audio = await _read_form(request, body)
        if not ((caller := access.caller_for(fields.get("key", ""))) and caller.may_upload):
            refusal = HTTPException if audio else _NoCallError
            raise refusal(401, "Invalid API key. Give the uploader a token with the role uploader as its key.")
        async with room.decoders:
            return await run_in_threadpool(_deliver, fields, audio, service, is_too_large=len(audio) > largest)


def _deliver(fields: dict[str, str], audio: bytes, service: Service, is_too_large: bool) -> tuple[int, str]:
    configuration, sink = service.configuration, service.uploads
    try:
        call = describe(fields)  # SDRTrunk's test post must be told first that it has no talkgroup
    except IncompleteError as error:
        if audio:
            where = f" on talkgroup {plain(fields['talkgroup'])}" if fields.get("talkgroup") else ""
            message = f"An uploaded call{where} went unheard: it has {error}. Check the recorder."
            sink.lost(Loss("malformed", message, audio))
        raise
    if is_too_large and call.wanted_by(sink):
        if call.emergency:
            call.offer_emergency(sink)
        limit = _SIZE_LIMIT.format(configuration.uploads)
        message = f"An uploaded call on talkgroup {call.talkgroup.id} went unheard: it is over {limit}"
        sink.lost(Loss("too_large", message, audio, call.talkgroup, started=call.started))
        return 413, f"The audio is over {limit}"
    status, reply = _REPLIES[deliver(call, audio, sink, configuration.uploads.max_s)]
    return status, reply.format(uploads=configuration.uploads, limits=configuration.limits)


async def _read_form(request: Request, body: AsyncGenerator[bytes, None]) -> tuple[dict[str, str], bytes]:
    content_type = request.headers.get("content-type", "")
    if not content_type.lower().startswith("multipart/"):
        raise _NoCallError(400, "Send the call as multipart/form-data.")
    try:
        async with asyncio.timeout(TIMEOUT_S):
            return await read_form(content_type, body)
    except (TimeoutError, ClientDisconnect):
        raise HTTPException(408, f"The call did not arrive whole within {TIMEOUT_S} s. Send it again.") from None
