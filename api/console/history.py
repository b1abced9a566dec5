"""Searching the log."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import islice
from typing import Annotated, Any

from fastapi import Depends, Query, Response
from pydantic import BaseModel

from api.routes.common import LARGEST_ID, NO_CONTROLS, Name, ServiceDep, guarded_router
from api.routes.events import EVENTS_ROUTE
from api.routes.instants import Instant
from api.search_words import Wanted
from listener.runtime.views import MaydayView
from listener.service.state.access_log import ACCESS_TYPES
from listener.service.state.air_times import AirTimes, mayday_on_the_air
from listener.service.state.marks import MarkedMayday, Result, read_marks, with_mark
from listener.store.database import DATABASE, explained, reading
from listener.store.rows import EVENT_TIME, Entry

router = guarded_router("history", "/api/v1/history")

_EVENT_TEXT = "channel || ' ' || json_extract(body, '$.message')"
_MAYDAY_FIELDS = "who", "words", "channel", "incident", "address", "unit", "member.first_name"
_MAYDAY_TEXT = " || ' ' || ".join(
    [
        *(f"coalesce(json_extract(body, '$.mayday.{field}'), '')" for field in _MAYDAY_FIELDS),
        """(SELECT coalesce(group_concat(json_extract(value, '$.value'), ' '), '')
            FROM json_each(body, '$.worksheet.fields'))""",
    ]
)


@dataclass(frozen=True)
class _Table:
    """The SQL for each thing that a search asks of it."""

    name: str
    columns: str
    text: str
    time: str
    on_channel: str
    only: str = "1"


_EVENTS = _Table("events", "id, type, at, body", _EVENT_TEXT, EVENT_TIME, "+channel = ?", f"type NOT IN {ACCESS_TYPES}")
_ACCESS = replace(_EVENTS, only=f"type IN {ACCESS_TYPES}")
_MAYDAYS = _Table(
    "maydays",
    "json_extract(body, '$.mayday')",
    _MAYDAY_TEXT,
    "json_extract(body, '$.mayday.called_at')",
    "? IN (SELECT value FROM json_each(body, '$.mayday.channels'))",
)
Words = Annotated[
    str,
    Query(
        max_length=200,
        pattern=NO_CONTROLS,
        description="Words that must all occur, with or without accents and apostrophes. `Lt` finds Lieutenant.",
    ),
]


class MarkedMaydays(BaseModel):
    maydays: list[MarkedMayday]


class Search:
    def __init__(
        self,
        service: ServiceDep,
        q: Words = "",
        before: Annotated[int, Query(ge=0, le=LARGEST_ID, description="Only those with a lower ID.")] = LARGEST_ID,
        limit: Annotated[int, Query(ge=1, le=200)] = 50,
        channel: Annotated[Name | None, Query()] = None,
        since: Annotated[Instant | None, Query(description="From this time, in RFC 3339.")] = None,
        until: Annotated[Instant | None, Query(description="Before this time.")] = None,
    ) -> None:
        self.archive, self.limit = service.context.archive, limit
        self._wanted = Wanted(q, service.context.setup.profile.words)
        self._before, self._channel, self._since, self._until = before, channel, since, until

    @contextmanager
    def rows(self, table: _Table) -> Iterator[Iterator[Any]]:
        """The newest first, read only as far as they are asked for."""
        conditions = [
            ("id < ?", self._before),
            (table.on_channel, self._channel),
            (f"{table.time} >= ?", self._since),
            (f"{table.time} < ?", self._until),
        ]
        given = {test: value for test, value in conditions if value is not None}
        # As bytes, since a stored text need not be valid Unicode.
        tests = [*given, f"is_wanted(CAST({table.text} AS BLOB))"] if self._wanted else given
        sql = f"SELECT {table.columns} FROM {table.name} WHERE {' AND '.join([table.only, *tests])} ORDER BY id DESC"
        folder = self.archive.folder
        with explained(folder / DATABASE), reading(folder) as connection:
            connection.create_function("is_wanted", 1, self._wanted.is_in_stored)
            yield connection.execute(sql, list(given.values()))


SearchDep = Annotated[Search, Depends()]


@router.get("/maydays")
def search_maydays(
    search: SearchDep, outcome: Annotated[Result | None, Query(description="Only those with this `result`.")] = None
) -> MarkedMaydays:
    """By the caller, the words heard, the channel, the incident or the worksheet. The newest first."""
    marks = read_marks(search.archive)
    with search.rows(_MAYDAYS) as rows:
        views = (MaydayView.model_validate_json(body) for (body,) in rows)
        marked = ((view, marks.get(("mayday", view.id))) for view in views)
        found = list(islice((it for it in marked if outcome in (None, with_mark(*it).result)), search.limit))
    return MarkedMaydays(maydays=[with_mark(mayday_on_the_air(search.archive, view), mark) for view, mark in found])


@router.get("/events", **EVENTS_ROUTE)
def search_events(search: SearchDep) -> Response:
    """Transcripts and other events, by their message or channel. The last to be logged comes first.

    Each that tells of speech has `spoken_at`, however old it is. A possible Mayday that is marked has its `verdict`.
    """
    with search.rows(_EVENTS) as rows:
        entries = [Entry(*row) for row in islice(rows, search.limit)]
    air_times, marks, events = AirTimes(search.archive), read_marks(search.archive), []
    for entry in entries:
        event = entry.fields()
        if (spoken_at := air_times.of(entry)) != event["time"]:
            event["spoken_at"] = spoken_at
        if mark := marks.get(("possible", entry.id)):
            event["verdict"] = mark.verdict
        events.append(event)
    return Response(json.dumps({"events": events}), media_type="application/json")


@router.get("/access", **EVENTS_ROUTE)
def search_access(search: SearchDep) -> Response:
    """Who has listened to stored audio, and who has held, released or exported a record. The newest first."""
    with search.rows(_ACCESS) as rows:
        bodies = ",".join(Entry(*row).body for row in islice(rows, search.limit))
    return Response(f'{{"events":[{bodies}]}}', media_type="application/json")
