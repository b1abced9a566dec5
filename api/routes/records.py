"""An incident's record: holding it from retention, and exporting it."""

import asyncio
from collections.abc import AsyncIterator, Iterator
from dataclasses import replace
from itertools import islice
from typing import Annotated

from fastapi import Depends, HTTPException, Path, Query, Request, Response
from fastapi.responses import StreamingResponse
from starlette.concurrency import run_in_threadpool

from api.access.auth import Caller, CallerDep
from api.record_export import Export
from api.routes.common import LARGEST_ID, NO_CONTROLS, Name, ServiceDep, Text, guarded_router
from api.routes.instants import Instant
from api.routes.record_choice import Choice, chosen_record, chosen_with_maydays, sees_fire
from api.search_words import Wanted
from listener.runtime.views import View
from listener.service.service import Service
from listener.service.state import access_log
from listener.service.state.holds import Hold, Holds, fields_of, read_holds
from listener.service.state.incident_records import IncidentRecord, fires
from listener.service.state.record_contents import Contents, gather

router = guarded_router("records", "/api/v1/records")

_ZIP = {"content": {"application/zip": {"schema": {"type": "string", "format": "binary"}}}}


class RecordView(View):
    incident: str
    fire: int | None
    """The ID of its `incident.opened`. Null for a standing incident or a channel."""
    address: str | None
    department: str | None
    channels: list[str]
    since: str
    until: str | None
    """Null while it is open."""
    audio_goes_at: str
    """Unless it is held, retention begins to remove its routine audio then."""


class HoldView(View):
    id: int
    record: RecordView
    by: str
    time: str
    reason: str


class Records(View):
    fires: list[RecordView]
    """The last to be opened comes first."""
    holds: list[HoldView]
    """All of them, whatever is searched for."""


class RecordContents(RecordView):
    transmissions: int
    without_audio: int
    """Of those."""
    maydays: list[int]


class Holding(Choice):
    reason: Text = ""


async def _holds(request: Request) -> Holds:
    holds: Holds = request.app.state.holds
    return holds


HoldsDep = Annotated[Holds, Depends(_holds)]


@router.get("")
def list_records(
    service: ServiceDep,
    caller: CallerDep,
    q: Annotated[str, Query(max_length=200, pattern=NO_CONTROLS, description="Of its name or address.")] = "",
    channel: Annotated[Name | None, Query()] = None,
    since: Annotated[Instant | None, Query(description="Not over by this time.")] = None,
    until: Annotated[Instant | None, Query(description="Opened before this time.")] = None,
    before: Annotated[int, Query(ge=0, le=LARGEST_ID, description="Only those with a lower `fire`.")] = LARGEST_ID,
    limit: Annotated[int, Query(ge=1, le=200)] = 50,
) -> Records:
    """Every incident that was ever opened, and what is held."""
    archive, wanted = service.context.archive, Wanted(q, service.context.setup.profile.words)

    def is_wanted(fire: IncidentRecord) -> bool:
        is_then = (not since or fire.until >= fire.at(since)) and (not until or fire.since < fire.at(until))
        is_named = wanted.is_in(" ".join([fire.title, fire.department or "", *fire.channels]))
        return is_then and is_named and channel in (None, *fire.channels) and (fire.fire or 0) < before

    found = islice((fire for fire in fires(archive) if sees_fire(caller, fire) and is_wanted(fire)), limit)
    holds = [_hold_view(service, hold) for hold in read_holds(archive) if sees_fire(caller, hold.record)]
    return Records(fires=[_view(service, fire) for fire in found], holds=holds[::-1])


@router.post("/holds")
def hold_record(service: ServiceDep, holds: HoldsDep, caller: CallerDep, body: Holding) -> HoldView:
    """Retention then removes none of its audio or transcripts, and no Mayday of it can be deleted.

    An open incident is held as it goes on. It may be sent again.
    """
    return _hold_view(service, holds.put(chosen_record(service, caller, body), caller.name, body.reason))


@router.delete("/holds/{hold_id}", status_code=204)
def release_hold(holds: HoldsDep, caller: CallerDep, hold_id: Annotated[int, Path(ge=0, le=LARGEST_ID)]) -> None:
    """Whatever is past its time is then removed within a minute, unless a Mayday or another hold keeps it."""
    if not holds.release(hold_id, caller.name):
        raise HTTPException(404, "There is no such hold. It may have been released already.")


@router.get("/contents")
def get_record_contents(service: ServiceDep, caller: CallerDep, choice: Annotated[Choice, Query()]) -> RecordContents:
    """What an export would hold. It is refused just as that would be."""
    contents = _contents(service, caller, choice)
    return RecordContents(
        **dict(_view(service, contents.record)),
        transmissions=len(contents.transcript),
        without_audio=sum(spoken.clip is None for spoken in contents.transcript),
        maydays=[record.mayday.id for record in contents.maydays],
    )


@router.get("/export", response_class=Response, responses={200: _ZIP})
def export_record(
    request: Request, service: ServiceDep, caller: CallerDep, choice: Annotated[Choice, Query()]
) -> Response:
    """One zip of every channel's audio at its true times, the transcript, the Maydays and checksums. It is logged."""
    context, contents = service.context, _contents(service, caller, choice)
    record, now = contents.record, service.clock.now()
    export = Export(context.archive, contents, service.configuration.time_zone, caller.name, now)
    since, until = (access_log.site_time(context, record.stamp(at)) for at in (record.since, min(record.until, now)))
    message = f"{caller.name} exported the record of {record.title}, from {since} to {until}."
    context.journal.announce("log.exported", message, record.channels[0], by=caller.name, **fields_of(record))
    headers = {"Content-Disposition": f'attachment; filename="{export.name}"'}
    chunks = _in_turn(export.chunks(), request.app.state.export_turn)
    return StreamingResponse(chunks, media_type="application/zip", headers=headers)


def _contents(service: Service, caller: Caller, choice: Choice) -> Contents:
    contents = gather(service.context.archive, *chosen_with_maydays(service, caller, choice), service.clock.now())
    return (
        replace(contents, events=list(filter(caller.scope.sees_event, contents.events))) if caller.scope else contents
    )


async def _in_turn(chunks: Iterator[bytes], turn: asyncio.Lock) -> AsyncIterator[bytes]:
    """All exports together take one core at most, and one whose reader has stopped holds up no other."""
    while True:
        async with turn:
            chunk = await run_in_threadpool(next, chunks, None)
        if chunk is None:
            return
        if chunk:
            yield chunk


def _view(service: Service, record: IncidentRecord) -> RecordView:
    kept_s = min(service.configuration.retention.audio_hours, 1e6) * 3600
    more = {"fire": record.fire, "department": record.department, "audio_goes_at": record.stamp(record.since + kept_s)}
    return RecordView.model_validate(fields_of(record) | more)


def _hold_view(service: Service, hold: Hold) -> HoldView:
    return HoldView(id=hold.id, record=_view(service, hold.record), by=hold.by, time=hold.time, reason=hold.reason)
