"""What one transmission does to an incident."""

from dataclasses import replace

from listener.incident import calls, moves, prompts, thresholds
from listener.incident.announcements import possible
from listener.incident.board import Board, Outcome, Setting
from listener.incident.entries import Said
from listener.incident.evidence import SHOWN_COMMAND, Evidence
from listener.incident.finding import Finding
from listener.incident.line import Case, Line
from listener.incident.placing import are_one_transmission
from listener.incident.replies import CALLERS, follow_reply, note_callers_words
from listener.incident.same_caller import Likeness
from listener.language.meaning import Party, Reading, Role


def follow(board: Board, setting: Setting, said: Said) -> Outcome:
    if not said.by and (known := _heard_before(board, setting, said)):
        return known
    if _needs_more_words(board, setting, said):
        if patched := _began_with(board, setting, said):
            patched.claim(*said.ids)  # for now, in case it was declared first
        words_due = moves.end_of_call(said, setting) + setting.timers.words_wait_s
        return Outcome(waits_until=max(words_due, said.words_due))
    if said.text is None:
        return Outcome(calls.declare_without_words(board, setting, said)) if said.heard_by else Outcome()
    line = Line(board, setting, said)
    if said.is_old and (outcome := _too_old_to_move(line)):
        return outcome
    if earlier := prompts.borne_out_by(line):
        board.conversation.doubt = None
        calls.declare(Line(board, setting, earlier))
        line = Line(board, setting, said)
    outcome = _decide(line)
    shows_command = line.shows_command(_reading(line, outcome)) in SHOWN_COMMAND
    _remember(line, outcome)
    if outcome.mayday:
        moves.merge_namesakes(board, outcome.mayday, said, setting)
    return replace(outcome, shows_command=shows_command)


def _needs_more_words(board: Board, setting: Setting, said: Said) -> bool:
    """While a Mayday is open, only words tell a repeat, a rebroadcast, a patched copy and a second caller apart."""
    if not said.heard_by or said.is_overdue or said.belongs_with is not None:
        return False
    if said.text is None:
        return any(found.spoken and found.drill == said.drill for found in board.live(said.at, setting))
    patched = _began_with(board, setting, said)
    return patched is not None and not patched.words


def _began_with(board: Board, setting: Setting, said: Said) -> Finding | None:
    """A Mayday that began on another channel at the same moment."""
    live = (found for found in board.live(said.at, setting) if found.spoken and found.drill == said.drill)
    elsewhere = (found for found in live if said.channel not in found.channels)
    return next((found for found in elsewhere if abs(found.call_start - said.at) <= thresholds.PATCH_LAG_S), None)


def _decide(line: Line) -> Outcome:
    said = line.said
    is_in_doubt = said.doubtful and not line.was_called
    if is_in_doubt:
        is_a_call = prompts.is_borne_out(line)
    else:
        is_a_call = calls.is_a_call(line) or prompts.pleads_beside_the_word(line)
    if is_a_call or said.belongs_with is not None:
        return calls.follow_call(line)
    if not is_in_doubt and calls.reveals_a_missed_call(line):
        return calls.declare(line)
    standings = [found.standing for found in line.live]
    outcome = follow_reply(line)
    if standings != [found.standing for found in line.live]:
        return outcome
    reason = prompts.reason_to_prompt(line, outcome, _reading(line, outcome))
    if reason in ("plea", "doubtful_call"):
        line.board.conversation.doubt = said
    reason = prompts.weighed_by_place(reason, line, outcome)
    return replace(outcome, notices=(possible(line.speech, reason),)) if reason else outcome


def _reading(line: Line, outcome: Outcome) -> Reading:
    """Against the Mayday that it was about, as that stood before."""
    found = next((found for found in line.live if found is outcome.mayday), None)
    return line.reading(found) if found else line.plain


