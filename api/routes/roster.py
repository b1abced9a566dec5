"""The roster in force, and changing its file, its shift or one seat."""

from collections.abc import Callable
from typing import Annotated, Self

from fastapi import HTTPException, Path, Query, Request
from pydantic import BaseModel, Field, model_validator
from starlette.concurrency import run_in_threadpool

from api.access.auth import CallerDep
from api.routes.common import LARGEST_ID, NOT_BOOLEAN, Body, Name, ServiceDep, guarded_router
from listener.language.identity import Member
from listener.roster.duty import Seat, find_shift
from listener.roster.lineup import Lineup
from listener.runtime.clock import rfc3339
from listener.service.service import Service
from models import WatchdeskError

router = guarded_router("roster")

_FILE = {"required": True, "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}}

Place = Annotated[int, Path(ge=0, le=LARGEST_ID)]


class Members(BaseModel):
    members: list[Member] = Field(description="Those who are on duty, or may be while no shift is chosen.")


class OffDuty(BaseModel):
    place: int
    member: Member


class RosterView(Members):
    seats: list[Seat] = Field(description="Of the shift on duty, with the open ones.")
    off_duty: list[OffDuty]
    shifts: list[str]
    shift: str | None
    planned_shift: str | None = Field(description="The one that the calendar or the configuration gives.")
    next_change: str | None = Field(description="When the calendar next changes the shift.")
    warnings: list[str] = Field(description="What could leave a caller unnamed, or name the wrong one.")
    edition: str = Field(description="Changes with the file and the shift. A change of seat must quote it.")


class ShiftChoice(Body):
    shift: Name | None
    """Null gives the choice back to the calendar or the configuration."""


class Edition(Body):
    edition: Name


class Trade(Edition):
    member: Annotated[int, Field(ge=0), NOT_BOOLEAN] | None = None
    """The `place` of whoever takes the seat."""
    name: Name | None = None
    """For someone who is not in the file. With neither, the seat is left open."""

    @model_validator(mode="after")
    def _is_one_person(self) -> Self:
        if self.member is not None and self.name:
            raise ValueError("give member or name, not both")
        return self


@router.get("/roster")
def get_roster(service: ServiceDep) -> RosterView:
    return _view(service.rosters.lineup)


@router.put("/roster", openapi_extra={"requestBody": _FILE})
async def upload_roster(
    service: ServiceDep, caller: CallerDep, request: Request, name: Annotated[Name, Query()] = "upload"
) -> RosterView:
    """The body is the file itself. A bad one is refused, and the old roster stays."""
    data = await request.body()
    return await run_in_threadpool(_changed, service, lambda: service.rosters.upload(data, name, caller.name))


@router.post("/roster/reload")
def reload_roster(service: ServiceDep, caller: CallerDep) -> RosterView:
    """Read the configured file again."""
    return _changed(service, lambda: service.rosters.reload(caller.name))


@router.put("/roster/shift")
def choose_shift(service: ServiceDep, caller: CallerDep, body: ShiftChoice) -> RosterView:
    """Put a shift on duty, until the calendar next changes it."""
    return _changed(service, lambda: service.rosters.choose_shift(body.shift, caller.name))


@router.put("/roster/seats/{place}")
def trade_seat(service: ServiceDep, caller: CallerDep, place: Place, body: Trade) -> RosterView:
    """Put someone else in a seat, until the next change of shift or file. The file is not altered.

    409 if `edition` is old, or no shift is chosen.
    """
    return _changed(service, lambda: service.rosters.trade(body.edition, place, body.name or body.member, caller.name))


@router.post("/roster/seats/{place}/undo")
def undo_trade(service: ServiceDep, caller: CallerDep, place: Place, body: Edition) -> RosterView:
    """Put the seat back as the file has it."""
    return _changed(service, lambda: service.rosters.undo_trade(body.edition, place, caller.name))


def _changed(service: Service, change: Callable[[], object]) -> RosterView:
    try:
        change()
    except WatchdeskError as error:
        raise HTTPException(422, str(error)) from error
    return _view(service.rosters.lineup)


def _view(lineup: Lineup) -> RosterView:
    return RosterView(
        members=list(lineup.members),
        seats=lineup.seats,
        off_duty=[OffDuty(place=place, member=member) for place, member in lineup.off_duty.items()],
        shifts=list(lineup.reading.shifts),
        shift=lineup.shift,
        planned_shift=find_shift(lineup.planned, lineup.reading.shifts),
        next_change=rfc3339(lineup.tour.end) if lineup.tour else None,
        warnings=lineup.warnings,
        edition=lineup.edition,
    )
