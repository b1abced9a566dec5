"""A transmission that calls for help: a new Mayday, the same caller again, or a retelling of one that is live."""

from enum import Enum, auto

from listener.incident import doubts, quieting, thresholds
from listener.incident.announcements import possible, rebroadcast
from listener.incident.board import Call
from listener.incident.events import Event
from listener.incident.evidence import Evidence
from listener.incident.mayday import Mayday, State
from listener.incident.named_by_others import name_from_a_read_back
from listener.incident.replies import answer, note_callers_words, take_up
from listener.incident.same_caller import Likeness, compare
from listener.incident.transitions import Move
from listener.incident.turn import Outcome, Turn
from listener.incident.vetoes import Case
from listener.language.context import Link
from listener.language.meaning import Intent, Mark, Party, Reading, Role
from listener.language.odds import sounds_unlike
from listener.language.units import easily_confused

_FIRST_HAND = (Intent.CALL, Intent.PLEA, Intent.REPORT, Intent.UNHEARD)
_SECOND_HAND = (Intent.ANSWER, Intent.HAIL, Intent.REBROADCAST)
_NEW_WORDS = 2


class _Kind(Enum):
    GOES_ON = auto()
    """The rest of the last call, its copy on a patched channel, or the report that Command invited."""
    REPEAT = auto()
    RETOLD = auto()


def chance_of_a_call(turn: Turn) -> float:
    """Of a transmission with the word in it. What a known caller adds is no fresh call."""

    def chance(mayday: Mayday) -> float:
        is_another = turn.likeness(mayday) is Likeness.DIFFERENT
        return turn.reading(mayday).chance(*_FIRST_HAND if is_another else (Intent.CALL, Intent.PLEA))

    return min(map(chance, turn.live(spoken=True)), default=turn.plain.chance(*_FIRST_HAND))


def follow_call(turn: Turn) -> Outcome | None:
    """None if the transmission is no call."""
    if own := turn.board.find(turn.call.mayday if turn.call else None):
        return _late_words(turn, own) or _own_words(turn, own)
    if turn.speech.doubtful and turn.call is None:
        return _new_or_known(turn) if doubts.is_borne_out(turn) else None
    if turn.words.only_mention_the_word and not turn.in_a_row:
        return None
    is_commands = bool(turn.live(spoken=True)) and turn.words.come_from_command  # who says the word often, then
    needed = thresholds.LIKELY if is_commands else thresholds.A_CALL
    if not (turn.in_a_row or (turn.plain.has_word and chance_of_a_call(turn) >= needed)):
        return _missed_call(turn) if _reveals_a_missed_call(turn) else None
    return _new_or_known(turn)


def _new_or_known(turn: Turn) -> Outcome:
    call = turn.call or turn.as_call()
    known = _known(turn, call, turn.live(spoken=True))
    return _again(turn, call, *known) if known else _declare(turn, call)


def _declare(turn: Turn, call: Call) -> Outcome:
    mayday, events = turn.board.declare(call, turn.now)
    return _own_words(turn, mayday).after(events)


def _own_words(turn: Turn, mayday: Mayday) -> Outcome:
    """The words of the call that opened this Mayday."""
    board, reading = turn.board, turn.plain
    mayday.words = mayday.words or turn.speech.text
    is_direct = reading.chance(Intent.ANSWER) >= thresholds.LIKELY
    is_official = reading.says_it_is in (Party.COMMAND, Party.HOLDER, Party.DISPATCH)
    if reading.chance(*_SECOND_HAND) >= thresholds.LIKELY and (is_official or (is_direct and reading.run < 2)):
        events = board.identify(mayday, turn.subject(reading), turn.now, first=True)
        return Outcome(events + _knows_already(turn, mayday), mayday, turn.role(reading))
    speaker = turn.speaker(reading)
    if compare(mayday.identity, speaker) is Likeness.DIFFERENT and not mayday.named_by_operator:
        return _declare(turn, turn.as_call())  # two people called at once, on two channels
    note_callers_words(mayday, reading)
    mayday.by_command = reading.says_it_is is Party.COMMAND and turn.shows_command(reading) is not None
    events = board.identify(mayday, speaker, turn.now, first=True)
    return Outcome(events + _knows_already(turn, mayday), mayday, Role.CALLER)


