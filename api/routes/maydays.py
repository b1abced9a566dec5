"""Maydays, and what an operator does to them."""

from typing import Annotated, Literal

from fastapi import Depends, HTTPException, Query, Request
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel

from api.access.auth import Caller, CallerDep
from api.access.roles import Role
from api.routes.common import (
    LARGEST_ID,
    NOT_BOOLEAN,
    Body,
    Name,
    RecordDep,
    ServiceDep,
    Text,
    guarded_router,
    record_of,
)
from listener.incident.desk import Desk
from listener.incident.events import Event
from listener.incident.mayday import State
from listener.incident.observations import Action
from listener.incident.shown import NOT_SAID, Shown
from listener.language.identity import Member
from listener.runtime.views import MaydayRecord, MaydayView
from listener.service.service import Service
from listener.service.state.old_maydays import declare_again, is_old, successor_of

router = guarded_router("maydays")


class Maydays(BaseModel):
    maydays: list[MaydayView]


class Declaration(Body):
    channel: Name | None = None
    """May be left out where there is only one."""


class Joining(Body):
    mayday: Annotated[int, NOT_BOOLEAN]
    """The other one."""


class Naming(Body):
    """A member of the roster, by as much as it takes to single one out; or anyone else, by all that is known."""

    last_name: Name
    unit: Text | None = None
    first_name: Text = ""
    rank: Text = ""
    radio_id: Annotated[int, NOT_BOOLEAN] | None = None
    seat: Text = ""
    call_sign: Text = ""
    shift: Text = ""
    on_duty: bool | None = None
    department: Text = ""
    """With these, a member can be sent back just as the API gave them."""


async def _shown(
    state: Annotated[
        State | None,
        Query(description="The `state` that the operator saw. What is already so is then done, and not refused."),
    ] = None,
    last_call: Annotated[
        float | None,
        Query(allow_inf_nan=False, description="The `last_call` that the operator saw. A later call is not quieted."),
    ] = None,
) -> Shown:
    return Shown(state, last_call)


ShownDep = Annotated[Shown, Depends(_shown)]


async def _meant(service: ServiceDep, caller: CallerDep, record: RecordDep, shown: ShownDep) -> MaydayRecord:
    """An action that names no state is for the Mayday as it now stands, which for an old one may be its successor."""
    if shown == NOT_SAID and is_old(service.context, record.mayday):
        number = await run_in_threadpool(successor_of, service.context, service.keeper, record.mayday)
        successor = number and service.keeper.maydays.at_hand(number)
        if successor and caller.sees_mayday(successor.mayday):
            return successor
    return record


MeantDep = Annotated[MaydayRecord, Depends(_meant)]


@router.get("/maydays")
def list_maydays(
    service: ServiceDep,
    caller: CallerDep,
    is_open: Annotated[bool | None, Query(alias="open")] = None,
    before: Annotated[int, Query(ge=0, le=LARGEST_ID, description="Only those with a lower ID.")] = LARGEST_ID,
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
) -> Maydays:
    """The newest first."""
    found: list[MaydayView] = []
    while len(found) < limit and (page := service.keeper.maydays.newest(is_open, before, max(limit, 100))):
        found += [view for view in page if caller.sees_mayday(view)]
        before = page[-1].id
    return Maydays(maydays=found[:limit])


@router.post("/maydays", status_code=201)
def declare(service: ServiceDep, caller: CallerDep, body: Declaration | None = None) -> MaydayView:
    """A Mayday that an operator heard and Watchdesk did not. One that a commander declares counts as answered."""
    channel = (body and body.channel) or next(iter(caller.channels), None) or service.default_channel()
    _require_channel(caller, channel)
    as_command = caller.role is Role.COMMANDER
    events = service.keeper.change(lambda desk, now: desk.declare(channel, caller.name, now, as_command=as_command))
    return record_of(service, declared_in(events)).mayday


def declared_in(events: list[Event]) -> int:
    return next(event.mayday for event in events if event.type == "mayday.declared") or 0


@router.get("/maydays/{mayday_id}")
async def get_mayday(record: RecordDep) -> MaydayView:
    return record.mayday


@router.delete("/maydays/{mayday_id}", status_code=204)
def delete_mayday(request: Request, service: ServiceDep, caller: CallerDep, record: RecordDep) -> None:
    """Only a cleared one. Its events, mark and fixture go at once; its transcripts and audio become routine traffic."""
    mayday = record.mayday

    def delete(desk: Desk, now: float) -> list[Event]:
        service.keeper.maydays.delete(desk, mayday.id)
        message = f"Mayday {mayday.id} was deleted by {caller.name}."
        return [Event("log.deleted", now, mayday.channel, message, {"deleted": mayday.id, "by": caller.name})]

    service.keeper.change(delete)
    request.app.state.fixtures.forget(mayday.id)


