"""The roster in force, and changing a file, its shift or one seat."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, Self

from fastapi import HTTPException, Path, Query, Request
from pydantic import BaseModel, Field, model_validator
from starlette.concurrency import run_in_threadpool

from api.access.auth import CallerDep
from api.routes.common import LARGEST_ID, NOT_BOOLEAN, Body, Name, ServiceDep, guarded_router
from listener.language.identity import Member
from listener.roster.duty import Seat, find_shift
from listener.roster.lineups import Lineups
from listener.runtime.clock import rfc3339
from listener.service.service import Service
from listener.service.state.rosters import Rosters
from models import WatchdeskError

router = guarded_router("roster")

_FILE = {"required": True, "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}}

Place = Annotated[int, Path(ge=0, le=LARGEST_ID)]
DepartmentQuery = Annotated[Name | None, Query(description="Without one, it is about the site's file.")]


class Members(BaseModel):
    members: list[Member] = Field(description="Those who are on duty, or may be while no shift is chosen.")


class OffDuty(BaseModel):
    place: int
    member: Member


class Department(BaseModel):
    name: str
    members: int
    file: str | None = Field(description="The name of its own file. Null if it is in the site's.")
    needs_a_shift: bool


class RosterView(Members):
    """Of one department; or else of the site's file, but with every department's `members`."""

    department: str | None
    departments: list[Department]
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
def get_roster(service: ServiceDep, caller: CallerDep, department: DepartmentQuery = None) -> RosterView:
    """A viewer who is limited to a department is given that one."""
    with _refusing():
        if caller.limit.department:
            return _view_of_only(service, caller.limit.department)
        return _view(service.rosters.lineups, department)


@router.put("/roster", openapi_extra={"requestBody": _FILE})
async def upload_roster(
    service: ServiceDep,
    caller: CallerDep,
    request: Request,
    name: Annotated[Name, Query()] = "upload",
    department: DepartmentQuery = None,
) -> RosterView:
    """The body is the file itself. A bad one is refused, and the old roster stays.

    A department's file replaces only that department. So does one that names a single department, if there are others.
    """

    def upload(data: bytes) -> RosterView:
        with _refusing():
            lineup = service.rosters.upload(data, name, caller.name, department)
            return _view(service.rosters.lineups, lineup.owner or None)

    return await run_in_threadpool(upload, await request.body())


@router.post("/roster/remove")
def remove_roster(service: ServiceDep, caller: CallerDep, department: Annotated[Name, Query()]) -> RosterView:
    """Remove a department's own file."""
    return _changed(service, None, lambda rosters: rosters.remove(department, caller.name))


@router.post("/roster/reload")
def reload_roster(service: ServiceDep, caller: CallerDep) -> RosterView:
    """Read the configured file again."""
    return _changed(service, None, lambda rosters: rosters.reload(caller.name))


@router.put("/roster/shift")
def choose_shift(
    service: ServiceDep, caller: CallerDep, body: ShiftChoice, department: DepartmentQuery = None
) -> RosterView:
    """Put a shift on duty, until the calendar next changes it."""
    return _changed(service, department, lambda rosters: rosters.choose_shift(body.shift, caller.name, department))


@router.put("/roster/seats/{place}")
def trade_seat(
    service: ServiceDep, caller: CallerDep, place: Place, body: Trade, department: DepartmentQuery = None
) -> RosterView:
    """Put someone else in a seat, until the next change of shift or file. The file is not altered.

    409 if `edition` is old, or no shift is chosen.
    """
    taker, by = body.name or body.member, caller.name
    return _changed(service, department, lambda rosters: rosters.trade(body.edition, place, taker, by, department))


@router.post("/roster/seats/{place}/undo")
def undo_trade(
    service: ServiceDep, caller: CallerDep, place: Place, body: Edition, department: DepartmentQuery = None
) -> RosterView:
    """Put the seat back as the file has it."""
    by = caller.name
    return _changed(service, department, lambda rosters: rosters.undo_trade(body.edition, place, by, department))


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except WatchdeskError as error:
        raise HTTPException(422, str(error)) from error


def _changed(service: Service, department: str | None, change: Callable[[Rosters], None]) -> RosterView:
    with _refusing():
        change(service.rosters)
        return _view(service.rosters.lineups, department)


def _view_of_only(service: Service, department: str) -> RosterView:
    own = service.context.setup.roster.department_named(department)
    lineups = service.rosters.lineups
    view = _view(lineups, own or None)
    if not own:
        lists = ("members", "departments", "seats", "off_duty", "shifts", "warnings")
        return view.model_copy(update={key: [] for key in lists} | {"shift": None, "planned_shift": None})
    lineup, _ = lineups.find(own)
    # A doubt about the file may quote any department's row.
    warnings = [text for text in view.warnings if not (lineup.is_shared and text in lineup.reading.doubts)]
    departments = [each for each in view.departments if each.name == own]
    return view.model_copy(update={"departments": departments, "warnings": warnings})


def _view(lineups: Lineups, asked_for: str | None) -> RosterView:
    lineup, department = lineups.find(asked_for)
    counts, shifts = Counter(member.department for member in lineups.members), lineup.shifts_of(department)

    def is_shown(member: Member) -> bool:
        return department in (None, member.department)

    return RosterView(
        department=department,
        departments=[
            Department(
                name=name,
                members=counts[name],
                file=file.name if file.owner else None,
                needs_a_shift=file.needs_a_shift(name),
            )
            for name, file in lineups.departments.items()
        ],
        members=list(filter(is_shown, lineups.members)),
        seats=[seat for seat in lineup.seats if is_shown(seat.listed)],
        off_duty=[OffDuty(place=place, member=one) for place, one in lineup.off_duty.items() if is_shown(one)],
        shifts=list(shifts),
        shift=lineup.shift_of(department),
        planned_shift=find_shift(lineup.planned, shifts),
        next_change=rfc3339(lineup.tour.end) if lineup.tour else None,
        warnings=lineup.warnings(department) if department else lineups.warnings,
        edition=lineup.edition,
    )