def _knows_already(turn: Turn, mayday: Mayday) -> list[Event]:
    """The first that we hear of a Mayday may be Command's answer to it, or Command declaring it for someone else."""
    reading = turn.plain
    evidence = turn.shows_command(reading)
    if reading.chance(Intent.ANSWER) >= thresholds.LIKELY and reading.run < 2:
        return answer(Case(turn, mayday))
    is_named = reading.says_it_is in (Party.COMMAND, Party.HOLDER) and evidence is not Evidence.UNCLEAR_WORDS
    is_for_another = reading.says_it_is is Party.COMMAND or reading.chance(Intent.CALL) < thresholds.LIKELY
    if evidence and is_named and is_for_another and not turn.words.speak_of_own_trouble:
        return take_up(turn, mayday, Move.ASSUME, Evidence.OWN_CALL)
    return []


def _late_words(turn: Turn, own: Mayday) -> Outcome | None:
    """A call during another Mayday is declared without its words if they are slow. They may show it was that one."""
    assert turn.call
    earlier = [mayday for mayday in turn.live(spoken=True) if mayday.first_call_start < own.first_call_start]
    is_blank = own.is_open and not own.words and not own.named_by_operator
    if not (known := _known(turn, turn.call, earlier) if is_blank else None):
        return None
    kind, mayday = known
    if kind is _Kind.REPEAT and not own.needs_answer:
        kind = _Kind.GOES_ON  # it has had its own answer since
    is_no_call = kind is _Kind.RETOLD or (kind is _Kind.GOES_ON and _is_invited(turn, mayday))
    outcome = _again(turn, turn.call, kind, mayday)
    own.words = turn.speech.text
    evidence = Evidence.RETOLD if kind is _Kind.RETOLD else Evidence.ONE_CALLER
    return outcome.after(turn.board.merge(own, mayday, turn.now, evidence, was_a_call=not is_no_call))


def _known(turn: Turn, call: Call, maydays: list[Mayday]) -> tuple[_Kind, Mayday] | None:
    """The Mayday that this call belongs to, if it is not a new one."""
    for mayday in sorted(maydays, key=lambda mayday: not turn.reading(mayday).names_caller):
        if quieting.allows(Move.REBROADCAST, Case(turn, mayday), Evidence.RETOLD):
            return _Kind.RETOLD, mayday
    possible_ones = [mayday for mayday in maydays if turn.likeness(mayday) is not Likeness.DIFFERENT]
    for mayday in reversed(possible_ones):
        is_another_radio = turn.reading(mayday).radio is Role.CREW and mayday.identity.member is not None
        if not is_another_radio and (continues(turn, mayday, call) or _is_invited(turn, mayday)):
            return _Kind.GOES_ON, mayday
    same = [mayday for mayday in possible_ones if turn.likeness(mayday) is Likeness.SAME]
    if not same and not turn.in_a_row:
        same = [m for m in possible_ones if turn.reading(m).voices[Role.CALLER] >= thresholds.THE_CALLERS_WORDS]
    return (_Kind.REPEAT, same[0]) if len(same) == 1 and not turn.words.speak_of_another else None


def continues(turn: Turn, mayday: Mayday, call: Call) -> bool:
    """The rest of the last call, or its copy on a patched channel."""
    is_same = turn.likeness(mayday) is Likeness.SAME
    if call.channel not in mayday.channels and not is_same:
        return abs(call.start - mayday.call_start) <= thresholds.PATCH_LAG_S
    answered_between = mayday.state is State.ACKNOWLEDGED and not is_same and call.start > mayday.call_end
    is_new = not is_same and _has_another_call_sign(turn, mayday)
    return call.start - mayday.call_end < turn.board.timers.same_call_s and not answered_between and not is_new


def _has_another_call_sign(turn: Turn, mayday: Mayday) -> bool:
    sign = turn.reading(mayday).call_sign(Mark.SPEAKER)
    return bool(sign and mayday.call_sign) and not mayday.call_sign.matches(sign)


def _is_invited(turn: Turn, mayday: Mayday) -> bool:
    """The caller's first words after an answer, which tell Command something new."""
    reading = turn.reading(mayday)
    if not mayday.answered or mayday.invited_at is None or turn.words.speak_of_another:
        return False
    if turn.words.ask_who_heard or reading.chance(Intent.UNHEARD) >= thresholds.A_CALL:
        return False
    if turn.in_a_row and (member := turn.speaker(reading).member) and sounds_unlike(mayday.identity, member):
        return False
    may_be_anyone = not mayday.call_sign or (mayday.is_nameless and not turn.in_a_row)
    gives_a_first_name = may_be_anyone and not mayday.identity and bool(reading.call_sign(Mark.SPEAKER))
    is_theirs = turn.likeness(mayday) is Likeness.SAME or (
        reading.chance(Intent.REPORT) >= thresholds.THE_CALLERS_WORDS
        and not _has_another_call_sign(turn, mayday)
        and not (turn.in_a_row and mayday.identity.member)  # a second caller's name may have been garbled
    )
    news = [
        token
        for token, links in zip(reading.tokens, reading.links, strict=True)
        if not token.tag and not links - {Link.OTHERS} and len(token.text) > 3
    ]
    is_a_report = len(news) >= _NEW_WORDS or (bool(news) and reading.chance(Intent.REPORT) >= thresholds.LIKELY)
    is_a_report = is_a_report or (not mayday.call_sign and bool(reading.call_sign(Mark.SPEAKER)))
    is_in_time = 0 <= turn.speech.start - mayday.invited_at < thresholds.REPORT_WITHIN_S
    return is_in_time and (
        gives_a_first_name or (is_theirs and (is_a_report or reading.chance(Intent.CALL) < thresholds.LIKELY))
    )


