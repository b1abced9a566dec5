"""rdio-scanner's call upload, so that trunk-recorder and SDRTrunk need only a URL and a key."""

import asyncio
from collections.abc import AsyncGenerator, AsyncIterator
from contextlib import asynccontextmanager

from fastapi import APIRouter, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import PlainTextResponse
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.formparsers import MultiPartException, MultiPartParser
from starlette.requests import ClientDisconnect

from api.access.auth import Access, AccessDep
from api.routes.common import ServiceDep
from listener.service.service import Service
from listener.sources.base import Receipt
from listener.sources.upload import IncompleteError, deliver, describe

router = APIRouter(tags=["uploads"])

TIMEOUT_S = 60
"""For a request's body to arrive."""

_LARGEST_AT_ONCE = 8  # uploads in memory together hold no more than this many of the largest size
_DECODERS = 2
_MOST_FIELDS = 64
_LONGEST_FIELD = 128 * 1024
_BUSY = "Too many calls are waiting. Send this one again later."
_IMPORTED = 200, "Call imported successfully."
_REPLIES = {
    Receipt.TAKEN: _IMPORTED,
    Receipt.REPEAT: _IMPORTED,
    Receipt.FILTERED: _IMPORTED,
    Receipt.TOO_LONG: (413, "The call is over the limit of {uploads.max_s:g} s. Raise uploads.max_s."),
    Receipt.TOO_MANY_CHANNELS: (429, "The limit is {limits.channels} channels. Set talkgroups.only, or raise it."),
    Receipt.BUSY: (503, _BUSY),
}
_DROPS = {Receipt.TOO_MANY_CHANNELS: "channel_limit", Receipt.BUSY: "busy"}
_SIZE_LIMIT = "the limit of {0.max_mb:g} MB. Raise uploads.max_mb."
_UNHEARD = {  # nobody reads the recorder's log, and it will not get these through by trying again
    401: "its key is wrong or revoked. Give the recorder a token with the role uploader.",
    413: f"it is over {_SIZE_LIMIT}",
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
    429: "Over `limits.channels`",
    503: "The queue is full",
}


class _InMemory(MultiPartParser):
    spool_max_size = 2**40  # a full disk must not turn a call away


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
    """A finished call from a recorder. `key` is a token. A call that is sent again is taken once."""
    try:
        status, reply = await _take(request, service, access)
    except IncompleteError as error:
        status, reply = 417, f"Incomplete call data: {error}"
    except HTTPException as error:
        status, reply = error.status_code, error.detail
        service.uploads.dropped({401: "key", 413: "too_large", 503: "busy"}.get(status, "malformed"))
        if cause := _UNHEARD.get(status):
            service.uploads.warn(f"An uploaded call went unheard: {cause.format(service.configuration.uploads)}")
    return PlainTextResponse(f"{reply}\n", status)


async def _take(request: Request, service: Service, access: Access) -> tuple[int, str]:
    configuration, state = service.configuration, request.app.state
    largest = round(configuration.uploads.max_mb * 1024**2)
    room = state.upload_room = getattr(state, "upload_room", None) or _Room(_LARGEST_AT_ONCE * (largest + 1024**2))
    async with room.body_of(request) as body:
        fields, audio = await _read_form(request, body)
        if not ((caller := access.caller_for(fields.get("key", ""))) and caller.may_upload):
            raise HTTPException(401, "Invalid API key. Give the uploader a token with the role uploader as its key.")
        try:
            description = describe(fields)  # SDRTrunk's test post must be told first that it has no talkgroup
        except IncompleteError as error:
            if audio:
                service.uploads.dropped("malformed")
                service.uploads.warn(f"An uploaded call went unheard: it has {error}. Check the recorder.")
            raise
        if len(audio) > largest:
            raise HTTPException(413, f"The audio is over {_SIZE_LIMIT.format(configuration.uploads)}")
        async with room.decoders:
            receipt = await run_in_threadpool(deliver, description, audio, service.uploads, configuration.uploads.max_s)
    if receipt in _DROPS:
        service.uploads.dropped(_DROPS[receipt])
    status, reply = _REPLIES[receipt]
    return status, reply.format(uploads=configuration.uploads, limits=configuration.limits)


async def _read_form(request: Request, body: AsyncGenerator[bytes, None]) -> tuple[dict[str, str], bytes]:
    if not request.headers.get("content-type", "").lower().startswith("multipart/"):
        raise HTTPException(400, "Send the call as multipart/form-data.")
    parser = _InMemory(request.headers, body, max_files=4, max_fields=_MOST_FIELDS, max_part_size=_LONGEST_FIELD)
    try:
        async with asyncio.timeout(TIMEOUT_S):
            form = await parser.parse()
    except MultiPartException as error:
        raise HTTPException(400, f"The form cannot be read. {error.message}") from None
    except (TimeoutError, ClientDisconnect):
        raise HTTPException(408, f"The call did not arrive whole within {TIMEOUT_S} s. Send it again.") from None
    try:
        # SDRTrunk leaves a line end on its last field.
        fields = {name: value.strip() for name, value in form.items() if isinstance(value, str)}
        return fields, await audio.read() if isinstance(audio := form.get("audio"), UploadFile) else b""
    finally:
        await form.close()
