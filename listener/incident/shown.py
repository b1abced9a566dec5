"""A Mayday as a person was shown it. What they press is meant for that, however it stands when the press arrives."""

from dataclasses import dataclass

from listener.incident.mayday import Mayday, State
from listener.incident.observations import Action, RefusedError


@dataclass(frozen=True)
class Shown:
    """Whatever is None is not checked."""

    state: State | None = None
    last_call: float | None = None

    def is_outdone_by(self, mayday: Mayday) -> bool:
        """It has since been called again, or made louder."""
        if self.last_call is not None and mayday.raised_at > self.last_call:
            return True
        if self.state is State.CLEARED:
            return mayday.is_open
        return self.state is State.ACKNOWLEDGED and mayday.needs_answer

    def require_no_louder(self, mayday: Mayday) -> None:
        if self.is_outdone_by(mayday):
            raise RefusedError(f"Mayday {mayday.id} has just been called again or reopened. Look at it, and act again.")

    def still_needs(self, action: Action, mayday: Mayday) -> bool:
        """False if it is already so. Raises RefusedError if it would now do something that was not meant."""
        if action.kind == "identify" or self == Shown():
            return True
        if self.state is not None and self._is_already_so(action, mayday):
            return False
        if action.kind == "reopen" and self.state is not None:
            if not mayday.is_open and self.state is not State.CLEARED:
                raise RefusedError(f"Mayday {mayday.id} has just been ended. If that is wrong, undo the ending.")
            if self.is_outdone_by(mayday):
                raise RefusedError(f"Someone has just undone that, and Mayday {mayday.id} has moved on. Look at it.")
        if action.kind in ("reopen", "deny"):
            return True
        if mayday.merged_into is not None:
            raise RefusedError(f"Mayday {mayday.id} has just become part of Mayday {mayday.merged_into}. Act on that.")
        self.require_no_louder(mayday)
        return True

    def _is_already_so(self, action: Action, mayday: Mayday) -> bool:
        if action.kind == "reopen":
            return mayday.is_open if self.state is State.CLEARED else mayday.needs_answer
        if action.kind == "deny":
            return mayday.needs_answer
        if mayday.merged_into is not None:
            return action.kind == "join" and mayday.merged_into == action.other
        if action.kind in ("acknowledge", "confirm"):
            return mayday.answered and not mayday.assumed
        if action.kind == "false_alarm":
            return mayday.cleared_reason in ("false_alarm", "accidental")
        return action.kind == "clear" and mayday.cleared_reason in ("operator", "command")


NOT_SAID = Shown()
"""For a program that acts on a Mayday however it stands."""
