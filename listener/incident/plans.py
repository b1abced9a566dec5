"""Which channels make up an incident."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class IncidentPlan:
    name: str
    channels: tuple[str, ...]
    command_channels: tuple[str, ...] = ()
    """Where Command listens. Empty means on all of them."""


def plan_finder(plans: Iterable[IncidentPlan]) -> Callable[[str], IncidentPlan]:
    """From a channel to its incident. A channel that is in no plan is an incident of its own."""
    by_channel = {channel: plan for plan in plans for channel in plan.channels}
    return lambda channel: by_channel.get(channel) or IncidentPlan(channel, (channel,))
