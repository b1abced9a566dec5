"""The sink that one source delivers to."""

from listener.config.configuration import SourceSettings
from listener.runtime.clock import spoken_duration
from listener.runtime.context import Context
from listener.runtime.health import Lingering, Problem, Trouble
from listener.service.ingest.channels import Channels, ChannelState
from listener.service.ingest.recorded_calls import Calls
from listener.sources.address import without_secrets
from listener.sources.base import AudioChunk, Receipt, RecordedCall, Talkgroup
from models import RATE

_WARNING_STAYS_S = 300
_LONGEST_LABEL = 100


def _plain(text: str) -> str:
    """A sender's own words, fit to be a name."""
    return "".join(letter for letter in text[:_LONGEST_LABEL] if letter.isprintable())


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
        self._audio_seconds = context.metrics.audio.labels(source.name)
        self._unheard, self._old = Lingering(_WARNING_STAYS_S), Lingering(_WARNING_STAYS_S)

    def expect(self, channel: str) -> None:
        """Start a channel's worker before its first audio."""
        if state := self._channels.admit(channel, self.source.name, permanent=True):
            self._channels.feed(state, (self.source.name, channel), self.source, self.continuous)

    def audio(self, chunk: AudioChunk) -> None:
        self.alive()
        where = chunk.channel
        if name := self._name(where):
            self.last_audio = self.last_sign
            self._audio_seconds.inc(len(chunk.samples) / RATE)
            if state := self._admit(name, where):
                sender = (self.source.name, where if isinstance(where, str) else (where.system, where.id))
                self._channels.feed(state, sender, self.source, self.continuous).put(chunk)
            else:
                self.dropped("channel_limit")

    def call(self, call: RecordedCall) -> Receipt:
        self.alive()
        receipt = self._take(call)
        self._context.metrics.calls.labels(self.source.name, receipt.name.lower()).inc()
        return receipt

    def wants(self, talkgroup: Talkgroup, key: str | None = None) -> bool:
        return self._name(talkgroup) is not None and not (key and self._calls.was_taken(key))

    def alive(self) -> None:
        self.last_sign = self._context.clock.now()

    def dropped(self, reason: str, count: int = 1) -> None:
        self.drops = self.drops | {reason: self.drops.get(reason, 0) + count}
        self._context.metrics.dropped.labels(self.source.name, reason).inc(count)

    def warn(self, message: str) -> None:
        self._unheard.note(Problem(Trouble.UNHEARD, self.source.name, without_secrets(message, self.source.url)))

    def problems(self) -> list[Problem]:
        return self._unheard.problems() + self._old.problems()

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

    def _name(self, where: str | Talkgroup) -> str | None:
        if isinstance(where, str):
            return where
        return self._context.configuration.talkgroups.channel_for(where.id, _plain(where.system), self.source.name)

    def _admit(self, name: str, where: str | Talkgroup) -> ChannelState | None:
        state = self._channels.admit(name, self.source.name)
        if state and isinstance(where, Talkgroup) and where.label:
            state.label = _plain(where.label)
        return state

    def _take(self, call: RecordedCall) -> Receipt:
        uploads = self._context.configuration.uploads
        if not (name := self._name(call.talkgroup)):
            return Receipt.FILTERED
        if call.audio_s > uploads.max_s:
            self.warn(f"A call on {name} went unheard: it is over {uploads.max_s:g} s. Raise uploads.max_s.")
            return Receipt.TOO_LONG
        if not (state := self._admit(name, call.talkgroup)):
            return Receipt.TOO_MANY_CHANNELS
        receipt = self._calls.offer(call, name)
        if receipt is Receipt.TAKEN:
            self.last_audio = self.last_sign
            self._audio_seconds.inc(call.audio_s)
            if call.encrypted:
                message = f"Calls on {name} are encrypted, so a Mayday there cannot be heard. Tap it after decryption."
                state.encrypted.note(Problem(Trouble.ENCRYPTED, name, message, (name,)))
            if (age_s := self._context.clock.wall() - call.ended) > uploads.alarm_age_s:
                message = (
                    f"The source {self.source.name} sends calls that are {spoken_duration(age_s)} old, too old to "
                    "raise an alarm. Unless it is catching up, check the recorder's clock and time zone."
                )
                self._old.note(Problem(Trouble.OLD_CALLS, self.source.name, message, (name,)))
        return receipt
