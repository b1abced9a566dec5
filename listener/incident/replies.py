"""A transmission that is no call: Command's answer or ending, a sign that it went unheard, the caller's report."""

from listener.incident import quieting, thresholds
from listener.incident.events import Event
from listener.incident.evidence import SHOWN_COMMAND, Evidence
from listener.incident.mayday import Answer, Mayday
from listener.incident.named_by_others import name_from_a_read_back, name_from_the_answer
from listener.incident.same_caller import Likeness
from listener.incident.transitions import Move
from listener.incident.turn import Outcome, Turn
from listener.incident.vetoes import Case
from listener.language.meaning import Intent, Mark, Party, Reading, Role

_MOST_KEPT = 500  # characters
_CALLERS = (Intent.REPORT, Intent.UNHEARD, Intent.PLEA, Intent.CALL)


def follow_reply(turn: Turn) -> Outcome:
    cases = [Case(turn, mayday) for mayday in turn.live() if mayday.call_start < turn.speech.start]
    theirs = [case for case in cases if _is_from_the_caller(case)]
    theirs = [case for case in theirs if turn.likeness(case.mayday) is Likeness.SAME] or theirs
    if len(theirs) == 1:
        return Outcome(_report(theirs[0]), theirs[0].mayday, Role.CALLER)
    about = [case for case in cases if case.reading.names_caller or case.reading.speaker is Role.CALLER]
    about = about or [case for case in cases if not case.reading.names_other]
    # Each Mayday is judged before any is moved, since one's answer must not make the same words fit another.
    answers = [(case, move) for case in cases if (move := _answering(case))]
    events = _end(about) or [event for case, move in answers for event in _take_up(case, move)]
    events += [event for case in about if not events for event in _contradict(case)]
    about = [case for case, _ in answers] or about
    if len(about) != 1:
        return Outcome(events, None, turn.role(turn.plain))
    events += name_from_a_read_back(about[0])
    return Outcome(events, about[0].mayday, Role.COMMAND if answers else turn.role(about[0].reading))


def answer(case: Case) -> list[Event]:
    move = _answering(case)
    return _take_up(case, move) if move else []


def take_up(turn: Turn, mayday: Mayday, move: Move, evidence: Evidence) -> list[Event]:
    speech = turn.speech
    events = turn.board.move(mayday, move, turn.now, evidence, channel=speech.channel, words=speech.text)
    if events:
        sign = turn.reading(mayday).call_sign(Mark.SPEAKER)
        mayday.answer = Answer(speech.text[:_MOST_KEPT], speech.channel, speech.start, speech.end, sign, turn.radio_id)
    return events


def note_callers_words(mayday: Mayday, reading: Reading) -> None:
    mayday.call_sign = mayday.call_sign.joined(reading.call_sign(Mark.SPEAKER))
    mayday.callers_words = f"{mayday.callers_words} {reading.text}".strip()[-_MOST_KEPT:]
    mayday.invited_at = None


def _answering(case: Case) -> Move | None:
    evidence = case.turn.shows_command(case.reading)
    return next((move for move in (Move.ANSWER, Move.ASSUME) if quieting.allows(move, case, evidence)), None)


def _take_up(case: Case, move: Move) -> list[Event]:
    evidence = case.turn.shows_command(case.reading)
    assert evidence
    if case.is_direct:
        case.mayday.invited_at = case.turn.speech.end
    is_doubted = move is Move.ASSUME and evidence in SHOWN_COMMAND
    named = name_from_the_answer(case)
    return named + take_up(case.turn, case.mayday, move, Evidence.UNCLEAR_WORDS if is_doubted else evidence)


def _end(about: list[Case]) -> list[Event]:
    """An ending that could be of either of two ends neither."""
    spoken, presses = ([case for case in about if case.mayday.spoken is kind] for kind in (True, False))
    for move, reason, cases in ((Move.CLEAR, "accidental", presses), (Move.ENDING, "command", spoken or presses)):
        if len(cases) == 1:
            turn, speech = cases[0].turn, cases[0].turn.speech
            if quieting.allows(move, cases[0], evidence := turn.shows_command(cases[0].reading)):
                heard = {"channel": speech.channel, "words": speech.text}
                assumed = evidence not in SHOWN_COMMAND
                return turn.board.move(
                    cases[0].mayday, move, turn.now, evidence, reason=reason, speaker_assumed=assumed, **heard
                )
    return []


def _contradict(case: Case) -> list[Event]:
    """Someone goes on to hail Command, or Command turns out to know of no Mayday."""
    turn, reading = case.turn, case.reading
    is_command = turn.shows_command(reading) in SHOWN_COMMAND
    is_unaware = reading.has_word and reading.chance(Intent.MISSED, Intent.ASK) >= thresholds.AGAINST_AN_ANSWER
    is_hail = not is_command and reading.chance(Intent.HAIL, Intent.UNHEARD) >= thresholds.AGAINST_AN_ANSWER
    return _take_back(case) if is_hail or is_unaware else []


def _take_back(case: Case) -> list[Event]:
    speech = case.turn.speech
    return case.turn.board.move(case.mayday, Move.CONTRADICT, case.turn.now, words=speech.text, answer_doubted=True)


def _is_from_the_caller(case: Case) -> bool:
    turn, reading = case.turn, case.reading
    likeness = turn.likeness(case.mayday)
    if reading.radio is Role.CALLER or likeness is Likeness.DIFFERENT:
        return likeness is not Likeness.DIFFERENT
    if reading.says_it_is in (Party.COMMAND, Party.DISPATCH) or reading.radio in (Role.COMMAND, Role.DISPATCH):
        return False
    is_there = likeness is Likeness.SAME or turn.speech.channel in case.mayday.channels
    mayday = case.mayday
    if mayday.invited_at is not None and mayday.is_nameless and turn.words.speak_of_own_trouble:
        return is_there and reading.chance(*_CALLERS) >= thresholds.LIKELY  # Command asked who it was
    needed = thresholds.LIKELY if likeness is Likeness.SAME else thresholds.THE_CALLERS_WORDS
    return is_there and min(reading.chance(*_CALLERS), reading.voices[Role.CALLER]) >= needed


def _report(case: Case) -> list[Event]:
    """The caller speaks again without calling: perhaps with the name that the call lacked, or to ask who heard."""
    turn, mayday, reading = case.turn, case.mayday, case.reading
    speaker = turn.speaker(reading)
    # Asked "who?", a caller who is known by a call sign may give the bare surname of the one in trouble.
    is_of_another = bool(mayday.call_sign) and not reading.marked(Mark.SPEAKER) and speaker.radio_id is None
    events = turn.board.identify(mayday, speaker, turn.now) if speaker and not is_of_another else []
    note_callers_words(mayday, reading)
    if reading.chance(Intent.UNHEARD) < thresholds.LIKELY:
        return events
    if reading.has_word and turn.speech.start - mayday.call_end >= turn.board.timers.same_call_s:
        return events + turn.board.repeat(mayday, turn.as_call(), turn.now, turn.speech.text)
    return events + _take_back(case)
