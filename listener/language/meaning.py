"""What a transmission does about one Mayday: worked out from who speaks, to whom, and about what."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from listener.language import cues
from listener.language.identity import Identity
from listener.language.parties import address
from listener.language.tagging import grouped, tagged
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
    refers_back: bool
    """It speaks of "the Mayday", as something already known."""
    distress: bool
    own_distress: bool
    only_introduces: bool
    """It says who is speaking and nothing else, and does not open a call to someone."""
    accidental: bool
    another: bool
    """It speaks of a second Mayday, or of a second member in trouble."""
    asks_if_heard: bool
    is_news: bool
    """It shows that a Mayday is going on now, where other talk might be of one past or possible."""
    of_others_mayday: bool


_ROLES = {
    "COMMAND": Role.COMMAND,
    "DISPATCH": Role.DISPATCH,
    "CREW": Role.CREW,
    "CALLER": Role.CALLER,
    "NAMED": Role.CALLER,
}
_THE_CALLER = ("CALLER", "NAMED", "WHOEVER", "VICTIM")
_TOPIC = re.compile(r"MAYDAY (?:training|drills?|class|scenario|practice)\b")
_CRY = re.compile(r"(?:^|[,.] |COMMAND )MAYDAY (?:[,.]|MAYDAY)")
_RUN = re.compile(r"(?:MAYDAY(?: [,.?])?(?: |$))+")
_CHANTED = re.compile(r"(?<=MAYDAY )(?:, )?(?:CREW|CALLER|NAMED) (?:, )?(?=MAYDAY)")  # "Mayday, Engine 9, Mayday"


def read(
    words: Sequence[Word], vocabulary: Vocabulary, caller: Identity, *, drill: bool = False, radio: Role = Role.UNKNOWN
) -> Reading:
    """`caller` is who called the Mayday in question, and `radio` is whom the transmission's radio ID belongs to."""
    tags = tagged(words, vocabulary, caller, (*vocabulary.drill, "drill") if drill else vocabulary.triggers)
    sentence = _Sentence(tags, radio, vocabulary.repeats)
    line = sentence.line
    act = sentence.act()
    to_other = sentence.addressee == "CREW" and not (act is Act.ENDING and sentence.speaker is Role.COMMAND)
    slip = cues.ACCIDENTAL.pattern.search(line)
    names_caller = cues.NAMES_CALLER(line)
    return Reading(
        act=act,
        speaker=sentence.speaker,
        has_word=sentence.has_word,
        names_caller=names_caller,
        names_other=not names_caller and (to_other or cues.OTHERS_MAYDAY(line)),
        by_unit_alone=not sentence.has_word and "NAMED" not in line and "BUTTON" not in line,
        direct=sentence.responds or "WHOEVER" in line,
        to_caller=cues.YOUR_MAYDAY(line),
        refers_back=cues.A_KNOWN_MAYDAY(line),
        distress=cues.DISTRESS(line),
        own_distress=cues.OWN_DISTRESS(line),
        only_introduces=bool(cues.ONLY_AN_INTRODUCTION.fullmatch(line + " ")),
        accidental=bool(slip and _is_fact(line, slip)) and cues.THE_PRESS(line),
        another=cues.ANOTHER(line),
        asks_if_heard=cues.ASKS_IF_HEARD(line),
        is_news=sentence.responds or any(cue(line) for cue in (cues.ASKS_IF_HEARD, cues.RETOLD, cues.THERE_IS_ONE)),
        of_others_mayday=not names_caller and cues.OTHERS_MAYDAY(line),
    )


def longest_run(words: Sequence[Word], vocabulary: Vocabulary, triggers: Sequence[str]) -> int:
    """How many times in a row the trigger is said."""
    return _run(tagged(words, vocabulary, Identity(), triggers)) if triggers else 0


def _run(line: str) -> int:
    return max((run.count("MAYDAY") for run in _RUN.findall(_CHANTED.sub("", line))), default=0)


