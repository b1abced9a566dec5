"""Reopening a Mayday that is long over. Its record is history by then, so a new Mayday carries on from it."""

from datetime import datetime

from listener.incident.desk import Desk
from listener.incident.events import Event
from listener.incident.observations import Action, RefusedError
from listener.runtime.context import Context
from listener.runtime.views import MaydayView
from listener.service.state.live_desk import DeskKeeper, with_notes

OLD_AFTER_S = 6 * 3600.0


def is_old(context: Context, mayday: MaydayView) -> bool:
    if mayday.cleared_at is None:
        return False
    now = datetime.fromisoformat(context.clock.stamp(context.clock.now()))
    return (now - datetime.fromisoformat(mayday.cleared_at)).total_seconds() > OLD_AFTER_S


def declare_again(context: Context, keeper: DeskKeeper, old: MaydayView, by: str) -> int:
    """Returns the new one's number. While that is open, doing so again changes nothing."""
    if old.drill:
        raise RefusedError("That drill is long over. Start a new one.")

    def declared(desk: Desk, now: float) -> list[Event]:
        first, *rest = desk.declare(old.channel, by, now)
        if old.member and first.mayday:
            rest += desk.act(Action("identify", first.mayday, by, old.member), now)
        return [*with_notes([first], {"reopens": old.id}), *rest]

    with keeper.looking():  # two desks may press at once
        still_open = {view.id for view in keeper.maydays.open()}
        for event in (entry.fields() for entry in context.journal.published(0) if entry.type == "mayday.declared"):
            if event.get("reopens") == old.id and event["mayday"] in still_open:
                return int(event["mayday"])
        return keeper.change(declared)[0].mayday or 0
