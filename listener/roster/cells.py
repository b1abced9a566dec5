"""Understand one cell of a roster: a heading, a whole name, a radio's tag or its ID."""

import re
import unicodedata
from dataclasses import dataclass

from listener.config.text_files import GARBLED

MAX_CELL_LENGTH = 100
MAX_RADIO_ID = 2**32 - 1


class CellError(Exception):
    """The cause and the fix. The reader adds the file and the row."""


@dataclass(frozen=True)
class Name:
    last: str
    first: str = ""
    rank: str = ""


# Headings without case, spaces or punctuation. Where a file has several for one field, the earlier group wins.
_HEADINGS = {
    "last_name": ("lastname", "surname familyname last lname namelast employeelastname memberlastname"),
    "first_name": ("firstname", "givenname forename first fname namefirst employeefirstname memberfirstname"),
    "name": (
        "name fullname membername employeename firefightername lastfirst lastnamefirstname",
        "staffname personname personnelname volunteername respondername displayname namelastfirst firstlast "
        "firstandlastname namerank rankname rankandname nameandrank empname",
        "member employee firefighter personnel",
        "person staffmember crewmember volunteer responder who assignedperson filledby names",
    ),
    "crew": ("crew crewmembers staff staffing members riders",),
    "unit": (
        "unit",
        "apparatus unitname assignedunit rig",
        "vehicle appliance apparatusname apparatusid assignedapparatus unitassignment unitabbreviation unitapparatus "
        "apparatusunit units app truck",
        "company unitid unitnumber unitno",
        "assignment",
        "co assignedto",
    ),
    "department": (
        "department dept firedepartment firedept departmentname deptname",
        "agency agencyname fireagency organization organisation",
    ),
    "rank": ("rank", "title grade", "jobtitle ranktitle classification"),
    "position": ("position", "pos role rankposition positionrank positionname job"),
    "seat": ("seat ridingposition seatassignment ridingassignment seatposition",),
    "call_sign": ("callsign", "radiocallsign radiodesignation radiodesignator designator radioname callnumber callno"),
    "number": (
        "membernumber memberno memberid membernum",
        "badge badgenumber badgeno badgeid rosternumber rosterno firenumber ffnumber ffno firefighternumber fdnumber",
        "number no num id idnumber idno carnumber carno",
    ),
    "radio_id": (
        "radioid",
        "radionumber radiono portableid portableradioid rid subscriberid",
        "mdcid mdc1200 mdc1200id",
        "radio portable portableradio",
    ),
    "shift": ("shift", "platoon plt shiftname assignedshift shiftplatoon", "tour group watch rotation"),
    "date": ("date shiftdate workdate dutydate rosterdate day weekday",),
    "status": (
        "status dutystatus workstatus memberstatus employeestatus workcode worktype paycode code activitycode "
        "exception attendance availability available duty onduty working present active",
    ),
    "leave": ("leave onleave leavetype leavecode off offduty timeoff absent absence",),
    "notes": ("notes note comments comment remarks reason",),
}
_FIELDS = {
    heading: (field, order)
    for field, groups in _HEADINGS.items()
    for order, group in enumerate(groups)
    for heading in group.split()
}
_NOBODY = {"", "na", "none", "null", "nil", "tbd", "tba", "unknown", "unassigned", "vacant", "spare"}
_SUFFIX = re.compile(r"(?:[ ,]+(?:jr|sr|jnr|snr|ii|iii|iv|2nd|3rd)\b\.?)+(?=,|$)", re.IGNORECASE)
_NICKNAME = re.compile(r' ?(?:\([^()]*\)|["“][^"“”]*["”])')
_RANK = re.compile(
    r"(?:(?:battalion|deputy|assistant|district|division) chief|chief|captain|capt|cpt|lieutenant|lieut|lt|sergeant|sgt"
    r"|fire ?fighter|ff|pff|probationer|engineer|paramedic|emt|bc)(?:\. ?| )(?=\w)",
    re.IGNORECASE,
)
_PARTICLES = "al bin da das de del della den der des di dos du el la las le los mac mc saint san st ten ter van von"
_UNIT = re.compile(r"\b[^\W\d_]+[ -]?\d+[A-Za-z]?\b")
# What tags call a seat or a radio, where a surname might stand.
_SEATS = (
    "officer oic driver chauffeur engineer captain capt lieutenant lt chief ff firefighter medic emt nozzle irons "
    "hydrant backup roof ov crew seat portable port mobile mob radio base console dispatch spare fire ems"
)
_DATE = re.compile(r"\d{4}-\d\d-\d\d \d\d:.*")
# What no name holds, and names from other code pages do when they are read as Windows-1252.
_NO_NAME = re.compile(
    r"\b[À-ÿ]{3}\b"  # Cyrillic, Greek, Hebrew
    r"|(?<=[a-z])(?:[‚ƒ„ˆ‰¢¤ŽŸ]|[†‡][a-z])"  # DOS and Mac accents
    r"|(?<=[A-Za-z])[³¹¼¾¿](?=[a-zß-ÿ])|[£¯](?=[a-zß-ÿ]{2})"  # Polish, Slovak
)
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]")
_MARKED_HEX = re.compile(r"(?:0x|\$)([0-9a-f]+)|([0-9a-f]+)h", re.IGNORECASE)
_BARE_HEX = re.compile(r"[0-9a-f]+", re.IGNORECASE)
_DECIMAL = re.compile(r"([0-9]+)(?:[.,]00?)?|([0-9]{1,3}(?:[,. '’][0-9]{3})+)(?:[.,]00?)?")


