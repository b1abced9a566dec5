"""How much air is left: a pressure, a share of the cylinder, "low" or "out"."""

from collections.abc import Iterator

from listener.language.caller_report.finding import Finding, overlaps, ruled_out
from listener.language.caller_report.phrasing import CUES
from listener.language.phrases import asserted
from listener.language.utterance import Utterance, word_set

_FULLEST_PSI = 5500
_SUPPLY = word_set("air tank bottle cylinder gauge pack pressure psi hud")
_PRESSURE_UNITS = word_set("psi p ps pounds pound lbs lb")
_READING = _SUPPLY | word_set("at to got have has about around reads reading says showing shows under left only with")
_NOT_AIR = word_set("room apartment suite unit time box block address number engine truck ladder started began had")
_OTHER_MEASURES = word_set("feet foot ft hours block street avenue road gallons degrees square yards meters inch")
_FRACTIONS = {"half": 2, "third": 3, "thirds": 3, "quarter": 4, "quarters": 4, "eighth": 8}
_LINKS = word_set("of a an my the his her on in left")


def air_level(said: Utterance) -> Finding | None:
    """The shortage, if one is stated: "low" or "out"."""
    low = [Finding("low", *span) for span in asserted(CUES["low air"], said)]
    out = [
        Finding("out", *span)
        for span in asserted(CUES["out of air"], said)
        if not any(overlaps(span, other) for other in CUES["low air"].spans(said))
        and said.following(span[1]) not in ("problem", "problems", "issue", "issues", "coming", "through", "flow")
    ]
    return max(low + out, key=lambda level: (level.value == "out", level.first), default=None)


def air_left(said: Utterance, text: str) -> Finding | None:
    """The last figure given. A figure says more than "low"."""
    figures = [figure for figure in _figures(said, text) if not ruled_out(said, figure.first)]
    level = air_level(said)
    if level and (not figures or (level.value == "out" and level.first > figures[-1].first)):
        return level
    return figures[-1] if figures else None


def _figures(said: Utterance, text: str) -> Iterator[Finding]:
    numbers = {first for first, _ in said.marked["number"]}
    after = 0
    for at, word in enumerate(said.words):
        written = text[word.start : word.end]
        if at < after:
            continue
        if found := _written_fraction(said, at, written) or (_number(said, at) if at in numbers else _share(said, at)):
            after = found.after
            yield found


def _written_fraction(said: Utterance, at: int, written: str) -> Finding | None:
    share = {"1/2": 50, "½": 50, "1/3": 33, "2/3": 67, "1/4": 25, "¼": 25, "3/4": 75, "¾": 75}.get(written)
    return Finding(f"{share}%", at, at + 1) if share and _is_of_air(said, at, at + 1) else None


def _number(said: Utterance, at: int) -> Finding | None:
    value, after = int(said.texts[at][:9]), at + 1
    if said.following(after) == "percent" or said.texts[after : after + 2] == ["per", "cent"]:
        is_of_fire = said.text_at(after + 1) in ("involved", "sure", "contained", "okay", "ok", "fine")
        return Finding(f"{value}%", at, after + 1) if value <= 100 and not is_of_fire else None
    if 10 <= value <= 55 and said.following(after) in ("50", "25", "75"):  # "twelve fifty"
        if said.text_at(after + 1) != "percent":
            value, after = value * 100 + int(said.texts[after]), after + 1
    elif value <= 5 and said.following(after) in ("grand", "k"):
        value, after = value * 1000, after + 1
    unit, previous = said.following(after), said.before(at, 2)
    if value > _FULLEST_PSI or unit in _OTHER_MEASURES or {"started", "began"} & set(previous):
        return None
    if unit in _PRESSURE_UNITS:
        return Finding(f"{value} psi", at, after + (3 if said.texts[after : after + 3] == ["p", "s", "i"] else 1))
    if unit == "bar" and 10 <= value <= 300:
        return Finding(f"{value} bar", at, after + 1)
    if value < 100 or _NOT_AIR.intersection(previous[:1]) or said.text_at(after + 1) in ("street", "avenue", "road"):
        return None
    near = {*said.texts[max(at - 3, 0) : at], *said.texts[after : after + 3]}
    is_round = value % 50 == 0 and (value >= 500 or bool(near & _READING))
    return Finding(f"{value} psi", at, after) if is_round or (near & _SUPPLY and value % 10 == 0) else None


def _share(said: Utterance, at: int) -> Finding | None:
    word, previous = said.texts[at], said.before(at, 1)
    if word == "full":
        is_full = said.following(at + 1) in _SUPPLY or (
            _SUPPLY & set(said.before(at, 3)) and not _goes_on(said, at + 1)
        )
        is_past = {"started", "had", "need", "bring", "send", "needs"} & set(said.before(at, 4))
        return Finding("100%", at, at + 1) if is_full and not is_past else None
    if word not in _FRACTIONS:
        return None
    count = int(previous[0]) if previous in (["1"], ["2"], ["3"]) and (at - 1, at) in said.marked["number"] else 0
    if word in ("third", "eighth") and not (count == 1 or previous in (["a"], ["an"]) or _names_supply(said, at + 1)):
        return None
    if word.endswith("s") != (count > 1) and word != "quarter":
        return None
    first = at - bool(count)
    if max(count, 1) >= _FRACTIONS[word] or not _is_of_air(said, first, at + 1):
        return None
    return Finding(f"{round(100 * max(count, 1) / _FRACTIONS[word])}%", first, at + 1 + _names_supply(said, at + 1))


def _names_supply(said: Utterance, after: int) -> int:
    """How many words from `after` it takes to name the cylinder, as in "of a tank"; 0 if they do not."""
    for count, text in enumerate(said.texts[after : after + 4], 1):
        if text in _SUPPLY or text == "full":
            return count
        if text not in _LINKS:
            break
    return 0


def _goes_on(said: Utterance, after: int) -> bool:
    """Whether the share is of something else: "half the roof", "half way", "a third floor window"."""
    others = word_set("of the way floor story alarm inch mile hour an line door room window buried")
    return said.following(after) in others


def _is_of_air(said: Utterance, first: int, after: int) -> bool:
    if _names_supply(said, after):
        return True
    is_alone = not said.before(first, 1) and not said.following(after)
    is_plain = said.texts[after - 1].startswith("quarter") or is_alone or bool(_READING & set(said.before(first, 3)))
    return is_plain and not _goes_on(said, after) and said.before(first, 1) != ["and"]
