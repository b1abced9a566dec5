"""What a run did and what came back. Times are Unix seconds."""

import math
from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime

DEATHS = (
    "kill",
    "kill after an upload",
    "kill while starting",
    "damaged files",
    "log destroyed",
    "full disk and a kill",
)
RESTARTS = (*DEATHS, "stop")


@dataclass
class Fault:
    kind: str
    target: str
    """`service`, a channel, a route, `stream`, `recorder` or `storage`."""
    start: float
    end: float = math.inf
    expected: dict | None = None
    """The fields of the event that a recorder's mishap must bring."""
    faults: list[dict] = field(default_factory=list)
    """Those of each `health.fault` that a fault of the storage must bring."""


@dataclass
class Call:
    """A Mayday that was played."""

    by: str
    """`rtp`, `upload` or `tape`."""
    channel: str
    start: float
    end: float = math.inf
    """When the service had taken in all of it."""
    faltered: bool = False
    """The sender itself fell behind, or its upload was never answered."""


@dataclass
class Record:
    faults: list[Fault] = field(default_factory=list)
    calls: list[Call] = field(default_factory=list)
    streamed: list[dict] = field(default_factory=list)
    """Each event that the client of the stream was given, in order."""
    received: dict[str, list[dict]] = field(default_factory=dict)
    """Each alert, by route."""
    mishaps: list[str] = field(default_factory=list)
    """What the service did that it never should, such as to exit by itself."""
    counts: dict | None = None
    """Of recorded calls, as the service gave them at the end."""
    destroyed_up_to: list[int] = field(default_factory=list)
    """The last event of each log that was destroyed."""
    destroyed_counts: Counter = field(default_factory=Counter)


def time_of(event):
    return datetime.fromisoformat(event["time"]).timestamp()


def having(events, *types, **fields):
    return [event for event in events if event["type"] in types and fields.items() <= event.items()]
