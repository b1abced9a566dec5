"""Where someone is: the floor, and the side or corner of the building."""

from collections.abc import Iterator

from listener.language.caller_report.finding import Finding, corrects, ruled_out
from listener.language.sounds import likeness
from listener.language.utterance import ORDINALS, Utterance, word_set

_HIGHEST_FLOOR = 120
_STOREYS = word_set("floor flor flour story storey level division deck fl")
_NUMBERED = word_set("floor division div level divisions")
_MISHEARD_NUMBERS = {"won": "1", "to": "2", "too": "2", "tree": "3", "for": "4", "fore": "4", "ate": "8"}
_LEVELS = {
    "basement": word_set("basement cellar seller subdivision subbasement basements bassment"),
    "attic": word_set("attic cockloft addict attics addic"),
    "roof": word_set("roof rooftop"),
}
_LEFT_BEHIND = word_set("above below under beneath underneath over from off through of")
_ARTICLES = word_set("the a that this")
_COUNTED = word_set(
    "alarm step line time try attempt door window room stair engine truck due tank bottle of crew street"
)
_GOES_ON = word_set("i we he she and but near by in at with now need trapped lost side somewhere my no sorry")

_THERE = word_set("am are s is up still down here trapped lost stuck pinned primary search off")

_SIDES = {
    "A": word_set("alpha alfa adam able a ay"),
    "B": word_set("bravo baker boy b be bee"),
    "C": word_set("charlie charley charly charles c see sea"),
    "D": word_set("delta david dog d dee"),
}
_PLAINLY_SIDES = word_set("alpha alfa bravo charlie charley charly delta")
_SIDE_WORDS = word_set("side sides corner quadrant wall sector division sight site")
_BEFORE_A_NAME = word_set("firefighter lieutenant captain chief name partner exposure")
_CORNERS = ("A/B", "B/C", "C/D", "A/D")


def floor_of(said: Utterance) -> Finding | None:
    """The last floor that the speaker is on. Where the fire is, or where they are heading, counts only failing that."""
    floors = [floor for floor in _floors(said) if not _is_elsewhere(said, floor)]
    firm = [floor for floor in floors if not _is_in_passing(said, floor)]
    return (firm or floors)[-1] if floors else None


def _floors(said: Utterance) -> Iterator[Finding]:
    for at in range(len(said.texts)):
        if found := _named_level(said, at) or _ordinal(said, at) or _numbered(said, at):
            yield found


def _named_level(said: Utterance, at: int) -> Finding | None:
    text, following = said.texts[at], said.following(at + 1)
    if (text, following) in (("ground", "floor"), ("main", "floor"), ("ground", "level"), ("main", "level")):
        return Finding("1", at, at + 2)
    if (text, following) in (("sub", "division"), ("sub", "level"), ("below", "grade"), ("base", "meant")):
        return Finding("basement", at, at + 2)
    if (text, following) == ("cock", "loft"):
        return Finding("attic", at, at + 2)
    level = next((name for name, spellings in _LEVELS.items() if text in spellings), None)
    if level is None and len(text) > 6 and likeness(text, "basement") >= 0.9:
        level = "basement"
    if level == "roof":  # more often what fell than where someone is
        previous = [word for word in said.before(at, 3) if word not in (*_ARTICLES, "flat", "porch", "garage", "is")]
        is_place = previous[:1] in (["on"], ["location"], ["where"], ["division"], ["onto"]) or previous[:2] in (
            ["of", "corner"],
            ["of", "side"],
            ["of", "edge"],
        )
        is_alone = not said.before(at, 1) and not following
        if not (is_place or is_alone or text == "rooftop" or following in ("division", "sector", "level", "top")):
            return None
    return Finding(level, at, at + 1) if level else None


