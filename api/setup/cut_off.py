"""A change from a page takes along whatever refers to a channel, and is refused if it would leave anyone behind."""

from collections.abc import Iterable

from api.access.gate import places_in
from api.setup.configuration_file import Draft
from listener.config.configuration import Configuration
from listener.config.validation import shown
from listener.service.service import Service
from listener.service.state.channel_layout import Moves
from models import WatchdeskError


def follow_moves(draft: Draft, service: Service, wanted: Configuration) -> None:
    """Writes the new names into the file's incidents and routes."""
    names = service.names.now
    moves, incidents = _moves(service, wanted), {incident.name for incident in wanted.incidents}

    def put(place: str, name: str, key: str, listed: Iterable[str], kept: Iterable[str] = ()) -> None:
        moved: list[str] = []
        for given in listed:
            channels = (now for channel in names.of(given) for now in moves.get(channel) or (channel,))
            moved += [given] if given in kept else list(channels) or [given]
        if moved != list(listed):
            draft.put(place, name, {key: list(dict.fromkeys(moved))}, is_new=False)

    for incident in wanted.incidents:
        put("incidents", incident.name, "channels", incident.channels)
        put("incidents", incident.name, "command_channels", incident.command_channels)
    for route in wanted.alerts.routes:
        put("alerts.routes", route.name, "channels", route.channels, incidents)


def check_nobody_is_cut_off(service: Service, wanted: Configuration) -> None:
    """Whoever is tied to a name that nothing has would silently be told of no Mayday."""
    running, moves = service.configuration, _moves(service, wanted)
    after = service.names.now.under(wanted)
    wanted, standing = after.in_force(wanted), {incident.name for incident in wanted.incidents}
    gone = {name for name in places_in(running) if after.of(name) == (name,)} - {*places_in(wanted), *after.present}
    gone |= {name for name, now in moves.items() if not now}
    # Unlike the file, these cannot be told that a name now stands for two channels, or for another radio.
    parted = {name for name, now in moves.items() if len(now) > 1 or name in after.present}
    for token, place in service.names.devices():
        if place not in standing and not (gone | parted).isdisjoint(service.names.now.of(place)):
            _refuse(f"The token or device {shown(token)} is limited to", place, "Revoke it")
    for fire in service.keeper.incidents.fires.current():
        for channel in (gone | parted).intersection(fire.details.channels):
            _refuse(f"The open incident {shown(fire.name)} is on", channel, "Take the channel off it")
    for route in wanted.alerts.routes:
        for place in gone.intersection(route.channels) - standing:
            _refuse(f"The route {shown(route.name)} is limited to", place, "Change it")
    for incident in wanted.incidents:
        for channel in gone.intersection(incident.channels):
            _refuse(f"The incident {shown(incident.name)} has", channel, "Change it")


def _moves(service: Service, wanted: Configuration) -> Moves:
    layout = service.names.now.layout
    return layout.moves_to(layout.under(wanted))


def _refuse(who: str, place: str, remedy: str) -> None:
    raise WatchdeskError(f"{who} {shown(place)}, and would miss its Maydays. {remedy} first.")
