"""What is written down about one Mayday as it goes on. Plain data, stored with the Mayday."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Source:
    """Words, and the transmission that holds them."""

    words: str
    channel: str
    start: float
    end: float
    speaker: str
    """`caller`, `command`, `dispatch`, `crew` or `unknown`."""


@dataclass(frozen=True)
class Entry:
    value: str
    source: Source
    sure: bool = True
    """False for a name that the roster does not confirm."""


@dataclass(frozen=True)
class Correction:
    value: str
    by: str
    at: float


@dataclass
class Notes:
    entries: dict[str, list[Entry]] = field(default_factory=dict)
    """By part of a report, such as "floor"."""
    corrections: dict[str, Correction] = field(default_factory=dict)
    """By field of the worksheet."""
    for_other: bool = False
    introduction: Source | None = None
    """Where the caller said who they are."""


@dataclass(frozen=True)
class Tick:
    at: float
    how: str
    """`heard`, `operator`, or the happening that did it, such as `warble`."""
    by: str = ""
    """The operator."""
    source: Source | None = None
    speaker_assumed: bool = False
    """The speaker was taken to be Command, and has not been shown to be."""


@dataclass
class Progress:
    ticks: dict[str, Tick] = field(default_factory=dict)
    happened: dict[str, float] = field(default_factory=dict)
    """When each happening first took place."""
    flagged: list[str] = field(default_factory=list)
    """The steps already announced as overdue."""
    settled: bool = False
    """The Mayday is over and nothing more can fall due."""
    has_confirmed_ticks: bool = False
    """Some tick has lost its `speaker_assumed`, of which no event tells."""
