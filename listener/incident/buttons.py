"""Radio IDs and the emergency button."""

from listener.incident import moves, thresholds
from listener.incident.announcements import radio_identified, who_fields
from listener.incident.board import Board, Outcome, Setting
from listener.incident.entries import Signal
from listener.incident.finding import MAX_ABOUT, Finding, Move, Step
from listener.incident.same_caller import Likeness, compare, with_radio
from listener.language.identity import Identity


def follow(board: Board, setting: Setting, signal: Signal) -> Outcome:
    sender = with_radio(Identity(), signal.radio_id, setting.roster)
    if not signal.emergency:
        return Outcome(notices=(radio_identified(signal, sender.member),))
    if signal.is_old and (known := _pressed_then(board, signal, sender)):
        _claim(known, signal)
        return Outcome(known)
    found = _owner(board, setting, signal, sender)
    if found and found.pressed_at is not None:
        _claim(found, signal)
        # A radio in emergency mode also marks each later transmission.
        is_a_mark = not signal.pressed and signal.came_with_speech
        if is_a_mark or signal.at - found.pressed_at < thresholds.PRESS_RETRIES_S:
            return Outcome(found)
        if not (signal.pressed or signal.is_overdue):
            return Outcome(waits_until=signal.at + setting.timers.longest_call_s + setting.timers.words_wait_s)
    if found is None:
        found = moves.open_mayday(board, signal, signal.at)
        found.identity = sender
    # The button follows a spoken call, and may come just after its answer. A later press is a call for more help.
    latest = max(found.pressed_at or found.call_end, found.answer.end if found.answer else found.acknowledged_at or 0)
    is_again = found.answered and (not found.spoken or signal.at - latest > thresholds.PRESS_FOLLOWS_CALL_S)
    _press(found, signal, sender)
    if found.spoken:
        moves.identify(found, sender, setting)
    if is_again:
        moves.move(board, found, Move.REPEAT, signal)
    moves.merge_namesakes(board, found, signal, setting)
    return Outcome(found)


def open_alone(board: Board, setting: Setting, signal: Signal) -> Finding:
    """For a press that an operator parts from a spoken Mayday."""
    found = moves.open_mayday(board, signal, signal.at)
    found.identity = with_radio(Identity(), signal.radio_id, setting.roster)
    _press(found, signal, found.identity)
    return found


def _claim(found: Finding, signal: Signal) -> None:
    """A retry of its first press, or the partner's hearing of that, is the press that opened it too."""
    found.claim(signal.id)
    if not found.spoken and abs(signal.at - found.first_call_start) < thresholds.PRESS_RETRIES_S:
        found.opened_by = (*found.opened_by, signal.id)[:MAX_ABOUT]


def _press(found: Finding, signal: Signal, sender: Identity) -> None:
    found.button, found.pressed_at, found.touched_at = True, signal.at, max(found.touched_at, signal.at)
    found.raised_at = max(found.raised_at, signal.at)
    found.add_step(Step(Move.PRESS, signal, None, {"channel": signal.channel, **who_fields(sender)}))


def _pressed_then(board: Board, signal: Signal, sender: Identity) -> Finding | None:
    """An old press by someone whose Mayday was open then, or has been since, is no news."""
    since = (found for found in board.maydays if found.cleared_at is None or found.cleared_at >= signal.at)
    return next(
        (found for found in since if not found.drill and compare(found.identity, sender) is Likeness.SAME), None
    )


def _owner(board: Board, setting: Setting, signal: Signal, sender: Identity) -> Finding | None:
    real = [found for found in board.live(signal.at, setting) if not found.drill]
    if own := next((found for found in real if compare(found.identity, sender) is Likeness.SAME), None):
        return own
    # Pressing cuts the speech off, so a call that gave no name is often followed by its button.
    fresh = [
        found
        for found in real
        if signal.channel in found.channels
        and found.call_start - 1 <= signal.at <= found.call_end + thresholds.PRESS_FOLLOWS_CALL_S
        and compare(found.identity, sender) is Likeness.UNKNOWN
        and (sender.radio_id is None or (found.spoken and found.words and not found.button))
    ]
    if len(fresh) == 1:
        return fresh[0]
    # A recorder flags a whole call, without saying whose radio is in emergency mode.
    flagged = [found for found in real if found.button and signal.channel in found.channels]
    return flagged[-1] if flagged and sender.radio_id is None and not signal.pressed else None
