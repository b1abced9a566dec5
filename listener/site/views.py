"""The other listeners and their open Maydays, as the API gives them."""

from collections.abc import Collection, Mapping
from datetime import datetime
from typing import Literal

from listener.incident.mayday import State
from listener.incident.thresholds import PAIR_LAG_S
from listener.runtime.clock import Clock, rfc3339
from listener.runtime.views import MaydayView, View, Worksheet
from listener.site.envelope import Drop, Heard
from listener.site.messages import ListenerProblem, Told

LAST_KNOWN_S = 900.0
"""A silent listener's Maydays are shown for this long. Nobody could end them from here."""
_LOUDEST = (State.UNACKNOWLEDGED, State.WAITING, State.ACKNOWLEDGED, State.CLEARED)
_TIMES = ("called_at", "declared_at", "due_at", "acknowledged_at", "dormant_at", "stale_at", "words_awaited_since")

ListenerStatus = Literal["ok", "warning", "fault", "silent"]


class ListenerView(View):
    name: str
    status: ListenerStatus
    """`silent` while nothing comes from it, whether it or the broker is at fault. The rest is then the last known."""
    partner: str | None
    heard_at: str | None
    clock_ahead_s: float | None
    """Of its wall clock over this listener's."""
    channels: list[str]
    problems: list[ListenerProblem]


class SiteMayday(View):
    listener: str
    key: str
    """Names it to that listener."""
    also_at: dict[str, str]
    """The key of its twin, by the name of that listener's partner."""
    reachable: bool
    """False if this is only the last known. One whose deadline has passed since is given as unacknowledged."""
    last_call: float
    """It changes when the caller calls again."""
    mayday: MaydayView
    """With times on this listener's clock. Its number, stretches and audio links are that listener's."""
    worksheet: Worksheet | None


class SiteView(View):
    name: str
    partner: str | None
    connected: bool
    """To the broker."""
    listeners: list[ListenerView]
    """The others."""
    maydays: list[SiteMayday]
    """Those that are open elsewhere. One that a pair holds is given once, and this listener's own are not here."""
    dropped: dict[Drop, int]


def listener_view(name: str, heard: Heard | None, is_alive: bool, clock: Clock) -> ListenerView:
    problems = heard.report.problems if heard else []
    status: ListenerStatus = "fault" if any(it.is_fault for it in problems) else "warning" if problems else "ok"
    return ListenerView(
        name=name,
        status=status if is_alive else "silent",
        partner=heard.report.partner if heard else None,
        heard_at=clock.stamp(heard.alive_at) if heard else None,
        clock_ahead_s=round(heard.ahead_s, 1) if heard else None,
        channels=heard.report.channels if heard else [],
        problems=problems,
    )


def site_maydays(heard: Mapping[str, Heard], alive: Collection[str], now: float) -> list[SiteMayday]:
    """Of two twins, the one whose listener can be reached is shown, and then the louder."""
    every = [
        (name, told, told.view)
        for name, it in heard.items()
        if now - it.alive_at < LAST_KNOWN_S
        for told in it.report.maydays
        if told.view
    ]
    every.sort(key=lambda item: (item[0] not in alive, _LOUDEST.index(item[2].state), not item[2].provisional, item[0]))
    shown, hidden = [], set()
    for name, told, view in every:
        partner, offset_s = heard[name].report.partner, heard[name].offset_s
        is_carried_on = name not in alive and partner in alive and told.twin is not None
        if (name, told.key) in hidden or is_carried_on:
            continue
        theirs = (other for at, other, _ in every if at == partner and (partner, other.key) not in hidden)
        twin = next((it for it in theirs if _are_twins(told, it, offset_s - heard[partner or name].offset_s)), None)
        also_at = {partner: twin.key} if partner and twin else {}
        hidden |= {(name, told.key), *also_at.items()}
        is_due = told.due_at is None or told.due_at + offset_s <= now
        is_overdue = name not in alive and view.state is State.WAITING and is_due
        shown.append(
            SiteMayday(
                listener=name,
                key=told.key,
                also_at=also_at,
                reachable=name in alive,
                last_call=told.raised_at,
                mayday=_restamped(told, heard[name].ahead_s, is_overdue),
                worksheet=told.worksheet,
            )
        )
    return sorted(shown, key=lambda it: it.mayday.called_at)


def _are_twins(one: Told, other: Told, ahead_s: float) -> bool:
    """Until the pair have told each other, by the time of the call. `ahead_s` puts the first's on the other's clock."""
    if one.twin is not None or other.twin is not None or not (one.view and other.view):
        return one.twin == other.number or other.twin == one.number
    first, second = one.view, other.view
    is_together = first.channel == second.channel and abs(first.call.start + ahead_s - second.call.start) <= PAIR_LAG_S
    are_two_members = bool(first.member and second.member) and first.member != second.member
    return is_together and first.is_transmission and second.is_transmission and not are_two_members


def _restamped(told: Told, ahead_s: float, is_overdue: bool) -> MaydayView:
    assert told.view
    times = {name: time for name in _TIMES if (time := getattr(told.view, name))}
    ours = {name: rfc3339(datetime.fromisoformat(time).timestamp() - round(ahead_s, 1)) for name, time in times.items()}
    return told.view.model_copy(update=ours | ({"state": State.UNACKNOWLEDGED} if is_overdue else {}))
