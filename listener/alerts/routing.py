"""Which routes an alert takes."""

from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase

from listener.alerts.alert import Alert
from listener.config.alert_settings import AlertSettings, Route
from listener.config.configuration import IncidentSettings

_SPOKEN_ALARMS = ("mayday.declared", "mayday.unacknowledged")
_ALARMS = (*_SPOKEN_ALARMS, "emergency.button")
_HEARING = ("hearing.lost", "hearing.restored")
_PROMPTS = tuple(f"{family}.unconfirmed" for family in ("mayday", "emergency"))


class Routing:
    def __init__(self, settings: AlertSettings, incidents: Sequence[IncidentSettings]) -> None:
        self.settings = settings
        self._routes = [route for route in settings.routes if not route.standby]
        self._chains = {route.name: settings.chain(route) for route in settings.routes}
        self.channels = {
            route.name: {
                *route.channels,
                *(c for plan in incidents if plan.name in route.channels for c in plan.channels),
            }
            for route in settings.routes
        }
        """By route. Empty means all."""
        carriers = (route for route in self._routes if _takes(route, [*_SPOKEN_ALARMS, "alert.unseen"]))
        self.urgent = {contact.name for route in carriers for contact in self._chains[route.name]}
        """The routes by which someone would learn of a Mayday."""
        self.tells_of_hearing = any("ic" in route.roles and _takes(route, _HEARING) for route in self._routes)

    def first(self, alert: Alert, also_on: Iterable[str] = ()) -> list[str]:
        """`also_on`: the other channels of its Mayday, such as that of a call which was merged into it."""
        channels = {*alert.channels, *also_on}
        return [
            route.name
            for route in self._routes
            if _takes(route, [alert.type])
            and self._covers(route, channels)
            and _is_addressed(route, alert)
            and _may_have(route, alert)
        ]

    def among(self, names: Iterable[str], alert: Alert) -> list[str]:
        """Those of these routes that still exist, and may have it."""
        return [name for name in names if name in self._chains and _may_have(self._chains[name][0], alert)]

    def following(self, names: Iterable[str], alert: Alert) -> list[str]:
        """Of the routes that follow its Mayday. A question goes only to those whom it asks, but news goes to all."""
        routes = (self._chains[name][0] for name in self.among(names, alert))
        return [route.name for route in routes if alert.move != "unconfirmed" or _is_addressed(route, alert)]

    def after(self, route: str, alert: Alert) -> str | None:
        """The next contact, for an alert that is addressed to someone."""
        following = self._chains[route][1:] if alert.fields.get("to") else []
        return next((contact.name for contact in following if _may_have(contact, alert)), None)

    def contacts(self, channels: set[str], drill: bool, unconfirmed: bool = False) -> list[list[str]]:
        """Who is told in each round while a Mayday on these channels stays unseen."""
        rounds: list[list[str]] = []
        alarms = (*_ALARMS, *(_PROMPTS if unconfirmed else ()))
        for route in self._routes:
            if self._covers(route, channels) and _takes(route, [*alarms, "alert.unseen"]):
                chain = self._chains[route.name][1 if _takes(route, alarms) else 0 :]
                for number, contact in enumerate(contact for contact in chain if contact.drills or not drill):
                    if number == len(rounds):
                        rounds.append([])
                    if contact.name not in rounds[number]:
                        rounds[number].append(contact.name)
        return rounds

    def _covers(self, route: Route, channels: set[str]) -> bool:
        return not (route.channels and channels) or bool(self.channels[route.name] & channels)


def _takes(route: Route, types: Iterable[str]) -> bool:
    """Whoever is told that a Mayday has no answer is also told that it may have none."""
    kinds = {kind for given in types for kind in (given, given.replace(".unconfirmed", ".unacknowledged"))}
    return any(fnmatchcase(kind, pattern) for kind in kinds for pattern in route.types)


def _is_addressed(route: Route, alert: Alert) -> bool:
    told = alert.fields.get("to")
    return not told or any(role in told for role in route.roles)


def _may_have(route: Route, alert: Alert) -> bool:
    """A route is not told of its own failure: that news would only come once it is stale."""
    return (route.drills or not alert.is_drill) and alert.fields.get("route") != route.name
