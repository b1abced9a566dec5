"""The pattern to try on a name that nothing describes. Its words are taken for the channel."""

import re
from pathlib import PurePath

from listener.sources.naming.facts import FileTimes, start_in
from listener.sources.naming.pattern import PLACES, Pattern
from models import WatchdeskError

_DATE, _TIME, _UNIX = (f"(?:{PLACES[place]})" for place in ("date", "time", "unix"))
_GAP = r"([-_ .T@]{0,3})"
_TWO = r"\d\d?"
# Each with its pattern, in which \1 and \2 are the signs between the numbers. A month is taken to precede its day.
_STAMPS = {
    rf"{_DATE}{_GAP}{_TIME}": r"{date}\1{time}",
    rf"{_DATE}{_GAP}{_TIME}\d{{3}}": r"{date}\1{time}{number}",
    rf"(?:1[3-9]|2\d|3[01])([-_.]){_TWO}\1(?:20)?\d\d{_GAP}{_TIME}": r"{day}\1{month}\1{year}\2{time}",
    rf"(?:0?[1-9]|1[0-2])([-_.]){_TWO}\1(?:20)?\d\d{_GAP}{_TIME}": r"{month}\1{day}\1{year}\2{time}",
    rf"(?:0[1-9]|1[0-2])[0-3]\d20\d\d{_GAP}{_TIME}": r"{month}{day}{year}\1{time}",
    rf"\d\d(?:0[1-9]|1[0-2])[0-3]\d([-_ T]){_TIME}": r"{year}{month}{day}\1{time}",
    rf"{_TIME}([-_ ]){_DATE}": r"{time}\1{date}",
    rf"(?=1[3-9]|2[01]){_UNIX}": "{unix}",
    rf"{_DATE}([_T])(?:{PLACES['hour']})(?![-.:]\d)": r"{date}\1{hour}",
}
_FREQUENCY = re.compile(
    r"(?<![\d.])(\d{8,10}hz|[1-9]\d{6}[05]0(?!\d)|[1-9]\d\d\.\d{3,5}(?![\d.])(?:[ _]?mhz)?|\d{2,3}\.\d{1,5}[ _]?mhz)",
    re.IGNORECASE,
)
_DATE_FOLDER = re.compile(rf"{_DATE}|20\d\d(?:[-_]?[01]\d)?|{_TWO}[-_.]{_TWO}[-_.](?:20)?\d\d")
_PLACE = re.compile(r"(\{\w+\}(?:T\{\w+\})?)")
_SIGNS = re.compile(r"([-_ .,#@()\[\]]+)")
_SERIAL = re.compile(r"0\d{2,}|\d{9,}|(?=.*\d)(?=.*[a-f])[\da-f]{8,}", re.IGNORECASE)
_UUID = re.compile(r"[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}", re.IGNORECASE)
_RADIO_WORD = r"src|source|from|rid|uid|radio|unit"
_CHANNEL_WORDS = ("tg", "tgid", "tgt", "talkgroup", "to", "ch", "chan", "channel")
_SAME_TIME_S = 2.0


def own_folders(stem: PurePath) -> int:
    """How many of the folders above it only file it by date."""
    names = stem.parent.parts[::-1]
    for count, name in enumerate(names[:4]):  # an hour, a day and a month may stand below the year
        if _DATE_FOLDER.fullmatch(name):
            return count + 1 + own_folders(stem.parents[count])
        if not re.fullmatch(_TWO, name):
            break
    return 0


def frequency_in(name: str) -> str:
    match = _FREQUENCY.search(name)
    return match[1] if match else ""


def pattern_for(stem: PurePath, root: PurePath, file: FileTimes) -> Pattern | None:
    """None if the name holds no time, for then nothing shows that a recorder made it."""
    dated = own_folders(stem)
    folders, name = "*/" * dated, _UUID.sub("{any}", re.sub(r"[{}<>*\\]", "x", stem.name))
    if not (stamped := _with_stamp(name)):
        is_dated = re.search(rf"(?:^|/){_DATE}$", stem.parent.as_posix())
        folders = "{date}/" if is_dated else folders
        if (stamped := _replaced(_TIME, "{time}", name)) is None or not (is_dated or re.search(r"\d\D\d\d\D\d", name)):
            return None
    text = _with_fields(_FREQUENCY.sub("{frequency}", stamped, count=1))
    is_in_a_subfolder = len(stem.parts) - dated - 1 > len(root.parts)
    if is_in_a_subfolder or not re.search("{channel}|{talkgroup}", text):
        text = "{channel}/" + folders + text.replace("{talkgroup}", "{channel}")
    elif folders == "{date}/":
        text = folders + text
    try:
        pattern = Pattern(text)
    except WatchdeskError:
        return None
    if (facts := pattern.match(stem)) is None:
        return None
    start = start_in(facts, file) or 0.0
    is_its_end = abs(file.written - start) < min(_SAME_TIME_S, abs(file.started - start))
    return Pattern(text.replace("{time}", "{end}")) if is_its_end else pattern


def _with_stamp(name: str) -> str | None:
    return next(filter(None, (_replaced(stamp, places, name) for stamp, places in _STAMPS.items())), None)


def _replaced(stamp: str, places: str, name: str) -> str | None:
    text, count = re.subn(rf"(?<!\d){stamp}(?!\d)", places, name, count=1, flags=re.IGNORECASE | re.ASCII)
    return text if count else None


def _with_fields(text: str) -> str:
    """Puts a place for each word or number that is left."""
    tokens = [token for part in _PLACE.split(text) for token in _SIGNS.split(part) if token]
    fields = [index for index, token in enumerate(tokens) if not _PLACE.match(token) and not _SIGNS.match(token)]
    places = dict.fromkeys(fields, "{channel}")
    numbers = []
    for index in fields:
        token, before = tokens[index], tokens[index - 2].lower() if index - 2 in fields else ""
        if match := re.fullmatch(rf"({_RADIO_WORD})\d+", token, re.IGNORECASE):
            places[index] = match[1] + "{radio}"
        elif token.isdecimal() and re.fullmatch(_RADIO_WORD, before):
            places[index - 2], places[index] = tokens[index - 2], "{radio}"
        elif before not in _CHANNEL_WORDS and len(fields) > 1 and _SERIAL.fullmatch(token):
            places[index] = "{number}" if token.isdecimal() else "*"
        elif before not in _CHANNEL_WORDS and re.fullmatch(r"\d{4,8}", token):
            numbers.append(index)
    named = [index for index in fields if places[index] == "{channel}"]
    if numbers and len(named) > 1 and "{radio}" not in "".join(places.values()):
        places[numbers[-1]] = "{radio}"
        named.remove(numbers[-1])
    if len(named) == 1 and tokens[named[0]].isdecimal():
        places[named[0]] = "{talkgroup}"
    text = "".join(places.get(index, token) for index, token in enumerate(tokens)).replace("{any}", "*")
    return re.sub(r"\{channel\}(?:[^{*a-zA-Z]+\{channel\})+", "{channel}", text)
