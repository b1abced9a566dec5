"""What a source is, what it delivers, and to whom.

A source only moves audio. The service supervises it, reconnects it, places its audio in time, filters and names its
talkgroups, takes each call once and watches its health, so no source does any of that. A call that a source does
not offer is reported through `accounts.py`.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from threading import Event
from typing import Protocol, runtime_checkable

from models import RATE, Samples

MAX_LANES = 4
ROUND_S = 0.08
"""Between two reads of a `Polled` source: one block of a channel."""
EARLIEST_TIME = 1e9
"""In 2001. A recorder that gives a time before this has no clock."""


@dataclass(frozen=True)
class Talkgroup:
    id: int
    """0 if it could not be read."""
    system: str = ""
    """The sender's short name for the radio system, where it gives one."""
    label: str = ""
    """The sender's name for the talkgroup. It is shown, but never names the channel."""
    patches: tuple[int, ...] = field(default=(), compare=False)
    """The talkgroups that it is patched with just now."""
    side: str = ""
    """Of a recording with several sides or tracks, where that is a channel of its own."""
    is_named: bool = False
    """It has no number, and `system` is its channel's whole name."""

    def beside(self, channel: str) -> str:
        """The channel of this side, given the talkgroup's."""
        return f"{channel}-{self.side}" if self.side else channel


@dataclass(frozen=True, eq=False)
class AudioChunk:
    """Live audio that has just arrived. Deliver it at once, in order, in pieces of any length.

    Send nothing for the time between transmissions: the service puts in the silence. Do fill in for a packet that was
    lost in the middle of one, so that the words keep their length.
    """

    channel: str | Talkgroup
    """One of the source's `channels`, or a talkgroup, which the service filters and names."""
    samples: Samples
    """Mono float32 at `RATE`, from -1 to 1, as `MonoConverter` gives. May be empty."""
    radio_id: int | None = None
    """Who is speaking, if the sender says. A change from one radio to another may end the transmission."""
    last: bool = False
    """The sender says that the transmission ends with these samples."""
    lane: int = 0
    """Below `MAX_LANES`. Senders that use one channel at once each have their own, and are heard apart."""
    arrived: float | None = None
    """When its end reached this computer, by `time.monotonic`, if the source can tell. It may have waited since."""


@dataclass(frozen=True, eq=False)
class Piece:
    """One speaker's turn in a recorded call."""

    offset_s: float
    """When it was spoken, from the call's `started`. Recorders cut out the gaps, so this is not a place in the file."""
    samples: Samples
    """Mono float32 at `RATE`."""
    radio_id: int | None = None
    emergency: bool = False
    """The recorder flagged this speaker."""


@dataclass(frozen=True, eq=False)
class RecordedCall:
    """A finished call, from an upload or a recorder's folder."""

    key: str
    """The same however often, and by whichever route, the call comes: see `call_key`."""
    talkgroup: Talkgroup
    started: float
    """Unix seconds, by the recorder's clock."""
    pieces: tuple[Piece, ...]
    """In the order spoken. Empty if the call is encrypted."""
    emergency: bool = False
    """The recorder flagged it, which is taken as an emergency button."""
    encrypted: bool = False
    end_hints: tuple[float, ...] = ()
    """Other evidence of when it ended, any of which may be garbage: its stop time, or when its file was written."""
    backlog: bool = False
    """It lay in its folder before the start, so its age says nothing of the recorder's clock."""
    is_only_a_flag: bool = False
    """The emergency of a call whose audio is offered, and counted, by itself."""
    is_untimed: bool = False
    """Its recorder may have cut out the pauses, and does not say when each transmission was spoken."""

    @property
    def presses(self) -> list[tuple[float, int | None]]:
        """The offset and the radio of each emergency. A flag on the call, or on all of several speakers, names none."""
        if not self.emergency:
            return []
        radios = {piece.radio_id for piece in self.pieces}
        flagged = {piece.radio_id: piece.offset_s for piece in reversed(self.pieces) if piece.emergency}
        if flagged and flagged.keys() != radios:
            return [(offset_s, radio) for radio, offset_s in reversed(flagged.items())]
        return [(0.0, radios.pop() if len(radios) == 1 else None)]

    def as_flag(self) -> "RecordedCall":
        """Its emergency alone."""
        if self.is_only_a_flag:
            return self
        speakers = tuple(replace(piece, samples=piece.samples[:0]) for piece in self.pieces)
        return replace(self, key=f"{self.key}:emergency", pieces=speakers, encrypted=False, is_only_a_flag=True)

    @property
    def audio_s(self) -> float:
        return sum(len(piece.samples) for piece in self.pieces) / RATE

    @property
    def ended(self) -> float:
        return self.started + max((piece.offset_s + len(piece.samples) / RATE for piece in self.pieces), default=0.0)


