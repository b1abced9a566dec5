"""The few sayings that mean one thing wherever they stand, so that no slip of the learned reader can overrule them."""

import re
from collections.abc import Sequence

from listener.language.tagging import Tag, Token

_NO_CALL = re.compile(
    r"\b(not( (calling|declaring))? a|no|(in case|in the event) of an?"
    r"|(if|unless|when|whenever) (\w+ ){1,3}(gets?|have|has|is|s|calls?|hears?|declares?) (a|any)) mayday\b"
    r"|\b(your|the|our|a) mayday (channel|frequency|drills?|training|class|procedures?|policy|firefighter)\b(?![,?])"
)
_ASKS = re.compile(
    r"\b((did|do|does) \w+ (\w+ )?(have|call|transmit|declare)|(is|was) (there|that)|are you (calling|declaring))"
    r" (a|any) mayday\b"
)
_UNHEARD = re.compile(r"\b(any(one|body)|some(one|body)|(can|do|did) you) (\w+ )?(hear|copy|read|there|answer)\b")
_PLEA = re.compile(
    r"\b((i|we) (can not (get out|find (the|my|our|a) (way|exit|door))|(am|are) (trapped|pinned|lost|out of air))"
    r"|firefighter (is )?(down|trapped|missing)|get (me|us) out)\b"
)
_OF_OTHERS = re.compile(r"\b(caller|occupant|civilian|patient|victim|resident|says|said|reports?|if|no|drill)\b")
_OWN_TROUBLE = re.compile(r"\b(i (am|can not|fell|need help)|we (are|can not|fell)|me|my|us)\b")
_ANOTHER = re.compile(r"\b(a (second|2nd|third)|another) (mayday|firefighter|member|unit calling)\b")
_GOES_ON = re.compile(
    r"\b(for (the |this |that |our )?mayday|(?<!longer )(have|got|working|is|s) an? (\w+ )?mayday"
    r"|mayday (in progress|continues|(is )?(still|remains|stays|stands))"
    r"|except|all but|still (\w+ )?(inside|in there|missing|trapped|have)|(hop|work|try|prepar)\w* to|hope(fully)?"
    r"|(about|ready|going|want|need|close|able) to (clear|cancel|end|lift)\w*"
    r"|(should|could|might|almost|nearly) (be |have )?(clear|cancel|over|out|able|end)\w*)\b"
)


class PlainWords:
    def __init__(self, tokens: Sequence[Token]) -> None:
        self._line = " ".join(("firefighter" if t.tag is Tag.RANK else t.text) + t.mark for t in tokens)

    @property
    def only_mention_the_word(self) -> bool:
        """Each "Mayday" is denied, supposed or asked about, or is part of the name of something else."""
        return "mayday" in self._line and "mayday" not in _ASKS.sub("", _NO_CALL.sub("", self._line))

    @property
    def ask_if_there_is_one(self) -> bool:
        return bool(_ASKS.search(self._line))

    @property
    def ask_who_heard(self) -> bool:
        return bool(_UNHEARD.search(self._line))

    @property
    def plead(self) -> bool:
        return bool(_PLEA.search(self._line)) and not _OF_OTHERS.search(self._line)

    @property
    def speak_of_own_trouble(self) -> bool:
        return bool(_OWN_TROUBLE.search(self._line))

    @property
    def speak_of_another(self) -> bool:
        """Of a second Mayday, or a second member in trouble."""
        return bool(_ANOTHER.search(self._line))

    @property
    def show_that_it_goes_on(self) -> bool:
        """As in "clear the stairs for the Mayday", "we have a Mayday, over" and "everyone is out except Smith"."""
        return bool(_GOES_ON.search(self._line))
