"""What every part of the running service shares."""

from dataclasses import dataclass, field

from listener.config.configuration import Configuration
from listener.hearing.setup import Setup
from listener.incident.directory import Directory, TypedUnits
from listener.runtime.clock import Clock
from listener.runtime.journal import Journal
from listener.runtime.last_good import LastGood
from listener.runtime.metrics import Metrics
from listener.runtime.screens import Screens
from listener.store.archive import Archive
from listener.store.writer import Writer


@dataclass
class Context:
    configuration: Configuration
    setup: Setup
    """The one copy of the models. It is replaced whole when the roster changes, so read it afresh."""
    clock: Clock
    archive: Archive
    writer: Writer
    journal: Journal
    metrics: Metrics
    files: LastGood
    screens: Screens = field(init=False)
    directory: Directory = field(init=False)
    """The incidents in force. It too is replaced whole."""
    console_url: str = field(init=False, default="")

    def __post_init__(self) -> None:
        self.screens = Screens(self.clock.now)
        self.directory = Directory(self.configuration.plans, TypedUnits(self.setup.roster))

    def on_fire(self, setup: Setup, channel: str) -> Setup:
        """With those on this channel's incident as the likelier callers."""
        plan = self.directory.plan_of(channel)
        return setup.on_fire(plan.department, plan.units) if plan.favours_anyone else setup
