"""What the radio suggests to the desk: to open a fire where Command was established, or to add a channel to one."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal

from listener.incident.events import DISPATCHER, Event

MAX_OFFERS = 200
"""The oldest lapses first, and a move only when no other is left."""
LASTS_S = 4 * 3600.0
"""Unless it is a fire's move, which stands until the fire ends."""

Kind = Literal["open", "add_channel"]
Ending = Literal["accepted", "dismissed", "lapsed"]


@dataclass(frozen=True, kw_only=True)
class Offer:
    id: str
    kind: Kind
    heard_on: str
    channel: str
    """The one to open a fire on, or to add."""
    name: str = ""
    """For the fire that would be opened."""
    command: str = ""
    words: str
    at: float

    def sentence(self, incident: str) -> str:
        if self.kind == "open":
            return f"{self.command} has Command on {self.channel}, where no incident is open. Open {self.name}?"
        return f"{incident} seems to have moved to {self.channel}, so a Mayday there reaches its commander. Add it?"


class Offers:
    def __init__(self, offers: Iterable[Offer] = ()) -> None:
        self.standing = tuple(offers)
        """Replaced whole, never changed."""

    def make(self, offer: Offer, incident: str, now: float) -> list[Event]:
        self.standing += (offer,)
        details = {"offer": offer.id, "kind": offer.kind, "name": incident, "offered_channel": offer.channel}
        fields = details | {"words": offer.words, "to": list(DISPATCHER)}
        surplus = sorted(self.standing, key=lambda each: each.kind == "add_channel")[:-MAX_OFFERS]
        made = Event("incident.offered", now, offer.heard_on, offer.sentence(incident), fields)
        return [made, *self.end(lambda each: each in surplus, "lapsed", now)]

    def end(self, is_over: Callable[[Offer], bool], reason: Ending, now: float, **details: str) -> list[Event]:
        events = []
        for offer in filter(is_over, self.standing):
            self.standing = tuple(each for each in self.standing if each is not offer)
            what = "to open an incident on" if offer.kind == "open" else "to add"
            message = f"The offer {what} {offer.channel} {'has' if reason == 'lapsed' else 'was'} {reason}."
            fields = {"offer": offer.id, "reason": reason, **details}
            events.append(Event("incident.offer_ended", now, offer.heard_on, message, fields))
        return events

    def moved_to(self, channel: str) -> list[Offer]:
        return [offer for offer in self.standing if offer.kind == "add_channel" and offer.channel == channel]
