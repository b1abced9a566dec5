"""The words that rosters use for ranks, seats, units and shifts. They tell a heading or a note from a person."""

import re

_RANK_PREFIX = (
    "acting act a battalion batt bat bn deputy dep assistant asst district dist division div fire senior sr junior jr "
    "probationary prob master lead 1st 2nd 3rd first second ems safety training volunteer vol past ex"
)
_RANKS = (
    r"chief captain capt cpt lieutenant lieut lt sergeant sgt fire[ -]?fighter fireman ff f/f pff ffp ffpm ffemt "
    "probationer probie prob recruit cadet rookie engineer eng driver drv chauffeur operator fao feo d/o d/e bc dc ac"
)
_MEDICAL = r"paramedic medic pm emt[-/ ]?[abip] a?emt emr nrp"
_SEATS = (
    "officer ofc oic boss commander supervisor aide attendant tech technician nozzle nozzleman knob pipe pipeman "
    r"back[ -]?up hydrant plug plugman layout lineman hoseman irons bar can hook hooks roof ov ovm outside\ vent vent "
    r"forcible\ entry control door tiller tillerman jump jumpseat back[ -]?seat back[ -]?step tailboard bucket "
    r"seat position pos rider crew crewman member extra probationary pump\ operator apparatus\ operator mpo ecc lcc "
    "wagon search tools attack"
)
_APPARATUS = (
    "engine eng truck trk ladder lad tower twr quint rescue res squad sqd medic med ambulance amb tanker tender brush "
    "hazmat battalion batt car chief deputy district division pumper pump wagon aerial platform snorkel squirt utility "
    "boat marine air support service patrol attack grass foam crash rehab command ems als bls aid unit company co"
)
_NOT_UNITS = (
    "station sta stn house hall page total totals count shift platoon group tour team week day row sheet table of ff "
    "firefighter seat position pos rev version staffed staffing min minimum channel tac ext phone note notes column "
    "jan feb mar apr may jun jul aug sep sept oct nov dec january february march april june july august september "
    "october november december updated printed as for on at to until crew member rider emt pm lt"
)
_LABELS = (
    "station stations total totals count printed updated generated prepared revised approved report roster staffing "
    "riding lineup assignments personnel members officers chiefs captains lieutenants firefighters engineers "
    "drivers paramedics medics emts recruits cadets juniors explorers volunteers probationary auxiliary administration "
    "admin administrative staff headquarters hq prevention operations suppression department dept division bureau "
    "battalion company shift platoon duty notes note minimum staffed unstaffed service apparatus crew "
    "overtime coverage needed callback mutual reserve reserves training maintenance repair closed browned oos "
    "assigned detailed unavailable available continued confidential signature office dispatch communications "
    "of by with from see at the not only if via today tonight has is"
)
_DIVISIONS = (
    "fire rescue ems medical emergency services service suppression operations ops prevention inspection inspections "
    "administration admin training support logistics maintenance communications dispatch line field staff special "
    "career volunteer volunteers paid call reserve marshal safety public division bureau department dept and"
)
_NOBODY = (
    "open vacant vacancy unfilled unassigned unstaffed unmanned empty tbd tba tbc none nobody n/a need needed oos "
    r"closed no\ one not\ (?:assigned|staffed|filled|used) to\ be\ \w+ out\ of\ service "
    r"cross[ -]?(?:staffed|manned) ^x+$"
)
_SHIFT_WORD = r"(?:shift|platoon|plt|group|tour|watch|turn)"
_ORDINALS = ("first one i", "second two ii", "third three iii", "fourth four iv")
_SHIFT_NAME = (
    r"(?:[a-h]|\d{1,2}(?:st|nd|rd|th)?|red|blue|green|gold|black|white|orange|yellow|gr[ae]y|silver|days?|nights?"
    rf"|alpha|bravo|charlie|delta|{'|'.join(' '.join(_ORDINALS).split())})"
)


def _any_of(words: str) -> str:
    """A space divides the choices, unless it is escaped or in brackets."""
    choices = re.findall(r"(?:\[[^]]*]|\\.|\S)+", words)
    return f"(?:{'|'.join(sorted(choices, key=len, reverse=True))})"


