"""What a transmission does about one Mayday: worked out from who speaks, to whom, and about what."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from listener.language.identity import Identity
from listener.language.parties import Address, address
from listener.language.tagging import tagged
from listener.language.vocabulary import Vocabulary
from listener.language.words import Word


class Act(StrEnum):
    CALL = "call"
    ANSWER = "answer"
    HAIL = "hail"
    REBROADCAST = "rebroadcast"
    ENDING = "ending"
    MENTION = "mention"
    OTHER = "other"


class Role(StrEnum):
    CALLER = "caller"
    COMMAND = "command"
    DISPATCH = "dispatch"
    CREW = "crew"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Reading:
    act: Act
    speaker: Role
    has_word: bool
    names_caller: bool
    """By name or unit."""
    names_other: bool
    """Addressed to, or about the Mayday of, some other unit or member."""
    by_unit_alone: bool
    """With neither the word nor the caller's name, so it could as well answer that unit's routine traffic."""
    direct: bool
    """Spoken to the caller, or a plain receipt. An announcement to others is not."""
    to_caller: bool
    """It speaks of "your Mayday", or to whoever is calling one."""
    distress: bool
    own_distress: bool
    only_introduces: bool
    """It says who is speaking and nothing else, and does not open a call to someone."""
    accidental: bool


def _any(*alternatives: str) -> re.Pattern[str]:
    return re.compile(rf"(?<!\S)(?:{'|'.join(alternatives)})(?!\S)")


_ROLES = {
    "COMMAND": Role.COMMAND,
    "DISPATCH": Role.DISPATCH,
    "CREW": Role.CREW,
    "CALLER": Role.CALLER,
    "NAMED": Role.CALLER,
}
_GAP = r"(?:[^.? ]+ )"
_WORD = _any("MAYDAY", "WHOEVER")
_TROUBLE = (
    r"trapped|lost|stuck|pinned|tangled|entangled|caught|hurt|injured|bleeding|burn\w+|disoriented|cut off|missing"
    r"|unconscious|unresponsive|collapsed?|fell|fallen|buried|separated|sinking|(?:out of|low on|low|no) air|running out"
    r"|not breath\w+|(?:gave|giving) way|came down|flashover|chest pains?|on fire|in trouble"
)
_DISTRESS = _any(
    _TROUBLE,
    r"(?:RANK|man|men|member|partner|guy|one|1|CREW|NAMED|is|s|am) down",
    r"help (?:me|us)|(?:need|send|require)s? (?:some |immediate )?(?:help|assistance|air|a ladder|hands)|get (?:me|us)",
    r"can not (?:breathe|move|get out|find|see)|do not know where|help(?: \.)?$",
)
_OWN_DISTRESS = _any(
    rf"(?:i|we|my)(?! (?:copy|have you|hear|understand|have a|got a|are coming)) {_GAP}{{0,3}}?(?:{_TROUBLE})",
    r"help (?:me|us)|get (?:me|us) out|i can not (?:breathe|move|get out)|we need help|i need help",
)
_DECLARING = _any(
    r"(?:i am|we are|CALLER is|CREW is|CALLER|CREW) declaring (?:a )?MAYDAY",
    r"(?:i am|we are) calling (?:a )?MAYDAY|(?:i|we) (?:declare|call) (?:a )?MAYDAY|this is a MAYDAY",
)
_ELSEWHEN = _any(
    r"train(?:ing)?|drills?|class(?:es)?|course|module|polic(?:y|ies)|exam|academy|evolutions?|prop|review|video|article",
    r"seminar|refresher|scenario|practice|lecture|parade|niosh|anniversary|every (?:year|month|week)",
    r"MAYDAY (?:BUTTON )?(?:procedures?|protocols?|checklist|cards?|update|question|test|forms?|guidelines?|sop|sog)",
    r"(?:last|next) (?:weeks?|months?|years?|night|shift|winter|spring|summer|fall)|yesterday|tomorrow|tonight|ago",
    r"(?:mon|tues|wednes|thurs|fri|satur|sun)day|back in \d+|after action|reminder|remember (?:that|when)|if you (?:ever|need)",
)
_RECEIPT = _any(
    r"cop(?:y|ies|ied)|acknowledg\w+|receiv\w+|roger|understood|understands?|10 4|104|direct|affirmative|read back",
    r"(?:i|we|COMMAND) (?:s )?(?:have|has|got|hears?|heard|reads?) (?:got )?(?:you|your|the|that|it)|clear on|has your",
)
_INVITATION = _any(
    r"go ahead|go (?:for|with)|go(?= [,.]|$)|proceed|send (?:it|your)|talk to me|tell me|give me (?:your|a lunar|a can)",
    r"say (?:again|your)|repeat (?:your|for)|identify|state your|ready for your|conditions (?:, )?actions|lunar|who (?:, )?what",
    r"what (?:s|is) your|where (?:are )?you|what do you|what floor|are you (?:hurt|injured|ok|okay|all right)|how much air",
    r"your (?:location|status|situation|position|emergency)",
)
_COMFORT = _any(
    r"(?:help|rit|ric|fast|rig|crew|team) (?:is |s )?(?:on (?:the|its) way|coming|en route)|we are (?:coming|on our way)",
    r"stay (?:put|calm|where|low|on the)|hang (?:on|tight|in)|do not move|(?:activate|hit|on|off) your pass",
)
_ASKING_IF_HEARD = _any(
    r"(?:did|do|can|are|have) (?:you|anyone|anybody|COMMAND) (?:copy|copying|get|getting|hear|heard|read|receiv\w+|catch|aware)",
    r"(?:acknowledge|answer|respond to) (?:the|that|my) MAYDAY|you (?:have|got|have got|missed) a MAYDAY|unanswered",
    r"no (?:answer|response)|(?:not|nobody|no 1) (?:s |has )?(?:answer\w*|heard you)|confirm you|anybody \?|am i getting out",
    r"(?:trying to|can not) (?:reach|raise)|relay\w*|pass it on",
)
_NOT_HEARD = _any(
    r"(?:not|never) (?:copy|hear|get|receive|have) (?:a|any) MAYDAY|no MAYDAY|(?:was|is) (?:that|there) a MAYDAY"
)
_BROADCAST = _any(
    r"MAYDAY (?:has been|was|is) (?:declared|called|transmitted)|MAYDAY (?:declared|in progress)|active MAYDAY",
    r"emergency traffic only|hold (?:all|your|the) (?:radio )?(?:traffic|air)|radio silence",
)
_ENDED = (
    r"clear|cleared|over|cancell?ed|terminated|ended|lifted|resolved|concluded|complete|completed|finished|done|closed"
    r"|mitigated|rescinded|secured|called off|no longer|all clear|stood down"
)
_ENDING = _any(
    rf"MAYDAY (?:[,.] )?(?:(?:situation|operations?|event|incident|status|traffic|call|(?:for|from|on) (?:CALLER|NAMED|CREW)+"
    rf"|is|s|are|has|have|had|been|be|can|was|now|hereby|officially|all|not|[,.]) ){{0,6}}(?:{_ENDED})(?! (?:the (?:air|channel)|to you|here|there|on the [a-z]+ side))",
    r"(?:clear|cancell?|terminat|end|lift|rescind|clos|conclud)(?:e|s|ed|ing)? (?:out )?(?:the |your |this |that |CALLER |NAMED |CREW |s )*MAYDAY",
    r"(?:all clear (?:on|for|from)|stand(?:ing)? down(?: from)?|calling off|out of|end of|no longer (?:have|in)) (?:the |a )?MAYDAY",
)
_UNREAL = _any(r"not|never|nobody|until|till|before|once|when|if|unless|after|whether|still|negative|yet|soon")
_QUESTION = re.compile(
    r"(?:^|[,.?] |(?:COMMAND|DISPATCH|CREW) )(?:is|has|was|are|can|did|do|should) (?:the|that|this|we|you|i) "
)
_ALL_CLEAR = _any("all clear")
_SEARCH = _any(
    r"search\w*|primary|secondary|floor|division|basement|attic|building|structure|exposure|side|garage|house"
)
_RESCUED = _any(
    r"resume normal|normal (?:radio )?traffic|(?:RANK|member|NAMED|CALLER) (?:is |has been |s )?(?:out|removed|rescued|safe)"
)
_ACCIDENTAL = re.compile(
    r"(?<!not )(?<!not an )(?<!if )\b(?:accident\w*|inadvertent\w*|false activation|by mistake)\b(?! \?)"
)
_INTRODUCTION = re.compile(
    r"(?:COMMAND (?:, )?(?=this is|it s))?(?:(?:this is|it s|i am|[,.]) )*(?:[a-z]+ (?:, )?)?"
    r"(?:(?:CREW|CALLER|NAMED|RANK|on|from|of|with|in|and|here|[,.]) )+(?:[a-z]+ (?:\. )?)?"
)
_OTHERS_MAYDAY = _any(
    r"MAYDAY (?:, )?(?:from|for|of) CREW|MAYDAY (?:, )?CREW(?! (?:is|s|you|go in|will|take))|CREW (?:s )?MAYDAY"
)


def read(
    words: Sequence[Word],
    vocabulary: Vocabulary,
    caller: Identity,
    *,
    drill: bool = False,
    radio: Role = Role.UNKNOWN,
) -> Reading:
    """`caller` is who called the Mayday in question, and `radio` is whom the transmission's radio ID belongs to."""
    line = tagged(words, vocabulary, caller, (*vocabulary.drill, "drill") if drill else vocabulary.triggers)
    parties = address(line)
    speaker = _ROLES.get(parties.speaker, Role.UNKNOWN)
    # A company officer may hold Command, so their radio overrules only an assumption. The caller's overrules anything.
    if radio is Role.CALLER or speaker is Role.UNKNOWN:
        speaker = radio
    has_word, names_caller = bool(_WORD.search(line)), "CALLER" in line or "NAMED" in line
    return Reading(
        act=_act(line, parties, speaker, vocabulary.repeats),
        speaker=speaker,
        has_word=has_word,
        names_caller=names_caller,
        names_other=not names_caller and (parties.addressee == "CREW" or bool(_OTHERS_MAYDAY.search(line))),
        by_unit_alone=not has_word and "NAMED" not in line and "BUTTON" not in line,
        direct=bool(_RECEIPT.search(line) or _INVITATION.search(line)) or "WHOEVER" in line,
        to_caller=bool(re.search(r"your MAYDAY|WHOEVER", line)),
        distress=bool(_DISTRESS.search(line)),
        own_distress=bool(_OWN_DISTRESS.search(line)),
        only_introduces=bool(_INTRODUCTION.fullmatch(line + " ")),
        accidental=bool(_ACCIDENTAL.search(line)),
    )