def _remember(line: Line, outcome: Outcome) -> None:
    said, talk, reading = line.said, line.board.conversation, _reading(line, outcome)
    is_callers = outcome.role is Role.CALLER and (line.in_a_row or reading.chance(*CALLERS) >= thresholds.LIKELY)
    for found in line.board.live(said.at, line.setting):
        if found is outcome.mayday and is_callers:
            found.traffic_since_call = False
        elif said.channel in found.channels and said.at >= found.call_start and line.speech.words:
            found.traffic_since_call |= said.at > found.call_end or found is outcome.mayday
    is_of_it = not reading.is_unrelated and (is_callers or reading.has_word or reading.names_caller)
    if outcome.mayday and is_of_it:
        outcome.mayday.touched_at = max(outcome.mayday.touched_at, line.speech.end)
    if (reading.has_word or line.in_a_row) and (host := outcome.mayday or _spoken_of(line)):
        host.claim(*said.ids)
    if (is_callers and outcome.mayday) or not line.speech.words or talk.hear(reading, outcome.role, said):
        return  # where Command is passed, the speaker may be the one who is giving it up
    evidence = line.shows_command(reading)
    # A radio that claims Command against its roster entry must not confirm its own answer by speaking twice.
    if evidence in SHOWN_COMMAND or (evidence is Evidence.OTHER_RADIO and not line.live):
        talk.learn_radio(said.radio_id, Role.COMMAND, said.at)
    elif reading.says_it_is is Party.DISPATCH:
        talk.learn_radio(said.radio_id, Role.DISPATCH, said.at)


def _spoken_of(line: Line) -> Finding | None:
    """Talk that shows no one Mayday goes with the latest, which takes its place if it was declared too soon."""
    had = [found for found in line.board.maydays if found.spoken and found.drill == line.drill]
    return next(reversed(line.spoken or had), None)


def _heard_before(board: Board, setting: Setting, said: Said) -> Outcome | None:
    """A settled transmission comes again: its old words, or its twin. A first call's words may name the caller."""
    for found in (found for found in board.maydays if found.spoken):
        twins = [it.entry for it in found.steps if isinstance(it.entry, Said) and are_one_transmission(said, it.entry)]
        is_at_its_start = (said.channel, said.at) == (found.channels[0], found.first_call_start)
        is_first = any(twin.id in found.opened_by for twin in twins)
        is_first |= said.is_old and (said.id in found.opened_by or is_at_its_start)
        if not (is_first or twins or (said.is_old and said.id in found.about)):
            continue
        found.claim(*said.ids)
        if is_first:
            found.opened_by = tuple(dict.fromkeys((*found.opened_by, *said.ids)))
        if not is_first or found.words:
            return Outcome()
        found.call_end = found.first_call_end = min(found.first_call_end, moves.end_of_call(said, setting))
        if said.text is None:
            return Outcome()
        line = Line(board, setting, said)
        found.words = said.text
        note_callers_words(found, line.plain)
        moves.identify(found, line.speaker(line.plain), setting)
        return Outcome(found, Role.CALLER)
    return None


def _too_old_to_move(line: Line) -> Outcome | None:
    """Old words can add a Mayday or a prompt. They move only Maydays that old words opened."""
    at = line.said.at
    since = [it for it in line.board.maydays if not it.is_late and (it.cleared_at is None or it.cleared_at >= at)]
    since = [found for found in since if at - found.touched_at < line.setting.timers.stale_s]
    line.had_a_mayday |= bool(since)
    line.live = [found for found in line.live if found.is_late]
    line.spoken = [found for found in line.live if found.spoken]
    if not since or line.said.by:
        return None
    if not calls.is_a_call(line):
        is_of_one_that_we_had = any(Case(line, found).reading.names_caller for found in since)
        return Outcome() if is_of_one_that_we_had and calls.reveals_a_missed_call(line) else None
    is_first_hand = line.plain.voices[Role.CALLER] >= thresholds.LIKELY
    if is_first_hand and all(Case(line, found).likeness is Likeness.DIFFERENT for found in since):
        return None
    return Outcome(notices=(possible(line.speech, "doubtful_call"),))