class _Sentence:
    def __init__(self, tags: str, radio: Role, repeats: int) -> None:
        line = grouped(tags)
        parties = address(line)
        self.line, self._tags, self._repeats = line, tags, repeats
        self.addressee = parties.addressee
        self.speaker = _ROLES.get(parties.speaker, Role.UNKNOWN)
        # A company officer may hold Command, so a radio overrules only an assumption. The caller's overrules anything.
        if radio is Role.CALLER or self.speaker is Role.UNKNOWN:
            self.speaker = radio
        self.has_word = cues.WORD(line)
        self._in_a_row = _run(tags) >= max(2, repeats)
        self._invites = cues.INVITATION(line) or cues.ASKS_THE_CALLER(line)
        self.responds = self._invites or cues.RECEIPT(line) or cues.COMFORT(line)

    def act(self) -> Act:
        line = self.line
        first_hand = self.has_word and self._is_first_hand()
        if cues.DENIED(line) and not self._in_a_row and not cues.ENDING(self._tags):
            return Act.OTHER
        if first_hand and (cues.OWN_DISTRESS(line) or cues.DECLARING(line) or self._cries_out()):
            return Act.CALL
        if self.has_word and not self._in_a_row and cues.ELSEWHEN(line) and not cues.HAPPENING_NOW(line):
            return Act.MENTION
        if ending := cues.ENDING.pattern.search(self._tags):
            # "Command, you can cancel the Mayday" is a crew's opinion.
            suggested = self.speaker is Role.UNKNOWN and self.addressee == "COMMAND" and cues.LEAVE_TO_END(line)
            if _is_fact(self._tags, ending) and not suggested:
                return Act.ENDING
            return Act.ANSWER if "NAMED" in line and self._invites and self._is_answer() else Act.OTHER
        for is_so, act in (
            (self._is_all_clear(), Act.ENDING),
            (self._is_answer(), Act.ANSWER),
            (self._is_rebroadcast(), Act.REBROADCAST),
            (self._in_a_row and self.speaker is not Role.DISPATCH, Act.CALL),
            (first_hand and cues.DISTRESS(line), Act.CALL),
            (self._is_hail(), Act.HAIL),
            (self.has_word and self._repeats == 1 and not cues.A_KNOWN_MAYDAY(line), Act.CALL),
        ):
            if is_so:
                return act
        return Act.OTHER

    def _cries_out(self) -> bool:
        """The word as a cry, not a noun, and then trouble: whatever else is said, someone is calling."""
        line = self.line
        is_retelling = self.responds or cues.RETOLD(line) or cues.EVERYONE(line) or cues.NAMES_CALLER(line)
        is_cry = line.startswith("MAYDAY") or bool(_CRY.search(line))
        return is_cry and cues.DISTRESS(line) and not is_retelling and not _TOPIC.match(line)

    def _is_first_hand(self) -> bool:
        """Any trouble is the speaker's own news, not something passed on or read back."""
        if self._in_a_row and cues.OWN_DISTRESS(self.line):
            return True  # a caller in a panic may give the two call signs in either order
        if self.speaker is Role.COMMAND:
            cry = bool(_CRY.search(self.line)) and not (self.responds or cues.NAMES_CALLER(self.line))
            return cues.SPEAKER_IN_TROUBLE(self.line) or (cry and cues.DISTRESS(self.line))
        return self.speaker is not Role.DISPATCH and (cues.DECLARING(self.line) or not cues.PASSED_ON(self.line))

    def _is_all_clear(self) -> bool:
        """The same words end a search, so they count only from Command, to everyone, about a rescue or nothing."""
        line = self.line
        clear = cues.ALL_CLEAR.pattern.search(line)
        if not clear or self.speaker is not Role.COMMAND or self.addressee not in ("ALL", "DISPATCH", ""):
            return False
        if not _is_fact(line, clear) or cues.SEARCH(line):
            return False
        if not self.addressee or "rescued" in clear.group():
            return cues.BACK_TO_NORMAL(line)
        is_plain = "emergency" in clear.group() or bool(cues.NOTHING_BUT_ALL_CLEAR.fullmatch(line))
        return is_plain or cues.RESCUED(line) or cues.BACK_TO_NORMAL(line)

    def _is_answer(self) -> bool:
        line = self.line
        to_caller = self.addressee in _THE_CALLER or (cues.TO_THE_CALLER(line) and self.addressee != "CREW")
        if self.speaker is Role.COMMAND:
            return self._is_commands_answer(to_caller)
        hails = self.addressee in ("COMMAND", "DISPATCH") or cues.ASKS_IF_HEARD(line)
        if self.speaker is not Role.UNKNOWN or hails or self._in_a_row or cues.OWN_DISTRESS(line):
            return False
        if not self.has_word:
            return (to_caller and self._is_concerned()) or (self.addressee == "RANK" and cues.COMFORT(line))
        if cues.YOUR_MAYDAY(line) or (to_caller and (self.addressee != "ALL" or self._invites)):
            return self.responds or (
                self.addressee == "WHOEVER"
                and bool(cues.CALLS_THE_CALLER.match(self._tags))
                and not cues.DISTRESS(line)
            )
        # "All units, copy the Mayday" is an announcement. Only words for the caller make it an answer.
        return cues.ASKS_THE_CALLER(line) or (
            cues.RECEIPT_OF_IT(line) and not cues.EVERYONE(line.partition("MAYDAY")[0])
        )

    def _is_commands_answer(self, to_caller: bool) -> bool:
        line = self.line
        if cues.ASKS_IF_HEARD(line) and not (to_caller or cues.YOUR_MAYDAY(line)):
            return False  # Command is unsure, or is in truth the one being hailed
        if self.has_word:
            if self._in_a_row:  # it may be a caller who gave the call signs the other way round
                return self.responds or (cues.NAMES_CALLER(line) and cues.RESCUE(line))
            return self.responds or to_caller or "?" not in line
        if self.addressee == "CREW":
            return False
        if to_caller and (
            self._is_concerned() or ("NAMED" in line and cues.SECOND_PERSON(line) and not cues.ROUTINE_ORDER(line))
        ):
            return True
        knows = "NAMED" in line and (cues.DISTRESS(line) or cues.RESCUE(line))
        unaddressed = self.addressee in ("RANK", "") and not line.startswith("COMMAND to")
        return knows or (unaddressed and (cues.TO_SOMEONE_IN_TROUBLE(line) or cues.COMFORT(line)))

    def _is_concerned(self) -> bool:
        """Without the word: a Command who missed the call may be giving that very crew an order."""
        line = self.line
        if "NAMED" in line and cues.RECEIPT(line) and self.speaker is Role.COMMAND:
            return True
        return (self.responds or cues.RESCUE(line) or cues.TO_SOMEONE_IN_TROUBLE(line)) and not cues.ROUTINE_ORDER(line)

    def _is_rebroadcast(self) -> bool:
        line = self.line
        if not self.has_word or self.addressee in ("COMMAND", *_THE_CALLER) or self.speaker in (Role.CREW, Role.CALLER):
            return False
        if self.speaker is Role.DISPATCH:
            return cues.EVERYONE(line) or not (cues.ASKS_IF_HEARD(line) or self.responds or "WHOEVER" in line)
        # A second caller, too, may shout to everyone.
        fresh_trouble = cues.DISTRESS(line) and not cues.NAMES_CALLER(line)
        return cues.RETOLD(line) or ((cues.EVERYONE(line) or cues.SILENCE(line)) and not fresh_trouble)

    def _is_hail(self) -> bool:
        """Someone other than Command takes the Mayday up: with Command, or with the caller."""
        line = self.line
        about_it = self.has_word or "BUTTON" in line
        if cues.ASKS_IF_HEARD(line):
            return about_it or cues.NAMES_CALLER(line)
        if self.speaker is Role.COMMAND:
            return False
        if self.addressee in _THE_CALLER and self.speaker in (Role.CREW, Role.DISPATCH):
            return about_it or self.responds
        by_someone = self.speaker is not Role.UNKNOWN or "COMMAND" in line
        taken_up = by_someone and (self.responds or cues.REPORTS_IT(line))
        return about_it and (self.addressee == "COMMAND" or taken_up)


def _is_fact(line: str, claim: re.Match[str]) -> bool:
    """Not a denial, a condition or a question."""
    before = re.split(r"[,.?]", line[: claim.start()].replace(" and ", " , "))[-1]
    following = "".join(line[claim.end() :].split()[:1])
    asks = following == "?" or (cues.ASKS(" ".join(before.split()[-3:])) and "this is the" not in before)
    supposed = "if" in re.split(r"[.?]", line[: claim.start()])[-1].split()
    return not (asks or supposed or cues.UNREAL(f"{before}{claim.group()} {following}"))
