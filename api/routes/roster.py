"""The roster in force, and changing it at shift change."""

from collections.abc import Callable, Sequence
from typing import Annotated

from fastapi import HTTPException, Query, Request
from pydantic import BaseModel
from starlette.concurrency import run_in_threadpool

from api.access.auth import CallerDep
from api.routes.common import Name, ServiceDep, guarded_router
from listener.language.identity import Member
from models import WatchdeskError

router = guarded_router("roster")

_FILE = {"required": True, "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}}


class Members(BaseModel):
    members: list[Member]


@router.get("/roster")
def get_roster(service: ServiceDep) -> Members:
    return Members(members=list(service.context.setup.roster.members))


@router.put("/roster", openapi_extra={"requestBody": _FILE})
async def upload_roster(
    service: ServiceDep, caller: CallerDep, request: Request, name: Annotated[Name, Query()] = "upload"
) -> Members:
    """The body is the file itself. A bad one is refused, and the old roster stays."""
    data = await request.body()
    return await run_in_threadpool(_changed, lambda: service.rosters.upload(data, name, caller.name))


@router.post("/roster/reload")
def reload_roster(service: ServiceDep, caller: CallerDep) -> Members:
    """Read the configured file again."""
    return _changed(lambda: service.rosters.reload(caller.name))


def _changed(change: Callable[[], Sequence[Member]]) -> Members:
    try:
        return Members(members=list(change()))
    except WatchdeskError as error:
        raise HTTPException(422, str(error)) from error
