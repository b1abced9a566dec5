"""A time that a request gives."""

from datetime import UTC, datetime
from typing import Annotated

from pydantic import AfterValidator, StringConstraints


def _in_utc(time: str) -> str:
    """As the log writes it, so that the two compare as text."""
    try:
        return datetime.fromisoformat(time.upper()).astimezone(UTC).isoformat(timespec="milliseconds")[:23] + "Z"
    except (ValueError, OverflowError):
        raise ValueError("give a time such as 2031-03-01T00:00:00-06:00") from None


Instant = Annotated[
    str,
    StringConstraints(pattern=r"^[0-9]{4}-[0-9-]{5}[Tt][0-9:.]{8,20}([Zz]|[+-][0-9:]{5})$"),
    AfterValidator(_in_utc),
]
