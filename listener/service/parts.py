"""Makes the service's parts, and wires them together.

source ─▶ Intake ─┬─▶ Feed, heard by the Spotters ─▶ Recognition ─┬─▶ Pool ─▶ DeskKeeper ─▶ Journal ─▶ listeners
(Supervisor)      └─▶ Calls, for finished ones ───────────────────┘
"""

from contextlib import ExitStack

from listener.alerts.alert import DRILL_CHANNEL
from listener.alerts.dispatch import Dispatch
from listener.config.configuration import Configuration, SourceSettings
from listener.hearing.channel import Heard, Transmission
from listener.runtime.context import Context
from listener.runtime.health import Health
from listener.service.ingest.channels import Channels
from listener.service.ingest.intake import UPLOADS, Intake
from listener.service.ingest.network import Network
from listener.service.ingest.pool import Pool
from listener.service.ingest.recognition import Recognition
from listener.service.ingest.recorded_calls import Calls
from listener.service.ingest.source_swap import RunningSources
from listener.service.ingest.spotters import Spotters
from listener.service.ingest.supervisor import Supervisor
from listener.service.monitor.expected import Expected
from listener.service.monitor.self_test import SelfTest
from listener.service.state.channel_layout import KnownTalkgroup
from listener.service.state.channel_names import ChannelNames
from listener.service.state.kept_audio import KeptAudio
from listener.service.state.labels import Labels
from listener.service.state.live_desk import DeskKeeper
from listener.service.state.rosters import Rosters
from listener.site.membership import Membership
from listener.sources import create_source
from listener.sources.address import Address


class Parts:
    def __init__(self, context: Context, outer: ExitStack) -> None:
        """What must be closed goes to `outer`, unless this raises."""
        with ExitStack() as stack:
            stack.callback(context.journal.close)
            self.names = ChannelNames(context)
            self.names.follow(context.configuration)
            configuration = context.configuration = self.names.now.in_force(context.configuration)
            self.context, self.files = context, context.files
            self.journal, self.clock = context.journal, context.clock
            self.started_at: float | None = None
            self.health = Health(self.journal)
            self.keeper = DeskKeeper(context)
            self.alerts = Dispatch(context, self.keeper.maydays.record)
            self.journal.commit_with_each_event(self.alerts.plan)
            stack.enter_context(self.journal.listening(self.alerts.release))
            self.kept_audio = KeptAudio(context, lambda channel: channel in self.keeper.alarmed)
            self.pool, self.network = Pool(context), Network(configuration.health.hang_s)
            self.spotters = Spotters(context, self.pool)
            self.recognition = Recognition(context, self.keeper, self.pool)
            self.calls = Calls(context, self.keeper, self.pool, self._keep)
            self.channels = Channels(context, self.spotters, self._deliver, lambda: self.keeper.alarmed)
            self.keeper.incidents.channel_names = self.channel_names
            self.keeper.incidents.renames = self.names.renames
            self.journal.labellers.append(Labels(context, self.keeper.maydays, self.channels.talkgroup_of))
            uploads = UPLOADS.model_copy(update={"quiet_limit_s": configuration.uploads.quiet_limit_s})
            self.uploads = Intake(context, self.channels, self.calls, uploads)
            """The sink for calls that come through the API."""
            self.rosters = Rosters(context, self.keeper.use_roster)
            self.self_test = SelfTest(context)
            self.expected = Expected(context)
            self.site = self._membership(stack)
            self.sources = RunningSources(configuration.sources, self.supervisor_for, self.channels)
            stack.enter_context(
                self.journal.listening(lambda event, _: context.metrics.events.labels(event.type).inc())
            )
            outer.enter_context(stack.pop_all())

    @property
    def configuration(self) -> Configuration:
        return self.context.configuration

    @property
    def supervisors(self) -> list[Supervisor]:
        return self.sources.supervisors

    def channel_names(self) -> dict[str, list[str]]:
        """Every channel that is configured, heard or held, with the names that it goes by."""
        directory, labels = self.context.directory, {state.name: state.label for state in self.channels.all()}
        names = [*labels, *self.configuration.talkgroups.names.values(), *sorted(directory.held)]
        names += [channel for plan in directory.standing for channel in plan.channels]
        return {name: [name, labels.get(name) or name] for name in names if name != DRILL_CHANNEL}

    def note_talkgroups(self) -> None:
        sources = {UPLOADS.name, *self.names.now.layout.sources}
        heard = (each for each in self.channels.talkgroups() if each.source in sources)
        self.names.note(KnownTalkgroup(each.id, each.system, each.source) for each in heard)

    def supervisor_for(self, settings: SourceSettings, known_as: str | None = None) -> Supervisor:
        source = create_source(Address(settings, self.configuration.uploads))
        continuous = source.continuous if settings.continuous is None else settings.continuous
        settings = settings.model_copy(update={"name": known_as or settings.name})
        intake = Intake(self.context, self.channels, self.calls, settings, continuous)
        return Supervisor(self.context, source, intake, self.network)

    def _membership(self, stack: ExitStack) -> Membership | None:
        if not (settings := self.configuration.site):
            return None

        def channels() -> list[str]:
            return [state.name for state in self.channels.all() if state.name != DRILL_CHANNEL]

        site = Membership(self.context, settings, self.keeper, self.alerts, self.health, channels)
        self.journal.labellers.append(site.labels)
        stack.enter_context(self.journal.listening(site.on_event))
        return site

    def _deliver(self, heard: list[Heard]) -> None:
        if observations := [item for item in heard if not isinstance(item, Transmission)]:
            self.keeper.observe(observations)
        for transmission in (item for item in heard if isinstance(item, Transmission)):
            self._keep(transmission)
            self.recognition.put(transmission)

    def _keep(self, transmission: Transmission, precious: bool = False) -> None:
        self.channels.count(transmission)
        self.kept_audio.keep(transmission, precious)
