"""A department's name: which spellings are one department, and the town by which it goes on the radio."""

import re
from functools import lru_cache

from listener.language.sounds import sound
from listener.language.words import plain

_KINDS = (
    "fire department dept fd vfd volunteer vol rescue ems ambulance company co protection district fpd county regional "
    "town township twp city village borough of and the inc"
)
KINDS_OF_DEPARTMENT = frozenset(_KINDS.split())
_SHORT_FORMS = {"st": "saint", "mt": "mount", "ft": "fort", "n": "north", "s": "south", "e": "east", "w": "west"}
_ENDING = re.compile(r"(?<=.) (?:fire department|fire dept|fire|fd|f d)$")
_SERVES_SEVERAL_TOWNS = re.compile(r"\b(?:county|district|regional|fpd)\b", re.IGNORECASE)
_INITIALS = re.compile(r"(?:[A-Z]{1,4}|[A-Z]+FD)[\W\d]*")


@lru_cache(maxsize=4096)
def department_key(name: str) -> str:
    """The same for "Dover", "DOVER FD" and "Dover Fire Department". "Dover Township" is another."""
    return _ENDING.sub("", " ".join(re.findall(r"[^\W_]+", name.casefold())))


@lru_cache(maxsize=4096)
def town_of(department: str) -> str:
    """ "northhampton" for "Town of N. Hampton Fire Rescue". Empty for a name such as "Fire District 9"."""
    words = [
        word for word in plain(re.sub(r"(?i)\bf\.? ?d\b|['’]s\b", "", department)) if word not in KINDS_OF_DEPARTMENT
    ]
    while words and words[-1].isdecimal():
        words.pop()
    return "".join(_SHORT_FORMS.get(word, word) for word in words)


def are_two_towns(first: str, second: str) -> bool:
    """Each is a department, or a town as it was heard. Not if either is unknown."""
    if not (first and second):
        return False
    return (sound(town_of(first)) or department_key(first)) != (sound(town_of(second)) or department_key(second))


def is_initials(department: str) -> bool:
    return bool(_INITIALS.fullmatch(department))


def may_go_by(department: str, town: str) -> bool:
    """For a town that no roster has. A department's name need not give its town, as "DFD" and "District 9" do not."""
    if not town_of(department) or _SERVES_SEVERAL_TOWNS.search(department):
        return True
    return is_initials(department) and town_of(department)[0] == town_of(town)[:1]
