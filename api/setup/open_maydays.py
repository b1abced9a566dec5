"""While a Mayday is open, no change may keep its answer from being heard, or its news from a commander's phone."""

from listener.config.configuration import Configuration
from listener.incident.observations import RefusedError
from listener.incident.plans import plan_finder
from listener.service.service import Service

_HEARING_NOTHING = ("down", "ended")


def channels_in_use(service: Service) -> set[str]:
    """Those on which a real Mayday may be answered."""
    maydays = service.keeper.maydays
    live = (view for view in maydays.open() if view.is_live and not view.drill)
    return {name for view in live for channel in view.channels for name in maydays.incident_of(channel).channels}


def check_maydays_stay_heard(service: Service, wanted: Configuration) -> None:
    in_use, layout = channels_in_use(service), service.names.now.layout
    for channel in sorted(in_use.intersection(layout.moves_to(layout.under(wanted)))):
        _refuse(channel, "which would no longer be heard under that name")
    for supervisor in service.supervisors:
        is_changed = supervisor.intake.source not in wanted.sources
        if is_changed and supervisor.state not in _HEARING_NOTHING:  # one that cannot be opened may be mended
            for channel in sorted(in_use & _carried_by(service, supervisor.name)):
                _refuse(channel, f"so its source {supervisor.name} stays as it is")
    before, after = plan_finder(service.configuration.plans), plan_finder(wanted.plans)
    for channel in sorted(in_use - service.context.directory.held):
        old, new = before(channel), after(channel)
        had_command, has_command = (set(plan.command_channels or plan.channels) for plan in (old, new))
        is_configured = old in service.configuration.plans
        if is_configured and not (old.name == new.name and {*old.channels} <= {*new.channels}):
            _refuse(channel, f"so the incident {old.name} keeps its channels")
        if not had_command <= has_command:
            _refuse(channel, f"so Command goes on listening on {min(had_command - has_command)}")


def check_phones_stay_connected(service: Service) -> None:
    for channel in sorted(channels_in_use(service)):
        _refuse(channel, "and a new certificate or port could cut off the commander's phone")


def _carried_by(service: Service, source: str) -> set[str | None]:
    """What it is configured with, what it has brought since the start, and the talkgroups that it brought before."""
    layout = service.names.now.layout
    talkgroups = (layout.talkgroups.channel_for(*each) for each in layout.heard if each.source == source)
    brought = (state.name for state in service.channels.all() if state.source == source)
    return {*layout.sources[source].channels, *brought, *talkgroups}


def _refuse(channel: str, consequence: str) -> None:
    raise RefusedError(f"A Mayday is open on {channel}, {consequence}. Wait for its end.")
