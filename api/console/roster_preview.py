"""What a roster file would change, before it is put in force."""

from typing import Annotated

from fastapi import HTTPException, Query, Request
from pydantic import Field
from starlette.concurrency import run_in_threadpool

from api.routes.common import Name, ServiceDep, guarded_router
from api.routes.roster import Members
from listener.hearing.setup import Setup
from listener.language.identity import Member
from listener.roster.check import warnings_for
from listener.roster.loading import parse_roster
from models import WatchdeskError

router = guarded_router("roster")

_FILE = {"content": {"application/octet-stream": {}}, "required": True}


class Preview(Members):
    added: list[Member]
    removed: list[Member]
    left_out: list[str] = Field(description="Each row that gave no member, and why.")
    warnings: list[str] = Field(description="What could leave a caller unnamed, or name the wrong one.")


@router.post("/roster", openapi_extra={"requestBody": _FILE})
async def preview_roster(service: ServiceDep, request: Request, name: Annotated[Name, Query()] = "upload") -> Preview:
    """Reads the file in the body as `PUT` would, and changes nothing."""
    return await run_in_threadpool(_preview, await request.body(), name, service.context.setup)


def _preview(data: bytes, name: str, setup: Setup) -> Preview:
    try:
        reading = parse_roster(data, name)
    except WatchdeskError as error:
        raise HTTPException(422, str(error)) from error
    if not reading.members:
        raise HTTPException(422, f"The roster {name} lists nobody. Add its members.")
    old, new = set(setup.roster.members), set(reading.members)
    return Preview(
        members=list(reading.members),
        added=[member for member in reading.members if member not in old],
        removed=[member for member in setup.roster.members if member not in new],
        left_out=list(reading.left_out),
        warnings=warnings_for(reading.members, setup.profile.words),
    )
