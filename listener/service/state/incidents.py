"""Keeps the fires and the radio's offers, and holds the desk and `context.directory` to them.

Call whatever takes a desk inside `DeskKeeper.change`, which then calls `follow` and stores the outcome.
"""

import secrets
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from listener.alerts.alert import DRILL_CHANNEL
from listener.incident import offers as offering
from listener.incident.desk import Desk
from listener.incident.directory import Commander, Directory, TypedUnits
from listener.incident.events import Event
from listener.incident.fires import HEARD_STEP_S, Details, Fire
from listener.incident.observations import Observation, RefusedError, Speech
from listener.incident.offers import Offer
from listener.incident.profile import Profile
from listener.language import channel_moves
from listener.language.call_signs import call_sign_in
from listener.runtime.context import Context
from listener.service.state.audiences import Audiences
from listener.service.state.saved_incidents import SavedIncidents, size_of
from listener.store.writer import Write

_SHARED_BYTES = 128 * 1024
_SHARED_CLOSED = 50
_MOST_WORDS = 400  # characters
_MOST_MOVES = 3
"""Channels that one order's words may fit."""


class Incidents:
    def __init__(self, context: Context) -> None:
        self._context, self._saved = context, SavedIncidents(context)
        self.fires, self.offers = self._saved.fires, self._saved.offers
        self._audiences = Audiences(context, self.offers)
        self._standing = context.configuration.plans
        self._started_at = context.clock.now()
        self._shared: tuple[Mapping[str, Fire], list[Fire]] = {}, []
        self.channel_names: Callable[[], Mapping[str, Sequence[str]]] = dict
        """Every channel, with the names that it may go by on the air."""
        self.renames: Callable[[Iterable[str]], Mapping[str, str]] = lambda channels: {}
        """The present name of each of these that has another."""
        context.directory = Directory(self._standing, context.directory.units, self.fires.by_name)

    def put(self, desk: Desk, name: str, details: Details, by: str, now: float, take_over: bool) -> list[Event]:
        before = self.fires.by_name
        return self.fires.put(name, details, by, now, take_over=take_over) + self._take_effect(desk, before, now)

    def close(self, desk: Desk, name: str, by: str, now: float) -> list[Event]:
        before = self.fires.by_name
        return self.fires.close(name, by, now) + self._take_effect(desk, before, now)

    def take(self, desk: Desk, theirs: Sequence[Fire], partner: str, offset_s: float, now: float) -> list[Event]:
        before = self.fires.by_name
        events = self.fires.take(theirs, offset_s, now)
        events = [replace(event, details={**event.details, "via": partner}) for event in events]
        return events + self._take_effect(desk, before, now)

    def shared(self) -> list[Fire]:
        """For a partner: the open ones, and then the latest to close, as far as they leave room for the Maydays."""
        fires, room = self.fires.by_name, _SHARED_BYTES
        if self._shared[0] is not fires:
            told = []
            for fire in sorted(fires.values(), key=lambda fire: (not fire.is_open, -fire.changed_at)):
                if fire.closed != "quiet" and (room := room - size_of(fire)) >= 0:
                    told.append(fire)
            self._shared = fires, told[: sum(fire.is_open for fire in told) + _SHARED_CLOSED]
        return self._shared[1]

    def accept(
        self, desk: Desk, offer: Offer, name: str, details: Details, by: str, now: float, take_over: bool
    ) -> list[Event]:
        before = self.fires.by_name
        events = self.fires.put(name, details, by, now, take_over=take_over)
        events += self.offers.end(lambda each: each is offer, "accepted", now, by=by)
        return events + self._take_effect(desk, before, now)

    def dismiss(self, offer: Offer, by: str, now: float) -> list[Event]:
        return self.offers.end(lambda each: each is offer, "dismissed", now, by=by)

    def follow_renames(self, desk: Desk, now: float) -> list[Event]:
        """Call it before any deadline is looked at, or that alert would go out under a name that reaches nobody."""
        held = (channel for fire in self.fires.current() for channel in fire.details.channels)
        names = self.renames([*held, *desk.channels()])
        return self._rename(desk, names, now) if names else []

    def _rename(self, desk: Desk, names: Mapping[str, str], now: float) -> list[Event]:
        def renamed(channels: tuple[str, ...]) -> tuple[str, ...]:
            return tuple(dict.fromkeys(names.get(channel, channel) for channel in channels))

        before, events = self.fires.by_name, []
        self.offers.standing = tuple(
            replace(it, heard_on=names.get(it.heard_on, it.heard_on), channel=names.get(it.channel, it.channel))
            for it in self.offers.standing
        )
        for name in [fire.name for fire in self.fires.current()]:
            fire = self.fires.by_name[name]
            it = fire.details
            channels, command_channels, added = map(renamed, (it.channels, it.command_channels, it.added))
            it = replace(it, channels=channels, command_channels=command_channels, added=added)
            if fire.is_open:
                events += self.fires.put(name, it, fire.by, now, take_over=True)
            else:
                self.fires.update(replace(fire, details=it))
        desk.rename_channels(names, Directory(self._standing, self._context.directory.units, self.fires.by_name).plans)
        return events + self._take_effect(desk, before, now)

    def follow_configuration(self, desk: Desk) -> None:
        self._standing = self._context.configuration.plans
        self._rearrange(desk, self._context.setup.profile)

    def hear(self, desk: Desk, observation: Observation, now: float) -> list[Event]:
        self._audiences.radios.hear(observation)
        plan = self._context.directory.plan_of(observation.channel)
        if plan.is_fire and now - (fire := self.fires.by_name[plan.name]).heard_at > HEARD_STEP_S:
            self.fires.update(replace(fire, heard_at=now))
        if isinstance(observation, Speech) and channel_moves.may_be_a_move(observation.text):
            return self._offer_moves(desk, observation, now)
        return []

    def follow(self, desk: Desk, events: list[Event], now: float) -> None:
        """After each change to the desk. It adds to `events`, and to what they say."""
        for change in [event for event in events if event.type == "command.changed"]:
            events += self._follow_command(desk, change, now)
        self.publish_directory(desk, now)
        self._audiences.follow(desk, events, now)
        events += self._review(desk, now)
        for place, event in enumerate(events):
            if event.type == "incident.closed":
                events[place] = _with_open_maydays(event, desk)

    def writes(self) -> list[Write]:
        return self._saved.writes()

    def _take_effect(self, desk: Desk, before: Mapping[str, Fire], now: float) -> list[Event]:
        if self.fires.by_name is before:
            return []
        self._end_those_that_are_over(desk, now)
        changed = [fire for fire in self.fires.by_name.values() if fire is not before.get(fire.name)]
        events = self._drop_outdated_offers(before, changed, now)
        self._rearrange(desk, desk.profile)
        for fire in (fire for fire in changed if fire.is_open):
            old, command = before.get(fire.name), fire.details.command
            is_new = old is None or old.has_ended
            if command and (is_new or (old and old.details.command != command)):
                self.fires.update(replace(fire, holder=command))
                if call_sign_in(command, desk.roster.vocabulary):
                    events += desk.set_holder(fire.name, command, fire.by, now)
            elif is_new and (holder := desk.holder(fire.name, now)):
                self.fires.update(replace(fire, holder=holder.call_sign.text))
        return events + desk.advance(now)

    def _drop_outdated_offers(self, before: Mapping[str, Fire], changed: Sequence[Fire], now: float) -> list[Event]:
        """A move ends when its fire leaves the channel that it was heard on, or a fire is given the new one."""

        def held(fire: Fire | None) -> set[str]:
            return set(fire.details.channels) if fire and not fire.has_ended else set()

        gained = {channel for fire in changed for channel in held(fire) - held(before.get(fire.name))}
        lost = {channel for fire in changed for channel in held(before.get(fire.name)) - held(fire)}
        return self.offers.end(lambda offer: offer.channel in gained or offer.heard_on in lost, "lapsed", now)

    def _end_those_that_are_over(self, desk: Desk, now: float) -> None:
        for fire in (fire for fire in self.fires.current() if not fire.is_open):
            if not any(mayday.is_live and fire.name in mayday.incidents for mayday in desk.maydays()):
                self.fires.update(replace(fire, ended_at=now))

    def _review(self, desk: Desk, now: float) -> list[Event]:
        before, events = self.fires.by_name, []
        quiet_s = 3600 * self._context.configuration.limits.incident_quiet_hours + HEARD_STEP_S
        has_listened = now - self._started_at > HEARD_STEP_S  # a fire may have burned on while Watchdesk was down
        for fire in self.fires.current():
            is_quiet = fire.is_open and has_listened and now - fire.heard_at > quiet_s
            if is_quiet and not _open_maydays(desk, fire.name):
                events += self.fires.close(fire.name, "Watchdesk", now, "quiet")
        self._end_those_that_are_over(desk, now)
        events += self._take_effect(desk, before, now)
        held = self._context.directory.held
        return events + self.offers.end(
            lambda offer: now - offer.at > offering.LASTS_S and offer.heard_on not in held, "lapsed", now
        )

    def _rearrange(self, desk: Desk, profile: Profile) -> None:
        old = self._context.directory
        self._context.directory = directory = Directory(self._standing, old.units, self.fires.by_name, old.commanders)
        desk.rearrange(profile, directory.plans)

    def publish_directory(self, desk: Desk, now: float) -> None:
        old = self._context.directory
        commanders = {name: Commander(it.call_sign.text, it.since) for name, it in desk.standing_holders(now).items()}
        units = old.units if old.units.roster is desk.roster else TypedUnits(desk.roster)
        if old.fires is not self.fires.by_name or old.commanders != commanders or old.units is not units:
            self._context.directory = directory = Directory(self._standing, units, self.fires.by_name, commanders)
            desk.rearrange(desk.profile, directory.plans)

    def _follow_command(self, desk: Desk, change: Event, now: float) -> list[Event]:
        plan, holder = self._context.directory.plan_of(change.channel), desk.holder(change.channel, now)
        if plan.is_fire:
            if holder:
                self.fires.update(replace(self.fires.by_name[plan.name], holder=holder.call_sign.text))
            return []
        if holder is None:
            return self.offers.end(lambda offer: offer.heard_on in plan.channels, "lapsed", now)
        if not (words := change.details.get("words")) or change.channel == DRILL_CHANNEL:
            return []
        events = self.offers.end(lambda offer: offer.kind == "open" and offer.channel in plan.channels, "lapsed", now)
        name = self.free_name(channel_moves.name_of_fire(holder.fire, words) if holder.fire else plan.name)
        offer = _offer("open", change.channel, change.channel, words, now)
        return events + self.offers.make(replace(offer, name=name, command=holder.call_sign.text), name, now)

    def _offer_moves(self, desk: Desk, speech: Speech, now: float) -> list[Event]:
        plan = self._context.directory.plan_of(speech.channel)
        is_at_work = plan.is_fire or desk.holder(speech.channel, now) or desk.callers(speech.channel)
        if not (is_at_work or channel_moves.speaks_for_a_fire(speech.text)) or now - speech.end > offering.LASTS_S:
            return []
        events = []
        for channel in channel_moves.channels_moved_to(speech.text, speech.channel, self.channel_names())[:_MOST_MOVES]:
            is_known = any(offer.heard_on in plan.channels for offer in self.offers.moved_to(channel))
            if channel not in plan.channels and not is_known:
                offer = _offer("add_channel", speech.channel, channel, speech.text, speech.start)
                events += self.offers.make(offer, plan.name, now)
        return events

    def is_standing(self, name: str) -> bool:
        return name in self.channel_names() or any(plan.name == name for plan in self._standing)

    def free_name(self, wanted: str) -> str:
        """One that no incident has, or lately had."""
        name = f"{wanted} fire" if self.is_standing(wanted) else wanted
        names = (name if number == 1 else f"{name} {number}" for number in range(1, len(self.fires.by_name) + 3))
        return next(name for name in names if name not in self.fires.by_name)

    def refuse_a_standing_name(self, name: str) -> None:
        fire = self.fires.by_name.get(name)
        if not (fire and fire.is_open) and self.is_standing(name):
            raise RefusedError(f"{name} is a channel or a standing incident, which neither opens nor closes.")


def _offer(kind: offering.Kind, heard_on: str, channel: str, words: str, at: float) -> Offer:
    return Offer(
        id=secrets.token_hex(6), kind=kind, heard_on=heard_on, channel=channel, words=words[:_MOST_WORDS], at=at
    )


def _open_maydays(desk: Desk, name: str) -> list[int]:
    return [mayday.id for mayday in desk.maydays() if mayday.is_open and name in mayday.incidents]


def _with_open_maydays(closed: Event, desk: Desk) -> Event:
    numbers = _open_maydays(desk, closed.details["incident"])
    note = " A Mayday of it is still open, and its commander goes on hearing of that." if numbers else ""
    return replace(closed, message=closed.message + note, details={**closed.details, "open_maydays": numbers})
