"""What has been said so far, and each word's features in that light: all that the learned reader is shown."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import lru_cache

from listener.language.call_signs import CallSign
from listener.language.departments import are_two_towns
from listener.language.identity import Identity, Unit
from listener.language.local_units import MEASURES, PLACES
from listener.language.roster import name_likeness
from listener.language.sounds import sound
from listener.language.tagging import Tag, Token
from listener.language.towns import Mention
from listener.language.units import easily_confused
from listener.language.utterance import word_set
from listener.language.words import UNKNOWN

_ANY_MEMBER = "firefighter"  # officers are called this too
_COMMON = word_set(
    "the this that with from have your are and not can for you our got was need mayday command here there out all get"
)
_NO_ECHO = {*_COMMON, UNKNOWN}


class Stage(StrEnum):
    NONE = "none"
    """No Mayday is open."""
    WAITING = "waiting"
    ANSWERED = "answered"
    ENDED = "ended"
    """None is open, but this fire has had one."""


class Link(StrEnum):
    """What ties a word to the conversation."""

    CALLER = "CALLER"
    """It is in a call sign that the caller used."""
    NAMED = "NAMED"
    """It sounds like the caller's surname."""
    HOLDER = "HOLDER"
    DISPATCH = "DISPATCH"
    ECHO = "ECHO"
    """The caller said it too."""
    OTHERS = "OTHERS"
    """The last other speaker said it too."""


@dataclass(frozen=True)
class Context:
    stage: Stage = Stage.NONE
    caller: Identity = field(default_factory=Identity)
    call_sign: CallSign = field(default_factory=CallSign)
    callers_words: str = ""
    interrupted: bool = False
    """Someone else has spoken since the caller did."""
    others_words: str = ""
    holder: CallSign = field(default_factory=CallSign)
    """Of Command."""
    dispatch: CallSign = field(default_factory=CallSign)
    towns: tuple[Mention, ...] = ()
    """Those in the words that are being read."""

    def town_at(self, token: Token) -> str:
        """The one that is spoken with this word's unit."""
        return next((town.department for town in self.towns if token.unit and token.start in town.whole), "")


def without_towns(tokens: Sequence[Token], context: Context) -> tuple[Token, ...]:
    """A town is part of its unit. Left in, it would tie each of that town's units to the caller."""
    kept: list[Token] = []
    for token in tokens:
        if token.tag or not any(token.start in town.town for town in context.towns):
            kept.append(token)
        elif kept and token.mark and not kept[-1].mark:
            kept[-1] = replace(kept[-1], mark=token.mark)
    return tuple(kept)


def links_of(tokens: Sequence[Token], context: Context) -> list[frozenset[Link]]:
    named, echoes, others = _named(tokens, context.caller), _stems(context.callers_words), _stems(context.others_words)
    links = []
    for index, token in enumerate(tokens):
        is_callers = _is_in(context.call_sign, tokens, index) or _is_callers_unit(tokens, index, context.caller)
        holds = {
            Link.CALLER: is_callers,
            Link.NAMED: index in named,
            Link.HOLDER: _is_in(context.holder, tokens, index),
            Link.DISPATCH: token.text in context.dispatch.words,
            Link.ECHO: token.tag is None and token.text[:5] in echoes,
            Link.OTHERS: token.tag in (None, Tag.NUMBER) and token.text[:5] in others,
        }
        if any(town.is_foreign and token.start in town.whole for town in context.towns):
            holds |= dict.fromkeys((Link.CALLER, Link.NAMED, Link.ECHO), False)  # another town's Engine 1
        if are_two_towns(context.town_at(token), context.holder.town):
            holds[Link.HOLDER] = False
        links.append(frozenset(link for link, is_so in holds.items() if is_so))
    return links


def features(text: str, tokens: Sequence[Token], links: Sequence[frozenset[Link]], context: Context) -> list[list[str]]:
    """Changing these means training the reader again."""
    everywhere = [f"stage:{context.stage}"]
    if context.interrupted:
        everywhere.append("interrupted")
    if context.stage in (Stage.WAITING, Stage.ANSWERED) and not (context.call_sign or context.caller):
        everywhere.append("nameless")
    return [
        [
            *_spelling(token.text, token.tag),
            *sorted({f"tag:{tag}" for tag in (token.tag, *own) if tag}),
            f"mark:{token.mark}",
            *["capital"] * (token.tag is None and text[token.start : token.start + 1].isupper()),
            *everywhere,
        ]
        for token, own in zip(tokens, links, strict=True)
    ]


@lru_cache(maxsize=10_000)
def _spelling(word: str, tag: Tag | None) -> tuple[str, ...]:
    if tag is Tag.NUMBER:
        return (f"word:{word if word in ('1', '2', '10-4', '104') else '#' * min(4, len(word))}",)
    heard = f"^{sound(word)}$" if tag is None else ""
    return (f"word:{word}", *(f"sound:{heard[at : at + 3]}" for at in range(min(8, len(heard) - 2))))


@lru_cache(maxsize=256)
def _stems(text: str) -> frozenset[str]:
    return frozenset(word[:5] for word in re.findall(r"[^\W\d]{3,}|\d+", text.lower()) if word not in _NO_ECHO)


def _is_in(sign: CallSign, tokens: Sequence[Token], index: int) -> bool:
    token = tokens[index]
    before = tokens[index - 1] if index and not tokens[index - 1].mark else None
    if token.unit:
        return sign.has_number(tokens[index + (token.tag is not Tag.NUMBER)].text, token.unit.kind)
    if token.tag is Tag.NUMBER:
        return sign.has_number(token.text) and (
            may_be_a_unit(tokens, index) or bool(before and sign.has_word(before.text))
        )
    of_another_unit = before and before.tag is Tag.NUMBER and sign.numbers and not sign.has_number(before.text)
    return sign.has_word(token.text) and not of_another_unit


def _is_callers_unit(tokens: Sequence[Token], index: int, caller: Identity) -> bool:
    token, own = tokens[index], caller.unit
    if own is None:
        return False
    if token.unit is None:
        return Unit("", token.text).may_be(own) and may_be_a_unit(tokens, index)
    may_be_misheard = caller.member is None and token.unit.kind == own.kind and easily_confused(token.unit, own)
    return token.unit.may_be(own) or may_be_misheard


def may_be_a_unit(tokens: Sequence[Token], index: int) -> bool:
    """Of a bare number."""
    is_a_place = index > 0 and tokens[index - 1].text in PLACES and not tokens[index - 1].mark
    return not is_a_place and not any(token.text in MEASURES for token in tokens[index + 1 : index + 2])


def _named(tokens: Sequence[Token], caller: Identity) -> set[int]:
    named: set[int] = set()
    for first, token in enumerate(tokens if caller.name else ()):
        before = tokens[first - 1] if first else None
        rank = before.text if before and before.tag is Tag.RANK and not before.mark else ""
        if token.tag or (caller.member and caller.rank and rank not in ("", _ANY_MEMBER, caller.rank.lower())):
            continue
        for count in (1, 2):
            spelling = "".join(part.text for part in tokens[first : first + count])
            needed = 0.7 if rank and rank == caller.rank.lower() else 0.8 if len(spelling) > 5 else 0.95
            if name_likeness(spelling, caller.name) >= needed + 0.1 * (count - 1):
                named.update(range(first, first + count))
                break
    return named
