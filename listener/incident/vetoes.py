"""Plain reasons why some words must not quiet a Mayday, however sure the reader is. `quieting` applies them."""

from itertools import takewhile

from listener.incident import thresholds
from listener.incident.entries import Said
from listener.incident.evidence import SHOWN_COMMAND
from listener.incident.finding import Move
from listener.incident.line import Case
from listener.incident.same_caller import Likeness, compare
from listener.incident.speakers import subject_of
from listener.language.context import Link, may_be_a_unit
from listener.language.fire_names import fire_name, is_among
from listener.language.meaning import Intent, Mark, Party, Reading, Role
from listener.language.odds import sounds_unlike
from listener.language.plain_words import GOING_ON, PlainWords
from listener.language.tagging import Tag
from listener.language.units import easily_confused
from listener.language.words import UNKNOWN

_NEW_WORDS = 2


# Against an answer.


def where_the_caller_cannot_hear(case: Case) -> bool:
    return case.mayday.needs_answer and case.line.said.channel not in case.mayday.channels


def during_the_call(case: Case) -> bool:
    """One of a pair that joins a call late hears only its end, which can read like anything."""
    said, speech = case.line.said, case.line.speech
    middle = (speech.start + speech.end) / 2
    theirs = (step.entry for step in case.mayday.steps if step.move in (Move.CALL, Move.REPEAT))
    calls = (it.as_speech() for it in theirs if isinstance(it, Said) and it.via != said.via)
    return any(call.channel == speech.channel and call.start < middle < call.end for call in calls)


def not_plainly_about_it(case: Case) -> bool:
    """Words to others count only from someone who is named, and only if they speak of this Mayday as still going on."""
    reading = case.reading
    if case.is_direct:
        return False
    is_of_an_end = reading.chance(Intent.ENDING, Intent.PENDING) >= thresholds.LIKELY
    if reading.says_it_is is Party.NOBODY and reading.radio is not Role.COMMAND:
        return is_of_an_end or not (reading.has_word and reading.voices[Role.COMMAND] >= thresholds.MISHEARD_COMMAND)
    return case.mayday.needs_answer and (is_of_an_end or not (reading.has_word or reading.names_caller))


def with_nothing_to_tie_it(case: Case) -> bool:
    """Without the word, the caller's name or Command's, the reader must be sure that it is said to the caller."""
    is_unsure = case.reading.chance(Intent.ANSWER) < thresholds.AN_UNTIED_ANSWER
    return case.mayday.needs_answer and not _is_tied(case) and is_unsure


def out_of_the_blue(case: Case) -> bool:
    """In minutes of routine traffic something will read like an answer, so words with no tie must follow talk of it."""
    is_long_after = case.line.said.at - case.mayday.touched_at > thresholds.UNTIED_WITHIN_S
    return is_long_after and not _is_tied(case) and case.reading.radio is not Role.COMMAND


def _is_tied(case: Case) -> bool:
    reading = case.reading
    return reading.has_word or reading.names_caller or reading.says_it_is in (Party.COMMAND, Party.HOLDER)


def mostly_in_unknown_words(case: Case) -> bool:
    reading = case.reading
    unknown = sum(token.text == UNKNOWN for token in reading.tokens)
    return 2 * unknown >= len(reading.tokens) and not (reading.has_word or reading.names_caller)


def about_someone_else(case: Case) -> bool:
    """Words that seem to name someone else may be right, though, and what we heard of the caller wrong."""
    reading, known, named = case.reading, case.mayday.identity, case.line.speech.identity
    if named.member and known.member and known.member not in (named.member, *named.twins) and named.name == known.name:
        return True  # a namesake, told apart by rank, unit or town
    if not reading.names_other or not (known.unit or known.name or case.mayday.call_sign):
        return reading.names_other and not reading.has_word and case.mayday.traffic_since_call
    # If nobody else has spoken since the call, there is no other Mayday that Command could be answering.
    if case.rivals or case.mayday.traffic_since_call or not (reading.has_word and case.is_direct):
        return True
    if known.member is None or not (named.unit or named.member):
        return False
    return bool(named.member) or not (known.unit and named.unit and easily_confused(known.unit, named.unit))


