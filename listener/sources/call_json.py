"""trunk-recorder's JSON for a call, as it lies beside the audio or comes with an upload."""

import json
from contextlib import suppress

from pydantic import BaseModel

from listener.sources.base import EARLIEST_TIME, Talkgroup
from listener.sources.recorded import (
    Description,
    Flag,
    TalkgroupId,
    Text,
    merged_turns,
    on_frequency,
    patches_in,
    turns_in,
)

_LONGEST_WAIT_S = 30 * 86400  # on a conventional channel, from start_time until someone speaks


class _CallJson(BaseModel):
    """Only the first must be right: a flaw elsewhere is no reason to lose the call."""

    talkgroup: TalkgroupId
    start_time: object = None
    stop_time: object = None
    freq: object = None
    short_name: Text = ""
    talkgroup_tag: Text = ""
    emergency: Flag = False
    encrypted: Flag = False
    srcList: object = None
    freqList: object = None
    patched_talkgroups: object = None


def from_call_json(text: str, written: float | None = None, system: str = "") -> Description | None:
    """None if it is no such JSON. `written` is when its file was, and stands in for times that are garbage."""
    try:
        call = _CallJson.model_validate(json.loads(text, strict=False))
    except (ValueError, RecursionError):
        return None
    turns = merged_turns(turns_in(call.srcList), turns_in(call.freqList))
    started, stopped = _time(call.start_time), _time(call.stop_time)
    if started and stopped and not 0 <= stopped - started < _LONGEST_WAIT_S:
        stopped = None
    last_turn = _time(turns[-1].time) if turns else None
    is_garbled = started is None or (stopped is None and call.stop_time is not None)
    hints = stopped, last_turn and last_turn + turns[-1].len, written if is_garbled else None
    length_s = turns[-1].pos + turns[-1].len if turns else 0.0
    ended = next(filter(None, hints), length_s)
    return Description(
        on_frequency(Talkgroup(call.talkgroup, call.short_name or system, call.talkgroup_tag), call.freq),
        started or ended - length_s,
        turns,
        patches_in(call.patched_talkgroups),
        emergency=call.emergency or any(turn.emergency for turn in turns),
        encrypted=call.encrypted,
        end_hints=tuple(filter(None, hints)),
    )


def _time(value: object) -> float | None:
    with suppress(ValueError):
        if EARLIEST_TIME < (seconds := float(str(value))) < 2**33:
            return seconds
    return None
