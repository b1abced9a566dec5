"""All that follows from one incident's ledger, up to some entry in it."""

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, field

from listener.incident import thresholds
from listener.incident.conversation import Conversation
from listener.incident.events import Event
from listener.incident.finding import Finding
from listener.incident.profile import Timers
from listener.language.meaning import Role
from listener.language.roster import Roster


@dataclass
class Setting:
    """What an incident is decided under."""

    timers: Timers
    roster: Roster
    command_channels: tuple[str, ...] = ()
    """Where Command listens. Empty means everywhere."""
    is_fire: bool = False
    """As in `IncidentPlan`."""

    def reaches_command(self, *channels: str) -> bool:
        return not self.command_channels or any(channel in self.command_channels for channel in channels)

    def deadline(self, found: Finding) -> float:
        """Where Command cannot have heard, there is no answer to wait for: only a patched channel's copy."""
        wait_s = self.timers.answer_s
        if not self.reaches_command(*found.channels):
            wait_s = min(wait_s, self.timers.words_wait_s, thresholds.PATCH_LAG_S)
        return max(found.first_call_end + wait_s, found.words_due)


@dataclass
class Board:
    maydays: list[Finding] = field(default_factory=list)
    conversation: Conversation = field(default_factory=Conversation)

    def copy(self) -> "Board":
        return Board([copy(found) for found in self.maydays], copy(self.conversation))

    def find(self, ids: Iterable[str]) -> Finding | None:
        """The Mayday that one of these entries opened, or else one that it belongs to."""
        for entry_id in ids:
            opened = (found for found in self.maydays if entry_id in found.opened_by)
            claimed = (found for found in self.maydays if entry_id in found.about)
            if found := next(opened, None) or next(claimed, None):
                return found
        return None

    def live(self, at: float, setting: Setting) -> list[Finding]:
        """Those that take part in what is heard at this time."""
        live = [found for found in self.maydays if found.is_open and at - found.touched_at < setting.timers.stale_s]
        return live[-thresholds.MAX_LIVE :]


@dataclass(frozen=True)
class Outcome:
    """What one entry came to, besides its changes to the board."""

    mayday: Finding | None = None
    """The one that it was about."""
    role: Role = Role.UNKNOWN
    """Who spoke."""
    notices: tuple[Event, ...] = ()
    waits_until: float | None = None
    """It has done nothing yet, since words that would tell what it is may come until then."""
    shows_command: bool = False
    """Its words or its radio show that Command spoke. Without that, the role of Command is a guess."""