def _ordinal(said: Utterance, at: int) -> Finding | None:
    text, previous, following = said.texts[at], said.before(at, 2), said.following(at + 1)
    if text in ORDINALS or text == "forth":
        number = 4 if text == "forth" else ORDINALS.index(text) + 1
    elif text[:-2].isdecimal() and text[-2:].isalpha() and len(text) < 6:
        number = int(text[:-2])
    else:
        return None
    first = at
    if number < 10 and previous[:1] in (["20"], ["30"], ["40"], ["50"]) and (at - 1, at) in said.marked["number"]:
        number, first = number + int(previous[0]), at - 1
    if following in _STOREYS:
        return Finding(str(number), first, at + 2)
    stands_alone = not following or following in _GOES_ON or following in _PLAINLY_SIDES
    is_corrected = {"sorry", "mean", "correction", "make", "wait"} & set(said.texts[max(at - 3, 0) : at])
    is_meant = previous == ["the", "on"] or (is_corrected and _STOREYS.intersection(said.texts[:at]))
    return Finding(str(number), first, at + 1) if is_meant and stands_alone and following not in _COUNTED else None


def _numbered(said: Utterance, at: int) -> Finding | None:
    text, previous, following = said.texts[at], said.before(at, 3), said.following(at + 1)
    previous = previous[1:] if previous[:1] == ["number"] else previous
    if previous[:1] == ["division"] and previous[1:2] != ["sub"]:
        text = _MISHEARD_NUMBERS.get(text, text) if following not in _ARTICLES else text
    elif (at, at + 1) not in said.marked["number"]:
        return None
    if not text.isdecimal() or not 0 < int(text[:9]) <= _HIGHEST_FLOOR or following in ("percent", "psi", "feet", "of"):
        return None
    if previous[:1] and previous[0] in _NUMBERED:
        # In "second floor two victims" and "through the floor one man down", the number counts something else.
        is_taken = previous[0] != "division" and len(previous) > 1 and previous[1] in (*ORDINALS, "the", "top", "sub")
        is_share = following in ("quarter", "quarters", "third", "thirds", "half") and previous[0] != "division"
        return None if is_taken or is_share or previous[1:2] == ["sub"] else Finding(text, at - 1, at + 1)
    is_on = previous[:1] == ["on"] and len(previous) > 1 and previous[1] in _THERE
    if is_on and (not following or following in _GOES_ON or following in _PLAINLY_SIDES):
        return Finding(text, at - 1, at + 1)
    is_corrected = {"sorry", "mean", "correction", "make"} & set(said.texts[max(at - 2, 0) : at])
    if is_corrected and _NUMBERED.intersection(said.texts[max(at - 6, 0) : at]):
        return Finding(text, at, at + 1)
    return None


def _lead_in(said: Utterance, place: Finding) -> list[str]:
    return [text for text in said.before(place.first, 5) if text not in _ARTICLES]


def _is_elsewhere(said: Utterance, floor: Finding) -> bool:
    previous = _lead_in(said, floor)
    is_within = previous[:1] == ["of"] and previous[1:2] not in (["out"], ["top"])  # "the back of the basement"
    is_cut_off = previous[:2] == ["off", "cut"]
    is_left = bool(previous) and previous[0] in _LEFT_BEHIND and not is_within and not is_cut_off
    is_unsure = "between" in previous
    return is_left or is_unsure or ruled_out(said, floor.first)


def _is_in_passing(said: Utterance, place: Finding) -> bool:
    previous = _lead_in(said, place)
    is_of_fire = bool({"fire", "smoke"} & set(previous[:3])) and previous[0] in ("in", "on")
    is_goal = previous[:1] in (["to"], ["toward"], ["towards"], ["for"]) and not {"fell", "down"} & set(previous)
    return is_of_fire or is_goal or bool({"was", "were", "came", "entered"} & set(previous[:3]))


def side_of(said: Utterance) -> Finding | None:
    sides = [side for side in _sides(said) if not ruled_out(said, side.first)]
    sides = [side for side in sides if _lead_in(said, side)[:1] not in (["from"], ["exposure"])]
    firm = [side for side in sides if not _is_in_passing(said, side)]
    if firm and firm[-1] != sides[-1] and corrects(said, firm[-1], sides[-1]):
        return sides[-1]
    return (firm or sides)[-1] if sides else None


