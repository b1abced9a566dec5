"""Which radio a call comes from, as far as that is known while it is still being spoken."""

from dataclasses import dataclass

from cachetools import LRUCache

from listener.incident import thresholds
from listener.incident.observations import CallHeard, Observation, RadioSignal, Speech, Unkeyed

_CHANNELS_REMEMBERED = 4096
_OPENING_S = 1.0
"""An ID that comes later than this into a transmission may be the next speaker's."""


@dataclass
class _Latest:
    stated: tuple[float, int] | None = None
    """The start of a transmission, and the ID that its source gave with it."""
    signal: RadioSignal | None = None
    ends: tuple[float, ...] = ()


class KeyedRadios:
    def __init__(self) -> None:
        self._channels: LRUCache[str, _Latest] = LRUCache(_CHANNELS_REMEMBERED)

    def hear(self, heard: Observation) -> None:
        latest = self._channels.setdefault(heard.channel, _Latest())
        if isinstance(heard, CallHeard | Speech) and heard.radio_id is not None:
            latest.stated = heard.start, heard.radio_id
        elif isinstance(heard, RadioSignal) and not heard.emergency:
            latest.signal = heard
        elif isinstance(heard, Unkeyed):
            latest.ends = (*latest.ends[-1:], heard.end)

    def radio_of(self, channel: str, start: float) -> int | None:
        latest = self._channels.get(channel, _Latest())
        if latest.stated and latest.stated[0] == start:
            return latest.stated[1]
        signal = latest.signal
        if signal is None or not -thresholds.ID_BEFORE_S <= signal.at - start <= _OPENING_S:
            return None
        is_the_last_speakers = any(end <= start and signal.at <= end + thresholds.ID_AFTER_S for end in latest.ends)
        return None if is_the_last_speakers else signal.radio_id
