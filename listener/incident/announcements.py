"""The event for each thing that can happen to a Mayday, with its sentence and its audience."""

from dataclasses import asdict
from typing import Any

from listener.incident.events import DISPATCHER, EVERYONE, Event
from listener.incident.mayday import Mayday
from listener.language.identity import Identity

_SENTENCES = {
    "declared": "MAYDAY{where}.",
    "button": "EMERGENCY BUTTON from {who}{where}.",
    "identified": "The caller is {who}.",
    "repeated": "{Who} is calling again.",
    "acknowledged": "Command has answered {who}.",
    "unacknowledged": "NOT ANSWERED: {what} from {who}{where}. Command must answer now.",
    "reminder": "STILL NOT ANSWERED: {what} from {who}{where}.",
    "cleared": "The {what} from {who} is cleared.",
    "reopened": "The {what} from {who} is open again.",
    "joined": "The button press from {who} belongs to a spoken Mayday.",
}
_NOTES = {
    "command_elsewhere": " Command is not on that channel.",
    "speaker_assumed": " The speaker did not say who they were.",
    "missed_call": " The call itself was not heard, only talk of it.",
}


def announce(kind: str, mayday: Mayday, now: float, **details: Any) -> Event:
    """A button press with no spoken call yet has `emergency.` events, so that it is never counted as one."""
    who, channel = (
        describe(mayday.identity, in_full=kind in ("identified", "button")),
        details.pop("channel", mayday.channels[0]),
    )
    what = "Mayday" if mayday.spoken else "emergency button"
    where = f" on channel {channel}" if channel else ""
    message = _SENTENCES[kind].format(who=who, Who=who[0].upper() + who[1:], what=what, where=where)
    if kind == "identified" and not mayday.identity:
        message = "The caller has not been identified."
    message += "".join(note for key, note in _NOTES.items() if details.get(key))
    if "by" in details:
        message += f" Recorded by {details['by']}."
    family = "mayday" if mayday.spoken and kind != "button" else "emergency"
    fields = {"mayday": mayday.id, "drill": mayday.drill, "to": list(EVERYONE), **details}
    if kind in ("identified", "button", "unacknowledged", "reminder"):
        fields = who_fields(mayday.identity) | fields
    return Event(f"{family}.{kind}", now, channel, "DRILL: " * mayday.drill + message, fields)


def possible(channel: str, now: float, words: str, start: float, end: float) -> Event:
    details = {"to": list(DISPATCHER), "words": words, "start": round(start, 2), "end": round(end, 2)}
    return Event("mayday.possible", now, channel, f"Possible Mayday: “{words}”", details)


def who_fields(identity: Identity) -> dict[str, Any]:
    return {
        "member": asdict(identity.member) if identity.member else None,
        "candidates": [asdict(member) for member in identity.candidates],
        "heard": identity.heard,
        "unit": str(identity.unit) if identity.unit else None,
        "radio_id": identity.radio_id,
    }


def describe(identity: Identity, *, in_full: bool = False) -> str:
    if identity.member:
        return str(identity.member)
    heard = f"heard as “{identity.heard}”" if identity.heard else ""
    radio = f"radio {identity.radio_id}" if identity.radio_id is not None else ""
    perhaps = "perhaps " + " or ".join(map(str, identity.candidates[:3])) if in_full and identity.candidates else ""
    known = "; ".join(filter(None, (heard, radio, perhaps)))
    return f"an unconfirmed caller ({known})" if known else "an unknown caller"
