"""What a roster file would change, before it is put in force."""

from collections.abc import Iterator
from typing import Annotated

from fastapi import HTTPException, Query, Request
from pydantic import Field
from starlette.concurrency import run_in_threadpool

from api.routes.common import Name, ServiceDep, guarded_router
from api.routes.roster import DepartmentQuery, Members
from listener.config.validation import shown, suggestion
from listener.language.departments import department_key
from listener.language.identity import Member
from listener.roster.lineup import Lineup
from listener.roster.lineups import Lineups
from listener.service.state.rosters import Rosters
from models import WatchdeskError

router = guarded_router("roster")

_FILE = {"content": {"application/octet-stream": {}}, "required": True}


class Preview(Members):
    department: str | None = Field(description="The one whose file it would be. Null for the site's.")
    added: list[Member]
    removed: list[Member]
    off_duty: list[Member]
    left_out: list[str] = Field(description="Each row that gave no member, and why.")
    warnings: list[str] = Field(description="What could leave a caller unnamed, or name the wrong one.")


@router.post("/roster", openapi_extra={"requestBody": _FILE})
async def preview_roster(
    service: ServiceDep, request: Request, name: Annotated[Name, Query()] = "upload", department: DepartmentQuery = None
) -> Preview:
    """Reads the file in the body as `PUT` would, and changes nothing."""
    return await run_in_threadpool(_preview, await request.body(), name, department, service.rosters)


def _preview(data: bytes, name: str, department: str | None, rosters: Rosters) -> Preview:
    try:
        lineups, after = rosters.lineups, rosters.preview(data, name, department)
    except WatchdeskError as error:
        raise HTTPException(422, str(error)) from error
    old, new = set(lineups.members), set(lineups.with_file(after).members)
    return Preview(
        department=after.owner or None,
        members=list(after.members),
        added=[member for member in after.members if member not in old],
        removed=[member for member in lineups.members if member not in new],
        off_duty=list(after.off_duty.values()),
        left_out=list(after.reading.left_out),
        warnings=[*_surprises(lineups, after), *after.warnings()],
    )


def _surprises(lineups: Lineups, after: Lineup) -> Iterator[str]:
    """What it would do that the lists of members do not make plain."""
    if after.owner and lineups.departments and after.owner not in lineups.departments:
        known = suggestion(after.owner, list(lineups.departments)[:20])
        yield f"{shown(after.owner)} would be a new department, and replace none. To replace one: {known}"
    before = lineups.own.get(department_key(after.owner)) if after.owner else lineups.site
    if undone := before and len(before.trades) - len(after.trades):
        yield f"It undoes {undone} {'change' if undone == 1 else 'changes'} of seat."
