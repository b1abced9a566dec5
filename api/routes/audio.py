"""Stored audio. Whoever is given any is logged."""

from typing import Annotated

from fastapi import HTTPException, Query, Response

from api.access.auth import Caller, CallerDep
from api.routes.common import WAV_ROUTE, Name, RecordDep, ServiceDep, Wav, guarded_router
from listener.service.service import Service
from listener.service.state.access_log import note_listening, site_time
from listener.service.state.maydays import MARGIN_S
from listener.store.clips import joined, wav_bytes

MAX_CLIPS = 40  # ten minutes of speech at most
_EDGE_S = 0.01  # times in links are rounded

router = guarded_router("maydays")


@router.get("/maydays/{mayday_id}/audio", **WAV_ROUTE)
def mayday_audio(service: ServiceDep, caller: CallerDep, record: RecordDep) -> Response:
    """The first call, once its transmission is over. For a button or an operator's Mayday, the 30 s before it."""
    mayday, call = record.mayday, record.mayday.call
    start = call.start - (0 if mayday.is_transmission else MARGIN_S)
    return _audio(service, caller, f"the call of Mayday {mayday.id}", call.channel, start, call.end)


@router.get("/audio", **WAV_ROUTE)
def channel_audio(
    service: ServiceDep,
    caller: CallerDep,
    channel: Annotated[Name, Query()],
    start: Annotated[float, Query(allow_inf_nan=False)],
    end: Annotated[float, Query(allow_inf_nan=False)],
) -> Response:
    """The transmissions that overlap a stretch of a channel. Transcripts and worksheet values link here."""
    if caller.scope:
        since = caller.scope.hears_since(channel, service.context.directory, service.keeper.maydays.open())
        if since is None or end < since:
            raise HTTPException(403, f"This token is limited to {caller.limit}, and does not see that.")
        start = max(start, since)
    return _audio(service, caller, "traffic", channel, start, end)


def _audio(service: Service, caller: Caller, what: str, channel: str, start: float, end: float) -> Response:
    parts = service.kept_audio.audio(channel, start + _EDGE_S, end - _EDGE_S, MAX_CLIPS)
    if not parts:
        raise HTTPException(
            404, "There is no audio: nothing was said, it is still being said, or it is no longer kept."
        )
    first, last = parts[0][0], parts[-1][0]
    began = site_time(service.context, service.clock.stamp(max(start, first.at)))
    stretch = f"{last.until - max(start, first.at):.0f} s from {began}"
    note_listening(service.context, caller.name, f"{what} on channel {channel}, {stretch}", channel)
    return Wav(wav_bytes(joined(parts, longest_gap_s=1.0)))
