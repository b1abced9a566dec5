"""A call in rdio-scanner's upload form, as trunk-recorder and SDRTrunk fill it in."""

import io
import json
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import datetime

import av
from pydantic import TypeAdapter

from listener.audio.decoding import decode_container
from listener.sources.base import Receipt, Sink, Talkgroup
from listener.sources.recorded import (
    MAX_TURNS,
    Description,
    TalkgroupId,
    TooLongError,
    Turn,
    UnixTime,
    gather,
    joined,
    patches_in,
    plain,
    radio_id,
    turns_in,
)
from models import Samples

_TALKGROUP: TypeAdapter[int] = TypeAdapter(TalkgroupId)
_TIME: TypeAdapter[float] = TypeAdapter(UnixTime)
_TURN = re.compile(r'"pos"\s*:\s*([\d.]+)\s*,\s*"src"\s*:\s*(-?\d+)')
_MILLISECONDS_FROM = 1e11
_OPEN_OPTIONS = {"protocol_whitelist": "none", "format_whitelist": "wav,mov,mp3,aac,ogg,flac"}
_TOLERATED_BAD_PACKETS = 3


class IncompleteError(ValueError):
    """The message is rdio-scanner's, since the uploaders look for its words."""


def describe(fields: Mapping[str, str]) -> Description:
    try:
        number = _TALKGROUP.validate_python(fields.get("talkgroup"))
    except ValueError:
        raise IncompleteError("no talkgroup") from None
    system = plain(fields.get("systemLabel")) or plain(fields.get("system"))
    return Description(
        Talkgroup(number, system, plain(fields.get("talkgroupLabel"))),
        _started(fields.get("dateTime", "")),
        tuple(_turns(fields.get("sources", "")) or [Turn(src=radio_id(fields.get("source")))]),
        patches_in(_json(fields.get("patches", ""))),
    )


def deliver(description: Description, audio: bytes, sink: Sink, max_s: float) -> Receipt:
    if not (wanted := description.wanted_by(sink)):
        sink.alive()
        return (
            Receipt.REPEAT if any(sink.wants(call.talkgroup) for call in description.as_patched()) else Receipt.FILTERED
        )
    blocks: list[Samples] = []
    errors: list[av.FFmpegError] = []
    what = f"An uploaded call on talkgroup {wanted.talkgroup.id}"
    try:
        gather(_decoded(audio, errors), blocks, max_s)
    except TooLongError:
        sink.dropped("too_long")
        sink.warn(f"{what} went unheard: it is over {max_s:g} s. Raise uploads.max_s.")
        return Receipt.TOO_LONG
    if not len(samples := joined(blocks)):
        sink.dropped("malformed")
        sink.warn(f"{what} went unheard: it holds no audio that can be decoded. Have the recorder send WAV or MP3.")
        raise IncompleteError("no audio")
    if len(errors) > _TOLERATED_BAD_PACKETS:
        sink.warn(f"{what} is damaged, and only part of it was heard. Check the recorder.")
    return sink.call(wanted.with_audio(samples))


def _decoded(audio: bytes, errors: list[av.FFmpegError]) -> Iterator[Samples]:
    with (
        suppress(av.FFmpegError, OSError, ValueError),
        av.open(io.BytesIO(audio), "r", container_options=_OPEN_OPTIONS, metadata_errors="ignore") as container,
    ):
        if container.streams.audio:
            yield from decode_container(container, errors)


def _started(text: str) -> float:
    with suppress(ValueError):
        number = float(text)
        return _TIME.validate_python(number / 1000 if number > _MILLISECONDS_FROM else number)
    try:
        return _TIME.validate_python(datetime.fromisoformat(text).timestamp())
    except (ValueError, OverflowError, OSError):
        raise IncompleteError("no datetime") from None


def _json(text: str) -> object:
    with suppress(ValueError, RecursionError):
        return json.loads(text)
    return None


def _turns(text: str) -> list[Turn]:
    """trunk-recorder does not escape a quote in a radio's tag, so its list is not always JSON."""
    found = _TURN.findall(text)[:MAX_TURNS]
    return turns_in(_json(text) or [{"pos": position, "src": radio} for position, radio in found])
