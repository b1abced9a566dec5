"""The departments in a roster file: one spelling for each, and only its own people in a department's own file."""

from dataclasses import replace

from listener.config.shifts import MAX_DEPARTMENTS
from listener.config.validation import shown
from listener.language.departments import are_two_towns, department_key, is_initials, town_of
from listener.roster import terms
from listener.roster.findings import Entry, Findings
from models import WatchdeskError


def settle_departments(findings: Findings, owner: str) -> None:
    """`owner` is the department whose own file it is, if any."""
    spellings: dict[str, str] = {}
    for entry in findings.entries:
        spellings.setdefault(department_key(entry.member.department), entry.member.department)
    names = [name for key, name in spellings.items() if key]
    if all(map(_is_a_division, names)):
        findings.columns.pop("department", None)
        findings.entries = [_of(owner, entry) for entry in findings.entries]
    elif owner:
        _keep_to(owner, names, findings)
    elif len(names) > MAX_DEPARTMENTS:
        raise WatchdeskError(
            f"The roster {findings.name} is over the limit of {MAX_DEPARTMENTS} departments. "
            "If that column holds something else, rename it."
        )
    else:
        spellings[""] = ""
        findings.entries = [_of(spellings[department_key(one.member.department)], one) for one in findings.entries]
        if lacking := [one.where for one in findings.entries if one.member.last_name and not one.member.department]:
            more = f" and {len(lacking) - 1:,} more" if lacking[1:] else ""
            findings.warnings.append(f"No department is given in {lacking[0]}{more}. Fill it in.")


def _is_a_division(name: str) -> bool:
    """A payroll's "department" is a part of one: Suppression, EMS, Fire Prevention."""
    return not any(map(str.isdigit, name)) and (not town_of(name) or terms.is_division(name))


def _keep_to(owner: str, names: list[str], findings: Findings) -> None:
    others = {name for name in names if are_two_towns(name, owner) and not _is_a_division(name)}
    if len(names) == 1 and (is_initials(names[0]) or not town_of(names[0])):
        others = set()  # its own code for itself
    keys, own = set(map(department_key, others)), []
    for entry in findings.entries:
        if department_key(entry.member.department) not in keys:
            own.append(_of(owner, entry))
        elif entry.member.last_name:
            findings.leave_out(entry.where, f"is of {entry.member.department}, not {owner}", may_be_a_person=True)
    if not any(entry.member.last_name for entry in own):
        raise WatchdeskError(
            f"The roster {findings.name} was sent for {shown(owner)}, but its members are of {shown(min(others))}. "
            "Send the right file, or give that department."
        )
    findings.entries = own


def _of(department: str, entry: Entry) -> Entry:
    if entry.member.department == department:
        return entry
    return replace(entry, member=replace(entry.member, department=department))
