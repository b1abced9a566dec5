"""The caller whom an operator names by correcting the worksheet."""

from dataclasses import replace

from listener.incident.mayday import Mayday
from listener.incident.profile import Profile
from listener.language.identity import Member
from listener.language.roster import Roster
from listener.language.words import plain

_PEOPLE = {"who", "name", "unit"}


def fields_about_the_caller(mayday: Mayday, profile: Profile) -> list[str]:
    """The worksheet's fields that say who is calling, and nothing else."""
    if mayday.worksheet.for_other:
        return []
    parts = {key: set(profile.fields[key].parts) for key in profile.worksheet.fields}
    return [key for key, own in parts.items() if own and own <= _PEOPLE]


def typed_caller(mayday: Mayday, profile: Profile, roster: Roster) -> Member | None:
    """By the corrections to those fields. None if they name nobody."""
    corrections = mayday.worksheet.corrections
    name = unit = ""
    for key in filter(corrections.__contains__, fields_about_the_caller(mayday, profile)):
        if set(profile.fields[key].parts) == {"unit"}:
            unit = corrections[key].value
        else:
            name = corrections[key].value
    if not name:
        heard = mayday.identity.member
        return replace(heard, unit=unit) if heard and unit else None
    member = roster.identify(f"This is {name}, {unit}").member
    # What is typed was not misheard, so a name that only sounds like a member's is someone else's.
    if member and set(plain(member.last_name)) <= set(plain(name)):
        return replace(member, unit=unit) if unit else member
    return Member(last_name=name, unit=unit)