def longest_run(words: Sequence[Word], vocabulary: Vocabulary, triggers: Sequence[str]) -> int:
    """How many times in a row the trigger is said."""
    return _run(tagged(words, vocabulary, Identity(), triggers)) if triggers else 0


def _run(line: str) -> int:
    runs = re.findall(r"(?:(?:MAYDAY|WHOEVER(?! [,.?] WHOEVER| WHOEVER))(?: [,.?])?(?: |$))+", line)
    return max((len(_WORD.findall(run)) for run in runs), default=0)


def _act(line: str, parties: Address, speaker: Role, repeats: int) -> Act:
    has_word, in_a_row = bool(_WORD.search(line)), _run(line) >= max(2, repeats)
    if has_word and (_OWN_DISTRESS.search(line) or _DECLARING.search(line)) and not _is_third_hand(line, speaker):
        return Act.CALL
    if has_word and not in_a_row and _ELSEWHEN.search(line) and not _is_present(line):
        return Act.MENTION
    if ending := _ENDING.search(line):
        return Act.ENDING if _is_fact(line, ending) else Act.OTHER
    if _is_all_clear(line, parties, speaker):
        return Act.ENDING
    if _is_answer(line, parties, speaker, in_a_row):
        return Act.ANSWER
    if has_word and _is_rebroadcast(line, parties, speaker):
        return Act.REBROADCAST
    if in_a_row and not (_ASKING_IF_HEARD.search(line) and speaker is Role.DISPATCH):
        return Act.CALL
    if has_word and _DISTRESS.search(line) and not _is_third_hand(line, speaker):
        return Act.CALL
    if _is_hail(line, parties, speaker):
        return Act.HAIL
    return Act.CALL if has_word and repeats == 1 and not re.search(r"(the|that|this|your) MAYDAY", line) else Act.OTHER


