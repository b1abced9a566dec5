"""A transmission that is no call: Command's answer or ending, a sign that it went unheard, the caller's report."""

from listener.incident import moves, quieting, thresholds
from listener.incident.board import Outcome
from listener.incident.evidence import SHOWN_COMMAND, Evidence
from listener.incident.finding import Answer, Finding, Move, Step
from listener.incident.line import Case, Line
from listener.incident.named_by_others import name_from_a_read_back, name_from_the_answer
from listener.incident.same_caller import Likeness
from listener.language.meaning import Intent, Mark, Party, Reading, Role

_MOST_KEPT = 500  # characters
_FEW_WORDS = 3
CALLERS = (Intent.REPORT, Intent.UNHEARD, Intent.PLEA, Intent.CALL)


def follow_reply(line: Line) -> Outcome:
    cases = [Case(line, found) for found in line.live if found.call_start < line.said.at]
    theirs = [case for case in cases if _is_from_the_caller(case)]
    theirs = [case for case in theirs if case.likeness is Likeness.SAME] or theirs
    if len(theirs) == 1:
        _report(theirs[0])
        return Outcome(theirs[0].mayday, Role.CALLER)
    # Each Mayday is judged before any is moved, since one's answer must not make the same words fit another.
    endings = [(case, how) for case in cases if (how := _allowed(case, Move.CLEAR, Move.ENDING))]
    endings = [(case, how) for case, how in endings if how is Move.CLEAR or case.mayday.spoken or not line.spoken]
    answers = [(case, how) for case in cases if (how := _allowed(case, Move.ANSWER, Move.ASSUME))]
    moved = [case for case, how in endings if _end(case, how)]
    directed = [case for case in cases if quieting.allows(Move.CONFIRM, case, Evidence.DIRECTS_RESCUE)]
    for case, how in () if moved else answers:
        _answer(case, how)
        moved.append(case)
    for case in directed:
        heard = {"channel": line.said.channel, "words": line.speech.text}
        moves.move(line.board, case.mayday, Move.CONFIRM, line.said, Evidence.DIRECTS_RESCUE, **heard)
    about = [case for case in cases if case.reading.names_caller or case.reading.speaker is Role.CALLER]
    about = moved or about or [case for case in cases if not case.reading.names_other]
    for case in () if moved else about:
        if _contradicts(case):
            _take_back(case)
    if len(about) != 1:
        return Outcome(None, line.role(line.plain))
    name_from_a_read_back(about[0])
    return Outcome(about[0].mayday, Role.COMMAND if moved else line.role(about[0].reading))


def answer(case: Case) -> bool:
    """True if it made the Mayday quieter."""
    how = _allowed(case, Move.ANSWER, Move.ASSUME)
    return how is not None and _answer(case, how)


def take_up(case: Case, how: Move, evidence: Evidence) -> bool:
    line, speech = case.line, case.line.speech
    replaces_the_first = how is Move.ANSWER and _shows_the_first_answer_was_anothers(case)
    is_untimed = (case.mayday.needs_answer or replaces_the_first) and _may_only_seem_in_time(case)
    heard = {"channel": speech.channel, "words": speech.text, **({"answer_untimed": True} if is_untimed else {})}
    if not moves.move(line.board, case.mayday, how, line.said, evidence, **heard):
        return False
    if replaces_the_first:
        case.mayday.acknowledged_at = line.said.at
    if is_untimed and case.mayday.acknowledged_at == line.said.at:
        case.mayday.untimed_answer_at = line.said.at
    sign, words = case.reading.call_sign(Mark.SPEAKER), speech.text[:_MOST_KEPT]
    case.mayday.answer = Answer(words, speech.channel, speech.start, speech.end, sign, speech.radio_id)
    return True


def call_again(case: Case) -> None:
    line, found = case.line, case.mayday
    found.call_start, found.call_end = line.said.at, moves.end_of_call(line.said, line.setting)
    moves.move(line.board, found, Move.REPEAT, line.said, channel=line.said.channel, words=line.speech.text)


def note_callers_words(found: Finding, reading: Reading) -> None:
    is_brief = sum(token.tag is None for token in reading.tokens) < _FEW_WORDS
    found.told_nothing = is_brief and (found.told_nothing or not found.callers_words)
    found.call_sign = found.call_sign.joined(reading.call_sign(Mark.SPEAKER))
    found.callers_words = f"{found.callers_words} {reading.text}".strip()[-_MOST_KEPT:]
    found.invited_at = None


