"""Headings between the rows of a roster, and what they say of everyone below them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from listener.roster import status, terms
from listener.roster.cells import MAX_CELL_LENGTH
from listener.roster.names import is_vacancy, looks_like_name

MOST_HEADING_CELLS = 8

_FOOTNOTE = re.compile(r"(?i)[*†(]|(?:notes?|page|printed|updated|generated|(?:sub)?totals?|count|continued)\b")
_PRINTERS_LINE = re.compile(r"(?i)page \d|(?:printed|generated|(?:sub)?totals?)\b")
_MOST_HEADING_WORDS = 5


@dataclass(frozen=True)
class Section:
    unit: str = ""
    shift: str = ""
    is_off: bool = False
    department: str = ""


def under(section: Section, cells: Sequence[str]) -> Section:
    """The section that a row with no people begins. A heading that is not understood ends the unit above it."""
    texts = [cell[:MAX_CELL_LENGTH] for cell in cells if cell][:MOST_HEADING_CELLS]
    if not texts or _FOOTNOTE.match(texts[0].strip("*") if texts[0].endswith("*") else texts[0]):
        return section
    shift = terms.shift_in(" ".join(texts))
    if shift and terms.shift_key(shift) != terms.shift_key(section.shift):
        section = Section(shift=shift, department=section.department)
    if status.is_off_heading(texts[0]):
        return replace(section, unit="", is_off=True)
    units = [unit for text in texts if not _is_empty_seat(text) and (unit := _unit_of(text))]
    if units:
        return replace(section, unit=min(units, key=terms.is_chiefs_car), is_off=False)
    is_seat = any(map(_is_empty_seat, texts)) and not texts[0].casefold().endswith("s")  # "Officers" is a heading
    if shift or is_seat or len(texts[0].split()) > _MOST_HEADING_WORDS or not re.search(r"[^\W\d]", texts[0]):
        return section
    return replace(section, unit="", is_off=False)


def under_title(section: Section, cells: Sequence[str]) -> Section:
    """Above the first header, where "Fire District 9" is the department and not a unit."""
    after = under(section, cells)
    is_unit = any(terms.is_unit(part.strip()) for cell in cells for part in re.split(r" [-–/] |,|:", cell[:80]))
    return after if is_unit and not terms.is_chiefs_car(after.unit) else replace(after, unit=section.unit)


def _is_empty_seat(text: str) -> bool:
    return (terms.is_seat(text) and not terms.is_unit(text)) or is_vacancy(text)


def _unit_of(text: str) -> str:
    text = text.strip("*-=: ")
    is_numberless = terms.is_unit_with_no_number(text) or (text.isalpha() and terms.is_apparatus(text))
    is_number = re.fullmatch(r"\d{2,4}(?:-\d)?", text)
    is_heading = len(text.split()) <= _MOST_HEADING_WORDS or terms.is_unit(" ".join(text.split()[:2])) or " - " in text
    if is_heading and (unit := terms.unit_in(text)):
        return unit
    return text if is_numberless or is_number else ""


def is_understood(cell: str) -> bool:
    """No word is left that could be a name, once its unit, its shift and the words of headings are taken out."""
    text = cell[:MAX_CELL_LENGTH]
    if _PRINTERS_LINE.match(text) or status.is_off_heading(text) or terms.is_seat(text) or is_vacancy(text):
        return True
    words = re.findall(r"[^\W\d_]{2,}", text.replace(terms.unit_in(text), "").replace(terms.shift_in(text), ""))
    return not any(looks_like_name(word) and not terms.is_apparatus(word) and word.lower() != "fire" for word in words)


def may_be_a_department(cell: str) -> bool:
    """Of a heading in the department column."""
    text = cell[:MAX_CELL_LENGTH]
    return not (terms.is_unit(text) or terms.shift_in(text) or status.is_off_heading(text) or _FOOTNOTE.match(text))


def is_heading(cell: str) -> bool:
    """Alone in its row, it is a heading or a footnote, even under "Name"."""
    return (
        not looks_like_name(cell)
        or terms.is_unit_with_no_number(cell.strip("*-=: "))
        or bool(_PRINTERS_LINE.match(cell))
    )


def has_ranked_name(cell: str) -> bool:
    """Any title may look like a name, so this asks for a rank, a seat or a kind of leave before it."""
    text = cell[:MAX_CELL_LENGTH]
    words = re.findall(r"[^\W\d_]{2,}", text.replace(terms.unit_in(text), ""))
    return any(
        (status.is_off_heading(word) or (terms.is_seat(word) and not word.casefold().endswith("s")))
        and following[0].isupper()
        and looks_like_name(following)
        for word, following in pairwise(words)
    )
