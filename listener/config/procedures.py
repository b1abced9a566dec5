"""Find a procedure profile by name or path, and lay it over the built-in one that it extends."""

import difflib
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any

from listener.config.text_files import read_toml
from listener.config.validation import printable, shown, suggestion, validated
from listener.incident.profile import Profile
from listener.language.phrases import UnknownListError
from listener.language.words import plain
from models import WatchdeskError

DEFAULT_PROCEDURE = "who-what-where-air"
MAX_LIST_ITEMS = 1000

_KEEP = "..."  # in a list: the items of the profile that is extended
_DROP = "-"  # before an item of a list: all but this one
_FOLDER = Path(__file__).parents[1] / "incident" / "profiles"


def procedure_names() -> list[str]:
    """The built-in profiles, the default first."""
    return sorted((path.stem for path in _FOLDER.glob("*.toml")), key=lambda name: (name != DEFAULT_PROCEDURE, name))


def load_procedure(name_or_file: str) -> Profile:
    if name_or_file in procedure_names():
        return _built_in(name_or_file)
    path = Path(name_or_file)
    if not (path.suffix or len(path.parts) > 1 or path.is_file()):
        hint = suggestion(name_or_file, procedure_names())
        raise WatchdeskError(f"There is no procedure or file named {shown(name_or_file)}. {hint}")
    return _load(path)


@cache
def _built_in(name: str) -> Profile:
    return _load(_FOLDER / f"{name}.toml")


def _load(path: Path) -> Profile:
    where = f"The procedure {path}"
    own = read_toml(path, "procedure")
    try:
        base = _base_of(own)
        data = _merged(base, {"name": path.stem, "description": "", **own})
    except (ValueError, RecursionError) as error:
        raise WatchdeskError(f"{where}: {error}") from error
    profile = validated(Profile, data, where)
    for mistake in chain(_in_lists(profile, base), _in_words(profile), _in_patterns(profile)):
        raise WatchdeskError(f"{where}: {mistake}")
    return profile


def _base_of(own: dict[str, Any]) -> dict[str, Any]:
    """What a file is laid over. Takes `extends` out of it."""
    parent, names = own.pop("extends", None), procedure_names()
    if misspelt := next(iter(difflib.get_close_matches("extends", own, cutoff=0.75)), None):
        raise ValueError(f'{shown(misspelt)} is not a known key. Did you mean "extends"?')
    if parent is None:
        if table := next((key for key, value in own.items() if isinstance(value, dict) and "extends" in value), None):
            raise ValueError(f"extends is inside the table {shown(table)}. Move it to the top of the file.")
        return _common()
    if parent not in names:
        raise ValueError(f"extends cannot be {shown(parent)}. {suggestion(str(parent), names)}")
    inherited = read_toml(_FOLDER / f"{parent}.toml", "procedure")
    return _merged(_base_of(inherited), inherited)


@cache
def _common() -> dict[str, Any]:
    """The fields, steps, notices and cues that every profile starts from."""
    parts = sorted((_FOLDER / "common").glob("*.toml"))
    return {key: value for path in parts for key, value in read_toml(path, "procedure").items()}


def _merged(base: Mapping[str, Any], own: Mapping[str, Any], place: str = "") -> dict[str, Any]:
    """Tables merge key by key, `false` removes what was inherited, and anything else replaces it."""
    merged = dict(base)
    for key, value in own.items():
        inherited = base.get(key)
        if isinstance(value, dict):
            merged[key] = _merged(inherited if isinstance(inherited, dict) else {}, value, f"{place}{key}.")
        elif isinstance(value, list):
            merged[key] = _merged_list(inherited if isinstance(inherited, list) else [], value, place + key)
        elif value is False and inherited is not None and not isinstance(inherited, bool):
            del merged[key]
        elif value is False and inherited is None and place in ("notices.", "steps.", "words.units.", "words.ranks."):
            raise ValueError(f"{shown(place + key)} is not there to remove. {suggestion(key, base)}")
        else:
            merged[key] = value
    return merged


def _merged_list(inherited: Sequence[Any], own: Sequence[Any], key: str) -> list[Any]:
    if len(own) > MAX_LIST_ITEMS:
        raise ValueError(f"{shown(key)} is over the limit of {MAX_LIST_ITEMS:,} items. Shorten it.")
    drops = [item for item in own if isinstance(item, str) and item.startswith(_DROP)]
    dropped = [item.removeprefix(_DROP) for item in drops]
    if unknown := [item for item in dropped if item not in inherited]:
        raise ValueError(f"{shown(key)} has no {shown(unknown[0])} to remove. {suggestion(unknown[0], inherited)}")
    kept = [item for item in inherited if item not in dropped and item not in own]
    items = [_KEEP, *own] if drops and _KEEP not in own else own
    return [each for item in items if item not in drops for each in (kept if item == _KEEP else [item])]


def _in_lists(profile: Profile, base: Mapping[str, Any]) -> Iterator[str]:
    """Names that lead nowhere, and additions that nothing uses."""
    steps = {"checklists.ic": profile.checklists.ic, "checklists.dispatcher": profile.checklists.dispatcher}
    fields = {"worksheet.fields": profile.worksheet.fields}
    for table, defined, lists in (("steps", list(profile.steps), steps), ("fields", list(profile.fields), fields)):
        listed: list[str] = []
        for place, keys in lists.items():
            for key in keys:
                if key in listed:
                    yield f"{place} lists {shown(key)} a second time. Remove one."
                elif key not in defined and key in base[table]:
                    yield f'{table}.{key} is removed, but {place} lists it. Write "-{key}" in that list instead.'
                elif key not in defined:
                    yield f"{place} lists {shown(key)}, but there is no [{table}.{key}]. {suggestion(key, defined)}"
                listed.append(key)
        for key in set(defined) - set(listed) - set(base[table]):
            yield f'{table}.{key} is never used. Add it to {" or ".join(lists)}, as in ["...", "{key}"].'


def _in_words(profile: Profile) -> Iterator[str]:
    words = profile.words
    for key in ("triggers", "drill", "command", "dispatch"):
        if blank := [form for form in getattr(words, key) if not plain(form)]:
            yield f"words.{key} has {shown(blank[0])}, which holds no word. Remove it."
    for drill in words.drill:
        if any(f" {' '.join(plain(trigger))} " in f" {' '.join(plain(drill))} " for trigger in words.triggers):
            yield f"words.drill has {shown(drill)}, but the real word always calls a real Mayday. Choose other words."
    for kind in words.command_units:
        if kind not in words.units:
            yield f"words.command_units has {shown(kind)}, which words.units lacks. {suggestion(kind, words.units)}"


def _in_patterns(profile: Profile) -> Iterator[str]:
    book = profile.phrasebook()
    places = {f"phrases.{key}": patterns for key, patterns in profile.phrases.items()}
    for place, cue in profile.all_cues().items():
        places |= {f"{place}.heard": cue.heard, f"{place}.unless": cue.unless}
    for place, patterns in places.items():
        for pattern in patterns:
            try:
                book.compile([pattern])
            except ValueError as error:
                hint = f" {suggestion(error.name, error.known)}" if isinstance(error, UnknownListError) else ""
                yield f"{place} has the pattern {shown(pattern)}, but {printable(error, 120)}.{hint}"
