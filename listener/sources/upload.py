"""A call in rdio-scanner's upload form, as trunk-recorder and SDRTrunk fill it in."""

import io
import json
import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import datetime

import av
from pydantic import TypeAdapter

from listener.audio.decoding import decode_sides, open_container
from listener.sources.accounts import Loss, pass_over, report
from listener.sources.base import Receipt, Sink, Talkgroup
from listener.sources.call_json import from_call_json
from listener.sources.recorded import (
    MAX_TURNS,
    Description,
    TalkgroupId,
    TooLongError,
    Turn,
    UnixTime,
    gather,
    is_set,
    merged_turns,
    on_frequency,
    own_id,
    patches_in,
    plain,
    radio_id,
    stacked,
    turns_in,
)
from models import Samples

_TALKGROUP: TypeAdapter[int] = TypeAdapter(TalkgroupId)
_TIME: TypeAdapter[float] = TypeAdapter(UnixTime)
_TURN = re.compile(r'"pos"\s*:\s*([\d.]+)\s*,\s*"src"\s*:\s*(-?\d+)([^{}]*)')
_FLAGGED = re.compile(r'"emergency"\s*:\s*(1|true)')
_MILLISECONDS_FROM = 1e11
_OPEN_OPTIONS = {"protocol_whitelist": "none", "format_whitelist": "wav,mov,mp3,aac,ogg,flac"}
_TOLERATED_BAD_PACKETS = 3


class IncompleteError(ValueError):
    """The message is rdio-scanner's, since the uploaders look for its words."""


def describe(fields: Mapping[str, str]) -> Description:
    """trunk-recorder's upload script sends the call's JSON as `meta`, in place of the other fields."""
    system = plain(fields.get("systemLabel")) or plain(fields.get("system"))
    if call := from_call_json(fields.get("meta", ""), system=system):
        return call
    try:
        number = _TALKGROUP.validate_python(_id_in(fields.get("talkgroup", "")))
    except ValueError:
        raise IncompleteError("no talkgroup") from None
    speakers = _turns(fields.get("sources", "")) or [Turn(src=radio_id(_id_in(fields.get("source", ""))))]
    turns = merged_turns(speakers, turns_in(_json(fields.get("frequencies", ""))))
    return Description(
        on_frequency(Talkgroup(number, system, plain(fields.get("talkgroupLabel"))), fields.get("frequency")),
        _started(fields.get("dateTime", "")),
        turns,
        patches_in(_json(fields.get("patches", ""))),
        emergency=is_set(fields.get("emergency")) or any(turn.emergency for turn in turns),
        end_hints=(turns[-1].time,) if turns[-1].time else (),
        # SDRTrunk lists no sources, and ends a call when its speaker unkeys.
        is_untimed="sources" in fields and not all(turn.time for turn in turns),
    )


def deliver(description: Description, audio: bytes, sink: Sink, max_s: float) -> Receipt:
    """Whatever is refused is given up, since not every recorder sends it again."""
    if description.emergency:
        description.offer_emergency(sink)
    if not (wanted := replace(description, emergency=False).wanted_by(sink)):
        sink.alive()
        return pass_over(sink, description)

    def lose(reason: str, what: str, is_partial: bool = False) -> None:
        message = f"An uploaded call on talkgroup {wanted.talkgroup.id} {what}"
        report(sink, Loss(reason, message, audio, wanted.talkgroup, is_partial, wanted.started))

    blocks: list[Samples] = []
    errors: list[av.FFmpegError] = []
    try:
        gather(() if wanted.encrypted else _decoded(audio, errors), blocks, max_s)
    except TooLongError:
        lose("too_long", f"went unheard: it is over {max_s:g} s. Raise uploads.max_s.")
        return Receipt.TOO_LONG
    if not (channels := stacked(blocks)).size and not wanted.encrypted:
        lose("malformed", "went unheard: it holds no audio that can be decoded. Have the recorder send WAV or MP3.")
        raise IncompleteError("no audio")
    receipts = [sink.call(call) for call in wanted.with_sides(channels)]
    for _ in range(receipts.count(Receipt.BUSY)):
        lose("busy", "went unheard: too many calls are waiting. Filter the talkgroups, or use a faster computer.")
    if len(errors) > _TOLERATED_BAD_PACKETS and Receipt.TAKEN in receipts:
        lose("damaged", "is damaged, and only part of it was heard. Check the recorder.", is_partial=True)
    return next((receipt for receipt in receipts if receipt not in (Receipt.TAKEN, Receipt.REPEAT)), receipts[0])


def _decoded(audio: bytes, errors: list[av.FFmpegError]) -> Iterator[Samples]:
    with (
        suppress(av.FFmpegError, OSError, ValueError),
        open_container(io.BytesIO(audio), _OPEN_OPTIONS) as container,
    ):
        if container.streams.audio:
            yield from decode_sides(container, errors)


def _id_in(text: str) -> str:
    return own_id(text) if text.count(".") == 2 else text


def _started(text: str) -> float:
    """0 for a number that is no time, which the service takes for a recorder with no clock."""
    with suppress(ValueError):
        if math.isfinite(number := float(text)):
            with suppress(ValueError):
                return _TIME.validate_python(number / 1000 if number > _MILLISECONDS_FROM else number)
            return 0.0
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
    entries = [{"pos": at, "src": radio, "emergency": bool(_FLAGGED.search(rest))} for at, radio, rest in found]
    return turns_in(_json(text) or entries)
