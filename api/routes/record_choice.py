"""Which incident's record a request means, and how much of it the caller may have."""

from typing import Annotated

from fastapi import HTTPException
from pydantic import Field

from api.access.auth import Caller
from api.routes.common import LARGEST_ID, Body, Name
from api.routes.instants import Instant
from listener.config.validation import shown
from listener.runtime.views import MaydayRecord
from listener.service.service import Service
from listener.service.state.incident_records import IncidentRecord, fires, maydays_of, with_calls
from listener.store.rows import OPEN_ENDED, Span
from listener.store.site import was_heard

MAX_DAYS = 31
_YEAR_2000 = "2000-01-01"


class Choice(Body):
    incident: Name
    """One that was opened, a standing one, or a channel."""
    fire: Annotated[int, Field(ge=0, le=LARGEST_ID)] | None = None
    """As `records` lists it, where a name has been used again. Unless given, the latest."""
    since: Instant | None = None
    until: Instant | None = None
    """They take the place of its opening and its close. A standing incident or a channel needs both."""


def sees_fire(caller: Caller, fire: IncidentRecord) -> bool:
    """An earlier fire of the same name was over before the caller's began."""
    scope = caller.scope
    return scope is None or (fire.name in scope.incidents and fire.until > scope.incidents[fire.name])


def chosen_record(service: Service, caller: Caller, choice: Choice) -> IncidentRecord:
    return _between(service, caller, _whole(service, caller, choice), choice)


def chosen_with_maydays(service: Service, caller: Caller, choice: Choice) -> tuple[IncidentRecord, list[MaydayRecord]]:
    def maydays(record: IncidentRecord) -> list[MaydayRecord]:
        found = maydays_of(service.context.archive, record, service.clock.now())
        return [each for each in found if caller.sees_mayday(each.mayday)]

    record = _whole(service, caller, choice)
    if record.fire is not None:
        record = with_calls(record, [each.mayday for each in maydays(record)])
    record = _between(service, caller, record, choice)
    return record, maydays(record)


def _whole(service: Service, caller: Caller, choice: Choice) -> IncidentRecord:
    for fire in fires(service.context.archive):
        if fire.name == choice.incident and choice.fire in (None, fire.fire) and sees_fire(caller, fire):
            return fire
    if choice.fire is None and (record := _standing(service, caller, choice)):
        return record
    raise HTTPException(404, f"There is no incident or channel {shown(choice.incident)} in the record.")


def _standing(service: Service, caller: Caller, choice: Choice) -> IncidentRecord | None:
    name, directory = choice.incident, service.context.directory
    plan = next((plan for plan in directory.standing if plan.name == name), None)
    if not (plan or name in service.channel_names() or was_heard(service.configuration.data, name)):
        return None
    open_maydays, spans = service.keeper.maydays.open(), []
    for channel in plan.channels if plan else (name,):
        since = caller.scope.hears_since(channel, directory, open_maydays) if caller.scope else 0.0
        if since is not None:
            spans.append(Span(channel, max(since, 0.0), OPEN_ENDED))
    if not spans:
        return None
    if not (choice.since and choice.until):
        raise HTTPException(422, f"{shown(name)} neither opens nor closes, so give a start and an end.")
    department = (plan.department or None) if plan else None
    return IncidentRecord(name, tuple(spans), round(service.clock.lead, 1), department=department)


def _between(service: Service, caller: Caller, record: IncidentRecord, choice: Choice) -> IncidentRecord:
    if not (choice.since or choice.until):
        return record
    now = service.clock.now()
    since = record.at(choice.since) if choice.since else record.since
    until = record.at(choice.until) if choice.until else record.until
    if (choice.since or _YEAR_2000) < _YEAR_2000 or not since < min(until, now):
        raise HTTPException(422, "The start must be in the past, and before the end.")
    if (now if until == OPEN_ENDED else until) - since > MAX_DAYS * 86400:
        raise HTTPException(422, f"That is over the limit of {MAX_DAYS} days. Take it in parts.")
    if caller.scope:  # what came before or after may be another department's
        since, until = max(since, record.since), min(until, record.until)
    if not (record := record.between(since, until)).spans:
        raise HTTPException(404, "The incident has nothing between those times.")
    return record