def _letter(text: str) -> str:
    """The side that a word may stand for."""
    for letter, spellings in _SIDES.items():
        if text in spellings:
            return letter
    sounded = (word for word in ("bravo", "charlie", "delta") if len(text) > 4 and likeness(text, word) >= 0.89)
    return next(sounded, "")[:1].upper()


def _ends_a_call_sign(said: Utterance, at: int) -> bool:
    """As in "841 Bravo" and "Medic 4 Alpha". Not "Engine 4, Bravo side", nor "division 2 Bravo"."""
    if at < 1 or not (number := said.words[at - 1]).is_number:
        return False
    if number.mark and (number.mark != "," or len(number.text) < 3 or number.text.endswith("00")):
        return False  # though a recognizer may put a comma into "841, Bravo"
    following = said.following(at + 1)
    if following in _SIDE_WORDS and not _letter(said.following(at + 2)):
        return False
    if _letter(following) and said.following(at + 2) == "corner":
        return False
    is_a_unit = any(after == at for _, after in said.marked["unit"])
    is_a_measure = _NUMBERED.union(("side", "air", "psi")).intersection(said.before(at - 1, 1))
    return is_a_unit or not (is_a_measure or any(floor.after == at for floor in _floors(said)))


def _sides(said: Utterance) -> Iterator[Finding]:
    at = 0
    while at < len(said.texts):
        found = (
            None if _letter(said.texts[at]) and _ends_a_call_sign(said, at) else _corner(said, at) or _side(said, at)
        )
        if found:
            yield found
        at = found.after if found else at + 1


def _corner(said: Utterance, at: int) -> Finding | None:
    text = said.texts[at]
    if len(text) == 2 and said.following(at + 1) in ("corner", "side") and "/".join(sorted(text.upper())) in _CORNERS:
        return Finding("/".join(sorted(text.upper())), at, at + 2)
    second = at + 1 + (said.text_at(at + 1) in ("and", "slash"))
    corner = "/".join(sorted((_letter(text), _letter(said.text_at(second)))))
    if corner not in _CORNERS:
        return None
    is_named = said.text_at(second + 1) in _SIDE_WORDS
    if text == "a" and len(said.texts[second]) > 1:  # "a Bravo side window"
        return None
    is_plain = {text, said.texts[second]} <= _PLAINLY_SIDES or "corner" in said.before(at, 3)
    return Finding(corner, at, second + 1 + is_named) if is_named or is_plain else None


def _side(said: Utterance, at: int) -> Finding | None:
    text, previous, following = said.texts[at], said.before(at, 1), said.following(at + 1)
    if text == "seaside":
        return Finding("C", at, at + 1)
    if text == "side" and following in ("1", "2", "3", "4") and not _letter(said.text_at(at - 1)):
        is_counted = said.text_at(at + 2) in ("of", "quarter", "quarters", "third", "thirds", "half")
        return None if is_counted else Finding("ABCD"[int(following) - 1], at, at + 2)
    if not (letter := _letter(text)) or (previous and previous[0] in _BEFORE_A_NAME):
        return None
    if following in _SIDE_WORDS and following != "division" and (text != "a" or _is_side_a(said, at)):
        return (
            Finding(letter, at, at + 2) if following in ("side", "corner") or len(text) > 3 or len(text) == 1 else None
        )
    is_taken = _letter(said.text_at(at - 2)) and not _ends_a_call_sign(said, at - 2)
    if previous in (["side"], ["division"], ["sector"]) and not is_taken:
        is_article = text in ("a", "be", "see") and following and following not in _GOES_ON | set(ORDINALS) | _NUMBERED
        return None if is_article else Finding(letter, at - 1, at + 1)
    return Finding(letter, at, at + 1) if text in _PLAINLY_SIDES and following != "exposure" else None


def _is_side_a(said: Utterance, at: int) -> bool:
    """Not "a side door", nor "in a corner"."""
    is_thing = said.text_at(at + 2) in ("door", "room", "window", "entrance", "hall", "hallway")
    return said.texts[at + 1] == "side" and (said.before(at, 1) == ["the"] or not is_thing)
