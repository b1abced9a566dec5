"""Radio IDs and the emergency button."""

from dataclasses import asdict

from listener.incident import thresholds
from listener.incident.announcements import announce, who_fields
from listener.incident.board import Board, Call, is_their_button
from listener.incident.events import Event
from listener.incident.mayday import Mayday, State
from listener.incident.observations import RadioSignal, Speech
from listener.incident.radios import covers
from listener.incident.same_caller import Likeness, compare, with_radio
from listener.incident.transitions import Move
from listener.language.identity import Identity


def on_signal(board: Board, signal: RadioSignal, now: float) -> list[Event]:
    sender = with_radio(Identity(), signal.radio_id, board.roster)
    board.radios.note(signal)
    if signal.emergency:
        return _on_emergency(board, signal, sender, now)
    member = sender.member
    details = {"radio_id": signal.radio_id, "member": asdict(member) if member else None}
    name = f"Radio {signal.radio_id}" + (f": {member}" if member else "")
    events = [Event("radio.identified", now, signal.channel, f"{name}.", details)]
    # A console may report the ID after the words have come.
    for mayday in board.live(spoken=True):
        if mayday.words and covers(mayday.channels[0], mayday.first_call_start, mayday.first_call_end, signal):
            events += board.identify(mayday, sender, now)
    return events


def on_speech(board: Board, speech: Speech) -> None:
    """The signal came with a transmission, so it only showed that the radio is still in emergency mode."""
    for mayday in board.live():
        if mayday.mark and speech.words and covers(speech.channel, speech.start, speech.end, mayday.mark):
            mayday.mark = None


def due_at(board: Board, mayday: Mayday) -> float | None:
    """By when the words of any transmission that went with its held signal would have come."""
    timers = board.timers
    return mayday.mark.at + timers.longest_call_s + 2 * timers.words_wait_s if mayday.mark else None


def on_due(board: Board, mayday: Mayday, now: float) -> list[Event]:
    signal, mayday.mark = mayday.mark, None
    assert signal
    return _press(board, mayday, signal, with_radio(Identity(), signal.radio_id, board.roster), now)


def _on_emergency(board: Board, signal: RadioSignal, sender: Identity, now: float) -> list[Event]:
    mayday = _owner(board, signal, sender)
    if mayday and mayday.pressed_at is not None:
        if signal.at - mayday.pressed_at < thresholds.PRESS_RETRIES_S:
            return []
        if not signal.pressed:
            mayday.mark = mayday.mark or signal
            return []
    return _press(board, mayday, signal, sender, now)


def _press(board: Board, mayday: Mayday | None, signal: RadioSignal, sender: Identity, now: float) -> list[Event]:
    if mayday is None:
        mayday = board.add(Call(signal.channel, signal.at, signal.at, "button"), now, spoken=False)
        mayday.identity = sender
    # The button follows a spoken call, and may come just after its answer. A later press is a call for more help.
    latest = max(mayday.pressed_at or mayday.call_end, mayday.acknowledged_at or mayday.call_end)
    again = mayday.state is State.ACKNOWLEDGED and (
        not mayday.spoken or signal.at - latest > thresholds.PRESS_FOLLOWS_CALL_S
    )
    mayday.button, mayday.pressed_at, mayday.touched_at = True, signal.at, now
    events = [announce("button", mayday, now, channel=signal.channel, **who_fields(sender))]
    if mayday.spoken:
        events += board.identify(mayday, sender, now)
    return events + (board.move(mayday, Move.REPEAT, now) if again else [])


def _owner(board: Board, signal: RadioSignal, sender: Identity) -> Mayday | None:
    real = board.live(drill=False)
    if own := next((mayday for mayday in real if is_their_button(mayday, sender)), None):
        return own
    # Pressing cuts the speech off, so a call that gave no name is often followed by its button.
    fresh = [
        mayday
        for mayday in real
        if signal.channel in mayday.channels
        and mayday.call_start - 1 <= signal.at <= mayday.call_end + thresholds.PRESS_FOLLOWS_CALL_S
        and compare(mayday.identity, sender) is Likeness.UNKNOWN
        and (sender.radio_id is None or (mayday.spoken and mayday.words and not mayday.button))
    ]
    if len(fresh) == 1:
        return fresh[0]
    # A recorder flags a whole call, without saying whose radio is in emergency mode.
    flagged = [mayday for mayday in real if mayday.button and signal.channel in mayday.channels]
    return flagged[-1] if flagged and sender.radio_id is None and not signal.pressed else None
