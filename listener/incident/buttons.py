"""Radio IDs and the emergency button."""

from dataclasses import asdict

from listener.incident.announcements import announce, who_fields
from listener.incident.board import Board, Call, is_their_button
from listener.incident.callers import Likeness, compare, with_radio
from listener.incident.events import Event
from listener.incident.mayday import Mayday, State
from listener.incident.observations import RadioSignal
from listener.incident.radios import covers
from listener.incident.transitions import Move
from listener.language.identity import Identity

_RETRIES_S = 10.0  # a radio sends one press several times
_FOLLOWS_CALL_S = 20.0


def on_signal(board: Board, signal: RadioSignal, now: float) -> list[Event]:
    sender = with_radio(Identity(), signal.radio_id, board.roster)
    board.state.radios.note(signal)
    if signal.emergency:
        return _press(board, signal, sender, now)
    member = sender.member
    details = {"radio_id": signal.radio_id, "member": asdict(member) if member else None}
    name = f"Radio {signal.radio_id}" + (f": {member}" if member else "")
    events = [Event("radio.identified", now, signal.channel, f"{name}.", details)]
    # A console may report the ID after the words have come.
    for mayday in board.open(spoken=True):
        if mayday.words and covers(mayday.channels[0], mayday.first_call_start, mayday.first_call_end, signal):
            events += board.identify(mayday, sender, now)
    return events


def _press(board: Board, signal: RadioSignal, sender: Identity, now: float) -> list[Event]:
    mayday = _owner(board, signal, sender)
    if mayday and mayday.pressed_at is not None and signal.at - mayday.pressed_at < _RETRIES_S:
        return []
    if mayday is None:
        mayday = board.add(Call(signal.channel, signal.at, signal.at, "button"), now, spoken=False)
        mayday.identity = sender
    # The button follows a spoken call, and may come just after its answer. A later press is a call for more help.
    latest = max(mayday.pressed_at or mayday.call_end, mayday.acknowledged_at or mayday.call_end)
    again = mayday.state is State.ACKNOWLEDGED and (not mayday.spoken or signal.at - latest > _FOLLOWS_CALL_S)
    mayday.button, mayday.pressed_at = True, signal.at
    events = [announce("button", mayday, now, channel=signal.channel, **who_fields(sender))]
    if mayday.spoken:
        events += board.identify(mayday, sender, now)
    return events + (board.move(mayday, Move.REPEAT, now) if again else [])


def _owner(board: Board, signal: RadioSignal, sender: Identity) -> Mayday | None:
    real = board.open(drill=False)
    if own := next((mayday for mayday in real if is_their_button(mayday, sender)), None):
        return own
    # Pressing cuts the speech off, so a call that gave no name is often followed by its button.
    fresh = [
        mayday
        for mayday in real
        if signal.channel in mayday.channels
        and mayday.call_start - 1 <= signal.at <= mayday.call_end + _FOLLOWS_CALL_S
        and compare(mayday.identity, sender) is Likeness.UNKNOWN
        and (sender.radio_id is None or (mayday.spoken and mayday.words and not mayday.button))
    ]
    return fresh[0] if len(fresh) == 1 else None
