"""Find a procedure profile by name or path, and lay it over the built-in one that it extends."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from listener.incident.profile import Profile
from listener.text_files import read_toml
from listener.validation import shown, suggestion, validated
from models import WatchdeskError

DEFAULT_PROCEDURE = "who-what-where-air"
KEEP = "..."
"""In a list, this stands for the items of the profile that is extended."""

_FOLDER = Path(__file__).parent / "incident" / "profiles"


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
    return validated(Profile, _resolved(path), f"The procedure {path}")


def _resolved(path: Path) -> dict[str, Any]:
    own = {"name": path.stem, "description": "", **read_toml(path, "procedure")}
    parent, names = own.pop("extends", None), procedure_names()
    try:
        if parent is None:
            if misspelt := next((key for key in own if key.lower().startswith("exten")), None):
                raise ValueError(f'{shown(misspelt)} is not a known key. Did you mean "extends"?')
            return own
        if parent not in names:
            raise ValueError(f"extends cannot be {shown(parent)}. {suggestion(str(parent), names)}")
        return _merged(_resolved(_FOLDER / f"{parent}.toml"), own)
    except ValueError as error:
        raise WatchdeskError(f"The procedure {path}: {error}") from error


def _merged(base: Mapping[str, Any], own: Mapping[str, Any], place: str = "") -> dict[str, Any]:
    """Tables merge key by key, `false` removes a table or a list, and anything else replaces what was there."""
    merged = dict(base)
    for key, value in own.items():
        inherited = base.get(key)
        if isinstance(value, dict) and isinstance(inherited, dict):
            merged[key] = _merged(inherited, value, f"{place}{key}.")
        elif value is False and isinstance(inherited, dict | list):
            del merged[key]
        elif value is False and inherited is None and base and all(isinstance(v, dict | list) for v in base.values()):
            raise ValueError(f"{shown(place + key)} is not there to remove. {suggestion(key, base)}")
        elif isinstance(value, list):
            kept = inherited if isinstance(inherited, list) else []
            merged[key] = [each for item in value for each in (kept if item == KEEP else [item])]
        else:
            merged[key] = _merged({}, value) if isinstance(value, dict) else value
    return merged
