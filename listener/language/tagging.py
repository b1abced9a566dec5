"""Rewrite a transcript in the terms that its meaning turns on.

"Engine 23, Main Street Command cop is your may day" becomes "CALLER , main street COMMAND copies your MAYDAY".
"""

import re
from collections.abc import Iterator, Sequence

from listener.language.identity import Identity, Unit
from listener.language.introduction import NOT_NAMES
from listener.language.roster import name_likeness
from listener.language.sounds import sound
from listener.language.units import Found, easily_confused, find_ranks, find_units, terms
from listener.language.vocabulary import Vocabulary
from listener.language.words import Word

# Words that carry meaning, and are worth recovering from a mishearing.
_KEY_WORDS = dict.fromkeys(("copies", "acknowledges", "received", "cancelled", "terminated"), ())
_KEY_STEMS = re.compile(r"acknowledg|recei|cancel|terminat|cop[iy]|resol|reliev")
_MISHEARD = {
    "coffee": "copy",
    "cop": "copy",
    "cop is": "copies",
    "copp is": "copies",
    "copy s": "copies",
    "its": "it s",
    "go head": "go ahead",
    "10 for": "10 4",
    "this patch": "DISPATCH",
    "here you": "hear you",
    "know longer": "no longer",
}
# Everyday words, taken for Command only where a call sign would stand.
_LIKE_COMMAND = {"coming", "common", "comment", "commit", "committed", "come on", "come in", "come and", "calm and"}
_ANY_MEMBER = "Firefighter"  # officers are called this too
_MEASURES = {"psi", "percent", "feet", "foot", "minutes", "pounds", "inch", "hours"}
_PLACES = {"floor", "division", "side", "channel", "tac", "level", "exposure", "station", "route", "signal"}

_GROUPS = [
    (re.compile(pattern), tag)
    for pattern, tag in (
        (
            r"\b(the |last )*(unit|member|remember|wearer|team|RANK"
            r"|company|crew|person|whoever|caller|who)"
            r"( that| who| ,)?( is| s)?"
            r" (calling|called|with|transmitting|declaring|declared|giving|gave|sending|in|on|has|got|making)"
            r"( for)?( ,)?( the| a| that| your)?( ,)? MAYDAY\b",
            "WHOEVER",
        ),
        (
            r"(?<!MAYDAY )(?<!MAYDAY , )\bMAYDAY (unit|RANK|member|company|crew|caller)\b"
            r"(?! down| trapped| missing)",
            "WHOEVER",
        ),
        (r"(?<=[A-Z]) [,.](?= (copies|acknowledges|understands|hears)\b)", ""),
        (r"\b(firefighter|RANK|member|unit) (in distress|in trouble|that (is|s) down)\b", "VICTIM"),
        (r"\b(emergency|orange|ei|em|e i|e m) (button|activation|alert|identifier)\b|\bbutton\b", "BUTTON"),
        (
            r"\b(attention )?(all|our(?= units))( other| incoming| responding| the)? (, )?"
            r"(units?|compan(y|ies)|crews?|stations|hands"
            r"|personnel|members|apparatus|sectors|divisions|mobiles|channels|firefighters|appliances|pumps|cars)\b"
            r"|\bevery(one|body)\b|\battention\b|\bunits (on|at|operating|responding)\b",
            "ALL",
        ),
    )
]


def tagged(words: Sequence[Word], vocabulary: Vocabulary, caller: Identity, triggers: Sequence[str]) -> str:
    """CALLER is the caller's unit and NAMED their name. CREW is any other unit or member, and RANK a rank alone."""
    return " ".join(_tags(words, vocabulary, caller, triggers))


def grouped(line: str) -> str:
    """With a tag for each phrase that stands for someone: WHOEVER is "the unit calling Mayday", and ALL is everyone."""
    for pattern, tag in _GROUPS:
        line = pattern.sub(tag, line)
    return line


def _tags(words: Sequence[Word], vocabulary: Vocabulary, caller: Identity, triggers: Sequence[str]) -> Iterator[str]:
    units = {found.first: found for found in find_units(words, vocabulary)}
    ranks = {first: (rank, after) for rank, first, after in find_ranks(words, vocabulary)}
    parties = terms({"COMMAND": vocabulary.command, "DISPATCH": vocabulary.dispatch, "MAYDAY": triggers})
    index = 0
    while index < len(words):
        tag, after = (
            parties.at(words, index)
            or _unit(units.get(index), vocabulary, caller)
            or _person(words, index, ranks.get(index), vocabulary, caller)
            or _bare_number(words, index, caller)
            or _by_sound(words, index, vocabulary, triggers)
            or (words[index].text, index + 1)
        )
        yield tag
        if words[after - 1].mark:
            yield words[after - 1].mark
        index = after


