"""The radio check."""

from typing import Annotated

from fastapi import Depends, Request
from pydantic import StrictBool

from api.access.auth import CallerDep
from api.routes.common import Body, Name, guarded_router
from listener.runtime.views import View
from listener.service.monitor.radio_check import RadioCheck, RadioChecks

router = guarded_router("radio check")


class CheckRequest(Body):
    channel: Name


class Reminder(Body):
    each_shift: StrictBool


class Checking(View):
    phrase: str | None
    each_shift: bool
    due: bool
    latest: RadioCheck | None


async def _checks(request: Request) -> RadioChecks:
    checks: RadioChecks = request.app.state.radio_checks
    return checks


ChecksDep = Annotated[RadioChecks, Depends(_checks)]


@router.get("/radio-check")
async def get_radio_check(checks: ChecksDep) -> Checking:
    """The one that is running, or else the last, and whether another is due."""
    return Checking(phrase=checks.phrase, each_shift=checks.each_shift, due=checks.is_due, latest=checks.latest)


@router.post("/radio-check", status_code=201)
def start_radio_check(checks: ChecksDep, caller: CallerDep, body: CheckRequest) -> RadioCheck:
    """Then key a radio on that channel, and say the drill phrase three times."""
    return checks.start(body.channel, caller.name)


@router.post("/radio-check/stop")
def stop_radio_check(checks: ChecksDep, caller: CallerDep) -> RadioCheck:
    return checks.stop(caller.name)


@router.put("/radio-check/reminder", status_code=204)
def ask_for_radio_checks(checks: ChecksDep, caller: CallerDep, body: Reminder) -> None:
    """Whether the console asks for one each shift."""
    checks.ask_each_shift(body.each_shift, caller.name)
