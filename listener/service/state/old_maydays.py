"""Reopening a Mayday that is long over. Its record is history by then, so a new Mayday carries on from it."""

from collections.abc import Iterable
from datetime import datetime

from listener.incident.desk import Desk
from listener.incident.events import Event
from listener.incident.observations import Action, RefusedError
from listener.runtime.context import Context
from listener.runtime.views import MaydayView
from listener.service.state.live_desk import DeskKeeper, with_notes
from listener.store.rows import Entry

OLD_AFTER_S = 6 * 3600.0


def is_old(context: Context, mayday: MaydayView) -> bool:
    if mayday.cleared_at is None:
        return False
    now = datetime.fromisoformat(context.clock.stamp(context.clock.now()))
    return (now - datetime.fromisoformat(mayday.cleared_at)).total_seconds() > OLD_AFTER_S


def successor_of(context: Context, keeper: DeskKeeper, old: MaydayView) -> int | None:
    """The open Mayday that carries on from it."""
    logged = [entry for view in keeper.maydays.open() for entry in context.archive.moves_of(view.id, "declared")]
    return _successor_among([*logged, *context.journal.published(0)], keeper, old)


def declare_again(context: Context, keeper: DeskKeeper, old: MaydayView, by: str) -> int:
    """Returns the new one's number. While that is open, doing so again changes nothing."""
    if old.drill:
        raise RefusedError("That drill is long over. Start a new one.")

    def declared(desk: Desk, now: float) -> list[Event]:
        first, *rest = desk.declare(old.channel, by, now)
        if old.member and first.mayday:
            rest += desk.act(Action("identify", first.mayday, by, old.member), now)
        return [*with_notes([first], {"reopens": old.id}), *rest]

    if successor := successor_of(context, keeper, old):
        return successor
    with keeper.looking():  # two desks may press at once
        return _successor_among(context.journal.published(0), keeper, old) or keeper.change(declared)[0].mayday or 0


def _successor_among(entries: Iterable[Entry], keeper: DeskKeeper, old: MaydayView) -> int | None:
    still_open = {view.id for view in keeper.maydays.open()}
    for event in (entry.fields() for entry in entries if entry.type == "mayday.declared"):
        if event.get("reopens") == old.id and event["mayday"] in still_open:
            return int(event["mayday"])
    return None
