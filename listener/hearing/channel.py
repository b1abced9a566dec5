"""One radio channel, from audio to observations: the quick stages, which must keep up with the air."""

from collections import deque
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from listener.audio.cutter import BLOCK, MAX_TRANSMISSION_S, Cut, Cutter, HumFilter, Verdict
from listener.audio.mdc import Burst, MdcDecoder
from listener.audio.spotting import Hit, Look, Overlay
from listener.hearing import thresholds
from listener.hearing.call_evidence import scores_of, strongest_row
from listener.hearing.call_watch import Ask, CallWatch, Hits
from listener.hearing.setup import Setup
from listener.incident.observations import CallHeard, Observation, RadioSignal, Unkeyed
from models import RATE, Samples
from models.recognizer import Hints, Stream

_PRE_ROLL_BLOCKS = 4
_SPLIT_OVERLAP_BLOCKS = 20  # a call can straddle the cut that ends a stuck microphone's 15 s
_IDLE_BLOCKS, _SOUNDING_BLOCKS = 6, 3
_IDLE_PATIENCE_S = 0.32  # twice this still comes before the spotter's first look
_SPEECH_PATIENCE_S = 0.16
_TAIL_S = 0.2
_LATE_ID_S = 1.5  # a radio's ID can be decoded this far into its transmission, or be the last speaker's until then
_BETWEEN_SPEAKERS_S = 0.2
_WORD_S = 0.4


@dataclass(frozen=True)
class Transmission:
    channel: str
    start: float
    end: float
    samples: Samples
    """With a little before `start` and after `end`."""
    radio_id: int | None = None
    hits: tuple[Hit, ...] = ()
    called: bool = False
    """It has already been taken for a Mayday call."""
    text: str | None = None
    """The words, if a streaming recognizer already has them."""
    lead_s: float = 0.0
    """How much of `samples` comes before `start`."""
    urgent: bool = False
    """The word may be in it."""
    bursts: tuple[tuple[float, float], ...] = ()
    """The start and end of each MDC-1200 burst, on the desk's clock."""
    second_looks: tuple[Look, ...] = ()
    """The second stage's, from while it was spoken. `hits` are the first stage's."""
    owed_looks: tuple[int, ...] = ()
    """The sample at which each further look of the second stage is to end."""
    is_untimed: bool = False
    """As in `Speech`."""

    @cached_property
    def rows(self) -> tuple[list[Hit], list[Hit]]:
        """The strongest that each stage heard."""
        return strongest_row(self.hits), strongest_row(Overlay(self.second_looks).hits())

    @property
    def stir(self) -> float:
        """The sum of the scores in the stronger of its rows."""
        return max(sum(scores_of(row)) for row in self.rows)

    @property
    def has_one_word(self) -> bool:
        """The first stage heard one, and the second no more."""
        first, second = self.rows
        return len(first) == 1 and len(second) <= 1


@dataclass
class _Open:
    start: float
    lead: int
    watch: CallWatch
    radio_id: int | None
    buffer: Samples = field(default_factory=lambda: np.zeros(int((MAX_TRANSMISSION_S + 3) * RATE), np.float32))
    length: int = 0
    speech_ends: int = 0
    called: bool = False
    caption: str = ""
    bursts: list[tuple[float, float]] = field(default_factory=list)
    borrowed: int = 0
    """Samples of its lead that were given to the last speaker, and stay only if the call began in them."""
    given_back_s: float = 0.0

    @property
    def audio(self) -> Samples:
        return self.buffer[: self.length]

    def add(self, block: Samples) -> None:
        self.buffer[self.length : self.length + len(block)] = block
        self.length += len(block)

    def own_hits(self) -> tuple[Hit, ...]:
        """The first stage's, in its audio as that now stands."""
        return tuple(Hits(self.watch.hits).later(-self.given_back_s).since(0).first)

    def give_back(self) -> None:
        borrowed_s = self.borrowed / RATE
        if not self.borrowed or (self.called and any(hit.at < borrowed_s + _WORD_S for hit in self.watch.hits)):
            return
        self.buffer, self.length = self.buffer[self.borrowed :], self.length - self.borrowed
        self.lead, self.speech_ends = self.lead - self.borrowed, max(0, self.speech_ends - self.borrowed)
        self.given_back_s = borrowed_s


Heard = Observation | Transmission


