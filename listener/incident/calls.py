"""A transmission that calls for help: a new Mayday, the same caller again, or a retelling of one that is live."""

from dataclasses import replace

from listener.incident import moves, quieting, thresholds
from listener.incident.announcements import possible, rebroadcast
from listener.incident.board import Board, Outcome, Setting
from listener.incident.entries import Said
from listener.incident.evidence import Evidence
from listener.incident.finding import Finding, Move, Step
from listener.incident.line import Case, Line
from listener.incident.named_by_others import name_from_a_read_back
from listener.incident.replies import CALLERS, answer, call_again, note_callers_words, take_up
from listener.incident.same_caller import Likeness
from listener.incident.speakers import subject_of
from listener.language.context import Link
from listener.language.meaning import Intent, Mark, Party, Role
from listener.language.units import easily_confused

_SECOND_HAND = (Intent.ANSWER, Intent.HAIL, Intent.REBROADCAST)


def chance_of_a_call(line: Line) -> float:
    """Of a line with the word in it. What a known caller adds is no fresh call."""

    def chance(case: Case) -> float:
        if case.likeness is Likeness.DIFFERENT:
            return quieting.chance_against(Move.MENTION, case.reading)
        return case.reading.chance(Intent.CALL, Intent.PLEA)

    chances = (chance(Case(line, found)) for found in line.spoken)
    return min(chances, default=quieting.chance_against(Move.MENTION, line.plain))


def is_a_call(line: Line) -> bool:
    """The word in a row always is. The word once is, unless the reader is sure enough that it is only talk."""
    if line.in_a_row:
        return True
    return line.plain.has_word and chance_of_a_call(line) > 1 - quieting.RULES[Move.MENTION].sure


def reveals_a_missed_call(line: Line) -> bool:
    """It answers or passes on a Mayday that this incident does not have, and has not had."""
    if not line.plain.has_word:
        return False
    if not line.spoken:
        if line.had_a_mayday and not line.words.speak_of_another:
            says_whose = line.plain.names_other or line.plain.intent is Intent.ANSWER
            return says_whose and line.plain.chance(Intent.ANSWER, Intent.HAIL) >= thresholds.A_MISSED_CALL
        # Dispatch also announces tests and channels to all units, so its rebroadcast must say whose or what it is.
        is_vague = line.plain.voices[Role.DISPATCH] >= thresholds.LIKELY and not line.words.name_a_danger
        is_vague = is_vague and not line.plain.marked(Mark.SUBJECT)
        telling = (Intent.ANSWER, Intent.HAIL) if is_vague else _SECOND_HAND
        return line.plain.chance(*CALLERS, *telling) >= thresholds.A_MISSED_CALL
    cases = [Case(line, found) for found in line.spoken]
    if any(case.reading.names_caller or case.reading.chance(*_SECOND_HAND) < thresholds.LIKELY for case in cases):
        return False
    is_of_a_second = line.words.speak_of_another and len(cases) == 1
    return is_of_a_second or all(_hails_about_someone_else(case) for case in cases)


def _hails_about_someone_else(case: Case) -> bool:
    """A unit's number is easily misheard, so one that is near the caller's is taken for theirs."""
    caller, reading = case.mayday.identity, case.reading
    is_near = any(token.unit and caller.unit and easily_confused(token.unit, caller.unit) for token in reading.tokens)
    is_a_hail = reading.chance(Intent.HAIL) >= thresholds.A_HAIL_OF_ANOTHER
    return is_a_hail and reading.names_other and caller.member is not None and not is_near


def follow_call(line: Line) -> Outcome:
    """A call is a new Mayday, unless the table lets a live one absorb it."""
    allowed = line.said.belongs_with
    hosts = [found for found in line.spoken if allowed is None or not set(allowed).isdisjoint(found.opened_by)]
    cases = [Case(line, found) for found in reversed(hosts)]
    for case in sorted(cases, key=lambda case: -case.fit):
        if quieting.allows(Move.REBROADCAST, case, Evidence.RETOLD):
            return _retold(case)
    for case in cases:
        for how, evidence in ((Move.CONTINUE, Evidence.ONE_CALLER), (Move.REPORT, Evidence.INVITED)):
            if quieting.allows(how, case, evidence):
                case.mayday.add_step(Step(how, line.said, evidence))
                return _from_its_caller(case)
    if own := _calling_again(cases):
        outcome = _from_its_caller(own)
        call_again(own)
        return outcome
    return declare(line)


