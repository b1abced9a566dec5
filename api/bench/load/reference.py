"""What `scan` makes of the very audio that is sent. Each stretch is scanned once, however many runs play it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from api.bench.load.outcome import LATEST_S
from api.bench.load.traffic import Cue, rendered
from listener.audio.decoding import MonoConverter
from listener.hearing.scanner import scan
from listener.hearing.setup import Setup
from listener.sources.pcm import decode_samples
from listener.sources.rtp_stream import G711_RATE

_CONTEXT_S = 20  # scanned beforehand: as long as the cutter remembers
_CLEARING_S = 2.0  # a Mayday is cleared a little after it is due

_Scanned = list[tuple[str, int | None, float]]
"""The type, Mayday and time of each event."""


@dataclass(frozen=True)
class Expected:
    caught: bool
    answered: bool
    """And not escalated while it is open."""


class Reference:
    """For one `Setup`."""

    def __init__(self) -> None:
        self._scanned: dict[tuple[int, int, tuple[Cue, ...]], _Scanned] = {}

    def of_call(self, cue: Cue, cues: Sequence[Cue], setup: Setup, open_s: float, whole: bool = False) -> Expected:
        """`whole` goes back to the channel's last Mayday or its start, since earlier traffic may say who is Command."""
        since = cue.at - _CONTEXT_S
        earlier = [other.at + open_s for other in cues if other.clip.phrase_end is not None and other.at < cue.at]
        since = max(0.0 if whole else since, *earlier, 0.0)
        # What follows a call that nobody answers decides nothing.
        until = cue.at + cue.clip.length_s + (open_s if cue.clip.answer else _CLEARING_S)
        events = self._events(cues, min(since, cue.at - 1), until, setup)
        declared = next(((id_, at) for kind, id_, at in events if kind == "mayday.declared" and at >= cue.at), None)
        if declared is None:
            return Expected(False, False)
        own = {kind for kind, id_, at in events if id_ == declared[0] and at <= declared[1] + open_s + _CLEARING_S}
        return Expected(True, "mayday.acknowledged" in own and "mayday.unacknowledged" not in own)

    def has_extra(self, at: float, cues: Sequence[Cue], setup: Setup) -> bool:
        """Whether it too declares a Mayday shortly before `at`, other than the first in a call that was played."""
        events = self._events(cues, at - LATEST_S - _CONTEXT_S, at + _CONTEXT_S, setup)
        times = [time for kind, _, time in events if kind == "mayday.declared"]
        calls = (cue for cue in cues if cue.clip.phrase_end is not None)
        played = {next((t for t in times if 0 <= t - cue.at <= cue.clip.length_s + 1), None) for cue in calls}
        return any(at - LATEST_S <= time <= at + _CLEARING_S and time not in played for time in times)

    def _events(self, cues: Sequence[Cue], since: float, until: float, setup: Setup) -> _Scanned:
        first, last = max(0, int(since) // 2 * 2), int(until) + 1  # two seconds are whole blocks, as the service's are
        key = first, last, tuple(cue for cue in cues if cue.at < last)
        if key not in self._scanned:
            converter, sent = MonoConverter(G711_RATE), islice(rendered(cues, G711_RATE), first, last)
            events = scan((converter.convert(decode_samples(codes, "mulaw")) for codes in sent), setup)
            self._scanned[key] = [(event.type, event.mayday, first + event.at) for event in events]
        return self._scanned[key]
