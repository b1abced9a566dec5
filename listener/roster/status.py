"""Whether a work code, a status or a note says that someone is off duty. In doubt they are on, and can be named."""

import re
from enum import Enum

from listener.roster.terms import words_in


class Status(Enum):
    ON = "on"
    OFF = "off"
    UNSURE = "unsure"


def _phrases(text: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(text.split()).replace('_', ' ?')})\b")


_OFF = _phrases(
    "off sick ill illness vacation vac vaca leave absent absence injured injury holiday personal kelly comp_time "
    "bereavement funeral military jury maternity paternity parental disability workers_comp work_comp furlough "
    "suspended suspension retired resigned terminated deceased inactive former unavailable away annual medical "
    "(?:light|modified|restricted|limited)_duty no_show out_of_town called_(?:out|in_sick) deployed "
    "fmla pto loa lwop awol iod oji rdo"
)
_OFF_CODES = _phrases("sl sk sck al vl va kd ml wc ld hol comp tro tof tnw out")
_NOT_WORKING = _phrases("not_(?:working|on|in|available|present|active|riding|scheduled) non_working")
_COVERING = _phrases(
    r"ot overtime over_time cover(?:s|ing|ed|age)? relief backfill\w* fill_in filling replac\w* working worked "
    "works callback call_back hire_back recall holdover hold_over mandatory mando forced? on_duty "
    r"(?:trade|swap|exchange)_(?:on|in) in_for back_from return\w*_from cancell?ed denied"
)
_ON = _phrases(
    r"on in reg regular rg active present available scheduled assigned staffed filled confirmed duty work trade[ds]? "
    r"trd swap exchange sub detail(?:ed)? acting float(?:er)? probation\w* volunteer career paid (?:full|part)_time "
    "ft pt poc member life junior reserve normal straight shift ok tw trw interior exterior"
)
_PART_OF_THE_TOUR = re.compile(
    r"\d:\d\d|\b(?:[01]\d|2[1-3])[03]0\b|\d ?[ap]\.?m\b|\b(?:[1-9]|1\d) ?(?:h|hrs?|hours)\b"
    r"|\b(?:half|partial|noon|next|tomorrow|last|after|starts?|starting|pending|requested)\b"
)
_FILLERS = _phrases(r"on out day days duty today time paid unpaid trade swap (?:until|thru|through|till?|since)\b.*")
_YES, _NO = ("yes", "y", "true", "1", "x", "✓", "✔"), ("no", "n", "false", "0")


def of_code(cell: str, means_off: bool = False) -> Status:
    """For a status column. `means_off` is for one headed "Leave" or the like, where "yes" is off duty."""
    text = " ".join(words_in(cell))
    if (answer := cell.casefold()) in _YES + _NO:
        return Status.OFF if (answer in _YES) == means_off else Status.ON
    if text in ("", "none", "n a"):
        return Status.ON
    covering = _COVERING.search(text)
    if _NOT_WORKING.search(text) or (
        (off := _OFF.search(text) or _OFF_CODES.search(text)) and not (covering and _outweighs(covering, off))
    ):
        return Status.UNSURE if _PART_OF_THE_TOUR.search(cell.casefold()) else Status.OFF
    if covering or _ON.search(text):
        return Status.ON
    return Status.OFF if means_off else Status.UNSURE


def _outweighs(covering: re.Match[str], off: re.Match[str]) -> bool:
    """ "Sick relief" is at work. "Sick, covered by Hale" and "Injured on duty" are not."""
    is_covered = re.match(r"\w+ by\b", covering.string[covering.start() :]) or covering.group() == "on duty"
    return not (is_covered and off.start() < covering.start())


def of_note(note: str) -> Status:
    """For free text, which may be about another person or another day. Only a bare "Sick" or the like is believed."""
    text = " ".join(words_in(note))
    codes = _OFF_CODES if note.isupper() else _OFF  # Al may be a nickname
    if not (_OFF.search(text) or _NOT_WORKING.search(text) or codes.search(text)):
        return Status.ON
    status, rest = of_code(note), text
    for known in (_NOT_WORKING, _OFF, codes, _FILLERS):
        rest = known.sub("", rest)
    return Status.UNSURE if status is Status.OFF and re.search(r"[^\W\d]", rest) else status


def is_status(cell: str) -> bool:
    """All of its words are about duty."""
    rest = text = " ".join(words_in(cell))
    for known in (_NOT_WORKING, _OFF, _COVERING, _ON, _FILLERS, *([_OFF_CODES] if cell.isupper() else [])):
        rest = known.sub("", rest)
    return rest != text and not re.search(r"[^\W\d]", rest)


def is_off_heading(cell: str) -> bool:
    """Such as "Off duty", "Sick:" or "Personnel on leave". Not "Annual roster" or "Medical staff"."""
    if re.fullmatch(r"(?i)[\d\W]*(?:(?:annual|medical|personal)(?! leave)|holiday (?:roster|list|staff))\b.*", cell):
        return False
    return of_note(re.sub(r"(?i)\b(?:members?|personnel|staff|roster|list|and|or)\b", "", cell)) is Status.OFF
