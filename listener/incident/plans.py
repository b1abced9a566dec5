"""Which channels make up an incident."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from listener.language.roster import Roster


@dataclass(frozen=True)
class IncidentPlan:
    """Two are equal if they group the same channels, whoever is on them."""

    name: str
    channels: tuple[str, ...]
    command_channels: tuple[str, ...] = ()
    """Where Command listens. Empty means on all of them."""
    is_fire: bool = False
    """It was opened and will close. Any other is a standing incident."""
    department: str = field(default="", compare=False)
    units: tuple[str, ...] = field(default=(), compare=False)

    @property
    def favours_anyone(self) -> bool:
        return bool(self.department or self.units)

    def roster_from(self, roster: Roster) -> Roster:
        """With those on this incident as the likelier callers."""
        return roster.on_fire(self.department, self.units) if self.favours_anyone else roster


def plan_finder(plans: Iterable[IncidentPlan]) -> Callable[[str], IncidentPlan]:
    """From a channel to its incident. A channel that is in no plan is an incident of its own."""
    by_channel = {channel: plan for plan in plans for channel in plan.channels}
    return lambda channel: by_channel.get(channel) or IncidentPlan(channel, (channel,))
