"""Puts what changes at the other listeners into this one's feed, under types of its own.

These events have no `mayday` field, so a client that knows nothing of sites never takes one for a Mayday here.
"""

from collections.abc import Sequence

from listener.incident.events import DISPATCHER, EVERYONE, Event
from listener.incident.mayday import State
from listener.site.views import ListenerView, SiteMayday

_STATES = {State.WAITING: "waiting for Command", State.UNACKNOWLEDGED: "NOT ANSWERED", State.ACKNOWLEDGED: "answered"}


class News:
    def __init__(self) -> None:
        self._maydays: list[SiteMayday] = []
        self._health: dict[str, object] = {}

    def of_maydays(self, maydays: Sequence[SiteMayday], now: float) -> list[Event]:
        events, gone = [], list(self._maydays)
        for it in maydays:
            before = next((old for old in gone if _names(old) & _names(it)), None)
            if before:
                gone.remove(before)
            if before is None or _standing(before) != _standing(it):
                events.append(_event(it, _standing(it)[1], it.mayday.state, now))
        for it in gone:
            ending = ("no longer open", State.CLEARED) if it.reachable else ("no longer shown here", "unknown")
            events.append(_event(it, *ending, now))
        self._maydays = list(maydays)
        return events

    def of_health(self, listeners: Sequence[ListenerView], now: float) -> list[Event]:
        """Silence is this listener's own problem, which its health tells of."""
        events = []
        for it in (listener for listener in listeners if listener.status != "silent"):
            standing = sorted((problem.kind, problem.subject) for problem in it.problems)
            if self._health.get(it.name, []) != standing:
                self._health[it.name] = standing
                worst = max(it.problems, key=lambda problem: problem.is_fault, default=None)
                message = f"At {it.name}: {worst.message if worst else 'all is well.'}"
                problems = [problem.model_dump() for problem in it.problems]
                details = {"owner": it.name, "status": it.status, "problems": problems, "channels": it.channels}
                events.append(Event("site.health", now, "", message, details | {"to": list(DISPATCHER)}))
        return events


def _names(it: SiteMayday) -> set[tuple[str, str]]:
    return {(it.listener, it.key), *it.also_at.items()}


def _standing(it: SiteMayday) -> tuple[object, str]:
    view = it.mayday
    state = "answer not confirmed" if view.provisional else _STATES.get(view.state, view.state)
    return view.member, "stale" if view.stale_at else state


def _event(it: SiteMayday, standing: str, state: str, now: float) -> Event:
    view = it.mayday
    what = "Mayday" if view.spoken else "Emergency button"
    message = f"{'DRILL: ' * view.drill}{what} from {view.who} on channel {view.channel}, at {it.listener}: {standing}."
    about = {"owner": it.listener, "key": it.key, "also_at": it.also_at, "state": state, "who": view.who}
    return Event("site.mayday", now, view.channel, message, about | {"drill": view.drill, "to": list(EVERYONE)})