def as_likely_for_a_crewmate(case: Case) -> bool:
    """By the unit alone, when someone else on that unit has just spoken."""
    last, unit = case.line.board.conversation.last_speaker, case.mayday.identity.unit
    is_crewmate = last.shares_a_unit_with(case.mayday.call_sign) or bool(
        unit and last.has_number(unit.number, unit.kind)
    )
    is_by_unit = not (case.reading.has_word or case.has_the_callers_name)
    return is_by_unit and is_crewmate and case.mayday.traffic_since_call


def as_likely_about_another_mayday(case: Case) -> bool:
    """Where it fits two alike, it can be meant only for the one that is waiting and has just called."""
    if any(rival.fit > case.fit for rival in case.rivals):
        return True
    equals = [rival.mayday for rival in case.rivals if rival.fit == case.fit]
    is_straight_after = case.is_direct and case.mayday.needs_answer and not case.mayday.traffic_since_call
    return any(other.needs_answer or not is_straight_after for other in equals)


def with_a_doubt_whom_it_is_for(case: Case) -> bool:
    reading = case.reading
    if reading.names_caller:
        return any(rival.fit == case.fit for rival in case.rivals)
    is_theirs = reading.has_word or any(Link.ECHO in reading.links[at] for at in reading.marked(Mark.ADDRESSEE))
    to_a_stranger = case.is_direct and not is_theirs and Party.STRANGER in reading.parties(Mark.ADDRESSEE)
    return bool(case.rivals) or reading.names_other or to_a_stranger


def from_another_fire(case: Case) -> bool:
    """Where fires share a channel, Command must be that of the fire which the caller named, or name the caller."""
    reading, callers_words = case.reading, case.mayday.callers_words
    fires = [it.fire for it in case.line.board.conversation.holders_at(case.line.said.at) if it.fire]
    own = [fire for fire in fires if is_among(fire, callers_words)] or fires
    said = fire_name([reading.tokens[index] for index in reading.marked(Mark.SPEAKER)], reading.text)
    if case.is_direct and reading.names_caller:
        return False
    if said and len(own) == 1:
        return not is_among(said, own[0]) and (len(fires) > 1 or not case.is_direct)
    return len(fires) > 1 and not reading.names_caller and reading.says_it_is is not Party.HOLDER


# Against taking the rescue's orders to confirm an assumed answer.


def before_anyone_is_asked(case: Case) -> bool:
    """So the dispatcher always hears of it once."""
    return not case.mayday.assumed or case.line.said.at <= case.line.setting.deadline(case.mayday)


def unlike_command(case: Case) -> bool:
    may_be_command = case.line.shows_command(case.reading) is not None
    return not may_be_command or case.reading.voices[Role.COMMAND] < thresholds.SOUNDS_LIKE_COMMAND


def for_another_rescue(case: Case) -> bool:
    return any(it.fit > case.fit or (it.fit == case.fit and it.mayday.needs_answer) for it in case.rivals)


# Against taking a call for a rebroadcast.


def with_no_sign_of_retelling(case: Case) -> bool:
    """A garbled call can read like anything. Unless it is shown who speaks, the words must be plainly for others."""
    reading, words = case.reading, case.line.words
    if reading.is_official or case.is_direct or words.address_everyone:
        return False
    if reading.names_caller:
        return case.likeness is Likeness.SAME and reading.voices[Role.DISPATCH] < thresholds.LIKELY
    numbers = (index for index, token in enumerate(reading.tokens) if token.tag is Tag.NUMBER and len(token.text) <= 3)
    has_a_new_number = any(may_be_a_unit(reading.tokens, index) and not reading.links[index] for index in numbers)
    return case.line.in_a_row and (has_a_new_number or not words.speak_of_the_air)


