"""One Mayday as people know it: its finding, with a number, a deadline and the paperwork. It is stored."""

from dataclasses import dataclass, field, fields
from enum import StrEnum

from listener.incident.finding import Finding, Phase
from listener.incident.records import Notes, Progress

_FOUND = tuple(each.name for each in fields(Finding))


class State(StrEnum):
    WAITING = "waiting"
    UNACKNOWLEDGED = "unacknowledged"
    ACKNOWLEDGED = "acknowledged"
    CLEARED = "cleared"


_STATES = {Phase.WAITING: State.WAITING, Phase.UNANSWERED: State.UNACKNOWLEDGED, Phase.CLEARED: State.CLEARED}


@dataclass(kw_only=True)
class Mayday(Finding):
    id: int
    key: str
    """The entry that it was declared for. Whichever finding has that entry is this Mayday."""
    declared_at: float
    due_at: float | None = None
    """When the next alert goes out, unless someone answers."""
    sounding_since: float | None = None
    """When its alarm or its question first went out, since it last changed."""
    asks_only_dispatcher: bool = False
    """Of its latest question."""
    reminders: int = 0
    resumed_at: float = 0.0
    """When Watchdesk last started again with it open."""
    dormant_at: float | None = None
    """Since then it has taken no part in what is heard."""
    stale_at: float | None = None
    merged_into: int | None = None
    called_on: str = ""
    """If its channel has been renamed, the name under which its first call's audio is kept."""
    incidents: tuple[str, ...] = ()
    """The fires that it concerns, and any standing incident that had moved to its channel."""
    worksheet: Notes = field(default_factory=Notes)
    checklist: Progress = field(default_factory=Progress)
    """As recorded. The desk's `worksheet` and `checklist` lay them out for people."""

    @property
    def phase(self) -> Phase:
        is_past_its_deadline = self.standing is Phase.WAITING and self.sounding_since is not None
        return Phase.UNANSWERED if is_past_its_deadline else self.standing

    @property
    def state(self) -> State:
        return _STATES.get(self.phase, State.ACKNOWLEDGED)

    @property
    def prompted(self) -> bool:
        """Someone has been asked about its assumed answer."""
        return self.standing is Phase.ASSUMED and self.sounding_since is not None

    @property
    def is_live(self) -> bool:
        return self.is_open and self.dormant_at is None

    @property
    def has_yet_to_alert(self) -> bool:
        """If nothing more is heard, its first escalation or prompt is still to come."""
        return self.is_live and self.due_at is not None and self.sounding_since is None

    def finding(self) -> Finding:
        return Finding(**{name: getattr(self, name) for name in _FOUND})

    def agrees_with(self, found: Finding) -> bool:
        return vars(found).items() <= vars(self).items()
