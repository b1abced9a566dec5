"""What the routes share."""

from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Path, Request, Response
from pydantic import BaseModel, ConfigDict, StringConstraints
from starlette.concurrency import run_in_threadpool

from api.auth import CallerDep, who_is_calling
from listener.service.service import Service
from listener.service.views import MaydayRecord

LARGEST_ID = 2**63 - 1  # SQLite's
NO_CONTROLS = r"^[^\x00-\x1f\x7f-\x9f]*$"

Text = Annotated[str, StringConstraints(strip_whitespace=True, max_length=300, pattern=NO_CONTROLS)]
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200, pattern=NO_CONTROLS)]


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)


class Refusal(BaseModel):
    detail: str


class Wav(Response):
    media_type = "audio/wav"


def guarded_router(tag: str, prefix: str = "/api/v1") -> APIRouter:
    reasons = {401: "No valid token", 404: "No such thing", 409: "Not in the present state", 422: "A bad request"}
    reasons[403] = "The role does not allow it, or a cookie came without `X-CSRF-Token`"
    return APIRouter(
        prefix=prefix,
        tags=[tag],
        dependencies=[Depends(who_is_calling)],
        responses={status: {"model": Refusal, "description": reason} for status, reason in reasons.items()},
    )


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


ServiceDep = Annotated[Service, Depends(_service)]


def record_of(service: Service, mayday_id: int) -> MaydayRecord:
    if record := service.keeper.maydays.record(mayday_id):
        return record
    raise HTTPException(404, f"There is no Mayday {mayday_id}.")


async def _visible_record(
    service: ServiceDep, caller: CallerDep, mayday_id: Annotated[int, Path(ge=0, le=LARGEST_ID)]
) -> MaydayRecord:
    record = service.keeper.maydays.at_hand(mayday_id) or await run_in_threadpool(record_of, service, mayday_id)
    if caller.sees(*record.mayday.channels):
        return record
    raise HTTPException(404, f"There is no Mayday {mayday_id}.")


RecordDep = Annotated[MaydayRecord, Depends(_visible_record)]
