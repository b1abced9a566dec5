"""Fills in a Mayday's worksheet from what is said, and shows what is still to ask."""

from dataclasses import dataclass, replace

from listener.incident.events import Event
from listener.incident.follow_up.events import about
from listener.incident.follow_up.listening import Heard
from listener.incident.mayday import Mayday
from listener.incident.observations import RefusedError
from listener.incident.profile import Profile
from listener.incident.records import Correction, Entry, Notes, Source
from listener.language.caller_report import LISTS, Part, Report
from listener.language.identity import Identity
from listener.language.roster import Roster

MAX_CORRECTION = 300
"""Characters."""

_FACTS: tuple[Part, ...] = ("what", "floor", "side", "air")
_PEOPLE = ("who", "name", "unit")
_WORDING = {
    "what": {
        "air": "low or out of air",
        "equipment": "equipment failure",
        "fire": "cut off or caught by fire",
        "medical": "medical emergency",
    },
    "needs": {"ric": "rescue crew", "hose": "hose line", "medic": "EMS"},
    "actions": {
        "pass": "PASS on",
        "staying": "staying put",
        "following": "following a hose or wall",
        "breaching": "breaching a wall",
        "window": "at or making for a window",
        "light": "light on",
        "tapping": "making noise",
        "conserving": "conserving air",
        "freeing": "working free",
    },
    "air": {"low": "low air", "out": "out of air"},
}


@dataclass(frozen=True)
class Line:
    key: str
    label: str
    value: str | None
    """None until it is said."""
    sure: bool
    """False for a name that the roster does not confirm."""
    ask: str
    sources: tuple[Source, ...]
    """The words behind the value. They stay when an operator corrects it."""
    corrected_by: str | None = None


@dataclass(frozen=True)
class WorksheetView:
    mayday: int
    fields: tuple[Line, ...]
    for_other: bool
    """The fields are about someone other than the caller."""
    next_field: str | None
    next_question: str | None

    def values(self) -> dict[str, str | None]:
        return {line.key: line.value for line in self.fields}


def view(mayday: Mayday, profile: Profile) -> WorksheetView:
    notes = mayday.worksheet
    lines = tuple(_line(mayday, key, profile) for key in profile.worksheet.fields)
    wanted = [line for line in lines if profile.fields[line.key].ask_for_others or not notes.for_other]
    # What is missing comes before what only needs confirming.
    to_ask = [line for line in wanted if line.value is None] or [line for line in wanted if not line.sure]
    key, question = (to_ask[0].key, to_ask[0].ask) if to_ask else (None, None)
    return WorksheetView(mayday.id, lines, notes.for_other, key, question)


def take_report(mayday: Mayday, report: Report, heard: Heard, profile: Profile, roster: Roster) -> None:
    """The caller's own words: they replace whatever was known."""
    notes = mayday.worksheet
    if (name := mayday.identity.heard) and name in heard.speech.text:
        notes.introduction = heard.source(name)
    elif notes.introduction is None and heard.speech.identity:
        notes.introduction = heard.source(heard.speech.identity.heard)
    # One who is in trouble stays the subject, even on adding that a partner is hurt too.
    is_in_trouble = any(entry.source.speaker == "caller" for entry in notes.entries.get("what", ()))
    notes.for_other = notes.for_other or (report.for_other and not is_in_trouble)
    if notes.for_other and report.for_other:
        _name_victim(mayday, report, heard, roster)
    if report.denied and "what" in notes.entries:
        notes.entries["what"] = [entry for entry in notes.entries["what"] if entry.value not in report.denied]
    for part in report.parts:
        if part not in _PEOPLE:
            _enter(notes, part, report, heard)
    for key in profile.worksheet.fields:
        if span := heard.find(f"fields.{key}"):
            notes.entries[f"fields.{key}"] = [Entry(heard.quote(span), heard.source(heard.quote(span)))]


def take_retelling(mayday: Mayday, report: Report, heard: Heard) -> None:
    """Someone else's account fills only what is empty: a wrong read-back must not replace the caller's words."""
    for part in _FACTS:
        if part in report.parts and not mayday.worksheet.entries.get(part):
            _enter(mayday.worksheet, part, report, heard)


