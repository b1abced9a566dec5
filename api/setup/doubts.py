"""What a change may not have meant. A page asks about it first, and then the change may be made all the same."""

from collections.abc import Iterable, Iterator

from listener.config.configuration import Configuration
from listener.config.validation import shown, suggestion
from listener.roster.duty import find_shift
from listener.service.service import Service
from listener.service.state.channel_layout import Layout


class DoubtError(Exception):
    """Nothing was changed."""


def ask_about(doubts: Iterable[str | None]) -> None:
    if question := " ".join(dict.fromkeys(filter(None, doubts))):
        raise DoubtError(question)


def doubts_about(service: Service, wanted: Configuration) -> Iterator[str | None]:
    """Only of what is new."""
    running, layout = service.configuration, service.names.now.layout
    yield from _of_the_calendar(service, wanted)
    yield from _of_shared_names(layout, layout.under(wanted))
    known = {unit for route in running.alerts.routes for unit in route.units}
    for route in wanted.alerts.routes:
        yield from (service.context.directory.doubt_about(unit) for unit in route.units if unit not in known)


def doubt_about_department(service: Service, department: str) -> str | None:
    roster = service.context.setup.roster
    if not roster.departments or roster.department_named(department):
        return None
    return f"The roster has no department {shown(department)}. {suggestion(department, roster.departments[:20])}"


def _of_the_calendar(service: Service, wanted: Configuration) -> Iterator[str]:
    lineups, calendar = service.rosters.lineups, wanted.shifts.calendar
    before, after = lineups.site, service.rosters.as_planned(lineups.site, wanted)
    shifts = before.reading.shifts
    if calendar and calendar != service.configuration.shifts.calendar:
        if lineups.members and not shifts:
            yield "The site's roster file has no shifts, so a calendar chooses nobody."
        if left_out := [shift for shift in shifts if not find_shift(shift, calendar)]:
            yield f"The calendar leaves out the roster's shift {', '.join(left_out[:10])}, which never comes on."
    undone = len(before.trades) - len(after.trades)
    if before.shift != after.shift and (undone or before.chosen):
        now = f"shift {after.shift}" if after.shift else "no shift"
        yield f"That puts {now} on duty at once, in place of shift {before.shift}."
    if undone:
        yield f"It undoes {undone} {'change' if undone == 1 else 'changes'} of seat."


def _of_shared_names(before: Layout, after: Layout) -> Iterator[str]:
    for name in sorted(_shared_names(after) - _shared_names(before)):
        yield f"Two radio channels would be named {shown(name)}, and so be heard as one."


def _shared_names(layout: Layout) -> set[str]:
    names = [channel for source in layout.sources.values() for channel in source.channels]
    names += [name for _, name in {(key.rpartition(":")[2], name) for key, name in layout.talkgroups.names.items()}]
    return {name for name in names if names.count(name) > 1}
