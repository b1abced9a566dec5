"""A pattern for a recorder's names, such as `{date}_{time}_{channel}_{radio}`.

`{place}` holds a fact, `*` is any text, `<...>` may be absent, and `/` ends a folder's name. The rest stands for
itself, in either case. It must fit a name whole, less its suffix.
"""

import re
from pathlib import PurePath

from listener.config.validation import shown, suggestion
from models import WatchdeskError

Facts = dict[str, str]
"""Text, by the name of its place."""

MAX_LETTERS = 300
MAX_FREE_PLACES = 6
"""Each place that takes any text multiplies the ways to try a name."""

_TEXT = r"[^/]+?"
_MONTH, _DAY, _HOUR, _SIXTY = r"0[1-9]|1[0-2]", r"0[1-9]|[12]\d|3[01]", r"[01]\d|2[0-3]", r"[0-5]\d"
_TIME = (
    rf"(?:(?:{_HOUR}){_SIXTY}{_SIXTY}|(?:{_HOUR}|\d)[-_.:h]{_SIXTY}[-_.:m]{_SIXTY}s?)"
    r"(?:\.\d{1,6}(?!\d))?(?:[ _]?[ap]m(?![a-z])|z(?![a-z]))?"
)
_SDRTRUNK_ID = r"(?:(?:ISSI|ROAM)[_ -]?)?[A-Z]?[:_]?[\dA-F]+?(?:(?:[._(-]+[\dA-F]+){2,3}[_)-]??)?"

PLACES = {
    "date": rf"(?:19|20)\d\d(?:(?:{_MONTH})(?:{_DAY})|[-_./](?:{_MONTH}|[1-9])[-_./](?:{_DAY}|[1-9]))",
    "year": r"(?:19|20)\d\d|\d\d",
    "month": rf"{_MONTH}|[1-9]",
    "day": rf"{_DAY}|[1-9]",
    "time": _TIME,
    "end": _TIME,
    "hour": _HOUR,
    "minute": _SIXTY,
    "second": _SIXTY,
    "unix": r"[1-7]\d{9}(?:\d{3}|\.\d+)?",
    "channel": _TEXT,
    "talkgroup": r"\d{1,9}",
    "system": _TEXT,
    "site": _TEXT,
    "frequency": r"\d\.\d+e\+\d\d|(?:2[5-9]\d{6}|[3-9]\d{7}|\d{9,10})(?:\.\d+)?(?:hz)?|\d{2,4}\.\d+(?:[ _]?mhz)?",
    "radio": r"-1|\d{1,10}",
    "number": r"\d+",
    # For the recorders' own ways of writing an ID.
    "sdrtrunk_to": rf"{_SDRTRUNK_ID}(?:[-_ ]*\[[^\]/]*\]?_??)?",
    "sdrtrunk_from": _SDRTRUNK_ID,
    "p25_system": r"P25_[\dA-F]{8}",
}
_MAY_REPEAT = ("channel", "system", "number")
_TOKEN = re.compile(r"\{[^{}]*\}|.", re.DOTALL)
_SIGNS = {"*": r"[^/]*?", "<": "(?:", ">": ")?", "\\": "/"}
_SUFFIX = re.compile(r"\.(?:wav|flac|m4a|mp3|ogg|opus|aac|\*)$", re.IGNORECASE)


class Pattern:
    def __init__(self, text: str) -> None:
        """Raises `WatchdeskError` if it is no pattern."""
        self.text = text
        self._places: list[str] = []
        if len(text) > MAX_LETTERS:
            raise self._error(f"is over the limit of {MAX_LETTERS} characters. Shorten it with *.")
        tokens = _TOKEN.findall(_SUFFIX.sub("", text))
        expression = "".join(map(self._expression, tokens))
        if expression.count("[^/]") > MAX_FREE_PLACES:
            raise self._error(f"has over {MAX_FREE_PLACES} places for any text. Write one * for several of them.")
        try:
            self._whole = re.compile(f"(?:^|/)(?:{expression})\\Z", re.IGNORECASE | re.ASCII)
        except re.error:
            raise self._error("has a < or a > without its partner. They enclose what may be absent.") from None
        folders = sum(token in ("/", "\\") for token in tokens)
        self._depth = 1 + folders + 2 * self._places.count("date")  # a date may be three folders

    @property
    def holds_a_fact(self) -> bool:
        return any(place != "number" for place in self._places)

    def match(self, stem: PurePath) -> Facts | None:
        return self._facts("/".join(stem.parts[-self._depth :]))

    def match_text(self, text: str) -> Facts | None:
        """For a tag, in which a slash is no folder's end."""
        return self._facts(text.replace("/", "-").strip())

    def _facts(self, text: str) -> Facts | None:
        if not (match := self._whole.search(text)):
            return None
        facts: Facts = {}
        for place, value in zip(self._places, match.groups(), strict=True):
            if value and place != "number":
                facts[place] = f"{facts[place]}_{value}" if place in facts else value
        return facts

    def _expression(self, token: str) -> str:
        if token in "{}":
            raise self._error(f"has a {token} without its partner. Write each place like {{time}}.")
        if len(token) == 1:
            return _SIGNS.get(token, re.escape(token))
        place = token[1:-1].strip().lower()
        if place not in PLACES:
            known = [name for name in PLACES if "_" not in name]
            raise self._error(f"has no such place as {shown(place)}. {suggestion(place, known)}")
        if place in self._places and place not in _MAY_REPEAT:
            raise self._error(f"has {token} twice. Write * for one of them.")
        self._places.append(place)
        return f"({PLACES[place]})"

    def _error(self, cause_and_fix: str) -> WatchdeskError:
        return WatchdeskError(f"The pattern {self.text[:MAX_LETTERS]!r} {cause_and_fix}")
