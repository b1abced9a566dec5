"""What a person's action does to an incident. It stands however the words before it are decided again."""

from listener.incident import buttons, calls, moves, thresholds
from listener.incident.board import Board, Outcome, Setting
from listener.incident.entries import Deed, DeedKind, Said, Signal
from listener.incident.evidence import Evidence
from listener.incident.finding import Finding, Move, Step
from listener.incident.line import Line
from listener.incident.mayday import Mayday
from listener.incident.observations import Action, RefusedError
from listener.language.call_signs import call_sign_in
from listener.language.identity import Identity
from listener.language.meaning import Role

_RAISING = {"deny": Move.DENY, "undo_answer": Move.UNDO_ANSWER, "reopen": Move.REOPEN, "part": Move.REOPEN}
_REASONS = {"clear": "operator", "false_alarm": "false_alarm"}


def kind_of(action: Action, mayday: Mayday) -> DeedKind:
    """What the person means, by the Mayday as they see it. Raises RefusedError if that makes no sense."""
    if action.kind == "identify":
        if action.member is None:
            raise RefusedError("Say which member it is.")
        return "identify"
    if action.kind in ("confirm", "deny"):
        if not (mayday.assumed and mayday.is_open):
            raise RefusedError(f"Mayday {mayday.id} has no assumed answer, so there is nothing to {action.kind}.")
        return action.kind
    if action.kind == "reopen":
        if not mayday.is_open:
            return "reopen" if mayday.merged_into is None else "part"
        if mayday.answered:
            return "undo_answer"
    elif action.kind == "acknowledge":
        if mayday.is_open and (mayday.needs_answer or mayday.assumed):
            return "answer"
    elif mayday.is_open:
        return action.kind
    raise RefusedError(f"Mayday {mayday.id} is {mayday.state}, so there is nothing to {action.kind}.")


def follow(board: Board, setting: Setting, deed: Deed) -> Outcome:
    if deed.kind == "give_command":
        board.conversation.give_command(call_sign_in(deed.value or "", setting.roster.vocabulary), deed, by=deed.by)
        return Outcome()
    found = _parted(board, setting, deed) if deed.kind == "part" else board.find(deed.opened_by)
    if found is None:
        return Outcome()
    # Nobody quiets, or has seen, a call that had not reached them.
    knows_of_it = not set(deed.about).isdisjoint(found.opened_by) and deed.drill == found.drill
    knows_all = knows_of_it and found.raised_at <= deed.knew + thresholds.PAIR_LAG_S
    if knows_of_it and not knows_all and deed.kind in ("answer", "confirm"):
        moves.count_answer(found, deed.at)  # the earlier call did have its answer
    found.is_seen, found.belongs_with = found.is_seen or knows_all, None
    if deed.kind != "seen":
        found.touched_at = max(found.touched_at, deed.at)
    if not (_raise(board, found, deed) or (knows_all and _quiet(board, found, deed))):
        found.add_step(Step(Move.IDENTIFY if deed.kind == "identify" else Move.NOTE, deed, None, {"by": deed.by}))
    if deed.kind == "identify":
        _name(board, setting, found, deed)
    other = board.find(deed.other)
    if other and other is not found and found.is_open and other.is_open:
        moves.merge(board, found, other, deed, Evidence.OPERATOR, setting)
    return Outcome(found)


def _name(board: Board, setting: Setting, found: Finding, deed: Deed) -> None:
    """With no member, it goes back to what was heard."""
    if not found.named_by_operator:
        found.heard_identity = found.identity
    if deed.member:
        found.identity, found.named_by_operator = setting.roster.identity_of(deed.member, found.identity.heard), True
        moves.merge_namesakes(board, found, deed, setting)
    else:
        found.identity, found.named_by_operator = found.heard_identity or Identity(), False


def _raise(board: Board, found: Finding, deed: Deed) -> bool:
    if deed.kind not in _RAISING:
        return False
    found.raised_at = max(found.raised_at, deed.at)
    return moves.move(board, found, _RAISING[deed.kind], deed, by=deed.by)


def _quiet(board: Board, found: Finding, deed: Deed) -> bool:
    if deed.kind in _REASONS:
        if any(board.find([key]) is found for key in deed.apart):
            return False  # they ended one of two cards and left the other open, and the two have proved to be one
        return moves.move(board, found, Move.CLEAR, deed, Evidence.OPERATOR, by=deed.by, reason=_REASONS[deed.kind])
    if deed.kind not in ("answer", "confirm"):
        return False
    if deed.kind == "confirm" and found.assumed and (answer := found.answer):
        # Whoever gave the answer that was confirmed need not be asked about again.
        if answer.call_sign.numbers:
            board.conversation.give_command(answer.call_sign, deed, by=deed.by)
        board.conversation.learn_radio(answer.radio_id, Role.COMMAND, deed.at)
    return moves.move(board, found, Move.ANSWER, deed, Evidence.OPERATOR, by=deed.by)


def _parted(board: Board, setting: Setting, deed: Deed) -> Finding | None:
    """The merged Mayday as one of its own again."""
    found = next((found for found in board.maydays if not set(found.opened_by).isdisjoint(deed.opened_by)), None)
    if found is None and isinstance(deed.call, Said):
        found = calls.declare(Line(board, setting, deed.call)).mayday
    elif found is None and isinstance(deed.call, Signal):
        found = buttons.open_alone(board, setting, deed.call)
    if found:
        found.is_parted = True
    return found
