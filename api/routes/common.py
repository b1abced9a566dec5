"""What the routes share."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, HTTPException, Path, Request, Response
from pydantic import BaseModel, BeforeValidator, ConfigDict, StringConstraints
from starlette.concurrency import run_in_threadpool

from api.access.auth import CallerDep, who_is_calling
from listener.runtime.views import MaydayRecord
from listener.service.service import Service

LARGEST_ID = 2**63 - 1  # SQLite's
NO_CONTROLS = r"^[^\x00-\x1f\x7f-\x9f]*$"

Text = Annotated[str, StringConstraints(strip_whitespace=True, max_length=300, pattern=NO_CONTROLS)]
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200, pattern=NO_CONTROLS)]


def _no_truth_value(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("give a number, not true or false")
    return value


NOT_BOOLEAN = BeforeValidator(_no_truth_value)
"""Otherwise `true` is read as 1, and names whoever has radio 1."""


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)


class Refusal(BaseModel):
    detail: str


class Wav(Response):
    media_type = "audio/wav"


WAV_ROUTE: dict[str, Any] = {
    "response_class": Response,  # with `Wav`, the schema would call its refusals audio too
    "responses": {200: {"content": {Wav.media_type: {"schema": {"type": "string", "format": "binary"}}}}},
}
BAD_BODY = {400: "The body is not text", 413: "The body is too large", 422: "A bad request"}


def refusals(reasons: dict[int, str]) -> dict[int | str, dict[str, Any]]:
    return {status: {"model": Refusal, "description": reason} for status, reason in sorted(reasons.items())}


def guarded_router(tag: str, prefix: str = "/api/v1") -> APIRouter:
    reasons = {
        401: "No valid token",
        403: "The role does not allow it, or a cookie came without `X-CSRF-Token`",
        404: "No such thing",
        409: "Not in the present state",
        503: "The log cannot be read",
    }
    return APIRouter(
        prefix=prefix,
        tags=[tag],
        dependencies=[Depends(who_is_calling)],
        responses=refusals(reasons | BAD_BODY),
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
    if caller.sees_mayday(record.mayday):
        return record
    raise HTTPException(404, f"There is no Mayday {mayday_id}.")


RecordDep = Annotated[MaydayRecord, Depends(_visible_record)]
