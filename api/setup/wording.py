"""A mistake in a form, told by the form's own labels and not by the keys of the file."""

from collections.abc import Sequence

from pydantic import ValidationError

from listener.config.configuration import Configuration
from listener.config.validation import explained
from models import WatchdeskError

_LABELS = {
    "name": "The name",
    "url": "The address",
    "secret": "The secret",
    "roles": "Whom it gets the alerts for",
    "units": "The list of units",
    "channels": "The list of channels",
    "names": "A channel name",
    "routes": "The list of routes",
    "calendar": "The list of shifts",
    "first_day": "The day",
    "change_over": "The change-over time",
    "time_zone": "The time zone",
    "procedure": "The procedure",
}


def in_a_pages_words(error: WatchdeskError) -> str | None:
    """None if it is no mistake in a setting."""
    cause = error.__cause__
    if not (isinstance(cause, ValidationError) and cause.title == Configuration.__name__):
        return None
    told = explained(Configuration, cause, _label_of)
    return told[0].upper() + told[1:]


def _label_of(place: Sequence[str | int]) -> str:
    """Empty for a whole entry or table, whose complaints name their own subject."""
    is_an_entry = isinstance(place[-1], int) and place[-2] in ("routes", "sources", "incidents")
    return "" if is_an_entry else next((_LABELS[key] for key in reversed(place) if key in _LABELS), "")