def from_a_new_speaker(case: Case) -> bool:
    reading = case.reading
    if reading.radio in (Role.CREW, Role.CALLER) or reading.says_it_is in (Party.CREW, Party.CALLER):
        return True
    if reading.says_it_is in (Party.STRANGER, Party.CHIEF):
        return reading.voices[Role.DISPATCH] + reading.voices[Role.COMMAND] < thresholds.MISHEARD_COMMAND
    return False


def with_a_new_unit_or_name(case: Case) -> bool:
    """Command and dispatch may give orders to other units as they retell it, so long as it is plain whose it is."""
    reading, line = case.reading, case.line
    if reading.names_caller and (reading.is_official or case.is_direct) and not _is_a_crewmates(case):
        subject = subject_of(reading, line.speech, line.setting.roster)
        return all(compare(live.identity, subject) is Likeness.DIFFERENT for live in line.live)
    heard = line.speech.identity
    has_a_new_unit = any(
        token.tag is Tag.UNIT and not links & {Link.CALLER, Link.HOLDER}
        for token, links in zip(reading.tokens, reading.links, strict=True)
    )
    has_a_new_name = heard.member is not None and compare(case.mayday.identity, heard) is not Likeness.SAME
    return has_a_new_unit or has_a_new_name or reading.names_other


def _is_a_crewmates(case: Case) -> bool:
    """The caller's unit does not say whose Mayday it is, where the only name is that of another member on it."""
    caller, heard = case.mayday.identity, case.line.speech.identity
    is_on_it = bool(caller.unit and heard.unit and caller.unit.sounds_as(heard.unit))
    return is_on_it and compare(caller, heard) is Likeness.DIFFERENT and not case.has_the_callers_name


def with_new_trouble(case: Case) -> bool:
    """The speaker's own, or a danger that the caller did not speak of, from someone who need not be dispatch."""
    reading, words = case.reading, case.line.words
    if words.speak_of_another:
        return True
    if case.is_direct or reading.names_caller:
        return False
    is_official = reading.is_official or reading.voices[Role.DISPATCH] >= thresholds.LIKELY
    is_an_echo = any(Link.ECHO in links for links in reading.links)
    return words.speak_of_own_trouble or (words.name_a_danger and not (is_official or is_an_echo))


# Against taking a call for the rest of the last one, or for its copy on a patched channel.


def after_a_pause(case: Case) -> bool:
    said, found = case.line.said, case.mayday
    if said.channel not in found.channels and case.likeness is not Likeness.SAME:
        return abs(said.at - found.call_start) > thresholds.PATCH_LAG_S
    is_after_an_answer = found.answered and case.likeness is not Likeness.SAME and said.at > found.call_end
    return is_after_an_answer or said.at - found.call_end >= case.line.setting.timers.same_call_s


def from_another_caller(case: Case) -> bool:
    if case.likeness is not Likeness.UNKNOWN:
        return case.likeness is Likeness.DIFFERENT
    sign, known = case.reading.call_sign(Mark.SPEAKER), case.mayday.call_sign
    is_another_radio = case.reading.radio is Role.CREW and case.mayday.identity.member is not None
    return is_another_radio or (bool(sign and known) and not known.matches(sign))


# Against taking a call for the report that Command invited.


def uninvited(case: Case) -> bool:
    invited_at = case.mayday.invited_at
    if invited_at is None or not case.mayday.answered:
        return True
    return case.line.said.at - invited_at >= thresholds.REPORT_WITHIN_S


def asking_who_heard(case: Case) -> bool:
    return case.reading.chance(Intent.UNHEARD) >= thresholds.UNHEARD