@router.post("/maydays/{mayday_id}/seen")
def mark_seen(service: ServiceDep, caller: CallerDep, record: MeantDep, shown: ShownDep) -> MaydayView:
    """Record who has seen the alert. That is no answer, so it goes on escalating, unless it is dormant."""
    service.keeper.mark_seen(record.mayday, caller.name, caller.role.value, shown)
    return record_of(service, record.mayday.id).mayday


@router.post("/maydays/{mayday_id}/acknowledge")
def acknowledge(service: ServiceDep, caller: CallerDep, record: MeantDep, shown: ShownDep) -> MaydayView:
    """Record that Command has answered."""
    return _act(service, caller, record, "acknowledge", shown)


@router.post("/maydays/{mayday_id}/confirm")
def confirm(service: ServiceDep, caller: CallerDep, record: MeantDep, shown: ShownDep) -> MaydayView:
    """The answer that was assumed to be Command's was Command's."""
    return _act(service, caller, record, "confirm", shown)


@router.post("/maydays/{mayday_id}/deny")
def deny(service: ServiceDep, caller: CallerDep, record: MeantDep, shown: ShownDep) -> MaydayView:
    """It was not. The alarm goes off at once."""
    return _act(service, caller, record, "deny", shown)


@router.post("/maydays/{mayday_id}/clear")
def clear(service: ServiceDep, caller: CallerDep, record: MeantDep, shown: ShownDep) -> MaydayView:
    """End it."""
    return _act(service, caller, record, "clear", shown)


@router.post("/maydays/{mayday_id}/false-alarm")
def false_alarm(service: ServiceDep, caller: CallerDep, record: MeantDep, shown: ShownDep) -> MaydayView:
    """End it as a false alarm, or dismiss an accidental button press."""
    return _act(service, caller, record, "false_alarm", shown)


@router.post("/maydays/{mayday_id}/reopen")
def reopen(service: ServiceDep, caller: CallerDep, record: MeantDep, shown: ShownDep) -> MaydayView:
    """Undo an answer, an ending or a merge.

    One that ended over 6 hours ago keeps its record, and a new Mayday is declared and returned. While that is open,
    an action on the old one that has no `state` or `last_call` goes to the new one.
    """
    means_the_ending = shown.state is State.CLEARED or (shown.state is None and not record.mayday.drill)
    if means_the_ending and is_old(service.context, record.mayday):
        return record_of(service, declare_again(service.context, service.keeper, record.mayday, caller.name)).mayday
    return _act(service, caller, record, "reopen", shown)


@router.post("/maydays/{mayday_id}/identify")
def identify(service: ServiceDep, caller: CallerDep, record: RecordDep, body: Naming) -> MaydayView:
    """Say who the caller is. Someone off the roster needs a `unit`. Nothing heard later changes that."""
    return _act(service, caller, record, "identify", NOT_SAID, member_named(service, body))


@router.post("/maydays/{mayday_id}/join")
def join(service: ServiceDep, caller: CallerDep, record: MeantDep, shown: ShownDep, body: Joining) -> MaydayView:
    """It and another open Mayday of its incident are one caller's. Returns the one that is kept, in the louder state.

    Reopening the other parts them again.
    """
    action = Action("join", record.mayday.id, caller.name, other=body.mayday)
    service.keeper.change(lambda desk, now: desk.act(action, now, shown))
    view = record_of(service, record.mayday.id).mayday
    return view if view.merged_into is None else record_of(service, view.merged_into).mayday


def member_named(service: Service, body: Naming) -> Member:
    given = {key: str(value).casefold() for key, value in body.model_dump().items() if value}
    fitting = [
        member
        for member in service.context.setup.roster.members
        if all(str(getattr(member, key)).casefold() == value for key, value in given.items())
    ]
    if len(fitting) > 1:
        raise HTTPException(
            422, f"That could be {' or '.join(map(str, fitting[:5]))}. Give the unit, department or first name."
        )
    if not (fitting or body.unit):
        raise HTTPException(422, f"The roster has no such {body.last_name}. For someone who is not on it, give a unit.")
    return fitting[0] if fitting else Member(**body.model_dump(exclude_none=True))


def _require_channel(caller: Caller, channel: str) -> None:
    if not caller.sees(channel):
        raise HTTPException(403, f"This token is limited to {caller.limit}, and does not see that.")


def _act(
    service: Service,
    caller: Caller,
    record: MaydayRecord,
    kind: Literal["acknowledge", "clear", "false_alarm", "reopen", "identify", "confirm", "deny"],
    shown: Shown,
    member: Member | None = None,
) -> MaydayView:
    action = Action(kind, record.mayday.id, caller.name, member)
    service.keeper.change(lambda desk, now: desk.act(action, now, shown))
    return record_of(service, record.mayday.id).mayday
