"""Try a source without a service: what comes from it, how loud, and what to do about it."""

import threading
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from listener.config.configuration import Configuration, SourceSettings
from listener.service.ingest.line_quality import CLIPPED_SHARE, FULL_SCALE, SILENT_DB, level_db
from listener.service.ingest.supervisor import cause_of
from listener.sources import create_source
from listener.sources.address import Address, without_secrets
from listener.sources.base import AudioChunk, Receipt, RecordedCall, Talkgroup
from listener.sources.patches import Patches
from models import RATE, Samples

_FAINT_DB = -55.0
_MOST_CHANNELS = 64


@dataclass(frozen=True)
class Finding:
    grade: Literal["ok", "warning", "FAULT"]
    subject: str
    message: str


@dataclass
class Level:
    now_db: float = SILENT_DB
    peak_db: float = SILENT_DB
    samples: int = 0
    clipped: int = 0

    def push(self, samples: Samples) -> None:
        self.now_db = level_db(samples)
        self.peak_db = max(self.peak_db, self.now_db)
        self.samples += len(samples)
        self.clipped += int(np.count_nonzero(np.abs(samples) >= FULL_SCALE))

    def finding(self, channel: str) -> Finding:
        heard = f"{self.samples / RATE:.1f} s of audio, at most {self.peak_db:.0f} dB"
        if self.clipped > CLIPPED_SHARE * self.samples:
            return Finding("warning", channel, f"{heard}, and clipping. Turn its level down, or check its format.")
        if self.peak_db <= SILENT_DB:
            return Finding("warning", channel, f"{heard}: a flat line. Key a radio; check the cable and the mute.")
        if self.peak_db < _FAINT_DB:
            return Finding("warning", channel, f"{heard}: very faint. If anyone spoke, turn its level up.")
        return Finding("ok", channel, f"{heard}.")


@dataclass
class Probe:
    """A `Sink` that only measures."""

    configuration: Configuration
    settings: SourceSettings
    levels: dict[str, Level] = field(default_factory=dict)
    channels: tuple[str, ...] = ()
    _drops: Counter[str] = field(default_factory=Counter)
    _warning: str | None = None
    _failure: str | None = None
    _continuous: bool = False
    _alive: bool = False

    def __post_init__(self) -> None:
        self._patches = Patches(self.configuration)

    def run(self, stop: threading.Event) -> None:
        try:
            source = create_source(Address(self.settings, self.configuration.uploads))
            self.channels = source.channels
            self._continuous = source.continuous if self.settings.continuous is None else self.settings.continuous
            try:
                source.open()
                source.run(self, stop)
            finally:
                source.close()
        except Exception as error:
            self._failure = cause_of(error, self.settings.url)

    def findings(self) -> Iterator[Finding]:
        name = self.settings.name
        yield from (level.finding(channel) for channel, level in dict(self.levels).items())
        if self._failure:
            yield Finding("FAULT", name, self._failure)
        elif not self.levels and self._continuous:
            yield Finding("FAULT", name, "No audio came, though it should never pause. Check its sender.")
        elif not self.levels:
            advice = "Key a radio while this runs." if self._alive else "Key a radio, and check the sender's address."
            yield Finding("warning", name, f"It is open, but no audio came. {advice}")
        if self._drops:
            counts = ", ".join(f"{count} {reason}" for reason, count in self._drops.items())
            yield Finding("warning", name, f"Dropped: {counts}. Check the sender's format and the network.")
        if self._warning:
            yield Finding("warning", name, self._warning)

    def audio(self, chunk: AudioChunk) -> None:
        where = chunk.channel
        name = where if isinstance(where, str) else self._channel(where)
        if name and len(chunk.samples) and (name in self.levels or len(self.levels) < _MOST_CHANNELS):
            self.levels.setdefault(name, Level()).push(chunk.samples)

    def call(self, call: RecordedCall) -> Receipt:
        for piece in call.pieces:
            self.audio(AudioChunk(call.talkgroup, piece.samples))
        if call.encrypted:
            self.warn(f"Calls on {self._channel(call.talkgroup)} are encrypted, so a Mayday there cannot be heard.")
        return Receipt.TAKEN

    def wants(self, talkgroup: Talkgroup, key: str | None = None) -> bool:
        return self._channel(talkgroup) is not None

    def alive(self) -> None:
        self._alive = True

    def dropped(self, reason: str, count: int = 1) -> None:
        self._drops[reason] += count

    def warn(self, message: str) -> None:
        self._warning = without_secrets(message, self.settings.url)

    def _channel(self, talkgroup: Talkgroup) -> str | None:
        return next(iter(self._patches.wanted(talkgroup, self.settings.name)), None)
