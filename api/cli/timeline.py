"""Events as lines for a person to read."""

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
    "possible": "bold yellow",
    "identified": "bold",
    "acknowledged": "bold green",
    "cleared": "green",
}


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