def with_nothing_new(case: Case) -> bool:
    """The same call over again shows that the caller heard no answer."""
    reading = case.reading
    if not case.mayday.call_sign and reading.call_sign(Mark.SPEAKER):
        return False
    news = [
        token
        for token, links in zip(reading.tokens, reading.links, strict=True)
        if not token.tag and not links - {Link.OTHERS} and len(token.text) > 3
    ]
    return len(news) < _NEW_WORDS and reading.chance(Intent.CALL) >= thresholds.LIKELY


def as_likely_a_second_caller(case: Case) -> bool:
    """Unless it is shown to be the same caller, it must follow a call that told nothing, or read as their report."""
    line, found = case.line, case.mayday
    if line.words.speak_of_another or from_another_caller(case):
        return True
    if line.in_a_row and (member := line.speaker(case.reading).member) and sounds_unlike(found.identity, member):
        return True
    if case.likeness is Likeness.SAME:
        return False
    if found.told_nothing and not found.identity.member:
        return False
    # A second caller's name may have been garbled, and one who has already reported does not begin again.
    if line.in_a_row and (found.identity.member or found.callers_words != found.words):
        return True
    return min(case.reading.chance(Intent.REPORT), case.reading.voices[Role.CALLER]) < thresholds.THE_CALLERS_WORDS


# Against an ending.


def perhaps_no_ending(case: Case) -> bool:
    """An ending that is said to all units also reads as a rebroadcast, so only other readings count against it."""
    return 1 - case.reading.chance(Intent.ENDING, Intent.REBROADCAST) > thresholds.NO_ENDING


def asked_denied_or_supposed(case: Case) -> bool:
    return case.line.words.ask_deny_or_suppose


def of_something_else_or_yet_to_come(case: Case) -> bool:
    is_of_two = case.reading.names_caller and any(rival.reading.names_caller for rival in case.rivals)
    words = _words_about(case) if is_of_two and case.line.words.say_that_one_goes_on else case.line.words
    return words.show_that_it_goes_on or not words.hold_a_word_for_an_end


def _words_about(case: Case) -> PlainWords:
    """From this caller's name up to the next caller's, or up to a word such as "still"."""

    def names(reading: Reading) -> list[int]:
        return [index for index, links in enumerate(reading.links) if links & {Link.CALLER, Link.NAMED}]

    first = min(names(case.reading), default=0)
    later = (index for rival in case.rivals for index in names(rival.reading) if index > first)
    tokens = case.reading.tokens[first : min(later, default=None)]
    return PlainWords(list(takewhile(lambda token: token.text not in GOING_ON, tokens)))


def of_another_mayday(case: Case) -> bool:
    """Of several, it ends those that it names. It ends them all only in so many words."""
    rivals = [rival for rival in case.rivals if rival.mayday.spoken == case.mayday.spoken]
    if case.reading.names_caller:
        return any(rival.fit > case.fit for rival in rivals) and not case.line.words.say_that_one_goes_on
    if rivals:
        is_of_one = any(rival.reading.names_caller for rival in rivals)
        return not case.line.words.speak_of_all(case.reading.text, in_so_many_words=is_of_one)
    return about_someone_else(case)


def on_two_assumptions(case: Case) -> bool:
    """Nobody has been asked about the assumed answer yet, and this speaker is not shown to be Command either."""
    answer, line = case.mayday.answer, case.line
    if not (case.mayday.assumed and answer) or line.shows_command(case.reading) in SHOWN_COMMAND:
        return False
    return line.speech.end < answer.end + max(line.setting.timers.confirm_s, line.setting.timers.answer_s)


def from_someone_else(case: Case) -> bool:
    """A caller who cancels their own Mayday hails Command in the same words as Command names itself."""
    return case.reading.voices[Role.COMMAND] < thresholds.MAY_BE_COMMAND and case.reading.radio is not Role.COMMAND


def of_a_spoken_call(case: Case) -> bool:
    return case.mayday.spoken