def _again(turn: Turn, call: Call, kind: _Kind, mayday: Mayday) -> Outcome:
    board, reading = turn.board, turn.reading(mayday)
    if kind is _Kind.RETOLD:
        return _retold(turn, mayday, reading)
    if call.channel not in mayday.channels:
        mayday.channels.append(call.channel)
        board.set_deadline(mayday)
    events = board.identify(mayday, turn.speaker(reading), turn.now)
    note_callers_words(mayday, reading)
    if kind is _Kind.REPEAT:
        events += board.repeat(mayday, call, turn.now, turn.speech.text)
    return Outcome(events, mayday, Role.CALLER)


def _retold(turn: Turn, mayday: Mayday, reading: Reading) -> Outcome:
    """Unless it is known who retold it, the dispatcher is asked to listen: it may have been a second caller."""
    speech, events = turn.speech, answer(Case(turn, mayday))
    is_named = reading.says_it_is in (Party.COMMAND, Party.HOLDER, Party.DISPATCH)
    is_known = reading.radio in (Role.COMMAND, Role.DISPATCH) or (is_named and turn.radio_id is None)
    if not events and turn.in_a_row:
        events = [
            rebroadcast(mayday, speech, turn.now),
            *[possible(speech, turn.now, "doubtful_call")] * (not is_known),
        ]
    return Outcome(events + name_from_a_read_back(Case(turn, mayday)), mayday, turn.role(reading))


def _reveals_a_missed_call(turn: Turn) -> bool:
    plain, maydays = turn.plain, turn.live(spoken=True)
    if not plain.has_word or turn.words.speak_of_training:
        return False
    if maydays:
        readings = [turn.reading(mayday) for mayday in maydays]
        is_news = all(reading.chance(Intent.CALL, *_SECOND_HAND) >= thresholds.LIKELY for reading in readings)
        is_hail = all(reading.intent is Intent.HAIL and reading.names_other for reading in readings)
        is_new = (turn.words.speak_of_another and len(maydays) == 1) or (
            is_hail and all(_is_far(turn, m) for m in maydays)
        )
        is_in_order = all(mayday.call_start < turn.speech.start for mayday in maydays)
        return is_news and is_new and is_in_order and not any(reading.names_caller for reading in readings)
    ended = (mayday for mayday in turn.board.maydays if mayday.spoken and mayday.cleared_at is not None)
    if any(mayday.first_call_start < turn.speech.start < (mayday.cleared_at or 0) for mayday in ended):
        return False  # it was spoken of that one, and the words came late
    cleared = (mayday.cleared_at for mayday in turn.board.maydays if mayday.cleared_reason == "command")
    just_ended = any(at is not None and turn.now - at < thresholds.JUST_ENDED_S for at in cleared)
    telling = (Intent.ANSWER, Intent.HAIL) if just_ended and not turn.words.speak_of_another else _SECOND_HAND
    return plain.chance(*_FIRST_HAND, *telling) >= thresholds.LIKELY


def _is_far(turn: Turn, mayday: Mayday) -> bool:
    """A unit's number is easily misheard, so one that is near a caller's is taken for theirs."""
    own, units = mayday.identity.unit, (token.unit for token in turn.plain.tokens if token.unit)
    return mayday.identity.member is not None and not any(own and easily_confused(unit, own) for unit in units)


def _missed_call(turn: Turn) -> Outcome:
    mayday, events = turn.board.declare(turn.as_call(), turn.now, missed_call=True)
    mayday.words = turn.speech.text
    if subject := turn.subject(turn.plain):
        events += turn.board.identify(mayday, subject, turn.now)
    events += _knows_already(turn, mayday)
    mayday.traffic_since_call = True
    return Outcome(events, mayday, turn.role(turn.plain))
