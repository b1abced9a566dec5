"""Each move that made one Mayday quieter, with what it rested on, as the Mayday's own events tell it."""

from collections.abc import Iterable, Mapping
from typing import Any

from listener.incident.evidence import Evidence
from listener.runtime.views import View

_ANSWERS = ("acknowledged", "confirmed")
_ENDINGS = ("cleared", "merged", "joined")
_SENTENCES = {evidence.value: evidence.sentence for evidence in Evidence}


class Quieting(View):
    event: int
    time: str
    """When it was said or pressed."""
    move: str
    """`assumed`, `false_alarm`, or else the last part of its event's type."""
    evidence: str | None
    because: str | None
    """Null if the log does not say."""
    words: str | None
    by: str | None
    taken_back: bool


def quietings(events: Iterable[Mapping[str, Any]]) -> list[Quieting]:
    moves: list[Mapping[str, Any]] = []
    answer: list[Mapping[str, Any]] = []
    ending: list[Mapping[str, Any]] = []
    undone: set[int] = set()
    for event in events:
        family, _, kind = event["type"].partition(".")
        if family not in ("mayday", "emergency") and kind != "rebroadcast":
            continue
        if kind in (*_ANSWERS, *_ENDINGS, "stale", "rebroadcast"):
            moves.append(event)
        if kind in _ANSWERS:
            answer.append(event)
        elif kind in _ENDINGS:
            ending = [event]
        elif kind == "reopened":
            undone |= {each["id"] for each in ending or answer}
            ending = []
        elif kind == "unacknowledged":
            # Calling again does not undo an answer that Command is known to have given.
            undone |= {each["id"] for each in answer[-1:] if each.get("speaker_assumed")}
            answer = []
    return [_quieting(event, event["id"] in undone) for event in moves]


def _quieting(event: Mapping[str, Any], taken_back: bool) -> Quieting:
    move = "false_alarm" if event.get("reason") == "false_alarm" else event["type"].partition(".")[2]
    evidence = event.get("evidence") or (Evidence.OPERATOR.value if "by" in event else None)
    return Quieting(
        event=event["id"],
        time=event["time"],
        move="assumed" if move == "acknowledged" and event.get("speaker_assumed") else move,
        evidence=evidence,
        because=_SENTENCES.get(evidence or ""),
        words=event.get("words"),
        by=event.get("by"),
        taken_back=taken_back,
    )
