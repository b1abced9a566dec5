"""The site's time zone, for reports and for the change of shift."""

from typing import Annotated
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator

from listener.config.validation import shown, suggestion


def _is_known(name: str | None) -> str | None:
    if name is not None and name not in available_timezones():
        raise ValueError(f"there is no time zone {shown(name)}. {suggestion(name, sorted(available_timezones()))}")
    return name


TimeZone = Annotated[str | None, AfterValidator(_is_known)]
"""Such as America/Chicago. None is the computer's own."""


def zone_of(name: str | None) -> ZoneInfo | None:
    """For `datetime.astimezone`, to which None is the computer's own."""
    return ZoneInfo(name) if name else None
