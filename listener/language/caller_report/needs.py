"""What the speaker asks for. A ladder or a hose is a need only inside a request."""

from collections.abc import Sequence

from listener.language.caller_report.finding import Finding, overlaps
from listener.language.caller_report.phrasing import CUES, PHRASES
from listener.language.phrases import asserted, longest
from listener.language.utterance import Span, Utterance, word_set

_LONGEST_REQUEST = 14  # words
_NEW_CLAUSE = word_set("i we he she my our his it because so but conditions actions location assignment")
# These ask for something only as orders: "get a ladder", but not "trying to get the hose".
_ORDERS = word_set("get start shine put stretch raise deploy activate call drop lower throw pass hand")
_NOT_AN_ORDER = word_set("to not i we will am are can could he she gonna")
_OWN = word_set("my our his her of on off from along following with")
_DESCRIBING = word_set("is s was good okay fine burned burst broke failed")
_WITHDRAWING = word_set("scratch correction sorry cancel")
_URGING = word_set("please now quick asap hurry needed")


def needs_of(said: Utterance, statements: Sequence[Finding]) -> list[Finding]:
    """`statements` are the troubles and actions found, each of which ends a request."""
    things = [Finding(need, *span) for need, phrase in PHRASES["needs"].items() for span in phrase.spans(said)]
    whole = longest({thing.span for thing in things})
    things = [thing for thing in things if thing.span in whole and not _is_mere_mention(said, thing, statements)]
    requests = [_reach(said, span, statements) for span in asserted(CUES["request"], said) if _asks(said, span)]
    needs = [
        thing
        for thing in things
        if any(first <= thing.first < after for first, after in requests) or _stands_alone(said, thing)
    ]
    if any(need.value != "help" for need in needs):  # "somebody" is then only who should bring it
        needs = [need for need in needs if need.value != "help" or said.texts[need.first] in ("help", "assistance")]
    pleas = [Finding("help", *span) for span in asserted(CUES["plea"], said)]
    return needs or pleas


def _is_mere_mention(said: Utterance, thing: Finding, statements: Sequence[Finding]) -> bool:
    previous = [text for text in said.before(thing.first, 2) if text != "the"][:1]
    is_own = bool(_OWN.intersection(previous)) and previous != ["with"]
    is_verb = thing.value in ("help", "ric") and previous == ["to"]
    is_stated = any(overlaps(thing.span, other.span) and other.value != "light" for other in statements)
    is_described = said.following(thing.after) in _DESCRIBING and said.text_at(thing.after + 1) not in (
        "needed",
        "what",
    )
    is_withdrawn = bool(_WITHDRAWING.intersection(said.texts[thing.after : thing.after + 2]))
    return is_own or is_verb or is_stated or is_described or is_withdrawn or said.denies(thing.first)


def _asks(said: Utterance, span: Span) -> bool:
    verb, previous = said.texts[span[0]], said.before(span[0], 2)
    if verb in ("got", "dropped", "threw", "throwing", "sent", "brought", "gave", "dropping", "bringing", "getting"):
        return False
    if said.following(span[1]) == "to":  # "I need to find the hose"
        return False
    return not (verb in _ORDERS and _NOT_AN_ORDER.intersection(previous[:1]) and previous[1:] != ["you"])


def _reach(said: Utterance, request: Span, statements: Sequence[Finding]) -> Span:
    first = after = request[1]
    while after < min(len(said.texts), first + _LONGEST_REQUEST):
        is_heading = after == first and said.texts[first - 1] in ("needs", "resources")  # "Needs. A ladder."
        if said.words[after - 1].mark in (".", "?") and not is_heading:
            break
        if said.texts[after] in _NEW_CLAUSE or (after > first + 1 and any(s.first == after for s in statements)):
            break
        after += 1
    return first, after


def _stands_alone(said: Utterance, thing: Finding) -> bool:
    """ "Ladder, please", or a bare "help"."""
    previous = said.before(thing.first, 1)
    if said.texts[thing.first] == "help":
        return not previous or thing.after == len(said.texts) or said.text_at(thing.after) == "help"
    return thing.value != "help" and previous in ([], ["a"]) and said.text_at(thing.after) in _URGING
