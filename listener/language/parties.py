"""Who speaks to whom, from the forms of radio address. Works on a tagged line."""

import re
from dataclasses import dataclass

PARTY = r"(?:COMMAND|DISPATCH|CALLER|NAMED|WHOEVER|VICTIM|CREW|RANK|ALL)"
_SPEAKER = r"(?P<speaker>COMMAND|DISPATCH|CALLER|NAMED|CREW)"
_ADDRESSEE = rf"(?P<addressee>{PARTY})"
_PAUSE = r"(?:[,.?] )?"
_NOT_PART_OF_A_NAME = (
    "to from for is it s has have the a an and you i we with of on by per tell get raise call calling ask did do does"
    " your my that this not copy copies go ahead until before if when at in"
)
# An incident's name, as in "Main Street Command".
_PLACE = rf"(?:(?!(?:{'|'.join(_NOT_PART_OF_A_NAME.split())})\b)[a-z0-9]+ ){{0,3}}"
_PLACED = re.compile(rf"(^|[,.?] |\b(?:to|from|is|{PARTY}) ){_PLACE}(COMMAND|DISPATCH)\b")
# A call sign that we do not know, such as "Interior" or "Metro", is still not Command's.
_STRANGER = re.compile(
    r"^(?!go |back |this )(?:[a-z]+ ){1,2}(?:\d+ )?(?:, )?(?=to (?:COMMAND|DISPATCH|CALLER|NAMED)\b)"
    r"|(?<=^COMMAND from )(?!the )[a-z]+ "
)
_INTRODUCED = re.compile(rf"^({PARTY} {_PAUSE}(?:from|this is)) (?!the |a |an |your |not |it )[a-z]+\b(?! {PARTY})")
_POST = (
    r"(?:rit|ric|rick|writ|fast(?: truck)?|safety(?: officer)?|interior|roof|staging|rehab|accountability|ems"
    r"|(?:[a-z]+ )?alarm(?: room)?"
    r"|division (?:\d+|[a-d]|alpha|bravo|charlie|delta)|[a-z]+ (?:group|sector))(?: team| crew)?"
)
# A post is a call sign only where one would stand: "RIT copies", but not "RIT is coming".
_POSTED = re.compile(
    rf"(^|^{PARTY} (?:, |to |from |(?:, )?this is )){_POST} (?=[,.?]|to |from |copies|here|{PARTY})"
    rf"|(^COMMAND ){_POST} (?!is |s |are )"
)
_OPENERS = re.compile(r"^(?:(?:hey|hello|okay|ok|yeah|yes|all right|alright|break|urgent|and|MAYDAY|[,.?]) )+")
_CLAUSE = r"(?:^|(?<=[,.?] ))"
_RECEIPT = (
    r"(?:copies|copy|copied|acknowledg\w+|receiv\w+|understands|hears|heard|did copy|direct|reads"
    r"|(?:is|s) (?:direct|clear on|ready|listening)|(?:has|s got|got) (?:your?|the|that|it))\b"
)
# The surest forms come first.
_FORMS = [
    re.compile(form)
    for form in (
        rf"^(?:{PARTY} {_PAUSE})*?{_ADDRESSEE} {_PAUSE}(?:from|this is|it s|it is) (?:the )?{_SPEAKER}\b",
        rf"^{_SPEAKER} (?:[a-z]+ ){{0,2}}?{_PAUSE}(?:to|2|calling) {_PAUSE}(?:the |any |[a-z]+ team )?{_ADDRESSEE}\b",
        rf"^{_SPEAKER} (?:, )?the (?P<addressee>COMMAND|NAMED|CREW|WHOEVER) [,.]",  # "to", misheard
        rf"\b(?:this is|it s|it is) {_PAUSE}(?:the )?{_SPEAKER}\b",
        r"^(?P<speaker>COMMAND|DISPATCH|CALLER|NAMED) to [a-z]",
        r"^(?:[a-z0-9]+ ){1,3}(?:, )?from (?P<speaker>COMMAND|DISPATCH)\b",
        rf"^{_ADDRESSEE} {_PAUSE}(?:(?P=addressee) {_PAUSE}(?={PARTY}))*{_SPEAKER}\b"
        r"(?! s\b| has\b(?! your| the| that)| is (?:call|try)| reports)",
        rf"{_CLAUSE}{_SPEAKER} (?:to|calling) (?:the )?{_ADDRESSEE}\b",
        rf"(?<!from )(?<!to )(?<!your )\b(?P<speaker>COMMAND|DISPATCH|CREW) (?:\. )?{_RECEIPT}",
        rf"\b(?:go|ahead|again|repeat) for {_SPEAKER}\b",
        rf"(?:{_CLAUSE}from|ALL (?:[a-z]+ )?from) (?P<speaker>COMMAND|DISPATCH)\b",
        rf"{_CLAUSE}{_SPEAKER} here\b",
        r"\b(?P<speaker>COMMAND|DISPATCH|CREW) (?:out|clear|\d+)(?: \.)?$",
        rf"{_CLAUSE}(?P<speaker>COMMAND|DISPATCH) (?:is|s|has|will|[a-z]+ing|[a-z]+s)\b",
        r"\b(?:to|from) (?P<addressee>ALL) (?:[a-z]+ )*(?P<speaker>DISPATCH)\b",
        r"(?:ALL|NAMED|CALLER|WHOEVER) (?:[a-z]+ )*, (?P<speaker>COMMAND|DISPATCH) [,.]",
        r"^(?:[a-z]+ ){1,2}, (?P<speaker>COMMAND) ,",
        # Nobody says these things to Command.
        r"^(?P<speaker>COMMAND) (?:[,.] )?(?:(?:go ahead|go) with|(?:i )?(?:copy|have|hear|got)) your MAYDAY\b(?! \?)",
        r"^(?P<speaker>COMMAND) (?:[,.] )?go ahead (?:, )?(?:CALLER|NAMED|WHOEVER|MAYDAY)\b",
    )
]
_LONE_PARTY = re.compile(rf"^(?:to )?{_ADDRESSEE}\b")


@dataclass(frozen=True)
class Address:
    speaker: str = ""
    addressee: str = ""
    """Tags, or empty when the words do not say."""


def address(line: str) -> Address:
    line = _OPENERS.sub("", _PLACED.sub(r"\1\2", line))
    line = _INTRODUCED.sub(r"\1 CREW", _STRANGER.sub("CREW ", _POSTED.sub(r"\1\2CREW ", line)))
    opening = _LONE_PARTY.match(line)
    for form in _FORMS:
        for match in form.finditer(line):
            speaker, addressee = match["speaker"], match.groupdict().get("addressee")
            # "Smith, Engine 41" is one person, and "Command, Command" is one call.
            if speaker == addressee != "CREW" or {speaker, addressee} == {"CALLER", "NAMED"}:
                continue
            if addressee is None and opening and opening["addressee"] != speaker:
                addressee = opening["addressee"]
            return Address(speaker, addressee or "")
    return Address("", opening["addressee"] if opening else "")