class Channel:
    """Use it from one thread at a time. Its clock counts the samples that it is given, from `start`."""

    def __init__(self, name: str, setup: Setup, start: float = 0.0, *, ask: Ask | None = None) -> None:
        self.name, self.setup, self._ask = name, setup, ask
        self.is_hurried = False
        """While it is set, only the guaranteed looks are made."""
        self._origin, self._consumed = start, 0
        self._waiting: Samples = np.zeros(0, np.float32)
        self._filter, self._mdc = HumFilter(), MdcDecoder()
        self._undecoded: list[Samples] = []
        self._cutter = Cutter(setup.tuning.vad_mode, setup.tuning.hang_s)
        self._recent: deque[Samples] = deque(maxlen=_SPLIT_OVERLAP_BLOCKS)
        self._open: _Open | None = None
        self._radio_id: int | None = None
        self._lone_words = Hits()
        self._stream: tuple[Hints, Stream | None] | None = None
        self._cut_off: Samples | None = None
        """The end of what a change of speaker has just cut short."""

    @property
    def now(self) -> float:
        return self._origin + self._consumed / RATE

    @property
    def is_open(self) -> bool:
        return self._open is not None

    @property
    def caption(self) -> str:
        """What a streaming recognizer has made of the transmission so far."""
        return self._open.caption if self._open else ""

    @property
    def may_be_calling(self) -> bool:
        """The spotter has heard a likely word in this transmission, which is not yet declared."""
        hits = self._open.watch.hits if self._open and not self._open.called else []
        return any(hit.score >= self.setup.tuning.likely for hit in hits)

    @property
    def patience_s(self) -> float:
        """How late the next audio may come with little or no delay to a Mayday."""
        if self._open is None:
            return _IDLE_PATIENCE_S
        watch = self._open.watch
        return (
            0.0 if watch.hits or watch.all_hits.second or self._open.caption or not watch.spots else _SPEECH_PATIENCE_S
        )

    @property
    def level_db(self) -> float:
        return self._cutter.level_db

    def push(self, samples: Samples, radio_id: int | None = None) -> list[Heard]:
        """A change of `radio_id` is taken as in `next_turn`."""
        is_another = self._open and radio_id and self._open.radio_id not in (None, radio_id)
        heard = self.next_turn(radio_id) if is_another else []
        self._radio_id = radio_id
        joined = np.concatenate([self._waiting, samples], dtype=np.float32)
        whole = len(joined) // BLOCK * BLOCK
        self._waiting = joined[whole:]
        for block in joined[:whole].reshape(-1, BLOCK):
            heard += self._take(block)
        return heard

    def next_turn(self, radio_id: int | None) -> list[Heard]:
        """The sender says that another speaker begins here. It is often late or wrong, so no phrase is lost to it."""
        if (current := self._open) is None:
            return []
        has_paused = current.length - current.speech_ends >= _BETWEEN_SPEAKERS_S * RATE
        if self.now - current.start < _LATE_ID_S and (current.radio_id is None or not has_paused):
            current.radio_id = radio_id or current.radio_id
            return []
        self._cutter.close()
        self._recent.clear()
        heard = self._close()
        self._cut_off = None if has_paused or current.called else current.audio[-_SPLIT_OVERLAP_BLOCKS * BLOCK :]
        return heard

    def flush(self) -> list[Heard]:
        """The audio has stopped, so whatever was being said is over."""
        heard: list[Heard] = []
        if rest := len(self._waiting):
            heard = self.push(np.zeros(BLOCK - rest, np.float32), self._radio_id)
            self._consumed -= BLOCK - rest
        heard += self._signals(self._decode_bursts())
        self._cutter.close()
        self._recent.clear()
        self._cut_off = None
        return heard + self._close()

    def skip_to(self, time: float) -> None:
        """Set the clock, as after a gap in the audio. It does nothing during a transmission."""
        if self._open is None:
            self._origin, self._consumed = time, 0

    def _take(self, raw: Samples) -> list[Heard]:
        self._consumed += BLOCK
        with self.setup.meter.stage("cutting"):
            block = self._filter.apply(raw)
            verdict = self._cutter.push(block)
        # Decoding costs by the call, so blocks are gathered. A burst may lie under an idle line's noise too.
        self._undecoded.append(block)
        gathered = _IDLE_BLOCKS if verdict.cut is Cut.IDLE and not verdict.sounding else _SOUNDING_BLOCKS
        is_due = verdict.cut not in (Cut.IDLE, Cut.OPEN) or len(self._undecoded) >= gathered
        bursts = self._decode_bursts() if is_due else []
        heard = self._signals(bursts)
        if verdict.cut is Cut.OPENED:
            self._begin(_PRE_ROLL_BLOCKS, self.now - BLOCK / RATE)
        self._recent.append(block)
        if self._open:
            self._open.bursts += [(self.now - b.ago_s - b.length_s, self.now - b.ago_s) for b in bursts]
            heard += self._hear(self._open, block, verdict)
        if verdict.cut in (Cut.CLOSED, Cut.SPLIT):
            straddled = self._open is not None and not self._open.called
            heard += self._close()
            if verdict.cut is Cut.SPLIT:
                self._begin(_SPLIT_OVERLAP_BLOCKS if straddled else 0, self.now)
            else:
                self._keep_only_quiet(verdict)
        return heard

    def _decode_bursts(self) -> list[Burst]:
        blocks, self._undecoded = self._undecoded, []
        with self.setup.meter.stage("signalling"):
            return self._mdc.push(np.concatenate(blocks)) if blocks else []

    def _signals(self, bursts: list[Burst]) -> list[Heard]:
        return [
            RadioSignal(self.name, self.now - burst.ago_s, burst.radio_id, burst.kind == "emergency", burst.pressed)
            for burst in bursts
            if burst.kind in ("ptt_start", "ptt_end", "emergency")
        ]

    def _keep_only_quiet(self, verdict: Verdict) -> None:
        """A quick reply's pre-roll must not hold the end of what it replies to."""
        while len(self._recent) * BLOCK / RATE > verdict.quiet_s:
            self._recent.popleft()

    def _begin(self, lead_blocks: int, start: float) -> None:
        setup, lead = self.setup, list(self._recent)[-lead_blocks:] if lead_blocks else []
        origin = start - len(lead) * BLOCK / RATE
        cut_off, self._cut_off = self._cut_off if len(self._recent) <= lead_blocks else None, None
        carried = self._lone_words.since(start - thresholds.IN_A_ROW_S).later(-origin) if cut_off is None else None
        self._open = _Open(start, len(lead) * BLOCK, CallWatch(setup, carried, self._ask), self._radio_id)
        if cut_off is not None:
            self._open.add(cut_off)
            self._open.borrowed, self._open.lead = len(cut_off), self._open.lead + len(cut_off)
        if self._stream is None or self._stream[0] is not setup.hints:
            self._stream = setup.hints, setup.streaming_recognizer.stream(setup.hints)
        for block in lead:
            self._open.add(block)
            self._recognize(block)

    def _hear(self, current: _Open, block: Samples, verdict: Verdict) -> list[Heard]:
        current.add(block)
        current.speech_ends = max(0, current.length - int(verdict.quiet_s * RATE))
        current.radio_id = current.radio_id or self._radio_id
        partial = current.caption = self._recognize(block)
        if partial and not current.called and current.watch.by_recognizer(partial):
            return self._call(current, "recognizer")
        current.watch.hear(current.audio, current.speech_ends, is_hurried=self.is_hurried)
        return self._call(current, "spotter") if current.watch.is_call and not current.called else []

    def _recognize(self, block: Samples) -> str:
        if self._stream is None or self._stream[1] is None:
            return ""
        with self.setup.meter.stage("recognition"):
            return self._stream[1].feed(block)

    def _call(self, current: _Open, heard_by: str) -> list[Heard]:
        current.called = True
        current.watch.settle()
        return [CallHeard(self.name, current.start, heard_by, radio_id=current.radio_id)]

    def _close(self) -> list[Heard]:
        current, self._open = self._open, None
        return self._finish(current) if current else []

    def _finish(self, current: _Open) -> list[Heard]:
        spoken_s = max(0, current.speech_ends - current.lead) / RATE
        with self.setup.meter.stage("recognition"):
            text = self._stream[1].finish() if self._stream and self._stream[1] else None
        if (spoken_s < thresholds.SHORTEST_S or self._cutter.has_heard_only_the_line) and not current.called:
            return []
        watch = current.watch
        owed_looks = watch.finish(current.audio, current.speech_ends, is_hurried=self.is_hurried)
        heard = self._call(current, "spotter") if watch.is_call and not current.called else []
        self.setup.meter.speech_s += spoken_s
        current.give_back()
        start, end, lead_s = current.start, current.start + spoken_s, current.lead / RATE
        # Someone out of breath may leave so long between Maydays that each is cut as a transmission.
        lone = spoken_s < thresholds.LONE_WORD_S and not current.called
        self._lone_words = watch.all_hits.later(start - lead_s - current.given_back_s) if lone else Hits()
        hits = current.own_hits()
        samples = current.audio[: current.speech_ends + int(_TAIL_S * RATE)].copy()
        urgent = current.called or any(hit.score >= self.setup.tuning.likely for hit in hits)
        finished = Transmission(
            self.name,
            start,
            end,
            samples,
            current.radio_id,
            hits,
            current.called,
            text,
            lead_s,
            urgent,
            tuple(current.bursts),
            () if current.given_back_s else tuple(watch.second_looks),
            () if current.given_back_s else owed_looks,
        )
        return [*heard, Unkeyed(self.name, start, end), finished]
