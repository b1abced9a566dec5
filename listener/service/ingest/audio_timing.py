"""Place live audio on the desk's clock, whether its sender pauses, bursts or drifts. Reads no clock itself."""

import numpy as np

from listener.hearing.channel import Channel, Heard, Transmission
from listener.sources.base import AudioChunk
from models import RATE

_SQUELCH_GRACE_S = 0.25  # a shorter pause is the network's jitter
_STREAM_GRACE_S = 2.0  # a stream comes in bursts, and its pauses are not the radio's
_STEADY_S = 3.0  # a sender that goes on for so long between transmissions has no squelch, and is a stream
_SILENCE_S = 2.5  # enough to end any transmission; the rest of a pause is skipped, which costs nothing
_MOST_BEHIND_S = 0.3
_MOST_AHEAD_S = 1.0
_BACKLOG_S = 1.0  # sources gather and resample for less than this


class Placer:
    def __init__(self, channel: Channel, continuous: bool) -> None:
        self.channel = channel
        self._continuous = continuous
        self._due = self._last_end = channel.now
        """`_due` is when the next audio would begin, if the sender went on."""
        self._paused_s = 0.0
        self._chunk_s = 0.0
        self._behind_s = 0.0
        """Of a source that is working through a backlog: its next chunk will have waited as long."""
        self._idle_s = 0.0
        """Of audio outside any transmission, since the sender last paused."""

    @property
    def at_rest(self) -> bool:
        """Nothing happens until more audio comes."""
        return self._paused_s >= _SILENCE_S

    @property
    def is_a_stream(self) -> bool:
        """Its sender has no squelch, so audio that comes in bursts is not taken for a pause."""
        return self._continuous or self._idle_s >= _STEADY_S

    def place(self, chunk: AudioChunk, delivered: float, waited_s: float = 0.0) -> list[Heard]:
        """`waited_s` is how long it had lain in a buffer by then."""
        length_s, arrived = len(chunk.samples) / RATE, delivered - waited_s
        begin = arrived - length_s
        heard = self._pause_until(begin)
        if length_s:
            was_idle = not self.channel.is_open
            if was_idle:
                self._end_pause(begin)
                self._due = max(self._due, begin)
                self._align(begin)
            self._paused_s, self._chunk_s = 0.0, length_s
            self._behind_s = waited_s if waited_s > _BACKLOG_S else 0.0
            self._due = min(self._due + length_s, arrived + _MOST_AHEAD_S)
            heard += self._noted(self.channel.push(chunk.samples, chunk.radio_id))
            if was_idle and not self.channel.is_open:
                self._idle_s += min(length_s, _MOST_AHEAD_S)  # a long chunk may hold a whole transmission
        return heard + self._noted(self.channel.flush()) if chunk.last else heard

    def wait(self, now: float) -> list[Heard]:
        """Nothing has come. The next chunk may already be on its way, so leave room for one."""
        return self._pause_until(now - self._behind_s - min(self._chunk_s, _MOST_AHEAD_S))

    def _pause_until(self, time: float) -> list[Heard]:
        """Put in the silence that a squelched sender leaves out."""
        gap_s = time - self._due
        grace_s = _STREAM_GRACE_S if self.is_a_stream else _SQUELCH_GRACE_S
        if self.at_rest or gap_s <= (0 if self._paused_s else grace_s):
            return []
        self._idle_s = 0.0
        silence = np.zeros(round(min(gap_s, _SILENCE_S - self._paused_s) * RATE), np.float32)
        self._due, self._paused_s = time, self._paused_s + gap_s
        heard = self.channel.push(silence)
        return self._noted(heard + self.channel.flush() if self.at_rest else heard)

    def _end_pause(self, begin: float) -> None:
        """Audio that waited in a buffer shows that the pause was shorter than it seemed."""
        if self._paused_s and begin < self._due:
            real_s = max(0.0, self._paused_s - (self._due - begin))
            if (excess_s := min(self._paused_s, _SILENCE_S) - real_s) > _MOST_BEHIND_S:
                self.channel.skip_to(self.channel.now - excess_s)
            self._due = begin

    def _align(self, begin: float) -> None:
        """Between transmissions, bring the count of samples back to the clock, or deadlines would drift with it."""
        now = self.channel.now
        if begin - now > _MOST_BEHIND_S:
            self.channel.skip_to(begin)
        elif now - begin > _MOST_AHEAD_S:
            # Shorten only a long pause, so that the order stays, and a repeated call is still a repeat.
            kept_s = self.channel.setup.profile.timers.same_call_s + 1
            target = max(begin, self._last_end + kept_s)
            if now - target > _MOST_BEHIND_S:
                self.channel.skip_to(target)

    def _noted(self, heard: list[Heard]) -> list[Heard]:
        self._last_end = max([self._last_end, *(item.end for item in heard if isinstance(item, Transmission))])
        return heard