@dataclass(frozen=True)
class Bookmark:
    """How far a file that may grow has been heard."""

    size: int
    checksum: int
    """Shows whether its first `size` bytes are still the same recording."""
    written: float
    samples: int | None = None
    """None if they were never counted."""
    started: float | None = None
    in_speech: bool = False


def call_key(talkgroup: Talkgroup, started: float, radio_id: int | None = None) -> str:
    """`radio_id` is the first speaker's: it tells apart two short calls that start within one second."""
    return f"{talkgroup.system}:{talkgroup.id}:{int(started)}:{radio_id or 0}"


class Receipt(Enum):
    """What became of a recorded call."""

    TAKEN = auto()
    REPEAT = auto()
    """It was taken before. Tell an uploader that all is well, or it will send it again."""
    FILTERED = auto()
    """Its talkgroup is not wanted. Tell an uploader that all is well."""
    TOO_LONG = auto()
    """Over `uploads.max_s`. Sending it again will not help."""
    BUSY = auto()
    """The queue is full. Offer it again later."""


class Sink(Protocol):
    """Where one source delivers. Any thread may call these; none waits for the models, and none raises."""

    def audio(self, chunk: AudioChunk) -> None: ...

    def call(self, call: RecordedCall) -> Receipt: ...

    def wants(self, talkgroup: Talkgroup, key: str | None = None) -> bool:
        """False if the talkgroup is filtered out, or no copy of the call with this key is needed. It saves decoding."""

    def alive(self) -> None:
        """The source works though it has no audio: comfort noise came, or the folder could be listed.

        After a failure, this or the next delivery is what tells everyone that the source is well again.
        """

    def dropped(self, reason: str, count: int = 1) -> None:
        """Count what was thrown away. `reason` labels a metric, so it is a fixed word: "malformed", "lost", "late"."""

    def warn(self, message: str) -> None:
        """Tell the dispatcher, in one line, of audio that went unheard: a call that cannot be decoded, say."""


@runtime_checkable
class Patient(Protocol):
    """A sink that knows when audio is in no hurry. A wake-up costs more than the audio that it brings."""

    def patience_s(self) -> float:
        """How long the next audio may wait in the socket."""


@runtime_checkable
class Remembering(Protocol):
    """A sink that keeps a stream's place for the next run."""

    def place(self) -> bytes:
        """Empty if none was kept."""

    def keep_place(self, place: bytes) -> None: ...


class Source(Protocol):
    """The service calls `open`, `run` and `close` in turn, never two at once.

    If `run` raises, that is a fault: the service reports it, calls `close`, waits, and starts again with `open`, for
    ever. So on any trouble that a fresh start might mend, such as a connection that has gone silent, just raise. A
    `WatchdeskError` is shown as it is, less the URL's secrets.
    """

    @property
    def channels(self) -> tuple[str, ...]:
        """The channels known beforehand: usually the source's name alone, and none if it carries talkgroups."""

    @property
    def continuous(self) -> bool:
        """True if audio flows even while nobody talks, so that a pause is a stall. False if it is squelched."""

    def open(self) -> None:
        """Bind the socket, or find the device or folder. It is first called before the API's port opens.

        A `WatchdeskError` from that first call stops Watchdesk from starting. So connect to other machines in `run`:
        a server that is down is a fault to outlast, not a mistake in the configuration.
        """

    def run(self, sink: Sink, stop: Event) -> None:
        """Deliver, in the source's own thread, until `stop` is set; look at it at least twice a second.

        To return sooner says that the audio is over as expected, like a file's, and is no fault.
        """

    def close(self) -> None:
        """Let go of what `open` took. Also called after an `open` that failed."""


@runtime_checkable
class Polled(Protocol):
    """A source that never has to wait. The service reads all such in one loop, in place of calling `run`."""

    def reader(self, sink: Sink) -> Callable[[], None]:
        """After `open`. Each call of the result delivers what has come. It must not block, and raises as `run` does."""


@dataclass
class Pacer:
    """Holds back audio that could be read faster than it was spoken."""

    stop: Event
    speed: float = 1.0
    _due: float = field(default_factory=time.monotonic)

    def wait_for(self, samples: Samples) -> bool:
        """Wait until these would have been spoken. False if `stop` was set meanwhile."""
        self._due += len(samples) / RATE / self.speed
        return not self.stop.wait(max(0.0, self._due - time.monotonic()))
