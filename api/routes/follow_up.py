"""A Mayday's worksheet and checklists."""

from api.access.auth import CallerDep
from api.routes.common import Body, RecordDep, ServiceDep, Text, guarded_router, record_of
from listener.runtime.views import Checklist, Worksheet

router = guarded_router("follow-up")


class Correction(Body):
    value: Text | None
    """Nothing heard later replaces it. "" empties the field, and null goes back to what was heard."""


class Tick(Body):
    done: bool = True


@router.get("/maydays/{mayday_id}/worksheet")
async def get_worksheet(record: RecordDep) -> Worksheet:
    return record.worksheet


@router.put("/maydays/{mayday_id}/worksheet/{field}")
def correct_field(service: ServiceDep, caller: CallerDep, record: RecordDep, field: str, body: Correction) -> Worksheet:
    service.keeper.change(lambda desk, now: desk.correct(record.mayday.id, field, body.value, caller.name, now))
    return record_of(service, record.mayday.id).worksheet


@router.get("/maydays/{mayday_id}/checklist")
async def get_checklist(record: RecordDep) -> Checklist:
    return record.checklist


@router.put("/maydays/{mayday_id}/checklist/{step}")
def tick_step(
    service: ServiceDep, caller: CallerDep, record: RecordDep, step: str, body: Tick | None = None
) -> Checklist:
    done = (body or Tick()).done
    service.keeper.change(lambda desk, now: desk.tick(record.mayday.id, step, caller.name, now, done))
    return record_of(service, record.mayday.id).checklist
