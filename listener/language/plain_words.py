"""The few sayings that are matched by pattern. Each can only make Watchdesk louder, or forbid it to grow quieter."""

import re
from collections.abc import Sequence

from listener.language.introduction import NOT_NAMES
from listener.language.tagging import Tag, Token
from listener.language.utterance import word_set

_PLEA = re.compile(
    r"\b((i|we) (can not (get out|find (the|my|our|a) (way|exit|door))|(am|are) (trapped|pinned|lost|out of air))"
    r"|firefighter (is )?(down(?! (to|the|here|there)\b)|trapped|missing)|get (me|us) out)\b"
)
_DANGER = re.compile(
    r"\b(trapped|stuck|pinned|lost|\w*tangled|buried|disoriented|turned around|cut off|burning|burned|unconscious"
    r"|collaps\w+|caved|came down|gave (way|out)|flash(over|ed|ing)|(fell|went|gone|falling) (through|in\w*)"
    r"|through the (floor|roof)|fell|sinking"
    r"|(out of|low on|no|my|our) (air|way out)|(bell|bottle|mask|vibralert|face ?piece|cylinder)|jump\w*|bail\w*"
    r"|(need|needs|get|send|us|me) (some )?(help|a ladder)|help (me|us)|get (me|us) out"
    r"|(man|member|guy|partner|firefighter) (is )?down"
    r"|(can not|not going to) (\w+ )?(out|breathe|move|see|make it|hold|back|find (the|my|our|a|him|her))"
    r"|(too|getting) hot|on fire|not (moving|breathing|responding)|in trouble|hurt|dying|missing)\b"
)
_EMERGENCY = re.compile(
    r"\b(emergency traffic|(evacuate|abandon) the (building|structure)"
    r"|(deploy|activate|send)\w* (in )?(the )?(rit|ric|fast|rapid intervention))\b"
)
_OF_OTHERS = re.compile(r"\b(caller|occupant|civilian|patient|victim|resident|says|said|reports?|if|no|drill)\b")
_OWN_TROUBLE = re.compile(r"\b(i (am|can not|fell|need help)|we (are|can not|fell)|me|my|us)\b")
_ANOTHER = re.compile(r"\b(a (second|2nd|third)|another) (mayday|firefighter|member|unit calling)\b")
_GOES_ON = re.compile(
    r"\b((?<!accounted )for (the |this |that |our )?mayday|(?<!longer )(have|got|working|is|s) an? (\w+ )?mayday"
    r"|mayday (in progress|continues|(is )?(still|remains|stays|stands))"
    r"|mayday (channel|frequency|talkgroup|tac)"
    r"|hold (all |your |the )?(radio )?(traffic|air)|radio silence(?! (is )?(over|lift|cancel))"
    r"|except|all but|still (\w+ )?(inside|in there|missing|trapped|have)|(hop|work|try|prepar)\w* to|hope(fully)?"
    r"|(about|ready|going|want|need|close|able) to (clear|cancel|end|lift)\w*"
    r"|(should|could|might|almost|nearly) (be |have )?(clear|cancel|over|out|able|end)\w*)\b"
)
_ENDED = r"(over|clear|cleared|cancel+ed|terminated|resolved|concluded|lifted|ended|complete|completed|closed|done)"
_ASKS_OF_ITS_END = re.compile(
    r"(?<!this )(?<!that )\b(is|has|was) (the|that|this|your|our) mayday\b"
    r"|\b(can|shall|should|are|do|did|have) (we|you|i) (\w+ ){0,3}(the|that|this|your|our) mayday\b"
)
_BACK_TO_NORMAL = re.compile(rf"\b(resum\w+|normal|all clear|(emergency|silence)( \w+){{0,3}} {_ENDED})\b")
_COMMAND_ENDS = re.compile(
    r"\b((terminat|dissolv)\w+ ((?!mayday)\w+ ){0,3}command|command( \w+){0,3} (terminated|dissolved))\b"
)
_PASSING = re.compile(r"\b((assum|tak|establish|pass|transfer|giv|keep|retain)\w*|has|have|got|be|is|s|am|in|now)\b")
_NAMED_THING = re.compile(
    r"\b((an?|the|that|this|your|my|his|her|our|their|both|another|any)( second| first| active| other)?|s|for) mayday"
)
_TO_EVERYONE = re.compile(r"\b(attention|(all|every) (\w+ )?(units?|compan\w+|crews?|stations|personnel|members))\b")
_OF_THE_AIR = re.compile(r"\b(traffic|the air|radio|channel|frequency|silence|declared|progress|(a|the) mayday)\b")
_OF_COMMAND = re.compile(r"\b(command (is|has|does|did) not|(does|did|has|is) command (have|know|hear|copy|get|aware))")
_BY_THE_BOOK = re.compile(
    r"(mayday[,.]? ){2,}(this is )?firefighter \w+,? (on )?\w+ [\d-]+([,.]|$)"
    r"(?! (is|has|went|fell)\b|.*\b(s?he|him|her|his)\b)"
)
_OF_ALL = re.compile(r"\b(both|all|two|three)( of)?( the| our)? (members|firefighters?|them|guys|men|are|out)\b")
_BEFORE, _AFTER = 6, 3  # words
GOING_ON = word_set("still remains stays continues")
_UNREAL = word_set("if unless until till once when before after whether not never negative")
_BEFORE_ANOTHER = word_set("find lost reach locate with for see")
_AFTER_ANOTHER = word_set("is s has went fell was just got")
_OF_AN_END = re.compile(
    rf"\b({_ENDED}|(cancel|clear|terminat|end|lift|resol|rescind|conclud|clos|resum|mitigat|secur|releas|call)\w*"
    r"|out|outside|safe|normal|longer|no more|accounted|down|off|through|finished|disregard"
    r"|recovered|rescued|removed)\b"
)