def _shows_the_first_answer_was_anothers(case: Case) -> bool:
    """Command now answers from another radio, or under another call sign, than the answer that was assumed."""
    found, first = case.mayday, case.mayday.answer
    if first is None or not found.assumed or found.acknowledged_at != first.start:
        return False
    # A recorder can give a quick reply the caller's ID, which then says nothing of who spoke.
    radios = {first.radio_id, case.line.said.radio_id} - {None, found.identity.radio_id}
    return len(radios) > 1 or first.call_sign.contradicts(case.reading.call_sign(Mark.SPEAKER))


def _may_only_seem_in_time(case: Case) -> bool:
    """An answer that is late even without its recording's pauses is surely late."""
    said, found = case.line.said, case.mayday
    seems_in_time = found.call_start < said.at <= found.call_end + case.line.setting.timers.answer_s
    return said.is_untimed and seems_in_time


def _allowed(case: Case, *choices: Move) -> Move | None:
    evidence = case.line.shows_command(case.reading)
    return next((how for how in choices if quieting.allows(how, case, evidence)), None)


def _answer(case: Case, how: Move) -> bool:
    evidence = case.line.shows_command(case.reading)
    assert evidence
    name_from_the_answer(case)
    is_doubted = how is Move.ASSUME and evidence in SHOWN_COMMAND
    is_moved = take_up(case, how, Evidence.UNCLEAR_WORDS if is_doubted else evidence)
    if case.is_direct:
        case.mayday.invited_at = case.line.speech.end
        if not is_moved:
            case.mayday.add_step(Step(Move.NOTE, case.line.said))
    return is_moved


def _end(case: Case, how: Move) -> bool:
    line, evidence = case.line, case.line.shows_command(case.reading)
    details = {
        "reason": "accidental" if how is Move.CLEAR else "command",
        "speaker_assumed": evidence not in SHOWN_COMMAND,
        "channel": line.said.channel,
        "words": line.speech.text,
    }
    return moves.move(line.board, case.mayday, how, line.said, evidence, **details)


def _contradicts(case: Case) -> bool:
    """Someone goes on to hail Command, or Command turns out to know of no Mayday."""
    reading = case.reading
    is_command = case.line.shows_command(reading) in SHOWN_COMMAND
    is_unaware = reading.has_word and reading.chance(Intent.MISSED, Intent.ASK) >= thresholds.AGAINST_AN_ANSWER
    is_a_hail = not is_command and reading.chance(Intent.HAIL, Intent.UNHEARD) >= thresholds.AGAINST_AN_ANSWER
    return is_a_hail or is_unaware


def _take_back(case: Case) -> None:
    line = case.line
    moves.move(line.board, case.mayday, Move.CONTRADICT, line.said, words=line.speech.text, answer_doubted=True)


def _is_from_the_caller(case: Case) -> bool:
    reading, found = case.reading, case.mayday
    if reading.radio is Role.CALLER or case.likeness is Likeness.DIFFERENT:
        return case.likeness is not Likeness.DIFFERENT
    if reading.says_it_is in (Party.COMMAND, Party.DISPATCH) or reading.radio in (Role.COMMAND, Role.DISPATCH):
        return False
    if case.likeness is not Likeness.SAME and case.line.said.channel not in found.channels:
        return False
    is_asked_for = found.invited_at is not None and found.is_nameless
    if is_asked_for and (found.told_nothing or case.line.words.speak_of_own_trouble):
        return reading.chance(*CALLERS) >= thresholds.LIKELY  # Command asked who it was
    is_expected = found.invited_at is not None and found.identity.member is not None
    needed = thresholds.LIKELY if case.likeness is Likeness.SAME or is_expected else thresholds.THE_CALLERS_WORDS
    return min(reading.chance(*CALLERS), reading.voices[Role.CALLER]) >= needed


def _report(case: Case) -> None:
    """The caller speaks again without calling: perhaps with the name that the call lacked, or to ask who heard."""
    line, found, reading = case.line, case.mayday, case.reading
    speaker = line.speaker(reading)
    # Asked "who?", a caller who is known by a call sign may give the bare surname of the one in trouble.
    is_bare = not reading.call_sign(Mark.SPEAKER).numbers and not (found.identity or line.words.speak_of_own_trouble)
    is_of_another = bool(found.call_sign) and speaker.radio_id is None and (is_bare or not reading.marked(Mark.SPEAKER))
    if speaker and not is_of_another:
        moves.identify(found, speaker, line.setting)
    note_callers_words(found, reading)
    found.add_step(Step(Move.NOTE, line.said))
    if reading.chance(Intent.UNHEARD) < thresholds.LIKELY:
        return
    if reading.has_word and line.said.at - found.call_end >= line.setting.timers.same_call_s:
        call_again(case)
    else:
        _take_back(case)
