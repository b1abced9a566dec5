"""What became of every recorded call."""

from typing import Annotated

from fastapi import HTTPException, Path, Response
from fastapi.responses import FileResponse

from api.access.auth import CallerDep
from api.routes.common import LARGEST_ID, ServiceDep, guarded_router
from listener.service.state.access_log import note_listening
from listener.service.status import CallsView, calls_view

router = guarded_router("calls", "/api/v1/history")

_ANY_AUDIO = {"content": {"audio/*": {"schema": {"type": "string", "format": "binary"}}}}


@router.get("/calls")
def list_calls(service: ServiceDep) -> CallsView:
    """Each source's counts since the data folder was made, and the latest calls that were given up."""
    return calls_view(service)


@router.get("/calls/{call_id}/audio", response_class=Response, responses={200: _ANY_AUDIO})
def given_up_audio(
    service: ServiceDep, caller: CallerDep, call_id: Annotated[int, Path(ge=0, le=LARGEST_ID)]
) -> Response:
    """The audio of a call that was given up, as it came. It may be damaged."""
    if (file := service.calls.accounts.given_up.audio_of(call_id)) is None:
        raise HTTPException(404, f"No audio is kept of a call {call_id}.")
    note_listening(service.context, caller.name, f"the call {call_id}, which was given up")
    kind = {".mp3": "mpeg", ".m4a": "mp4", ".bin": "x-unknown"}.get(file.suffix, file.suffix[1:])
    return FileResponse(file, media_type=f"audio/{kind}", filename=f"call-{file.name}")
