"""The sink that one source delivers to."""

import threading
from dataclasses import replace

from listener.config.configuration import SourceSettings
from listener.runtime.clock import spoken_duration
from listener.runtime.context import Context
from listener.runtime.health import Lingering, Problem, Trouble
from listener.service.ingest.call_timing import ClockWatch, age_of
from listener.service.ingest.channels import Channels, ChannelState
from listener.service.ingest.live_feed import Feed
from listener.service.ingest.recorded_calls import Calls
from listener.service.ingest.traffic_watch import TrafficWatch
from listener.sources.accounts import Loss
from listener.sources.address import Address, without_secrets
from listener.sources.base import AudioChunk, Receipt, RecordedCall, Talkgroup
from listener.sources.recorded import plain
from listener.store.bookmarks import Bookmarks
from listener.store.clips import call_as_wav
from listener.store.statements import put_state
from models import RATE

UPLOADS = SourceSettings(name="upload", url="upload:")
_WARNING_STAYS_S = 300
_LONGEST_LABEL = 100
_SAVED_EVERY_S = 10.0


class Intake:
    def __init__(
        self, context: Context, channels: Channels, calls: Calls, source: SourceSettings, continuous: bool = False
    ) -> None:
        self._context, self._channels, self._calls = context, channels, calls
        self.source, self.continuous = source, continuous
        self.last_sign: float | None = None
        """Of life, with or without audio."""
        self.last_audio: float | None = None
        self.drops: dict[str, int] = {}
        self.bookmarks = Bookmarks(context.archive, context.writer, source.name)
        self._audio_seconds = context.metrics.audio.labels(source.name)
        self._unheard, self._old = Lingering(_WARNING_STAYS_S), Lingering(_WARNING_STAYS_S)
        self._has_own_channels = self._is_retired = False
        self._own_feeds: dict[tuple[str, int], Feed] = {}
        self._lock = threading.Lock()
        self._clock_watch = ClockWatch(source.name, context.configuration.uploads.alarm_age_s)
        self._row = f"traffic of {source.name}={Address(source)}"
        now, saved = context.clock.now(), context.archive.state(self._row)
        self._traffic = TrafficWatch(saved, now, context.configuration.health.stall_s)
        self._saved, self._saved_at = self._traffic.saved, now
        self._place_row = f"place in {source.name}"
        self._place: bytes = context.archive.state(self._place_row) or b""

    @property
    def is_steady(self) -> bool:
        """It has shown that it sends without a pause, and its settings do not say otherwise."""
        return self._traffic.is_steady and self.source.continuous is not False

    @property
    def last_traffic(self) -> float | None:
        """A transmission or a call, in this run or an earlier one."""
        with self._lock:
            return self._traffic.last_traffic

    @property
    def usual_gap_s(self) -> float | None:
        with self._lock:
            return self._traffic.usual_gap_s

    @property
    def is_unusually_silent(self) -> bool:
        """Every sender of it."""
        with self._lock:
            return self._traffic.is_silent(self._context.clock.now())

    def expect(self, channel: str) -> None:
        """Start a channel's feed before its first audio."""
        self._has_own_channels = True
        if state := self._channels.admit(channel, self.source.name, permanent=True):
            self._feed(state, channel)

    def retire(self) -> None:
        """Its source is removed. Audio from a thread that is slow to end must not bring its channels back."""
        self._is_retired = True
        self.save()

    def audio(self, chunk: AudioChunk) -> None:
        if self._is_retired:
            return
        self.last_sign = now = self._context.clock.now()
        if name := self._name(chunk.channel, {chunk.radio_id}):
            self.last_audio, audio_s = now, len(chunk.samples) / RATE
            self._audio_seconds.inc(audio_s)
            if state := self._channels.admit(name, self.source.name):
                _label(state, chunk.channel)
                feed = self._feed(state, chunk.channel, chunk.lane)
                feed.put(chunk)
                if self._has_own_channels:
                    self._own_feeds[name, chunk.lane] = feed
                with self._lock:  # among many talkgroups, unbroken talk is only a busy day
                    self._traffic.flowed(now, audio_s * (self._has_own_channels or not feed.is_open), not feed.is_open)
            else:
                self.dropped("channel_limit")

    def patience_s(self) -> float:
        return min((feed.patience_s for feed in [*self._own_feeds.values()]), default=0.0)

    def place(self) -> bytes:
        return self._place

    def keep_place(self, place: bytes) -> None:
        if place != self._place:
            self._place = place
            self._context.writer.write([put_state(self._place_row, place)])

    def call(self, call: RecordedCall) -> Receipt:
        self.alive()
        receipt = self._take(call)
        if receipt in (Receipt.REPEAT, Receipt.FILTERED) and not call.is_only_a_flag:
            self.passed_over(receipt, call.talkgroup)
        else:
            self._context.metrics.calls.labels(self.source.name, receipt.name.lower()).inc()
        return receipt

    def wants(self, talkgroup: Talkgroup, key: str | None = None) -> bool:
        """Even if the call was taken: only its audio shows whether this copy holds more."""
        self._channels.note_talkgroup(talkgroup, self.source.name)
        return bool(self._channels.patches.wanted(talkgroup, self.source.name))

    def alive(self) -> None:
        self.last_sign = now = self._context.clock.now()
        if self._has_own_channels:
            with self._lock:
                self._traffic.flowed(now, None, is_idle=True)

    def dropped(self, reason: str, count: int = 1) -> None:
        with self._lock:
            self.drops = self.drops | {reason: self.drops.get(reason, 0) + count}
        self._context.metrics.dropped.labels(self.source.name, reason).inc(count)

    def warn(self, message: str) -> None:
        self._unheard.note(Problem(Trouble.UNHEARD, self.source.name, without_secrets(message, self.source.url)))

    def passed_over(self, receipt: Receipt, talkgroup: Talkgroup) -> None:
        self._context.metrics.calls.labels(self.source.name, receipt.name.lower()).inc()
        self._calls.accounts.count(self.source.name, "filtered" if receipt is Receipt.FILTERED else "repeat")
        if receipt is Receipt.FILTERED:  # it shows that the recorder lives
            self._note_traffic(talkgroup)

    def lost(self, loss: Loss) -> None:
        self.dropped(loss.reason)
        channels = self._channels.patches.wanted(loss.talkgroup, self.source.name) if loss.talkgroup else []
        loss = replace(loss, message=without_secrets(loss.message, self.source.url))
        self._calls.accounts.give_up(self.source.name, loss, next(iter(channels), ""))

    def turned_away(self, loss: Loss) -> None:
        """An upload that was refused before a valid key was seen."""
        self.dropped(loss.reason)
        self.warn(loss.message)
        self._calls.accounts.turn_away(self.source.name, loss)

    def problems(self) -> list[Problem]:
        now = self._context.clock.now()
        if now - self._saved_at > _SAVED_EVERY_S:
            self.save()
        with self._lock:
            return self._unheard.problems() + self._old.problems() + self._clock_watch.problems(now)

    def save(self) -> None:
        """What has been learned of its traffic."""
        with self._lock:
            before, self._saved, self._saved_at = self._saved, self._traffic.saved, self._context.clock.now()
            if self._saved != before:
                self._context.writer.write([put_state(self._row, self._saved)])

    def quiet(self, channels: tuple[str, ...], since: float) -> list[Problem]:
        """A squelched feed that has died looks just like a quiet one. With no `channels`, it is the whole source's."""
        limit_s = self.source.quiet_limit_s or self._context.configuration.health.quiet_limit_s
        states = filter(None, map(self._channels.get, channels))
        last_traffic = {state.name: state.last_heard for state in states} or {self.source.name: self.last_audio}
        problems = []
        for name, last in last_traffic.items():
            if (quiet_s := self._context.clock.now() - (last or since)) > limit_s:
                message = f"Nothing has been heard on {name} for {spoken_duration(quiet_s)}. Do a radio check."
                problems.append(Problem(Trouble.QUIET, name, message, (name,) if channels else ()))
        return problems

    def unusual_silences(self, channels: tuple[str, ...] = ()) -> list[Problem]:
        with self._lock:
            silences = self._traffic.silences(self._context.clock.now())
        problems = []
        for sender, how_long in silences.items():
            name = f"the uploads of {sender}" if sender else self.source.name
            message = f"Nothing has been heard on {name} for {how_long}. Do a radio check."
            problems.append(Problem(Trouble.QUIET, name, message, channels))
        return problems

    def _note_traffic(self, talkgroup: Talkgroup | None = None) -> None:
        """Several recorders upload to one route, and one that lives must not hide one that has died."""
        sender = plain(talkgroup.system) if talkgroup and self.source.url == UPLOADS.url else ""
        with self._lock:
            self._traffic.heard(sender, self._context.clock.now())

    def _name(self, where: str | Talkgroup, radios: set[int | None]) -> str | None:
        return where if isinstance(where, str) else self._channels.name_for(where, self.source.name, radios)

    def _feed(self, state: ChannelState, where: str | Talkgroup, lane: int = 0) -> Feed:
        sender = self.source.name, where if isinstance(where, str) else (where.system, where.id), lane
        return self._channels.feed(state, sender, self.source, self.continuous, self._note_traffic)

    def _take(self, call: RecordedCall) -> Receipt:
        configuration, site = self._context.configuration, call.talkgroup.system
        if not (name := self._name(call.talkgroup, {piece.radio_id for piece in call.pieces})):
            return Receipt.FILTERED
        if call.key.startswith(f"{site}:"):  # so that two sites' copies of a call are known as that
            call = replace(call, key=configuration.talkgroups.system_of(site) + call.key.removeprefix(site))
        state = self._channels.admit_recorded(name, self.source.name)
        _label(state, call.talkgroup)
        if call.is_only_a_flag:
            return self._calls.offer(call, name, self.source.name)
        if call.audio_s > configuration.uploads.max_s:
            self._refuse(call, name, "too_long", f"it is over {configuration.uploads.max_s:g} s. Raise uploads.max_s.")
            return Receipt.TOO_LONG
        if call.encrypted:
            message = f"Calls on {name} are encrypted, so a Mayday there cannot be heard. Tap it after decryption."
            state.encrypted.note(Problem(Trouble.ENCRYPTED, name, message, (name,)))
        if call.encrypted and not call.audio_s:
            self._refuse(call, name, "encrypted", "it is encrypted. Tap it after decryption.")
            receipt = Receipt.TAKEN
        else:
            receipt = self._calls.offer(call, name, self.source.name)
        if receipt is Receipt.TAKEN:
            self._note_arrival(call, name)
        return receipt

    def _refuse(self, call: RecordedCall, name: str, reason: str, cause: str) -> None:
        if call.emergency:
            self._calls.offer(call.as_flag(), name, self.source.name)
        message = f"A call on {name} went unheard: {cause}"
        self.lost(Loss(reason, message, call_as_wav(call), call.talkgroup, started=call.started))

    def _note_arrival(self, call: RecordedCall, name: str) -> None:
        clock = self._context.clock
        self.last_audio, age_s = self.last_sign, age_of(call, clock.wall())
        self._audio_seconds.inc(call.audio_s)
        self._note_traffic(call.talkgroup)
        if not call.backlog:
            with self._lock:
                self._clock_watch.note(plain(call.talkgroup.system), age_s, clock.now())
        if age_s > self._context.configuration.uploads.alarm_age_s:
            message = (
                f"The source {self.source.name} sends calls that are {spoken_duration(age_s)} old, too old to "
                "raise an alarm. Unless it is catching up, check the recorder's clock and time zone."
            )
            self._old.note(Problem(Trouble.OLD_CALLS, self.source.name, message, (name,)))


def _label(state: ChannelState, where: str | Talkgroup) -> None:
    if isinstance(where, Talkgroup) and where.label and not (where.patches and state.label):
        state.label = plain(where.label[:_LONGEST_LABEL])