class PlainWords:
    def __init__(self, tokens: Sequence[Token]) -> None:
        self._tokens = tokens
        self._line = " ".join(("firefighter" if t.tag is Tag.RANK else t.text) + t.mark for t in tokens)

    @property
    def plead(self) -> bool:
        return bool(_PLEA.search(self._line)) and not _OF_OTHERS.search(self._line)

    @property
    def give_an_emergency_order(self) -> bool:
        return bool(_EMERGENCY.search(self._line)) and not _OF_OTHERS.search(self._line)

    @property
    def name_a_danger(self) -> bool:
        return bool(_DANGER.search(self._line)) and not self._line.startswith(("no ", "nobody ", "none "))

    @property
    def speak_of_own_trouble(self) -> bool:
        return bool(_OWN_TROUBLE.search(self._line))

    @property
    def speak_of_another(self) -> bool:
        """Of a second Mayday, or a second member in trouble."""
        return bool(_ANOTHER.search(self._line))

    @property
    def end_command(self) -> bool:
        return bool(_COMMAND_ENDS.search(self._line))

    @property
    def wonder_about_command(self) -> bool:
        """Whoever says that Command is not answering is not Command."""
        return bool(_OF_COMMAND.search(self._line))

    @property
    def say_that_one_goes_on(self) -> bool:
        return any(token.text in GOING_ON for token in self._tokens)

    @property
    def may_pass_command(self) -> bool:
        return bool(re.search(r"\b(command|charge)\b", self._line) and _PASSING.search(self._line))

    @property
    def cry_the_word(self) -> bool:
        """It stands alone, as a cry does. Talk of a Mayday mostly has "the" or the like before it."""
        return "mayday" in _NAMED_THING.sub("", self._line)

    @property
    def are_shaped_like_a_call(self) -> bool:
        """The cried word comes last, or just before a rank. Then it sounds, whatever name is said with it."""
        return bool(re.search(r"(?<!no )mayday[.,]?$|mayday[.,]? firefighter", _NAMED_THING.sub("", self._line)))

    @property
    def address_everyone(self) -> bool:
        return bool(_TO_EVERYONE.search(self._line))

    @property
    def speak_of_the_air(self) -> bool:
        """Of keeping it clear, or of a Mayday that someone has declared on it."""
        return bool(_OF_THE_AIR.search(self._line))

    @property
    def are_a_call_by_the_book(self) -> bool:
        """The word, then a rank, a name and a unit, which are the speaker's own whatever follows."""
        return bool(_BY_THE_BOOK.match(self._line))

    def speak_of_all(self, text: str, *, in_so_many_words: bool) -> bool:
        """Of every open Mayday. `text` is needed since tokens drop the plural of "Maydays"."""
        is_plural = any(it.tag is Tag.MAYDAY and text[it.end - 1] in "sS" for it in self._tokens)
        return is_plural or (not in_so_many_words and bool(_OF_ALL.search(self._line)))

    @property
    def ask_deny_or_suppose(self) -> bool:
        """In the clause that holds the word, or in all of it if there is no such clause."""
        # Recognizers often leave out the question mark of "is the Mayday over".
        if _ASKS_OF_ITS_END.search(self._line) and not re.search(r"\bmayday (is|s|has been) ", self._line):
            return True
        clauses = [clause.split() for clause in re.findall(r"[^,.?]+[,.?]?", self._line.replace("?", " ?"))]
        own = [clause for clause in clauses if any(word.startswith("mayday") for word in clause)]
        if not own:
            return "?" in self._line or any(_UNREAL.intersection(_near_the_word(clause)) for clause in clauses)
        return all("?" in clause or _UNREAL.intersection(_near_the_word(clause)) for clause in own)

    @property
    def hold_a_word_for_an_end(self) -> bool:
        return bool((_OF_AN_END if "mayday" in self._line else _BACK_TO_NORMAL).search(self._line))

    @property
    def spoken_of(self) -> list[Token]:
        """Words that, if they are a name, are not the speaker's: "I can't find Ruiz", "Ruiz is down"."""
        tokens = [token for token in self._tokens if token.tag is not Tag.RANK]
        found = []
        for index, token in enumerate(tokens):
            before, rest = tokens[max(0, index - 1)], [] if token.mark else [t.text for t in tokens[index + 1 :][:4]]
            is_sought = not before.mark and before.text in _BEFORE_ANOTHER
            is_told_of = bool(rest) and rest[0] in _AFTER_ANOTHER and "mayday" not in rest
            found += [token] * (token.tag is None and token.text not in NOT_NAMES and (is_sought or is_told_of))
        return found

    @property
    def show_that_it_goes_on(self) -> bool:
        """As in "clear the stairs for the Mayday", "we have a Mayday, over" and "everyone is out except Smith"."""
        return bool(_GOES_ON.search(self._line))


def _near_the_word(clause: Sequence[str]) -> list[str]:
    """Without punctuation, a clause is the whole transmission."""
    words = [word.rstrip(",.") for word in clause]
    at = words.index("mayday") if "mayday" in words else None
    return words if at is None else words[max(0, at - _BEFORE) : at + _AFTER + 1]