def _calling_again(cases: list[Case]) -> Case | None:
    same = [case for case in cases if case.likeness is Likeness.SAME]
    same = same or [case for case in cases if case.likeness is Likeness.UNKNOWN and _sounds_like_its_caller(case)]
    return same[0] if len(same) == 1 and not same[0].line.words.speak_of_another else None


def _sounds_like_its_caller(case: Case) -> bool:
    """While a caller waits, a call that cannot be told from theirs is theirs, and so alarms at once."""
    voice = case.reading.voices[Role.CALLER]
    if case.mayday.needs_answer:
        is_an_echo = any(Link.ECHO in links for links in case.reading.links)
        has_no_name = not case.reading.call_sign(Mark.SPEAKER)
        return has_no_name or voice >= thresholds.LIKELY or (is_an_echo and case.mayday.is_nameless)
    return voice >= thresholds.THE_CALLERS_WORDS and not case.line.in_a_row


def _from_its_caller(case: Case) -> Outcome:
    line, found = case.line, case.mayday
    found.channels = tuple(dict.fromkeys((*found.channels, line.said.channel)))
    moves.identify(found, line.speaker(case.reading), line.setting)
    note_callers_words(found, case.reading)
    return Outcome(found, Role.CALLER)


def _retold(case: Case) -> Outcome:
    line = case.line
    is_an_answer = answer(case)
    name_from_a_read_back(case)
    notices = []
    if line.in_a_row and not is_an_answer:
        notices.append(rebroadcast(line.speech, drill=line.drill))
    if quieting.chance_against(Move.REBROADCAST, case.reading) > 1 - thresholds.A_SURE_REBROADCAST:
        notices.append(possible(line.speech, "doubtful_call"))
    return Outcome(case.mayday, line.role(case.reading), tuple(notices))


def declare_without_words(board: Board, setting: Setting, said: Said, **details: object) -> Finding:
    heard_by = "partner" if said.via else said.heard_by or ("spotter" if said.doubtful else "recognizer")
    if said.by:
        heard_by, details["by"] = "partner" if said.via else "operator", said.by
    found = moves.open_mayday(board, said, moves.end_of_call(said, setting), heard_by=heard_by, **details)
    found.drill, found.by_command, found.is_seen = said.drill, said.by_command, bool(said.by)
    found.belongs_with = said.belongs_with
    found.words_due = said.words_due if said.text is None else 0.0
    return found


def declare(line: Line) -> Outcome:
    """The first that we hear of a Mayday may be the answer to it, or someone passing it on."""
    reading, said = line.plain, replace(line.said, drill=line.drill)
    is_missed = reading.has_word and not said.by and not is_a_call(line)
    is_an_answer = reading.chance(Intent.ANSWER) >= thresholds.LIKELY and reading.run < 2
    is_retold = reading.is_official and reading.chance(*_SECOND_HAND) >= thresholds.LIKELY
    is_missed = is_missed and reading.chance(*_SECOND_HAND) >= reading.chance(Intent.CALL, Intent.PLEA)
    found = declare_without_words(line.board, line.setting, said, **({"missed_call": True} if is_missed else {}))
    found.words = line.speech.text
    if is_missed or is_an_answer or is_retold:
        role = line.role(reading)
        moves.identify(found, subject_of(reading, line.speech, line.setting.roster), line.setting)
    else:
        role = Role.CALLER
        note_callers_words(found, reading)
        found.by_command |= reading.says_it_is is Party.COMMAND and line.shows_command(reading) is not None
        moves.identify(found, line.speaker(reading), line.setting)
    if is_an_answer:
        answer(Case(line, found))
    elif _is_commands_call_for_another(line):
        take_up(Case(line, found), Move.ASSUME, Evidence.OWN_CALL)
    return Outcome(found, role)


def _is_commands_call_for_another(line: Line) -> bool:
    reading = line.plain
    evidence = line.shows_command(reading)
    is_named = reading.says_it_is in (Party.COMMAND, Party.HOLDER) and evidence not in (None, Evidence.UNCLEAR_WORDS)
    is_for_another = reading.says_it_is is Party.COMMAND or reading.chance(Intent.CALL) < thresholds.LIKELY
    return is_named and is_for_another and not line.words.speak_of_own_trouble
