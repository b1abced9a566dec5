"""trunk-recorder's unit tags: a decimal ID or a pattern, then a name, with no header."""

import re
from collections.abc import Iterable, Sequence

from listener.language.identity import Member
from listener.roster.cells import CellError, radio_id, require_readable, split_tag
from listener.roster.findings import Findings
from listener.roster.tables import Row


def are_tags(rows: Sequence[Row]) -> bool:
    tags = [row.cells for row in rows if not row.is_comment]
    return bool(tags) and all(map(_is_tag, tags))


def _is_tag(cells: tuple[str, ...]) -> bool:
    return len(cells) > 1 and not any(cells[2:]) and bool(re.match(r"[0-9]+$|[/^]|.*[\\\[(]", cells[0]))


def read_tags(rows: Iterable[Row], findings: Findings) -> None:
    for row in rows:
        if row.is_comment:
            continue
        with findings.at(row):
            if not _is_tag(row.cells):
                raise CellError("a unit tag is a decimal radio ID, a comma and a name. Correct that row.")
            radio, tag = row.cells[:2]
            if not radio.isdecimal():
                findings.leave_out(findings.where(row), "is a pattern, not one radio", may_be_a_person=False)
                continue
            require_readable(radio)
            require_readable(tag)
            if parts := split_tag(tag):
                person, unit = parts
                findings.add(row, Member(person.last, unit, person.rank, person.first, radio_id(radio, 10)))
            else:
                why = f"has the tag {tag!r}, which is not a unit and a surname"
                findings.leave_out(findings.where(row), why, may_be_a_person=True)
