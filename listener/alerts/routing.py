"""Which routes an alert takes."""

from collections.abc import Callable, Iterable, Sequence
from fnmatch import fnmatchcase

from listener.alerts.alert import Alert
from listener.config.alert_settings import AlertSettings, Route
from listener.config.configuration import IncidentSettings
from listener.incident.directory import Directory

_SPOKEN_ALARMS = ("mayday.declared", "mayday.unacknowledged")
_ALARMS = (*_SPOKEN_ALARMS, "emergency.button")
_FIRST_ALARMS = {"mayday.wrong_channel": "mayday.declared", "emergency.wrong_channel": "emergency.button"}
"""To the caller's own commander, the one is the other."""
_HEARING = ("hearing.lost", "hearing.restored")
_PROMPTS = tuple(f"{family}.unconfirmed" for family in ("mayday", "emergency"))


class Routing:
    def __init__(
        self, settings: AlertSettings, incidents: Sequence[IncidentSettings], directory: Callable[[], Directory]
    ) -> None:
        """`incidents` are the standing ones."""
        self.settings, self._directory = settings, directory
        self._routes = [route for route in settings.routes if not route.standby]
        self._chains = {route.name: settings.chain(route) for route in settings.routes}
        self.channels = {
            route.name: {
                *route.channels,
                *(c for plan in incidents if plan.name in route.channels for c in plan.channels),
            }
            for route in settings.routes
        }
        """By route. Empty means all, or those of its units' incidents."""
        self._carriers = [route for route in self._routes if _takes(route, [*_SPOKEN_ALARMS, "alert.unseen"])]
        self.urgent = {contact.name for route in self._carriers for contact in self._chains[route.name]}
        """The routes by which someone would learn of a Mayday."""
        self.tells_of_hearing = any("ic" in route.roles and _takes(route, _HEARING) for route in self._routes)

    def first(self, alert: Alert, also_on: Iterable[str] = ()) -> list[str]:
        """`also_on`: the other channels of its Mayday, such as that of a call which was merged into it."""
        channels = {*alert.channels, *also_on}
        return [
            route.name
            for route in self._routes
            if (_takes(route, [alert.type]) or _sounds_for_its_commander(route, alert))
            and self._covers(route, channels, alert.incidents or self._incidents_at(alert))
            and _is_addressed(route, alert)
            and _may_have(route, alert)
        ]

    def to_commanders(self, incident: str, channels: Iterable[str]) -> list[str]:
        """The routes that would bring a commander a Mayday of this incident."""
        routes = (route for route in self._routes if "ic" in route.roles and _takes(route, _SPOKEN_ALARMS))
        return [route.name for route in routes if self._covers(route, set(channels), [incident])]

    def uncarried(self, channels: Iterable[str], working: set[str]) -> set[str]:
        """Those on which a Mayday would take none of these routes, first or as a next contact."""
        left, plan_of = set(channels), self._directory().plan_of
        for route in self._carriers:
            if any(contact.name in working for contact in self._chains[route.name]):
                left = {channel for channel in left if not self._covers(route, {channel}, [plan_of(channel).name])}
        return left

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

    def contacts(
        self, channels: set[str], incidents: Sequence[str], drill: bool, unconfirmed: bool = False
    ) -> list[list[str]]:
        """Who is told in each round while a Mayday on these channels stays unseen."""
        rounds: list[list[str]] = []
        alarms = (*_ALARMS, *(_PROMPTS if unconfirmed else ()))
        for route in self._routes:
            if self._covers(route, channels, incidents) and _takes(route, [*alarms, "alert.unseen"]):
                chain = self._chains[route.name][1 if _takes(route, alarms) else 0 :]
                for number, contact in enumerate(contact for contact in chain if contact.drills or not drill):
                    if number == len(rounds):
                        rounds.append([])
                    if contact.name not in rounds[number]:
                        rounds[number].append(contact.name)
        return rounds

    def _incidents_at(self, alert: Alert) -> list[str]:
        if alert.type.startswith("incident."):  # one that has closed holds no channel
            return [alert.fields["incident"]]
        return [self._directory().plan_of(channel).name for channel in alert.channels]

    def _covers(self, route: Route, channels: set[str], incidents: Sequence[str]) -> bool:
        if not (channels and (route.channels or route.units)):
            return True
        directory, places = self._directory(), set(channels)
        for name in incidents:
            # A route for one channel follows its fire, or a move, to the next. Within a standing incident it does not.
            own = directory.channels_of(name)
            if name in directory.fires or channels.isdisjoint(own):
                places |= {name, *own}
        has_a_unit_there = any(not directory.with_unit(unit).isdisjoint(incidents) for unit in route.units)
        return has_a_unit_there or bool(self.channels[route.name] & places)


def _takes(route: Route, types: Iterable[str]) -> bool:
    """Whoever is told that a Mayday has no answer is also told that it may have none."""
    kinds = {kind for given in types for kind in (given, given.replace(".unconfirmed", ".unacknowledged"))}
    kinds |= {_FIRST_ALARMS[kind] for kind in kinds if kind in _FIRST_ALARMS}
    return any(fnmatchcase(kind, pattern) for kind in kinds for pattern in route.types)


def _sounds_for_its_commander(route: Route, alert: Alert) -> bool:
    """A locked phone shows no page, so such a notice takes each commander's route that has not chosen its events."""
    return "ic" in alert.fields.get("sounds", ()) and "ic" in route.roles and not route.events


def _is_addressed(route: Route, alert: Alert) -> bool:
    told = alert.fields.get("to")
    return not told or any(role in told for role in route.roles)


def _may_have(route: Route, alert: Alert) -> bool:
    """A route is not told of its own failure: that news would only come once it is stale."""
    return (route.drills or not alert.is_drill) and alert.fields.get("route") != route.name