def _is_third_hand(line: str, speaker: Role) -> bool:
    """The trouble is being passed on or read back, not suffered."""
    if speaker is Role.COMMAND:
        return not re.search(r"\bi am (?!aware|in contact|sending|on)|help me|get me out", line)
    passed_on = r"your MAYDAY|WHOEVER|(?:is|s|he s) calling (?:a )?MAYDAY|(?:copy|copies|heard|that) (?:the |a )?MAYDAY"
    return speaker is Role.DISPATCH or bool(re.search(passed_on, line) and not _DECLARING.search(line))


def _is_present(line: str) -> bool:
    return bool(re.search(r"WHOEVER|your MAYDAY|not a drill|(?:copies|copy) the MAYDAY(?: [,.?]|$)", line))


def _is_fact(line: str, ending: re.Match[str]) -> bool:
    """Not a denial, a condition or a question."""
    before = re.split(r"[,.?]", line[: ending.start()])[-1]
    after = line[ending.end() :].split()[:1]
    asks = _QUESTION.search(line[: ending.start() + 1][-len(before) - 12 :]) and "you can" not in before
    denied = _UNREAL.search(before + ending.group()) or after in (
        ["yet"],
        ["when"],
        ["once"],
        ["after"],
        ["if"],
        ["until"],
    )
    return not (asks or denied or after == ["?"])


