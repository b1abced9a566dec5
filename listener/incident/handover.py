"""What becomes of an incident when its channels are grouped anew.

A Mayday stays with its channel, where its answer will come. Command and the timers stay with their fire, and end with
it, so that a channel which is used again starts a new conversation.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from listener.incident import stored
from listener.incident.board import Board
from listener.incident.follow_up.timekeeper import Timekeeping
from listener.incident.incident import Incident
from listener.incident.ledger import Pages
from listener.incident.plans import IncidentPlan, plan_finder


def parts(
    incidents: Mapping[str, Incident], before: Sequence[IncidentPlan], after: Sequence[IncidentPlan]
) -> Iterator[dict[str, stored.Saved]]:
    """For `stored.take_up`, in this order. Where several have one heir, the last one's Command stands."""
    fires = {plan.name: plan for plan in after if plan.is_fire}
    burning, plan_of = {plan.name for plan in before if plan.is_fire}, plan_finder(after)
    saved = stored.settled(incidents)
    for key, it in saved.items():
        yield {key: replace(it, timekeeping=Timekeeping(), settled=replace(it.settled, settled=Board()))}
    for key in sorted(saved, key=lambda key: _claim(incidents[key])):
        incident, it = incidents[key], saved[key]
        heir = fires.get(incident.plan.name) if incident.plan.is_fire else _heir(incident, plan_of, burning)
        if heir:
            _move_timers(it.timekeeping, heir)
            yield {heir.channels[0]: stored.Saved([], it.timekeeping, Pages(it.settled.settled))}


def renamed(incidents: Mapping[str, Incident], names: Mapping[str, str]) -> dict[str, stored.Saved]:
    """For `stored.take_up`. A Mayday also keeps the former name, under which its earlier traffic is stored."""

    def now(channel: str) -> str:
        return names.get(channel, channel)

    saved = {}
    for key, it in stored.settled(incidents).items():
        for mayday in it.maydays:
            if mayday.channels[0] in names:
                mayday.called_on = mayday.called_on or mayday.channels[0]
            mayday.channels = tuple(dict.fromkeys((*map(now, mayday.channels), *mayday.channels)))
        for timer in filter(None, (it.timekeeping.clock, it.timekeeping.roll_call, *it.timekeeping.on_air)):
            timer.channel = now(timer.channel)
        for row in it.settled.tail.values():
            row.entry = replace(row.entry, channel=now(row.entry.channel))
        saved[key] = replace(it, channels=tuple(map(now, it.channels)))
    return saved


def _claim(incident: Incident) -> tuple[bool, float]:
    holders = incident.ledger.board.conversation.holders
    return bool(incident.live()), max((holder.heard_at for holder in holders), default=0.0)


def _heir(standing: Incident, plan_of: Callable[[str], IncidentPlan], burning: Collection[str]) -> IncidentPlan | None:
    """A new fire takes over what was heard on its channel before it was opened. An older one has its own Command."""
    holders = standing.ledger.board.conversation.holders
    spoken_on = [holder.entry.channel for holder in reversed(holders) if holder.entry]
    own = standing.plan.channels
    heirs = (plan_of(channel) for channel in (*spoken_on, *own) if channel in own)
    return next((plan for plan in heirs if not (plan.is_fire and plan.name in burning)), None)


def _move_timers(timekeeping: Timekeeping, plan: IncidentPlan) -> None:
    for timer in (timekeeping.clock, timekeeping.roll_call, *timekeeping.on_air):
        if timer and timer.channel not in plan.channels:
            timer.channel = (*plan.command_channels, *plan.channels)[0]
