"""Searching the log."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import islice
from typing import Annotated

from fastapi import Depends, Query, Response
from pydantic import AfterValidator, StringConstraints

from api.routes.common import LARGEST_ID, NO_CONTROLS, Name, ServiceDep, guarded_router
from api.routes.events import EVENTS_ROUTE
from api.routes.maydays import Maydays
from listener.runtime.views import MaydayRecord, Outcome
from listener.store.database import DATABASE, explained, reading

router = guarded_router("history", "/api/v1/history")

_EVENT_TEXT = "channel || ' ' || json_extract(body, '$.message')"
_MAYDAY_TEXT = """
    json_extract(body, '$.mayday.who') || ' ' || json_extract(body, '$.mayday.words') || ' ' ||
    json_extract(body, '$.mayday.channel') || ' ' || json_extract(body, '$.mayday.incident') || ' ' ||
    coalesce(json_extract(body, '$.mayday.unit'), '') || ' ' ||
    coalesce(json_extract(body, '$.mayday.member.first_name'), '') || ' ' ||
    (SELECT coalesce(group_concat(json_extract(value, '$.value'), ' '), '') FROM json_each(body, '$.worksheet.fields'))
"""


@dataclass(frozen=True)
class _Table:
    """The SQL for each thing that a search asks of it."""

    name: str
    text: str
    time: str
    on_channel: str


_EVENTS = _Table("events", _EVENT_TEXT, "json_extract(body, '$.time')", "+channel = ?")
_MAYDAYS = _Table(
    "maydays",
    _MAYDAY_TEXT,
    "json_extract(body, '$.mayday.called_at')",
    "? IN (SELECT value FROM json_each(body, '$.mayday.channels'))",
)


def _pattern(word: str) -> str:
    """For GLOB, in either case. LIKE would ignore the case of ASCII letters only."""

    def either(letter: str) -> str:
        cases = {case for case in (letter, letter.lower(), letter.upper()) if len(case) == 1}
        return f"[{''.join(sorted(cases))}]" if len(cases) > 1 or letter in "*?[" else letter

    return f"*{''.join(map(either, word))}*"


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


class Search:
    def __init__(
        self,
        service: ServiceDep,
        q: Annotated[str, Query(max_length=200, pattern=NO_CONTROLS, description="Words that must all occur.")] = "",
        before: Annotated[int, Query(ge=0, le=LARGEST_ID, description="Only those with a lower ID.")] = LARGEST_ID,
        limit: Annotated[int, Query(ge=1, le=200)] = 50,
        channel: Annotated[Name | None, Query()] = None,
        since: Annotated[Instant | None, Query(description="From this time, in RFC 3339.")] = None,
        until: Annotated[Instant | None, Query(description="Before this time.")] = None,
    ) -> None:
        self._folder, self.limit = service.context.archive.folder, limit
        self._patterns = [_pattern(word) for word in re.findall(r'[^\s,"“”]+', q)]
        self._before, self._channel, self._since, self._until = before, channel, since, until

    @contextmanager
    def bodies(self, table: _Table) -> Iterator[Iterator[str]]:
        """The newest first, read only as far as they are asked for."""
        conditions = [
            ("id < ?", self._before),
            (table.on_channel, self._channel),
            (f"{table.time} >= ?", self._since),
            (f"{table.time} < ?", self._until),
            *((f"({table.text}) GLOB ?", pattern) for pattern in self._patterns),
        ]
        tests, values = zip(*(pair for pair in conditions if pair[1] is not None), strict=True)
        sql = f"SELECT body FROM {table.name} WHERE {' AND '.join(tests)} ORDER BY id DESC"
        with explained(self._folder / DATABASE), reading(self._folder) as connection:
            yield (body for (body,) in connection.execute(sql, values))


SearchDep = Annotated[Search, Depends()]


@router.get("/maydays")
def search_maydays(search: SearchDep, outcome: Outcome | None = None) -> Maydays:
    """By the caller, the words heard, the channel or the worksheet. The newest first."""
    with search.bodies(_MAYDAYS) as bodies:
        views = (MaydayRecord.model_validate_json(body).mayday for body in bodies)
        return Maydays(maydays=list(islice((view for view in views if outcome in (None, view.outcome)), search.limit)))


@router.get("/events", **EVENTS_ROUTE)
def search_events(search: SearchDep) -> Response:
    """Transcripts and all other events, by their message or channel. The newest first."""
    with search.bodies(_EVENTS) as bodies:
        return Response(f'{{"events":[{",".join(islice(bodies, search.limit))}]}}', media_type="application/json")
