"""Events as lines for a person to read."""

import json
from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from listener.incident.events import Event

_ALARM = "bold white on red"
_STYLES = {
    "declared": "bold red",
    "button": "bold red",
    "repeated": "bold red",
    "reopened": "bold red",
    "unacknowledged": _ALARM,
    "reminder": _ALARM,
    "fault": _ALARM,
    "failed": "bold red",
    "unseen": "bold red",
    "unconfirmed": "bold black on yellow",
    "confirmed": "bold green",
    "possible": "bold yellow",
    "identified": "bold",
    "acknowledged": "bold green",
    "cleared": "green",
}


def show(
    file: str, events: "Iterator[Event]", *, as_json: bool, origin: float | None = None, has_channels: bool = False
) -> None:
    """`origin` is the Unix time at which a folder's first call began."""
    from api.cli.terminal import printable
    from listener.runtime.clock import rfc3339

    if as_json:
        for event in events:
            time = {} if origin is None else {"time": rfc3339(origin + event.at)}
            print(json.dumps({**event.fields(), "file": file, "at": round(event.at, 3), **time}), flush=True)
        return
    print(printable(file), flush=True)
    counts: Counter[str] = Counter()
    late = set()
    for event in events:
        if origin is None:
            print_event(event, f"{clock(event.at)}  {event.channel}" if has_channels else clock(event.at))
        else:
            print_event(event, f"{datetime.fromtimestamp(origin + event.at):%Y-%m-%d %H:%M:%S}  {event.channel}")
        counts[event.type] += 1
        late |= {event.mayday} if event.type == "mayday.unacknowledged" else set()
    declared, possible = counts["mayday.declared"], counts["mayday.possible"]
    print(f"Maydays: {declared} declared, {len(late)} escalated, {possible} possible.\n", flush=True)


def print_event(event: "Event", stamp: str) -> None:
    from rich.console import Console
    from rich.text import Text

    from api.cli.terminal import printable

    family, _, kind = event.type.partition(".")
    number = f"#{event.mayday} " if event.mayday else ""
    if family == "transcript":
        body = Text(f"    “{printable(event.message)}”", "dim")
    elif family in ("mayday", "emergency") or kind in ("fault", "failed", "unseen"):
        body = Text(number + printable(event.message), _STYLES.get(kind, ""))
    else:
        body = Text(f"    {number}{printable(event.message)}", "cyan")
    Console().print(Text(f"{printable(stamp)}  ", "dim") + body, soft_wrap=True)


def clock(seconds: float) -> str:
    minutes, tenths = divmod(round(seconds * 10), 600)
    hours = f"{minutes // 60}:" if minutes >= 60 else ""
    return f"{hours}{minutes % 60:02}:{tenths / 10:04.1f}"
