"""What a dispatcher does about a `mayday.possible` event: declare it, or dismiss it."""

from typing import Annotated, Any, Literal

from fastapi import Depends, HTTPException, Path, Query

from api.access.auth import CallerDep
from api.routes.common import LARGEST_ID, ServiceDep, guarded_router, record_of
from api.routes.maydays import declared_in
from listener.incident.desk import Desk
from listener.incident.events import Event
from listener.incident.observations import RefusedError, Speech
from listener.runtime.views import MaydayView
from listener.service.service import Service
from listener.service.state.live_desk import with_notes

router = guarded_router("maydays", "/api/v1/possible")


def _possible(service: ServiceDep, event_id: Annotated[int, Path(ge=0, le=LARGEST_ID)]) -> dict[str, Any]:
    for entry in service.journal.after(event_id - 1, 1):
        if (entry.id, entry.type) == (event_id, "mayday.possible"):
            return entry.fields()
    raise HTTPException(404, f"Event {event_id} is no possible Mayday. Give the ID of a `mayday.possible` event.")


PossibleDep = Annotated[dict[str, Any], Depends(_possible)]


@router.post("/{event_id}/declare", status_code=201)
def declare_possible(
    service: ServiceDep,
    caller: CallerDep,
    possible: PossibleDep,
    state: Annotated[
        Literal["undecided"] | None,
        Query(description="As the operator saw it. If it is already declared, that Mayday is then returned."),
    ] = None,
) -> MaydayView:
    """Declare a `mayday.possible` event, even a dismissed one. The Mayday has its time, audio, words and caller."""
    notes = {"possible": possible["id"]} | {key: possible[key] for key in ("words", "start", "end") if key in possible}

    def declared(desk: Desk, now: float) -> list[Event]:
        call = Speech(possible["channel"], possible["start"], possible["end"], possible["words"])
        events = desk.declare(possible["channel"], caller.name, now, call=call)
        return [with_notes([event], notes)[0] if event.type == "mayday.declared" else event for event in events]

    with service.keeper.looking():  # two desks may press at once
        if earlier := _open_mayday_of(service, possible):
            if state is None:
                raise RefusedError(f"It is already declared, as Mayday {earlier.id}.")
            return earlier
        return record_of(service, declared_in(service.keeper.change(declared))).mayday


@router.post("/{event_id}/dismiss", status_code=204)
def dismiss_possible(service: ServiceDep, caller: CallerDep, possible: PossibleDep) -> None:
    """Record that it was no Mayday, which takes its prompt off every desk. Doing so again records nothing."""
    message = f"Dismissed by {caller.name}: {possible['message']}"
    if not _decisions(service, possible, "notice.dismissed"):
        details = {"possible": possible["id"], "by": caller.name}
        service.journal.announce("notice.dismissed", message, possible["channel"], **details)


def _decisions(service: Service, possible: dict[str, Any], kind: str) -> list[dict[str, Any]]:
    later = (entry.fields() for entry in service.journal.published(possible["id"]) if entry.type == kind)
    return [event for event in later if event.get("possible") == possible["id"]]


def _open_mayday_of(service: Service, possible: dict[str, Any]) -> MaydayView | None:
    numbers = {event["mayday"] for event in _decisions(service, possible, "mayday.declared")}
    own = (view for view in service.keeper.maydays.open() if view.id in numbers or view.began_with(possible))
    return next(own, None)
