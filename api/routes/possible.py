"""What a dispatcher does about a `mayday.possible` event: declare it, or dismiss it."""

from typing import Annotated, Any

from fastapi import Depends, HTTPException, Path

from api.access.auth import CallerDep
from api.routes.common import LARGEST_ID, ServiceDep, guarded_router, record_of
from api.routes.maydays import declared_in
from listener.incident.desk import Desk
from listener.incident.events import Event
from listener.incident.observations import RefusedError, Speech
from listener.runtime.views import MaydayView
from listener.service.state.live_desk import with_notes

router = guarded_router("maydays", "/api/v1/possible")


def _possible(service: ServiceDep, event_id: Annotated[int, Path(ge=0, le=LARGEST_ID)]) -> dict[str, Any]:
    for entry in service.journal.after(event_id - 1, 1):
        if (entry.id, entry.type) == (event_id, "mayday.possible"):
            return entry.fields()
    raise HTTPException(404, f"Event {event_id} is no possible Mayday. Give the ID of a `mayday.possible` event.")


PossibleDep = Annotated[dict[str, Any], Depends(_possible)]


@router.post("/{event_id}/declare", status_code=201)
def declare_possible(service: ServiceDep, caller: CallerDep, possible: PossibleDep) -> MaydayView:
    """Declare a `mayday.possible` event, even a dismissed one. The Mayday has its time, audio, words and caller."""
    notes = {"possible": possible["id"]} | {key: possible[key] for key in ("words", "start", "end") if key in possible}

    def declared(desk: Desk, now: float) -> list[Event]:
        for entry in service.journal.published(possible["id"]):  # two desks may press at once
            if entry.type == "mayday.declared" and entry.fields().get("possible") == possible["id"]:
                earlier = desk.mayday(entry.fields()["mayday"])
                if earlier and earlier.is_open:
                    raise RefusedError(f"It is already declared, as Mayday {earlier.id}.")
        call = Speech(possible["channel"], possible["start"], possible["end"], possible["words"])
        events = desk.declare(possible["channel"], caller.name, now, call=call)
        return [with_notes([event], notes)[0] if event.type == "mayday.declared" else event for event in events]

    return record_of(service, declared_in(service.keeper.change(declared))).mayday


@router.post("/{event_id}/dismiss", status_code=204)
def dismiss_possible(service: ServiceDep, caller: CallerDep, possible: PossibleDep) -> None:
    """Record that it was no Mayday, which takes its prompt off every desk."""
    message = f"Dismissed by {caller.name}: {possible['message']}"
    service.journal.announce("notice.dismissed", message, possible["channel"], possible=possible["id"], by=caller.name)