def _is_all_clear(line: str, parties: Address, speaker: Role) -> bool:
    """The same words end a search, so they count only from Command, to everyone, about a rescue or about nothing."""
    clear = _ALL_CLEAR.search(line)
    if (
        not clear
        or speaker is not Role.COMMAND
        or parties.addressee not in ("ALL", "DISPATCH")
        or not _is_fact(line, clear)
    ):
        return False
    return not re.search(r"search|primary|secondary", line) and (
        bool(_RESCUED.search(line)) or not _SEARCH.search(line)
    )


def _is_answer(line: str, parties: Address, speaker: Role, in_a_row: bool) -> bool:
    if speaker not in (Role.COMMAND, Role.UNKNOWN) or _NOT_HEARD.search(line):
        return False
    has_word = bool(_WORD.search(line))
    responds = bool(_RECEIPT.search(line) or _INVITATION.search(line) or _COMFORT.search(line))
    to_caller = parties.addressee in ("CALLER", "NAMED", "WHOEVER", "VICTIM") or bool(
        re.search(
            r"(?:copy|copies|acknowledg\w+|receiv\w+|ahead|that|okay|back|104|10 4|you|affirmative) (?:, )?(?:CALLER|NAMED)\b(?! s\b)",
            line,
        )
        or re.search(r"(?:CALLER|NAMED|VICTIM) (?:, )?(?:go|talk|send your|say)\b", line)
    )
    to_someone_in_trouble = bool(re.search(rf"\byou (?:are )?{_GAP}{{0,2}}?(?:{_TROUBLE})", line))
    if speaker is Role.COMMAND:
        if has_word:
            return responds or not (in_a_row or "?" in line)
        if parties.addressee == "CREW":
            return False
        comforts = parties.addressee in ("RANK", "") and bool(_COMFORT.search(line))
        return (to_caller and (responds or to_someone_in_trouble)) or to_someone_in_trouble or comforts
    if parties.addressee in ("COMMAND", "DISPATCH") or _ASKING_IF_HEARD.search(line) or _OWN_DISTRESS.search(line):
        return False
    if in_a_row:
        return False
    if has_word:
        # "All units, copy the Mayday" is an announcement. Only words aimed at the caller make it an answer.
        aimed = to_caller or "WHOEVER" in line or "your MAYDAY" in line
        receipt = re.search(
            r"(?:cop\w+|acknowledg\w+|receiv\w+|roger|4 on|have) (?:, )?(?:the |a |that )?MAYDAY|MAYDAY (?:is )?(?:acknowledge|received|copied)",
            line,
        )
        if "have a MAYDAY" in line and not aimed and not _INVITATION.search(line):
            return False
        return (
            (aimed and responds)
            or (bool(receipt) and parties.addressee != "ALL")
            or bool(re.search(r"MAYDAY (?:, )?go ahead", line))
        )
    return (to_caller and responds) or (parties.addressee == "RANK" and bool(_COMFORT.search(line)))


def _is_rebroadcast(line: str, parties: Address, speaker: Role) -> bool:
    if parties.addressee in ("COMMAND", "CALLER", "NAMED", "WHOEVER") or speaker in (Role.CREW, Role.CALLER):
        return False
    if speaker is Role.DISPATCH:
        takes_it_up = _ASKING_IF_HEARD.search(line) or _RECEIPT.search(line) or "WHOEVER" in line
        return not takes_it_up or bool(re.search(r"\bALL\b", line))
    return bool(re.search(r"\bALL\b", line) or _BROADCAST.search(line)) or speaker is Role.COMMAND


def _is_hail(line: str, parties: Address, speaker: Role) -> bool:
    """Someone other than Command takes up the Mayday: with Command, or with the caller."""
    about_it = bool(_WORD.search(line)) or "BUTTON" in line
    if _ASKING_IF_HEARD.search(line):
        return about_it or "CALLER" in line or "NAMED" in line
    if speaker is Role.COMMAND:
        return False
    if parties.addressee in ("CALLER", "NAMED", "WHOEVER") and speaker in (Role.CREW, Role.DISPATCH):
        return about_it or bool(_INVITATION.search(line))
    taken_up = _RECEIPT.search(line) or re.search(
        r"(?:call\w+|yell\w+|put out|heard|was|with|has) (?:a |the )?MAYDAY", line
    )
    return about_it and (
        parties.addressee == "COMMAND" or (bool(taken_up) and (speaker is not Role.UNKNOWN or "COMMAND" in line))
    )
