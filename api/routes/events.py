"""The alert feed: events as a list, and as a stream."""

import time
from collections.abc import AsyncIterator
from contextlib import nullcontext
from typing import Annotated, Any

from fastapi import Header, Query, Request, Response
from sse_starlette import EventSourceResponse
from starlette.concurrency import run_in_threadpool

from api.access.auth import Access, AccessDep, Caller, CallerDep
from api.http.stream_wakeup import Bell
from api.routes.common import LARGEST_ID, ServiceDep, guarded_router
from listener.service.service import Service
from listener.store.rows import Entry

PAGE = 1000
MAX_PAGE = 10_000
_PING_S = 2
_SEND_TIMEOUT_S = 30  # a client that has stopped reading is dropped, and resumes from its last event

router = guarded_router("events")

After = Annotated[int, Query(ge=0, le=LARGEST_ID, description="Only events with a higher ID.")]

# api/event_schema adds these.
_EVENT, _EVENTS = {"$ref": "#/components/schemas/Event"}, {"$ref": "#/components/schemas/Events"}
EVENTS_ROUTE: dict[str, Any] = {"responses": {200: {"content": {"application/json": {"schema": _EVENTS}}}}}


@router.get("/events", **EVENTS_ROUTE)
def list_events(
    service: ServiceDep, caller: CallerDep, after: After = 0, limit: Annotated[int, Query(ge=1, le=MAX_PAGE)] = PAGE
) -> Response:
    """Oldest first. For the next page, ask again with the last ID as `after`.

    An ID that the log has not reached starts it at the present run's first event.
    """
    after = _resumed(service, after)
    service.context.screens.polled_at = time.monotonic()
    found: list[Entry] = []
    size = limit if caller.scope is None else PAGE
    # A limited token's fires may have had other channels.
    only = caller.channels if caller.scope and {*caller.channels} == {*caller.scope.own_channels} else ()
    while len(found) < limit and (page := service.journal.after(after, size, only)):
        found += _visible(page, caller)
        after = page[-1].id
    bodies = ",".join(entry.body for entry in found[:limit])
    return Response(f'{{"events":[{bodies}]}}', media_type="application/json")


@router.get(
    "/events/stream",
    response_class=Response,
    responses={200: {"content": {"text/event-stream": {"schema": _EVENT}}}},
)
async def stream_events(
    service: ServiceDep,
    request: Request,
    access: AccessDep,
    caller: CallerDep,
    after: After = 0,
    last_event_id: Annotated[int | None, Header(ge=0, le=LARGEST_ID)] = None,
    screen: Annotated[bool, Query(description="The reader says at /api/v1/screens whether it is awake.")] = False,
) -> Response:
    """The same as server-sent events, and then each new one. `Last-Event-ID` takes the place of `after`.

    An ID that the log has not reached starts it at the present run's first event.
    """
    after = _resumed(service, after if last_event_id is None else last_event_id)
    events = _follow(service, access, request.app.state.bell, caller, after, screen)
    return EventSourceResponse(events, ping=_PING_S, send_timeout=_SEND_TIMEOUT_S)


def _resumed(service: Service, after: int) -> int:
    """If the log was replaced, as by a backup, waiting for that ID would miss alerts."""
    return service.journal.last_id_at_start if after > service.journal.last_id else after


def _visible(entries: list[Entry], caller: Caller) -> list[Entry]:
    return entries if caller.scope is None else list(filter(caller.scope.sees_event, entries))


async def _follow(
    service: Service, access: Access, bell: Bell, caller: Caller, after: int, is_screen: bool
) -> AsyncIterator[bytes]:
    journal = service.journal
    with bell.ringing() as news, nullcontext() if is_screen else service.context.screens.reading():
        yield b"retry: 1000\n\n"
        while True:
            news.clear()
            entries = journal.remembered(after)
            if entries is None:
                entries = await run_in_threadpool(journal.after, after, PAGE)
            if not access.still_admits(caller):
                return
            if entries:
                after = entries[-1].id
                if shown := _visible(entries, caller):
                    yield "".join(f"id: {entry.id}\ndata: {entry.body}\n\n" for entry in shown).encode()
            elif service.closed:
                return
            else:
                await news.wait()
