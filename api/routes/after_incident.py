"""The after-incident report."""

from typing import Annotated

from fastapi import Query, Response

from api.access.auth import CallerDep
from api.report_formats import MEDIA_TYPES, PAGE_POLICY, Format, render
from api.routes.common import RecordDep, ServiceDep, guarded_router
from listener.service.state.access_log import note_report
from listener.service.state.after_incident import Report

router = guarded_router("maydays")

_TEXT = {"schema": {"type": "string"}}


@router.get(
    "/maydays/{mayday_id}/report",
    response_model=Report,
    responses={200: {"content": {"text/html": _TEXT, "text/csv": _TEXT}}},
)
def get_report(
    service: ServiceDep, caller: CallerDep, record: RecordDep, kind: Annotated[Format, Query(alias="format")] = "json"
) -> Response:
    """The timeline, transcript, audio, worksheet and checklists, and how long each step took.

    `quietings` lists each move that made it quieter, with its evidence. HTML and CSV are in the site's `time_zone`.
    The HTML has the audio in it, so whoever is given that is logged.
    """
    disposition = "attachment" if kind == "csv" else "inline"
    headers = {
        "Content-Security-Policy": PAGE_POLICY,
        "Content-Disposition": f'{disposition}; filename="mayday-{record.mayday.id}.{kind}"',
    }
    document = render(service.context.archive, record, kind, service.configuration.time_zone)
    if kind == "html":
        note_report(service.context, caller.name, record.mayday)
    return Response(document, media_type=MEDIA_TYPES[kind], headers=headers)