def _key(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())


def heading_key(heading: str) -> str:
    """Without case, spaces, punctuation or remarks in brackets."""
    return _key(re.sub(r"\([^()]*\)", "", heading))


def field_of(heading: str) -> tuple[str, int] | None:
    """The field that a heading names, and how far down the choices for that field it comes."""
    key = re.sub(r"(hex|hexadecimal|dec|decimal)$", "", heading_key(heading))
    numbered = _FIELDS.get(f"{key}number") if heading.endswith("#") else None
    if numbered and numbered[0] in ("number", "call_sign"):  # "Member #" is no name
        return numbered
    return _FIELDS.get(key)


def puts_surname_first(heading: str) -> bool:
    return _key(heading).endswith(("lastfirst", "lastnamefirstname"))


def require_readable(cell: str, longest: int = MAX_CELL_LENGTH) -> None:
    if len(cell) > longest:
        raise CellError(f"the cell {cell[:20]!r}... is over the limit of {longest:,} characters. Shorten it.")
    if GARBLED.search(cell) or _NO_NAME.search(cell) or not cell.isprintable():
        raise CellError(f"{cell!r} has a letter that cannot be read. Type it again, and save the file as UTF-8.")
    if _DATE.fullmatch(cell) or _SPREADSHEET_ERROR.fullmatch(cell):
        raise CellError(f"the spreadsheet has turned a cell into {cell!r}. Format it as text, and type it again.")


def base_of(heading: str) -> int | None:
    """16 or 10 if the heading of the radio IDs says which. Radios show MDC-1200 IDs in hexadecimal."""
    key = _key(heading)
    return 16 if "hex" in key else 10 if "dec" in key else 16 if "mdc" in key else None


def is_blank(cell: str) -> bool:
    """Empty, or a way of saying so. Na is a surname, and N/A is not."""
    return _key(cell) in _NOBODY and cell.casefold() != "na"


def surname(cell: str) -> str:
    """Nobody says "Junior" on the radio."""
    return _SUFFIX.sub("", cell)


def split_name(cell: str) -> Name:
    text = _NICKNAME.sub("", cell).strip()
    title = _RANK.match(text)
    rank = title.group().strip() if title else ""
    text = surname(text[title.end() if title else 0 :])
    last, comma, first = (part.strip() for part in text.partition(","))
    if comma and "," not in first:
        return Name(last, first, rank)
    words = text.split()
    if words and not comma:
        initials = [bool(re.fullmatch(r"(?:\w\.)+|\w", word)) for word in words]
        if len(words) > 1 and not initials[0] and all(initials[1:]):
            return Name(words[0], " ".join(words[1:]), rank)
        particles = [_key(word) in _PARTICLES.split() for word in words]
        if len(words) > 2 and all(particles[:-1]):
            return Name(text, "", rank)
        start = len(words) - 1
        while start > 1 and particles[start - 1]:
            start -= 1
        if start <= 1 or initials[start - 1]:
            return Name(" ".join(words[start:]), " ".join(words[:start]), rank)
    raise CellError(f'it is not clear which part of {cell!r} is the surname. Write it as "Surname, First name".')


def split_tag(tag: str) -> tuple[Name, str] | None:
    """The member and unit in a tag such as "E41 Capt Smith", or None if it does not hold both."""
    text = tag.replace("_", " ")
    unit = _UNIT.search(text)
    if unit is None:
        return None
    rest = re.sub(r"\(\s*\)|\[\s*\]", "", f"{text[: unit.start()]} {text[unit.end() :]}")
    rest = " ".join(rest.split()).strip(" -–/:,()")
    words = re.findall(r"[^\W\d_]{2,}", rest)
    if not words or words[-1].casefold() in _SEATS.split() or re.search(r"\d", surname(rest)):
        return None
    return split_name(rest), unit.group()


def plain_number(cell: str) -> str:
    """2314 for the "2,314" or "2314.0" that a spreadsheet makes of it. Other text stays as it is."""
    number = _DECIMAL.fullmatch(unicodedata.normalize("NFKC", cell))
    return re.sub(r"\D", "", number[1] or number[2]) if number else cell


def is_bare_hex(cell: str) -> bool:
    return bool(_BARE_HEX.fullmatch(cell)) and not cell.isdecimal()


def radio_id(cell: str, base: int | None) -> int | None:
    """`base` is what the heading says. Without it, digits alone are decimal."""
    cell = cell.removeprefix("'")
    if is_blank(cell) or cell.casefold() == "na":
        return None
    if marked := _MARKED_HEX.fullmatch(cell):
        value = int(marked[1] or marked[2], 16)
    elif _BARE_HEX.fullmatch(cell) and (base == 16 or (base is None and is_bare_hex(cell))):
        value = int(cell, 16)
    elif base != 16 and (number := _DECIMAL.fullmatch(cell)):
        value = int(re.sub(r"\D", "", number[1] or number[2]))
    else:
        raise CellError(
            f"{cell!r} is not a radio ID. Write one number, as 4101 or 0x1005, in a cell formatted as text."
        )
    if value > MAX_RADIO_ID:
        raise CellError(f"the radio ID {cell} is over the limit of {MAX_RADIO_ID}. Correct it.")
    return value or None  # radio systems use 0 for "unknown"
