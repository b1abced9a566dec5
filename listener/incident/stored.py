"""Incidents and Maydays as they are stored, and as earlier releases stored them."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from pydantic import TypeAdapter

from listener.incident.entries import Said
from listener.incident.finding import Move, Phase
from listener.incident.follow_up.timekeeper import Timekeeping
from listener.incident.incident import Incident
from listener.incident.ledger import Pages
from listener.incident.mayday import Mayday
from listener.incident.thresholds import PAIR_LAG_S


@dataclass(frozen=True)
class Saved:
    maydays: list[Mayday]
    timekeeping: Timekeeping
    settled: Pages
    """The ledger with all that it can settle settled, less its findings: the Maydays hold those."""
    channels: tuple[str, ...] = ()
    whole: Pages | None = None
    """While it has a Mayday: the ledger with its tail, which holds for as long as the incident has these channels."""


_INCIDENTS = TypeAdapter(dict[str, Saved])
_MAYDAY = TypeAdapter(Mayday)


def settled(incidents: Mapping[str, Incident]) -> dict[str, Saved]:
    saved = {}
    for key, incident in incidents.items():
        pages = incident.ledger.settled_pages()
        pages.settled = replace(pages.settled, maydays=[])
        saved[key] = Saved([*incident.maydays.values()], incident.timekeeper.state, pages, incident.plan.channels)
    return saved


def dump(incidents: Mapping[str, Incident]) -> bytes:
    saved = settled(incidents)
    whole = {key: replace(it, whole=incidents[key].ledger.pages) for key, it in saved.items() if it.maydays}
    return _INCIDENTS.dump_json(saved | whole)


def restore(data: bytes, incident_of: Callable[[str], Incident]) -> None:
    """Raises ValueError if it cannot be read."""
    try:
        incidents = {key: _upgraded(it) if "board" in it else it for key, it in json.loads(data).items()}
    except (AttributeError, KeyError, TypeError) as error:
        raise ValueError(f"It is no saved incident: {error!r}") from None
    take_up(_INCIDENTS.validate_python(incidents), incident_of)


def take_up(incidents: Mapping[str, Saved], incident_of: Callable[[str], Incident]) -> None:
    for first, saved in incidents.items():
        incident = incident_of(first)
        incident.timekeeper.take_over(saved.timekeeping)
        if saved.whole and saved.channels == incident.plan.channels and not incident.maydays:
            incident.maydays |= {mayday.id: mayday for mayday in saved.maydays}
            incident.resume(saved.whole)
            continue
        for each in {incident, *map(incident_of, saved.channels)}:
            pages = each.ledger.settled_pages()
            if each is incident:
                pages.settled.conversation = saved.settled.settled.conversation
            pages.settled_until = max(pages.settled_until, saved.settled.settled_until)
            pages.taken, pages.count = pages.taken + saved.settled.taken, pages.count + saved.settled.count
            each.resume(pages)
        for mayday in saved.maydays:
            channel = next((each for each in mayday.channels if each in saved.channels), mayday.channels[0])
            incident_of(channel).bring_back(mayday)
        for key, row in saved.settled.tail.items():
            own = incident_of(row.entry.channel)
            until = min(own.ledger.pages.settled_until, saved.settled.settled_until)
            own.resume(replace(own.ledger.pages, settled_until=until, tail=own.ledger.pages.tail | {key: row}))


def dump_mayday(mayday: Mayday) -> bytes:
    return _MAYDAY.dump_json(mayday)


def load_mayday(data: bytes) -> Mayday:
    """Raises ValueError if it cannot be read."""
    try:
        fields = json.loads(data)
        return _MAYDAY.validate_python(fields if "key" in fields else _upgraded_mayday(fields))
    except (KeyError, TypeError) as error:
        raise ValueError(f"It is no saved Mayday: {error!r}") from None


def _upgraded(old: dict[str, Any]) -> dict[str, Any]:
    """Before there was a ledger, an incident was stored as its Maydays and the calls that waited for words."""
    board, talk = old["board"], old["board"].get("conversation", {})
    holders = [talk["holder"] | {"heard_at": talk["command_heard_at"]}] if talk.get("holder") else []
    conversation = talk | {"holders": holders, "radios": board["radios"]["roles"], "doubt": None}
    maydays = [_upgraded_mayday(mayday) for mayday in board["maydays"]]
    tail = {}
    for call in (call for call in board["calls"] if call["mayday"] is None):
        key, heard = f":{call['channel']}@{call['start']:.3f}", {"heard_by": call["heard_by"], "drill": call["drill"]}
        said = Said(id=key, channel=call["channel"], at=call["start"], end=call["end"], **heard)
        tail[key] = {"entry": said, "arrived": call["end"]}
    pages = {"settled": {"conversation": conversation}, "tail": tail}
    if maydays:
        pages["settled_until"] = max(mayday["call_start"] for mayday in maydays) + PAIR_LAG_S
    return {"maydays": maydays, "timekeeping": old["timekeeping"], "settled": pages}


def _first_step(old: dict[str, Any], key: str) -> dict[str, Any]:
    """By this a partner knows the Mayday, and an operator can part it from one that it was merged into."""
    entry = {"id": key, "channel": old["channels"][0], "at": old["first_call_start"]}
    entry["radio_id"] = old["identity"]["radio_id"]
    if not old["spoken"]:
        return {"move": Move.PRESS, "entry": entry | {"type": "signal", "emergency": True, "pressed": True}}
    heard = {"heard_by": "spotter", "drill": old["drill"], "text": old["words"], "identity": old["identity"]}
    return {"move": Move.CALL, "entry": entry | heard | {"type": "said", "end": old["first_call_end"]}}


def _upgraded_mayday(old: dict[str, Any]) -> dict[str, Any]:
    key = f"Mayday {old['id']}@{old['declared_at']:.3f}"
    answered = Phase.ASSUMED if old.get("assumed") else Phase.CONFIRMED
    standing = {"waiting": Phase.WAITING, "unacknowledged": Phase.UNANSWERED, "cleared": Phase.CLEARED}
    is_sounding = old["state"] == "unacknowledged" or old.get("prompted")
    return old | {
        "key": key,
        "opened_by": [key],
        "steps": [_first_step(old, key)],
        "standing": standing.get(old["state"], answered),
        "raised_at": old["call_start"],
        "touched_at": old.get("touched_at") or old["declared_at"],
        "sounding_since": (old.get("moved_at") or old["declared_at"]) if is_sounding else None,
        "dormant_at": old.get("stale_at"),
        "is_seen": bool(old.get("pairing", {}).get("acts")),
        "merged_into": old.get("merged_into") if old["state"] == "cleared" else None,
    }
