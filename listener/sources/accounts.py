"""What a source reports of the calls that it does not offer, or offers only in part."""

from collections.abc import MutableMapping
from dataclasses import dataclass, field
from typing import Protocol, runtime_checkable

from listener.sources.base import Bookmark, Receipt, Sink, Talkgroup
from listener.sources.recorded import Description


@dataclass(frozen=True)
class Loss:
    reason: str
    """Labels a metric, so it is a fixed word: "malformed", "too_long", "busy"."""
    message: str
    """Names the call, the cause and the fix."""
    audio: bytes = field(default=b"", repr=False)
    """As it came, to be kept."""
    talkgroup: Talkgroup | None = None
    is_partial: bool = False
    """The rest of it is heard, and it is counted as that."""
    started: float | None = None


@runtime_checkable
class Accountant(Protocol):
    """A sink that accounts for every call. Any other is only told of losses, through `dropped` and `warn`."""

    @property
    def bookmarks(self) -> MutableMapping[str, Bookmark]:
        """By file. They outlast a restart."""

    def passed_over(self, receipt: Receipt, talkgroup: Talkgroup) -> None: ...

    def lost(self, loss: Loss) -> None: ...


def pass_over(sink: Sink, call: Description) -> Receipt:
    """For a repeat, or a call that is filtered out."""
    receipt = Receipt.REPEAT if call.wanted_by(sink, even_if_taken=True) else Receipt.FILTERED
    if isinstance(sink, Accountant):
        sink.passed_over(receipt, call.talkgroup)
    return receipt


def report(sink: Sink, loss: Loss) -> None:
    if isinstance(sink, Accountant):
        sink.lost(loss)
    else:
        sink.dropped(loss.reason)
        sink.warn(loss.message)


def bookmarks_of(sink: Sink) -> MutableMapping[str, Bookmark]:
    return sink.bookmarks if isinstance(sink, Accountant) else {}
