"""Plain reasons why some words must not quiet a Mayday, however sure the reader is. `quieting` applies them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from listener.incident import thresholds
from listener.incident.evidence import SHOWN_COMMAND
from listener.incident.mayday import Mayday
from listener.incident.same_caller import Likeness, compare
from listener.language.context import Link
from listener.language.meaning import Intent, Mark, Party, Reading, Role
from listener.language.tagging import Tag
from listener.language.units import easily_confused
from listener.language.utterance import word_set
from listener.language.words import UNKNOWN

if TYPE_CHECKING:
    from listener.incident.turn import Turn

_UNREAL = word_set("if unless until till once when before whether not never nobody negative")
_ENDS_A_CLAUSE = (",", ".", "?")


@dataclass(frozen=True)
class Case:
    """One transmission, and one Mayday that it might quiet."""

    turn: "Turn"
    mayday: Mayday

    @property
    def reading(self) -> Reading:
        return self.turn.reading(self.mayday)

    @property
    def is_direct(self) -> bool:
        return self.reading.chance(Intent.ANSWER) >= thresholds.LIKELY

    @property
    def has_the_callers_name(self) -> bool:
        return any(Link.NAMED in links for links in self.reading.links)

    @property
    def fit(self) -> int:
        """How closely the words name this caller. A name counts for more than a unit, which crewmates share."""
        if not self.mayday.spoken and self.reading.has_word and self.turn.live(spoken=True):
            return -1  # "copy your Mayday" is not about a button
        return self.reading.names_caller + (self.reading.names_caller and self.has_the_callers_name)

    @property
    def others(self) -> list[Mayday]:
        """The other live Maydays that could be meant."""
        spoken = True if self.mayday.spoken and self.reading.has_word else None
        return [other for other in self.turn.live(spoken=spoken) if other is not self.mayday]


def where_the_caller_cannot_hear(case: Case) -> bool:
    return case.mayday.needs_answer and case.turn.speech.channel not in case.mayday.channels


def not_plainly_about_it(case: Case) -> bool:
    """Words to others count only from someone who is named, and only if they speak of this Mayday as still going on."""
    reading = case.reading
    if case.is_direct:
        return False
    is_of_an_end = reading.chance(Intent.ENDING, Intent.PENDING) >= thresholds.LIKELY
    if reading.says_it_is is Party.NOBODY and reading.radio is not Role.COMMAND:
        return is_of_an_end or not (reading.has_word and reading.voices[Role.COMMAND] >= thresholds.MISHEARD_COMMAND)
    return case.mayday.needs_answer and (is_of_an_end or not (reading.has_word or reading.names_caller))


def with_no_sign_that_it_was_heard(case: Case) -> bool:
    return case.mayday.needs_answer and case.turn.words.only_ask_for_a_repeat


def mostly_in_unknown_words(case: Case) -> bool:
    reading = case.reading
    unknown = sum(token.text == UNKNOWN for token in reading.tokens)
    return 2 * unknown >= len(reading.tokens) and not (reading.has_word or reading.names_caller)


def about_someone_else(case: Case) -> bool:
    """Words that seem to name someone else may be right, though, and what we heard of the caller wrong."""
    reading, known, named = case.reading, case.mayday.identity, case.turn.speech.identity
    if named.member and known.member and named.member != known.member and named.name == known.name:
        return True  # a namesake, told apart by rank or unit
    if not reading.names_other or not (known.unit or known.name or case.mayday.call_sign):
        return reading.names_other and not reading.has_word and case.mayday.traffic_since_call
    # If nobody else has spoken since the call, there is no other Mayday that Command could be answering.
    if case.others or case.mayday.traffic_since_call or not (reading.has_word and case.is_direct):
        return True
    if known.member is None or not (named.unit or named.member):
        return False
    return bool(named.member) or not (known.unit and named.unit and easily_confused(known.unit, named.unit))


def as_likely_for_a_crewmate(case: Case) -> bool:
    """By the unit alone, when someone else on that unit has just spoken."""
    last, unit = case.turn.board.conversation.last_speaker, case.mayday.identity.unit
    is_crewmate = last.shares_a_unit_with(case.mayday.call_sign) or bool(
        unit and last.has_number(unit.number, unit.kind)
    )
    is_by_unit = not (case.reading.has_word or case.has_the_callers_name)
    return is_by_unit and is_crewmate and case.mayday.traffic_since_call


def as_likely_about_another_mayday(case: Case) -> bool:
    """Where it fits two alike, it can be meant only for the one that is waiting and has just called."""
    rivals = [Case(case.turn, other) for other in case.others]
    if any(rival.fit > case.fit for rival in rivals):
        return True
    equals = [rival.mayday for rival in rivals if rival.fit == case.fit]
    is_straight_after = case.is_direct and case.mayday.needs_answer and not case.mayday.traffic_since_call
    return any(other.needs_answer or not is_straight_after for other in equals)


def with_a_doubt_whom_it_is_for(case: Case) -> bool:
    reading = case.reading
    if reading.names_caller:
        return any(Case(case.turn, other).fit == case.fit for other in case.others)
    is_theirs = reading.has_word or any(Link.ECHO in reading.links[at] for at in reading.marked(Mark.ADDRESSEE))
    to_a_stranger = case.is_direct and not is_theirs and Party.STRANGER in reading.parties(Mark.ADDRESSEE)
    return bool(case.others) or reading.names_other or to_a_stranger


def long_after_it(case: Case) -> bool:
    return case.turn.now - (case.mayday.touched_at or case.mayday.call_end) > thresholds.LIVE_S


def from_a_new_speaker(case: Case) -> bool:
    reading = case.reading
    if reading.radio in (Role.CREW, Role.CALLER) or reading.says_it_is in (Party.CREW, Party.CALLER):
        return True
    if reading.says_it_is in (Party.STRANGER, Party.CHIEF):
        return reading.voices[Role.DISPATCH] + reading.voices[Role.COMMAND] < thresholds.MISHEARD_COMMAND
    return False


def with_a_new_unit_or_name(case: Case) -> bool:
    """Command and dispatch may give orders to other units as they retell it, so long as it is plain whose it is."""
    reading, turn = case.reading, case.turn
    is_official = reading.says_it_is in (Party.COMMAND, Party.HOLDER, Party.DISPATCH)
    if reading.names_caller and (is_official or case.is_direct):
        return all(compare(live.identity, turn.subject(reading)) is Likeness.DIFFERENT for live in turn.live())
    heard = turn.speech.identity
    has_a_new_unit = any(
        token.tag is Tag.UNIT and not links & {Link.CALLER, Link.HOLDER}
        for token, links in zip(reading.tokens, reading.links, strict=True)
    )
    has_a_new_name = heard.member is not None and compare(case.mayday.identity, heard) is not Likeness.SAME
    return has_a_new_unit or has_a_new_name or reading.names_other


def with_new_trouble(case: Case) -> bool:
    is_own = case.turn.words.speak_of_own_trouble and not case.is_direct and not case.reading.names_caller
    return case.turn.words.speak_of_another or is_own


def asked_denied_or_supposed(case: Case) -> bool:
    """In the clause that holds the word, or in all of it if there is no such clause."""
    if case.turn.words.are_ordered_as_a_question:
        return True
    clauses: list[list[str]] = [[]]
    for token in case.reading.tokens:
        clauses[-1] += [token.text, token.mark]
        clauses += [[]] * (token.mark in _ENDS_A_CLAUSE)
    own = [clause for clause in clauses if "mayday" in clause] or clauses
    return all("?" in clause or _UNREAL.intersection(clause) for clause in own if clause) or (
        not case.reading.has_word and any("?" in clause for clause in clauses)
    )


def of_something_else_or_yet_to_come(case: Case) -> bool:
    return case.turn.words.show_that_it_goes_on or not case.turn.words.hold_a_word_for_an_end


def on_two_assumptions(case: Case) -> bool:
    """Nobody has been asked about the assumed answer yet, and this speaker is not shown to be Command either."""
    is_shown = case.turn.shows_command(case.reading) in SHOWN_COMMAND
    return case.mayday.assumed and not case.mayday.prompted and not is_shown


def of_a_spoken_call(case: Case) -> bool:
    return case.mayday.spoken