_LONGEST_SEAT = 40
_GRADE = r"(?:[ #-]?(?:\d|i{1,3})\b)?"
_ONE_RANK = rf"(?:{_any_of(_RANK_PREFIX)}\.?[ /-]){{0,2}}{_any_of(f'{_RANKS} {_MEDICAL}')}{_GRADE}(?![\w'’])\.?"
_RANK = re.compile(rf"{_ONE_RANK}(?:(?: ?[/&-] ?| ){_ONE_RANK}|/[a-z]{{1,2}}\b){{0,3}}", re.IGNORECASE)
_ONLY_MEDICAL = re.compile(_any_of(_MEDICAL), re.IGNORECASE)
_ONE_SEAT = (
    rf"(?:{_any_of(f'{_RANK_PREFIX} 4th 5th 6th third fourth left right rear front company co duty shift')}\.?[ /-])"
    rf"{{0,2}}{_any_of(f'{_RANKS} {_MEDICAL} {_SEATS}')}s?\.?(?: ?(?:man|person|seat|member|name)s?)?"
    r"(?:[ _#-]*(?:\d|i{1,3}|(?<=[ _-])[a-f]|left|right|one|two|three|four))?"
)
_SEAT = re.compile(
    rf"{_ONE_SEAT}(?:(?: ?[/&-] ?| ){_ONE_SEAT}){{0,2}}|(?:[3-6](?:rd|th)|third|fourth|fifth)(?: (?:man|person))?",
    re.IGNORECASE,
)
_UNIT = re.compile(
    rf"\b((?:(?:{_any_of(_APPARATUS)}|heavy|reserve)\.? )*[^\W\d_]+)\.?[ #-]{{0,2}}\d{{1,4}}(?:-\d{{1,2}})?[a-z]?\b"
    r"(?![:/.-]\d)",
    re.IGNORECASE,
)
_IS_APPARATUS = re.compile(_any_of(_APPARATUS), re.IGNORECASE)
_SHIFT = re.compile(
    rf"(?<![\w/:])[\"'“]?({_SHIFT_NAME})[\"'”]?[ _-]*{_SHIFT_WORD}\b(?![ :_#-]*(?:[a-d]|\d)(?![\w/:.-]))"
    rf"|\b{_SHIFT_WORD}[ :_#-]*[\"'“]?({_SHIFT_NAME})\b(?![/:.-]\d)",
    re.IGNORECASE,
)
_VACANCY = re.compile(rf"\b{_any_of(_NOBODY)}(?![\w'’])", re.IGNORECASE)


def words_in(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.casefold())


def leading_rank(text: str) -> str:
    found = _RANK.match(text)
    return found.group() if found else ""


def is_rank(text: str) -> bool:
    return bool(_RANK.fullmatch(text))


def is_medical(text: str) -> bool:
    """A certificate, which someone of any rank may hold."""
    return bool(_ONLY_MEDICAL.fullmatch(text))


def is_seat(text: str) -> bool:
    """Every rank may also be the name of a seat."""
    seat = re.sub(r" ?\([^()]*\)", "", text).rstrip(":*")
    return len(seat) <= _LONGEST_SEAT and bool(_SEAT.fullmatch(seat))


def says_vacant(text: str) -> bool:
    return bool(_VACANCY.search(text))


def without_vacancy(text: str) -> str:
    return _VACANCY.sub("", text)


def is_label(text: str) -> bool:
    """It has a word that headings and footnotes have, and names do not."""
    return not set(words_in(text)).isdisjoint(_LABELS.split())


def is_division(text: str) -> bool:
    """A part of one department, such as "Fire Prevention"."""
    return set(words_in(text)) <= set(_DIVISIONS.split())


def unit_in(text: str) -> str:
    """As it is spelled there: "Engine 41" in "Station 4 - Engine 41 (ALS)". Of several, the last that is a vehicle."""
    found = [unit for unit in _UNIT.finditer(text) if unit[1].casefold() not in _NOT_UNITS.split()]
    vehicles = [unit for unit in found if is_apparatus(unit[1]) and not is_chiefs_car(unit[1])]
    return next((unit.group() for unit in (*vehicles, *found)), "")


def is_unit(text: str) -> bool:
    """A unit and nothing else, of a type that is known or written as its letters."""
    found = _UNIT.fullmatch(re.sub(r" ?\([^()]*\)", "", text).rstrip(":"))
    return bool(found and unit_in(text) and (is_apparatus(found[1]) or len(found[1]) <= 3))


def is_unit_with_no_number(text: str) -> bool:
    """Only the types that are nobody's surname, as Tower and Brush are."""
    types = "engine|truck|ladder|rescue|squad|quint|tanker|tender|ambulance|hazmat|pumper|aerial|unit"
    return bool(re.fullmatch(rf"(?i)(?:\w+ )?(?:{types})", text))


def is_apparatus(text: str) -> bool:
    return any(_IS_APPARATUS.fullmatch(word) for word in words_in(text))


def is_chiefs_car(unit: str) -> bool:
    """Or one person's own number. Neither has a crew."""
    return bool(
        re.match(r"(?:car|chief|deputy|command|batt\w*|district|division|[abd]?c|bn?|ch)(?![a-z])|\d", unit.lower())
    )


def shift_in(text: str) -> str:
    """The "B" of "Riding list, B Shift"."""
    found = _SHIFT.search(text)
    return (found[1] or found[2]) if found else ""


def shift_named(text: str) -> str:
    """For text that is a shift and no more, such as "B", "Red" or "2nd Platoon"."""
    if re.fullmatch(_SHIFT_NAME, text, re.IGNORECASE):
        return text
    return shift_in(text) if _SHIFT.fullmatch(text) else ""


def shift_key(name: str) -> str:
    """The same for "B", "b shift" and "Shift B", and for "2", "02" and "Second Platoon"."""
    words = [word for word in words_in(shift_in(name) or name) if not re.fullmatch(f"{_SHIFT_WORD}|crew|team", word)]
    key = re.sub(r"^0*(\d+)(?:st|nd|rd|th)?$|^(day|night)s$", r"\1\2", " ".join(words))
    return next((str(number) for number, forms in enumerate(_ORDINALS, 1) if key in forms.split()), key or name)