def _unit(found: Found | None, vocabulary: Vocabulary, caller: Identity) -> tuple[str, int] | None:
    if found is None:
        return None
    if caller.unit and _is_callers(found.unit, caller.unit, sure=caller.member is not None):
        return "CALLER", found.after
    return "COMMAND" if found.unit.kind in vocabulary.command_units else "CREW", found.after


def _is_callers(unit: Unit, callers: Unit, sure: bool) -> bool:
    return unit.may_be(callers) or (not sure and unit.kind == callers.kind and easily_confused(unit, callers))


def _person(
    words: Sequence[Word], index: int, rank: tuple[str, int] | None, vocabulary: Vocabulary, caller: Identity
) -> tuple[str, int] | None:
    first = rank[1] if rank else index
    other_rank = rank and caller.member and caller.rank and rank[0] != caller.rank and rank[0] != _ANY_MEMBER
    for after in (first + 1, first + 2) if caller.name and not other_rank else ():
        spelling = "".join(word.text for word in words[first:after])
        needed = 0.7 if rank and rank[0] == caller.rank else 0.8 if len(spelling) > 5 else 0.95
        if after <= len(words) and name_likeness(spelling, caller.name) >= needed + 0.1 * (after - first - 1):
            return "NAMED", after
    if rank is None:
        return ("COMMAND", index + 1) if words[index].text == "boss" else None
    if rank[0] in vocabulary.command_units:
        return "COMMAND", first
    is_name = first < len(words) and not words[first].is_number and words[first].text not in NOT_NAMES
    has_name = is_name and not words[first - 1].mark
    if has_name and not terms({"party": (*vocabulary.command, *vocabulary.triggers)}).at(words, first):
        return ("RANK", first) if words[first].text.endswith(("ed", "ing")) else ("CREW", first + 1)
    return "RANK", first


def _bare_number(words: Sequence[Word], index: int, caller: Identity) -> tuple[str, int] | None:
    if caller.unit is None or words[index].text != caller.unit.number:
        return None
    before, following = words[index - 1 : index] if index else (), words[index + 1 : index + 2]
    if any(word.text in _PLACES for word in before) or any(word.text in _MEASURES for word in following):
        return None
    # A lone digit is too common to mean a unit, unless it opens the transmission.
    return ("CALLER", index + 1) if len(caller.unit.number) > 1 or (index == 0 and words[0].mark) else None


def _by_sound(
    words: Sequence[Word], index: int, vocabulary: Vocabulary, triggers: Sequence[str]
) -> tuple[str, int] | None:
    word, following = words[index], words[index + 1 : index + 3]
    pair = f"{word.text} {following[0].text}" if following and not word.mark else ""
    if pair == "here you" and (not index or words[index - 1].text not in ("i", "we", "can", "not")):
        return None
    if known := _MISHEARD.get(pair):
        return known, index + 2
    if known := _MISHEARD.get(word.text):
        return known, index + 1
    if pair == "here is" and following[-1].text in ("you", "your"):
        return "hears", index + 2
    if word.text.removesuffix("s") in triggers:
        return "MAYDAY", index + 1
    joined = pair.replace("e ", "").replace(" ", "")  # "made day"
    if len(joined) > 5 and any(sound(joined) == sound(trigger.replace(" ", "")) for trigger in triggers):
        return "MAYDAY", index + 2
    if word.text in _LIKE_COMMAND or pair in _LIKE_COMMAND:
        after = index + (2 if pair in _LIKE_COMMAND else 1)
        return ("COMMAND", after) if _stands_as_a_call_sign(words, index, after) else None
    if party := terms({"COMMAND": ("command",)}).misheard_at(words, index, 0.8):
        return party
    if word.text != "country" and (party := terms({"DISPATCH": vocabulary.dispatch}).misheard_at(words, index, 0.84)):
        return party
    return None if _KEY_STEMS.match(word.text) else terms(_KEY_WORDS).misheard_at(words, index, 0.86)


def _stands_as_a_call_sign(words: Sequence[Word], first: int, after: int) -> bool:
    before = words[first - 1].text if first else ""
    following = words[after].text if after < len(words) else ""
    if words[first].text in ("come", "calm") and words[after - 1].text == "and":
        return following not in ("get", "help", "find", "see", "take", "stay", "keep", "we") or before == "is"
    return following in ("copies", "from", "cop") or (before == "from" and words[first].text != "coming")
