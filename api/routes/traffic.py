"""What the log does not hold of each channel: the words being spoken, and the transmissions that have none yet."""

from typing import Annotated

from fastapi import HTTPException, Query
from pydantic import Field

from api.access.auth import CallerDep
from api.routes.common import NOT_BOOLEAN, Body, Name, ServiceDep, guarded_router
from listener.runtime.views import View, audio_url
from listener.service.service import Service
from listener.service.state.put_off import MOST_A_CHANNEL, Untranscribed

router = guarded_router("traffic", "/api/v1/traffic")

_SAME_START_S = 0.011  # events give it to a hundredth
_UNKNOWN_WORD = "[unk]"


class PutOffView(View):
    time: str
    """When it was spoken."""
    start: float
    end: float
    radio_id: int | None
    audio: str
    asked: bool
    """Its words are on their way."""


class ChannelTraffic(View):
    name: str
    caption: str
    """What a streaming recognizer has so far of the transmission being spoken. It is not logged."""
    put_off_total: int
    put_off: list[PutOffView]
    """The newest first."""


class Traffic(View):
    channels: list[ChannelTraffic]


class Opened(Body):
    channel: Name
    start: Annotated[float, NOT_BOOLEAN] = Field(description="As `put_off` gives it.")


@router.get("")
def list_traffic(
    service: ServiceDep,
    caller: CallerDep,
    channel: Annotated[Name | None, Query()] = None,
    limit: Annotated[int, Query(ge=0, le=MOST_A_CHANNEL, description="Put-off transmissions a channel.")] = 5,
) -> Traffic:
    """Only the channels that have a caption, or a transmission whose words were put off."""
    captions = {feed.name: caption for feed in service.channels.feeds() if (caption := _known_words(feed.caption))}
    put_off, views = service.recognition.put_off, []
    for name in sorted({*captions, *put_off.channels}):
        if caller.sees(name) and channel in (None, name):
            own = put_off.on(name)
            newest = [_view(service, each) for each in own[::-1][:limit]]
            views.append(
                ChannelTraffic(name=name, caption=captions.get(name, ""), put_off_total=len(own), put_off=newest)
            )
    return Traffic(channels=views)


@router.post("/transcribe", status_code=202)
def transcribe_put_off(service: ServiceDep, caller: CallerDep, body: Opened) -> PutOffView:
    """Its words follow as a `transcript` event that is marked `late`, unless it has none."""
    put_off = service.recognition.put_off
    own = put_off.on(body.channel) if caller.sees(body.channel) else []
    if (found := next((each for each in own if abs(each.start - body.start) < _SAME_START_S), None)) is None:
        raise HTTPException(404, "No such transmission waits for its words. It may have them already.")
    if put_off.transmission(found) is None:
        raise HTTPException(404, "Its audio is not on the disk, so it cannot be transcribed.")
    service.recognition.transcribe(found)
    return _view(service, found)


def _known_words(caption: str) -> str:
    return " ".join(word for word in caption.split() if word != _UNKNOWN_WORD)


def _view(service: Service, each: Untranscribed) -> PutOffView:
    return PutOffView(
        time=service.clock.stamp(each.start),
        start=round(each.start, 2),
        end=round(each.end, 2),
        radio_id=each.radio_id,
        audio=audio_url(each.channel, each.start, each.end),
        asked=service.recognition.is_wanted(each),
    )
