"""The event for each thing that can happen to a Mayday, with its sentence and its audience."""

from dataclasses import asdict
from typing import Any, Literal

from listener.incident.conversation import Holder
from listener.incident.entries import Deed, Entry, Said, Signal
from listener.incident.events import DISPATCHER, EVERYONE, Event
from listener.incident.evidence import Evidence
from listener.incident.finding import Step
from listener.incident.mayday import Mayday
from listener.incident.observations import Speech
from listener.language.identity import Identity, Member

_SENTENCES = {
    "declared": "MAYDAY{where}.",
    "button": "EMERGENCY BUTTON from {who}{where}.",
    "identified": "The caller is {who}.",
    "repeated": "{Who} is calling again.",
    "acknowledged": "Command has answered {who}.",
    "assumed": "Command seems to have answered {who}.",
    "own_call": "Command seems to have the {what} from {who}.",
    "unacknowledged": "NOT ANSWERED: {what} from {who}{where}. {must}",
    "unconfirmed": "NOT CONFIRMED: someone answered the {what} from {who}{where}. Was that Command?",
    "confirmed": "Command is confirmed to have the {what} from {who}.",
    "merged": "This call belongs to another Mayday, which takes its place.",
    "stale": "The {what} from {who} has gone stale, and stays open until someone closes it.",
    "reminder": "STILL NOT ANSWERED: {what} from {who}{where}.",
    "cleared": "The {what} from {who} is cleared.",
    "false_alarm": "The {what} from {who} was a false alarm.",
    "reopened": "The {what} from {who} is open again.",
    "joined": "The button press from {who} belongs to a spoken Mayday.",
}
_NOTES = {
    "command_elsewhere": " Command is not on that channel.",
    "answer_doubted": " The answer that was heard seems not to have been Command's.",
    "answer_untimed": " It may have come late: the recorder does not say how long the pauses were.",
    "missed_call": " The call itself was not heard, only talk of it.",
}


Reason = Literal["word", "doubtful_call", "plea"]


def announce(
    kind: str, mayday: Mayday, now: float, cause: Step | None = None, evidence: Evidence | None = None, **details: Any
) -> Event:
    """A button press with no spoken call yet has `emergency.` events, so that it is never counted as one."""
    if cause:
        evidence, details = evidence or cause.evidence, cause.details | origin(cause.entry, now) | details
    channel = details.pop("channel", mayday.channels[0])
    message = _sentence(kind, mayday, channel, evidence, details)
    if evidence:
        details["evidence"] = evidence.value
    if evidence and evidence is not Evidence.OPERATOR:
        message += f" {evidence.sentence}"
    message += "".join(note for key, note in _NOTES.items() if details.get(key))
    if "by" in details:
        message += f" Recorded by {details['by']}."
    family = "mayday" if mayday.spoken and kind != "button" else "emergency"
    fields = {"mayday": mayday.id, "drill": mayday.drill, "to": list(EVERYONE), **details}
    if kind in ("identified", "button", "unacknowledged", "reminder", "unconfirmed"):
        fields = who_fields(mayday.identity) | fields
    return Event(f"{family}.{kind}", now, channel, "DRILL: " * mayday.drill + message, fields)


def _sentence(kind: str, mayday: Mayday, channel: str, evidence: Evidence | None, details: dict[str, Any]) -> str:
    if kind == "identified" and not mayday.identity:
        return "The caller has not been identified."
    if kind == "acknowledged" and mayday.assumed:
        kind = "own_call" if evidence is Evidence.OWN_CALL else "assumed"
    if details.get("reason") == "false_alarm":
        kind = "false_alarm"
    who = describe(mayday.identity, in_full=kind in ("identified", "button"))
    what = "Mayday" if mayday.spoken else "emergency button"
    where = f" on channel {channel}" if channel else ""
    must = "Command made this call, so someone else must answer." if mayday.by_command else "Command must answer now."
    return _SENTENCES[kind].format(who=who, Who=who[0].upper() + who[1:], what=what, where=where, must=must)


def origin(entry: Entry, now: float) -> dict[str, Any]:
    """The fields of an event that follows from what a partner listener told us."""
    return {"via": entry.via, "ago_s": round(max(0.0, now - entry.at), 1)} if entry.via else {}


def command_changed(holder: Holder | None, entry: Entry, now: float) -> Event:
    message = f"{holder.call_sign.text} has Command." if holder else "Nobody is known to have Command."
    details = {"holder": holder.call_sign.text if holder else None, **origin(entry, now)}
    if isinstance(entry, Deed):
        message, details["by"] = f"{message} Recorded by {entry.by}.", entry.by
    elif isinstance(entry, Said):
        details["words"] = entry.text
    return Event("command.changed", now, entry.channel, message, details)


def radio_identified(signal: Signal, member: Member | None) -> Event:
    name = f"Radio {signal.radio_id}" + (f": {member}" if member else "")
    details = {"radio_id": signal.radio_id, "member": asdict(member) if member else None}
    return Event("radio.identified", signal.at, signal.channel, f"{name}.", details)


def not_understood(speech: Speech, error: Exception) -> Event:
    details = {"to": list(DISPATCHER), "error": repr(error)[:300], **_quoted(speech)}
    message = f"Watchdesk failed to make sense of this, so read it yourself: “{speech.text}”"
    return Event("notice.not_understood", speech.end, speech.channel, message, details)


def seen(mayday: Mayday, by: str, role: str, now: float) -> Event:
    return seen_event(mayday.id, mayday.channels[0], mayday.drill, by, role, now)


def seen_event(mayday_id: int, channel: str, drill: bool, by: str, role: str, now: float) -> Event:
    message = f"{'DRILL: ' * drill}{by} has seen the alert for Mayday {mayday_id}."
    return Event("alert.seen", now, channel, message, {"mayday": mayday_id, "drill": drill, "by": by, "role": role})


def transcript(speech: Speech, now: float) -> Event:
    details = {"text": speech.text, "start": round(speech.start, 2), "end": round(speech.end, 2)}
    return Event("transcript", now, speech.channel, speech.text, details)


def possible(speech: Speech, reason: Reason) -> Event:
    what = "A firefighter may be in trouble" if reason == "plea" else "Possible Mayday"
    details = {"to": list(DISPATCHER), "reason": reason, **_quoted(speech)}
    return Event("mayday.possible", speech.end, speech.channel, f"{what}: “{speech.text}”", details)


def rebroadcast(speech: Speech, *, drill: bool) -> Event:
    details = {"mayday": None, "drill": drill, "evidence": Evidence.RETOLD.value, **_quoted(speech)}
    message = f"Taken as a rebroadcast, and no new Mayday. {Evidence.RETOLD.sentence}"
    return Event("radio.rebroadcast", speech.end, speech.channel, "DRILL: " * drill + message, details)


def _quoted(speech: Speech) -> dict[str, Any]:
    return {"words": speech.text, "start": round(speech.start, 2), "end": round(speech.end, 2)}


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
