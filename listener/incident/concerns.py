"""Whose commanders a Mayday concerns. Once it concerns an incident it always will, even after that is closed."""

from collections.abc import Iterator, Sequence

from listener.incident.announcements import describe, who_fields
from listener.incident.directory import Directory
from listener.incident.events import EVERYONE, Event
from listener.incident.fires import Fire
from listener.incident.mayday import Mayday
from listener.incident.offers import Offers
from listener.language.identity import Identity


def all_incidents(mayday: Mayday, directory: Directory) -> list[str]:
    """The one to call its own comes first: a fire, if it has any."""
    plans = [directory.plan_of(channel) for channel in mayday.channels]
    fires = [name for name in mayday.incidents if name in directory.fires]
    names = [*fires, *(plan.name for plan in plans if not plan.is_fire), *mayday.incidents]
    return list(dict.fromkeys(names)) or [directory.standing_plan_of(mayday.channels[0]).name]


def by_channel(mayday: Mayday, directory: Directory, offers: Offers, *, is_calling: bool) -> Iterator[str]:
    """The next fire on a channel is not given the last one's Mayday, until its caller calls there again."""
    fires = [directory.fires[name] for name in mayday.incidents if name in directory.fires]
    is_of_an_earlier_fire = bool(fires) and not any(fire.is_open for fire in fires)
    if is_of_an_earlier_fire and not is_calling:
        return
    for channel in mayday.channels:
        if (plan := directory.plan_of(channel)).is_fire:
            yield plan.name
    for channel in mayday.channels:
        for offer in offers.moved_to(channel):
            if offer.at <= max(mayday.call_start, mayday.pressed_at or 0.0):
                yield directory.plan_of(offer.heard_on).name


def own_fires(mayday: Mayday, caller: Identity, directory: Directory, known: Sequence[str]) -> list[Fire]:
    """The caller's, unless the Mayday already concerns one of them. A drill is kept away from a real fire."""
    fires = [] if mayday.drill else directory.fires_of(caller, mayday.channels[0])
    return [] if any(fire.name in known for fire in fires) else fires


def wrong_channel(mayday: Mayday, caller: Identity, channel: str, fire: Fire, now: float) -> Event:
    family, what = ("mayday", "MAYDAY") if mayday.spoken else ("emergency", "EMERGENCY BUTTON")
    message = f"{what} from {describe(caller)} on channel {channel}, which is not a channel of {fire.title}."
    fields = {"mayday": mayday.id, "drill": mayday.drill, "to": list(EVERYONE), **who_fields(caller)}
    fields |= {"incident": fire.name, "address": fire.details.address or None}
    return Event(f"{family}.wrong_channel", now, channel, message, fields)
