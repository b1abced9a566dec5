"""What one transmission's words do to an incident."""

from dataclasses import replace

from listener.incident import doubts, thresholds
from listener.incident.announcements import possible
from listener.incident.events import Event
from listener.incident.evidence import SHOWN_COMMAND, Evidence
from listener.incident.mayday_calls import chance_of_a_call, follow_call
from listener.incident.replies import follow_reply
from listener.incident.turn import Outcome, Turn
from listener.language.meaning import Intent, Party, Reading, Role

_UNRELATED = (Intent.OTHER, Intent.MENTION)


def follow(turn: Turn) -> Outcome:
    if call := doubts.raised_by(turn):
        turn.board.conversation.note_doubt(None)
        declared = turn.board.declare(call, turn.now)[1]
        return follow(turn).after(declared)
    # Read against each Mayday as it stood, before this transmission moves any.
    readings = {mayday.id: turn.reading(mayday) for mayday in turn.live()}
    outcome = follow_call(turn)
    if outcome is None:
        outcome = follow_reply(turn)
        reading = readings[outcome.mayday.id] if outcome.mayday else turn.plain
        outcome = replace(outcome, events=outcome.events + _doubts(turn, outcome, reading))
    else:
        reading = readings.get(outcome.mayday.id, turn.plain) if outcome.mayday else turn.plain
    events = _remember(turn, outcome, reading) + turn.board.merge_namesakes(turn.now)
    return replace(outcome, events=outcome.events + events)


def _doubts(turn: Turn, outcome: Outcome, reading: Reading) -> list[Event]:
    """What may be a call for help, but is not declared, is put before the dispatcher."""
    if outcome.events or (outcome.mayday and outcome.role is Role.CALLER and not _is_unrelated(reading)):
        return []
    is_explained = outcome.mayday is not None and turn.plain.has_word and not _is_unrelated(reading)
    if turn.speech.doubtful and not is_explained and not turn.drill:
        doubts.note(turn)
        return [possible(turn.speech, turn.now, "doubtful_call")]
    if not turn.plain.has_word:
        pleading = (Intent.PLEA, Intent.REPORT) if reading.says_it_is is Party.CREW else (Intent.PLEA,)
        is_plea = max(reading.chance(*pleading), turn.plain.chance(Intent.PLEA) * _is_unrelated(reading))
        is_plain = turn.words.plead and not (turn.live() and reading.says_it_is is not Party.CREW)
        is_brief = len(turn.plain.tokens) <= thresholds.LONGEST_PLEA
        needed = thresholds.A_PLEA if turn.words.name_a_danger else thresholds.A_PLEA_IN_OTHER_WORDS if is_brief else 1
        return [possible(turn.speech, turn.now, "plea")] * (is_plain or is_plea >= needed)
    if turn.drill:
        return []
    may_be_a_call = chance_of_a_call(turn) >= thresholds.A_DOUBTFUL_CALL and not turn.words.only_mention_the_word
    is_of_a_live_one = outcome.mayday is not None and reading.chance(Intent.CALL) < thresholds.A_CALL
    if (
        (may_be_a_call and not is_of_a_live_one)
        or turn.words.plead
        or (turn.words.ask_if_there_is_one and not turn.live() and not turn.words.speak_of_training)
    ):
        return [possible(turn.speech, turn.now, "doubtful_call")]
    is_of_an_end = reading.chance(Intent.ENDING, Intent.PENDING) >= thresholds.LIKELY
    is_explained = is_of_an_end or (outcome.mayday is not None and not _is_unrelated(reading))
    is_explained = is_explained or (len(turn.live()) > 1 and not _is_unrelated(reading))
    return [possible(turn.speech, turn.now, "word")] * (not is_explained)


def _is_unrelated(reading: Reading) -> bool:
    return reading.chance(*_UNRELATED) >= thresholds.LIKELY


def _remember(turn: Turn, outcome: Outcome, reading: Reading) -> list[Event]:
    board, speech = turn.board, turn.speech
    is_related = not _is_unrelated(reading)
    callers = outcome.mayday if outcome.role is Role.CALLER and (is_related or turn.in_a_row) else None
    for mayday in board.live():
        if mayday is callers:
            mayday.traffic_since_call = False
        elif speech.channel in mayday.channels and speech.start > mayday.call_end and speech.words:
            mayday.traffic_since_call = True
        if mayday is outcome.mayday and is_related and (callers or reading.has_word or reading.names_caller):
            mayday.touched_at = turn.now
    if callers or not speech.words:
        return []
    events = board.conversation.hear(reading, outcome.role, speech.channel, turn.now)
    if events:
        board.radios.forget_command()  # the speaker may be the one who is giving it up
        return events
    evidence = turn.shows_command(reading)
    # A radio that claims Command against its roster entry must not confirm its own answer by speaking twice.
    is_routine = evidence is Evidence.OTHER_RADIO and not board.live()
    if evidence in SHOWN_COMMAND or is_routine:
        board.radios.learn(turn.radio_id, Role.COMMAND, turn.now)
    elif reading.says_it_is is Party.DISPATCH:
        board.radios.learn(turn.radio_id, Role.DISPATCH, turn.now)
    return []
