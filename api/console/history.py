"""Searching the log."""

import re
from typing import Annotated

from fastapi import Depends, Query, Response

from api.routes.common import LARGEST_ID, NO_CONTROLS, ServiceDep, guarded_router
from api.routes.events import Events
from api.routes.maydays import Maydays
from listener.runtime.views import MaydayRecord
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


def _pattern(word: str) -> str:
    """For GLOB, in either case. LIKE would ignore the case of ASCII letters only."""

    def either(letter: str) -> str:
        cases = {case for case in (letter, letter.lower(), letter.upper()) if len(case) == 1}
        return f"[{''.join(sorted(cases))}]" if len(cases) > 1 or letter in "*?[" else letter

    return f"*{''.join(map(either, word))}*"


class Search:
    def __init__(
        self,
        service: ServiceDep,
        q: Annotated[str, Query(max_length=200, pattern=NO_CONTROLS, description="Words that must all occur.")] = "",
        before: Annotated[int, Query(ge=0, le=LARGEST_ID, description="Only those with a lower ID.")] = LARGEST_ID,
        limit: Annotated[int, Query(ge=1, le=200)] = 50,
    ) -> None:
        self._folder, self._before, self._limit = service.context.archive.folder, before, limit
        self._patterns = [_pattern(word) for word in re.findall(r'[^\s,"“”]+', q)]

    def bodies(self, table: str, text: str) -> list[str]:
        matching = f" AND ({text}) GLOB ?" * len(self._patterns)
        sql = f"SELECT body FROM {table} WHERE id < ?{matching} ORDER BY id DESC LIMIT ?"
        with explained(self._folder / DATABASE), reading(self._folder) as connection:
            return [body for (body,) in connection.execute(sql, (self._before, *self._patterns, self._limit))]


SearchDep = Annotated[Search, Depends()]


@router.get("/maydays")
def search_maydays(search: SearchDep) -> Maydays:
    """By the caller, the words heard, the channel or the worksheet. The newest first."""
    records = map(MaydayRecord.model_validate_json, search.bodies("maydays", _MAYDAY_TEXT))
    return Maydays(maydays=[record.mayday for record in records])


@router.get("/events", response_model=Events)
def search_events(search: SearchDep) -> Response:
    """Transcripts and all other events, by their message or channel. The newest first."""
    return Response(f'{{"events":[{",".join(search.bodies("events", _EVENT_TEXT))}]}}', media_type="application/json")
