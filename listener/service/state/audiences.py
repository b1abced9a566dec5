"""After each change to the desk: brings each Mayday to every commander whom it concerns."""

from dataclasses import asdict, replace

from listener.incident import concerns
from listener.incident.desk import Desk
from listener.incident.directory import Directory
from listener.incident.events import Event
from listener.incident.mayday import Mayday
from listener.incident.offers import Offer, Offers
from listener.incident.same_caller import with_radio
from listener.language.identity import Identity
from listener.runtime.context import Context
from listener.service.state.keyed_radios import KeyedRadios

_CALLS = ("mayday.declared", "mayday.repeated", "emergency.button", "emergency.repeated")


class Audiences:
    def __init__(self, context: Context, offers: Offers) -> None:
        self._context, self._offers = context, offers
        self.radios = KeyedRadios()
        self._followed: tuple[Directory | None, tuple[Offer, ...]] = None, ()

    def follow(self, desk: Desk, events: list[Event], now: float) -> None:
        """It adds to `events`, and to what they say."""
        numbers = {event.mayday for event in events if event.mayday is not None}
        if self._followed != (present := (self._context.directory, self._offers.standing)):
            self._followed = present
            numbers |= {mayday.id for mayday in desk.maydays() if mayday.is_open}
        self._inherit(desk, events, now)
        calling = {event.mayday for event in events if event.type in _CALLS}
        for mayday in filter(None, map(desk.mayday, sorted(numbers))):
            sender = self._name_the_radio(mayday, events)
            events += self._concern(desk, mayday, mayday.identity or sender, mayday.id in calling, now)
            if merged := desk.bring_home(mayday.id, now):
                self._inherit(desk, merged, now)
                events += merged

    def _concern(self, desk: Desk, mayday: Mayday, caller: Identity, is_calling: bool, now: float) -> list[Event]:
        directory, names, strayed_from = self._context.directory, list(mayday.incidents), []
        if mayday.is_live or is_calling:
            names += concerns.by_channel(mayday, directory, self._offers, is_calling=is_calling)
            strayed_from = concerns.own_fires(mayday, caller, directory, names)
            strayed_from = [fire for fire in strayed_from if is_calling or fire.opened_at <= mayday.declared_at]
        desk.concern(mayday.id, [*names, *(fire.name for fire in strayed_from)])
        return [concerns.wrong_channel(mayday, caller, mayday.channels[0], fire, now) for fire in strayed_from]

    def _inherit(self, desk: Desk, events: list[Event], now: float) -> None:
        """Where one Mayday gives way to another, that one concerns all whom it did."""
        for event in list(events):
            extra = desk.mayday(event.mayday or 0)
            kept = desk.mayday(event.details.get("merged_into") or event.details.get("joined_to") or 0)
            if not (extra and kept):
                continue
            for name in set(kept.incidents) ^ set(extra.incidents):
                fire = self._context.directory.fires.get(name)
                stray = extra if name in kept.incidents else kept
                if fire and not fire.has_ended and self._is_home(desk, kept, name, stray):
                    events.append(concerns.wrong_channel(kept, kept.identity, stray.channels[0], fire, now))
            desk.concern(kept.id, [*kept.incidents, *extra.incidents])

    def _is_home(self, desk: Desk, kept: Mayday, name: str, stray: Mayday) -> bool:
        home = desk.plan_holding(kept.id)
        return home.name == name and stray.channels[0] not in home.channels

    def _name_the_radio(self, mayday: Mayday, events: list[Event]) -> Identity:
        """In the first alert, long before any words. It names no caller yet, since radios get swapped."""
        channel = mayday.channels[0]
        radio_id = self.radios.radio_of(channel, mayday.first_call_start)
        firsts = (place for place, it in enumerate(events) if (it.type, it.mayday) == ("mayday.declared", mayday.id))
        place = next(firsts, None)
        if place is None or radio_id is None or {"by", "missed_call"} & events[place].details.keys():
            return Identity()
        directory, event = self._context.directory, events[place]
        sender = with_radio(Identity(), radio_id, directory.plan_of(channel).roster_from(directory.units.roster))
        whose = f"the radio of {sender.member}" if sender.member else f"radio {radio_id}"
        fields = {"radio_id": radio_id, "radio_holder": asdict(sender.member) if sender.member else None}
        events[place] = replace(event, message=f"{event.message} From {whose}.", details={**event.details, **fields})
        return sender