def is_read_back(mayday: Mayday, report: Report) -> bool:
    """It repeats something that the caller said, and contradicts nothing."""
    agreements = [
        bool(known & set(report.values(part)))
        for part in _FACTS
        if part in report.parts
        and (known := {e.value for e in mayday.worksheet.entries.get(part, ()) if e.source.speaker == "caller"})
    ]
    return bool(agreements) and all(agreements)


def changes(mayday: Mayday, before: WorksheetView, profile: Profile, heard: Heard, now: float) -> list[Event]:
    after, old = view(mayday, profile), before.values()
    changed = [line for line in after.fields if line.value != old[line.key]]
    if not changed:
        return []
    message = " ".join(f"{line.label}: {line.value or 'not known'}." for line in changed)
    fields = {line.key: line.value for line in changed}
    details = {"fields": fields, "for_other": after.for_other, "next_question": after.next_question}
    return [about(mayday, "worksheet.updated", now, message, heard.source(), **details)]


def correct(mayday: Mayday, key: str, value: str | None, by: str, profile: Profile, now: float) -> list[Event]:
    if key not in profile.worksheet.fields:
        raise RefusedError(f"The worksheet has no such field. Use one of: {', '.join(profile.worksheet.fields)}.")
    if value is None:
        mayday.worksheet.corrections.pop(key, None)
    elif len(value) > MAX_CORRECTION:
        raise RefusedError(f"A worksheet value can have {MAX_CORRECTION} characters at most. Shorten it.")
    else:
        mayday.worksheet.corrections[key] = Correction(" ".join(value.split()), by, now)
    line = _line(mayday, key, profile)
    message = f"{line.label}: {line.value or 'not known'}. Recorded by {by}."
    return [about(mayday, "worksheet.corrected", now, message, fields={key: line.value}, by=by)]


def _enter(notes: Notes, part: Part, report: Report, heard: Heard) -> None:
    new = [Entry(statement.value, heard.source(statement.words)) for statement in report.parts[part]]
    old = notes.entries.get(part, []) if part in LISTS else []
    notes.entries[part] = [entry for entry in old if entry.value not in report.values(part)] + new


def _name_victim(mayday: Mayday, report: Report, heard: Heard, roster: Roster) -> None:
    entries = mayday.worksheet.entries
    for statement in report.parts.get("unit", ()):
        entries["unit"] = [Entry(statement.value, heard.source(statement.words))]
    for statement in report.parts.get("name", ()):
        unit = next(iter(report.values("unit")), mayday.identity.unit or "")
        member = roster.identify(f"This is {statement.words}, {unit}").member
        victim = roster.identity_of(member) if member else Identity(name=statement.value, heard=statement.words)
        for part, entry in _people_entries(victim, heard.source(statement.words)).items():
            entries[part] = [entry]


def _people_entries(identity: Identity, source: Source) -> dict[str, Entry]:
    if member := identity.member:
        name = f"{member.rank} {member.last_name}".strip()
        values = {"who": str(member), "name": name, "unit": str(identity.unit or member.unit)}
        return {part: Entry(value, source) for part, value in values.items()}
    values = {"who": identity.heard, "name": identity.name, "unit": str(identity.unit or "")}
    return {part: Entry(value, source, sure=part == "unit") for part, value in values.items() if value}


def _line(mayday: Mayday, key: str, profile: Profile) -> Line:
    notes, spec = mayday.worksheet, profile.fields[key]
    known = notes.entries
    if not notes.for_other:
        # A button press or an operator names the caller with no words.
        source = notes.introduction or Source("", mayday.channels[0], 0, 0, "unknown")
        known = known | {part: [entry] for part, entry in _people_entries(mayday.identity, source).items()}
    found = [(part, entry) for part in (*spec.parts, f"fields.{key}") for entry in known.get(part, ())]
    value = ", ".join(dict.fromkeys(_worded(part, entry.value) for part, entry in found))
    sources = tuple(dict.fromkeys(entry.source for _, entry in found if entry.source.words))
    line = Line(key, spec.label, value or None, all(entry.sure for _, entry in found), spec.ask, sources)
    if correction := notes.corrections.get(key):
        return replace(line, value=correction.value or None, sure=True, corrected_by=correction.by)
    return line


def _worded(part: str, value: str) -> str:
    if part == "floor" and value.isdecimal():
        return f"floor {value}"
    if part == "side":
        return f"{value} corner" if "/" in value else f"side {value}"
    return _WORDING.get(part, {}).get(value, value)
