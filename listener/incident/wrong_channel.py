"""A member of a fire who calls on a channel that is not the fire's has one Mayday, and it is kept with their fire."""

from collections.abc import Collection
from dataclasses import replace

from listener.incident import moves
from listener.incident.entries import Said
from listener.incident.events import Event
from listener.incident.incident import Incident
from listener.incident.mayday import Mayday
from listener.incident.same_caller import is_one_person, with_radio
from listener.language.identity import Identity


def is_surely_one(first: Identity, second: Identity) -> bool:
    """Two fires may each have a Smith, so a name that was only heard is not enough."""
    by_roster = first.member is not None and first.member == second.member
    by_radio = first.radio_id is not None and first.radio_id == second.radio_id
    return (by_roster or by_radio) and is_one_person(first, second)


def fire_of(said: Said, incidents: Collection[Incident]) -> Incident | None:
    """The fire whose caller these words are from or for, if that caller has strayed to this channel."""
    if said.text is None or said.heard_by:
        return None  # a call sounds where it is heard, before anyone knows whose it is
    for fire in (each for each in incidents if each.plan.is_fire and said.channel not in each.plan.channels):
        for mayday in (each for each in fire.live() if said.channel in each.channels):
            if is_surely_one(mayday.identity, with_radio(said.identity, said.radio_id, fire.setting.roster)):
                return fire
    return None


def twin_elsewhere(mayday: Mayday, own: Incident, incidents: Collection[Incident]) -> Mayday | None:
    """The same caller's other live Mayday, where one of the two is on a fire."""
    if not mayday.is_live or mayday.is_parted or mayday.drill:
        return None
    for other in (each for each in incidents if each is not own and (own.plan.is_fire or each.plan.is_fire)):
        for twin in other.live():
            is_alike = (twin.spoken or mayday.spoken) and not (twin.is_parted or twin.drill)
            if is_alike and is_surely_one(twin.identity, mayday.identity):
                return twin
    return None


def unite(one: tuple[Incident, Mayday], other: tuple[Incident, Mayday], now: float) -> list[Event]:
    """In the caller's own fire. Both ledgers are settled, since neither could be decided again without the other."""

    def claim(pair: tuple[Incident, Mayday]) -> tuple[bool, bool, bool, float]:
        incident, mayday = pair
        has_strayed = len(mayday.incidents) > 1
        return incident.plan.is_fire, not has_strayed, mayday.spoken, -mayday.first_call_start

    (away, mayday), (home, _) = sorted((one, other), key=claim)
    away.resume(away.ledger.settled_pages())
    away.remove(mayday)
    if mayday.spoken:  # so that talk of it there is not taken for a call that was missed
        away.ledger.pages.settled.conversation.note_ending(now, drill=False)
    pages, found = home.ledger.settled_pages(), mayday.finding()
    board = pages.settled.copy()
    board.maydays = sorted([*board.maydays, found], key=lambda each: each.first_call_start)
    moves.merge_namesakes(board, found, found.steps[-1].entry, home.setting)
    home.maydays[mayday.id] = mayday
    home.resume(replace(pages, settled=board))
    return home.decide(now)
