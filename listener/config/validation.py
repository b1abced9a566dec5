"""Check what a user's file holds against a model, and say in one line what is wrong and what was probably meant."""

import difflib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from models import WatchdeskError

Model = TypeVar("Model", bound=BaseModel)

_LONGEST_SHOWN = 60  # characters of a user's key or value
_MOST_SHOWN = 3  # mistakes
_WANTED = {
    "tuple_type": 'a list, such as ["one", "two"]',
    "list_type": 'a list, such as ["one", "two"]',
    "string_type": "text in quotes",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
    "int_type": "a whole number",
    "int_parsing": "a whole number",
    "int_from_float": "a whole number",
    "float_type": "a number",
    "float_parsing": "a number, with no unit",
    "dict_type": "a table",
    "model_type": "a table",
}


def validated(model: type[Model], data: Mapping[str, Any], where: str) -> Model:
    """`where` opens the message, as in "The procedure ours.toml"."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise WatchdeskError(f"{where}: {explained(model, error, _key_of)}") from error


def explained(model: type[BaseModel], error: ValidationError, name_of: Callable[[Sequence[str | int]], str]) -> str:
    """`name_of` says what the user calls a place in the data."""
    # A misspelt key also leaves the right one missing, so it comes first.
    faults = sorted(_causes(error.errors(include_url=False)), key=lambda fault: fault["type"] != "extra_forbidden")
    told = " ".join(_explain(model, fault, name_of(fault["loc"])) for fault in faults[:_MOST_SHOWN])
    more = f" There are {len(faults) - _MOST_SHOWN} more." if len(faults) > _MOST_SHOWN else ""
    return told + more


def suggestion(given: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest of `known`, or all of them."""
    choices = {choice.lower(): choice for choice in known}
    if nearest := difflib.get_close_matches(given[: 5 * _LONGEST_SHOWN].lower(), choices, n=1):
        return f"Did you mean {shown(choices[nearest[0]])}?"
    return f"Use one of: {', '.join(map(printable, choices.values()))}." if choices else "Remove it."


def misplaced(key: str) -> str:
    """In TOML, every key after a [table] line is that table's, however far below it stands."""
    return f"{key} is a top-level key, but stands under a table. Move it above the file's first [table] line"


def shown(value: object) -> str:
    """A user's value, quoted, short and safe for a terminal."""
    return f'"{printable(value)}"' if isinstance(value, str) else printable(value)


def printable(value: object, longest: int = _LONGEST_SHOWN) -> str:
    text = "".join(letter if letter.isprintable() else "?" for letter in str(value)[: longest + 1])
    return text if len(text) <= longest else f"{text[:longest]}..."


def _causes(faults: Sequence[ErrorDetails]) -> Iterator[ErrorDetails]:
    """Leaves out a list that is too short only because an item of it is wrong."""
    inside = {fault["loc"][:depth] for fault in faults for depth in range(len(fault["loc"]))}
    return (fault for fault in faults if fault["type"] != "too_short" or fault["loc"] not in inside)


def _key_of(place: Sequence[str | int]) -> str:
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{printable(part)}" for part in place).lstrip(".")


def _explain(model: type[BaseModel], fault: ErrorDetails, key: str) -> str:
    place, kind, given = fault["loc"], fault["type"], fault["input"]
    if kind == "extra_forbidden" and len(place) > 1 and place[-1] in _keys(model, ()):
        return f"{key}: {misplaced(str(place[-1]))}."
    if kind == "extra_forbidden":
        return f"{key} is not a known key. {suggestion(str(place[-1]), _keys(model, place[:-1]))}"
    if kind == "missing":
        return f"{key} is missing. Add it."
    if kind in ("literal_error", "enum"):
        choices = fault["ctx"]["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        return f"{key} cannot be {shown(given)}. {suggestion(str(given), choices)}"
    if kind == "string_pattern_mismatch" and "[a-z0-9_]" in fault["ctx"]["pattern"]:
        return f"{key.removesuffix('.[key]')} cannot be {shown(given)}. Use lower-case letters, digits and _."
    if kind in _WANTED:
        return f"{key} must be {_WANTED[kind]}, not {shown(given)}."
    if kind in ("too_short", "string_too_short") and not given:
        return f"{key} is empty. Fill it in."
    if kind in ("too_long", "string_too_long"):
        unit = "items" if kind == "too_long" else "characters"
        return f"{key} is over the limit of {fault['ctx']['max_length']:,} {unit}. Shorten it."
    if kind == "value_error":
        reason = " ".join(printable(word, 2 * _LONGEST_SHOWN) for word in str(fault["ctx"]["error"]).split())
        return f"{key}{': ' if key else ''}{reason}{'' if reason.endswith(('.', '?')) else '.'}"
    return f"{key} {fault['msg'].partition(' ')[2]}, not {shown(given)}."


def _keys(model: type[BaseModel], place: Sequence[str | int]) -> list[str]:
    """The keys allowed in the table at `place`. List positions and users' own table names are passed over."""
    for part in place:
        if field := model.model_fields.get(str(part)):
            model = next(_models_in(field.annotation), model)
    return [field.alias or name for name, field in model.model_fields.items()]


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
