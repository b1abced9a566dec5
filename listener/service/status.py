"""The service's health, sources and channels at this moment, for the API and for Prometheus."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Literal

from prometheus_client.metrics_core import CounterMetricFamily, GaugeMetricFamily, Metric

from listener.runtime.health import Problem, Trouble
from listener.runtime.views import View
from listener.service.ingest.call_accounts import audio_url
from listener.service.ingest.channels import ChannelState
from listener.service.ingest.supervisor import SourceState, Supervisor
from listener.service.service import Service
from listener.sources.address import Address
from listener.store.call_outcomes import OUTCOMES, Outcome

Status = Literal["ok", "warning", "fault"]


class ProblemView(View):
    kind: Trouble
    is_fault: bool
    subject: str
    message: str
    channels: list[str]
    can_accept: bool = False
    """It lasts until it is sent to /api/v1/health/accept."""


class SourceView(View):
    name: str
    url: str
    """Without its password or keys."""
    state: SourceState
    continuous: bool
    steady: bool
    """It has sent for a minute without a pause, so a pause is a fault."""
    last_audio_at: str | None
    last_traffic_at: str | None
    """Its last transmission or call, even from before a restart."""
    usual_gap_s: float | None
    """The longest silence of an ordinary day, once that is learned."""
    dropped: dict[str, int]
    """Packets and files, by reason."""


class ChannelView(View):
    name: str
    label: str
    """The sender's name for its talkgroup."""
    source: str
    incident: str
    status: Status
    problems: list[ProblemView]
    level_db: float | None
    """Relative to full scale. Null where the audio comes as finished calls."""
    keyed: bool
    delay_s: float
    transmissions: int
    last_heard_at: str | None
    open_maydays: list[int]


class CallCounts(View):
    arrived: int
    """The sum of the others."""
    heard: int
    repeat: int
    filtered: int
    given_up: int
    waiting: int


class GivenUpView(View):
    id: int
    time: str
    source: str
    channel: str
    talkgroup: int | None
    reason: str
    message: str
    partial: bool
    """The rest of it was heard."""
    audio: str | None


class CallsView(View):
    sources: dict[str, CallCounts]
    given_up: list[GivenUpView]
    """The newest first."""


class HealthView(View):
    status: Status
    time: str
    started_at: str | None
    procedure: str
    members: int
    self_test_passed_at: str | None
    last_event: int
    problems: list[ProblemView]
    sources: list[SourceView]
    last_upload_at: str | None
    """Even from before a restart."""
    calls: CallCounts
    """Recorded calls, from uploads and folders."""


def health_view(
    service: Service,
    concerns: Callable[..., bool] = lambda *channels: True,
    is_shown: Callable[[Trouble], bool] = lambda kind: True,
) -> HealthView:
    """`concerns` picks the problems and sources by their channels."""
    setup, time = service.context.setup, service.keeper.maydays.viewer.time
    problems = [it for it in service.health.problems() if concerns(*it.channels) and is_shown(it.kind)]
    return HealthView(
        status=_status(problems),
        time=service.clock.stamp(service.clock.now()),
        started_at=time(service.started_at),
        procedure=setup.profile.name,
        members=len(setup.roster.members),
        self_test_passed_at=time(service.self_test.passed_at),
        last_event=service.journal.last_id,
        problems=[ProblemView.model_validate(problem) for problem in problems],
        sources=[_source_view(service, each) for each in service.supervisors if concerns(*each.source.channels)],
        last_upload_at=time(service.uploads.last_traffic),
        calls=call_counts(
            sum(service.calls.accounts.counts.values(), Counter()), service.calls.waiting_by_source.total()
        ),
    )


def call_counts(counts: Counter[Outcome], waiting: int = 0) -> CallCounts:
    return CallCounts(arrived=counts.total() + waiting, waiting=waiting, **{name: counts[name] for name in OUTCOMES})


def calls_view(service: Service) -> CallsView:
    accounts, waiting = service.calls.accounts, service.calls.waiting_by_source
    counts = {name: Counter[Outcome]() for name in (service.uploads.source.name, *waiting)} | accounts.counts
    given_up = [
        GivenUpView.model_validate(
            vars(call) | {"time": service.clock.stamp(call.at), "partial": call.is_partial, "audio": audio_url(call)}
        )
        for call in reversed(accounts.given_up.latest)
    ]
    return CallsView(sources={name: call_counts(own, waiting[name]) for name, own in counts.items()}, given_up=given_up)


def channel_views(service: Service) -> list[ChannelView]:
    problems = service.health.problems()
    return [_channel_view(service, state, problems) for state in service.channels.all()]


def gauges(service: Service) -> Iterator[Metric]:
    health, channels = health_view(service), channel_views(service)
    readings: dict[str, tuple[str, float]] = {
        "healthy": ("1 while there is no fault", health.status != "fault"),
        "open_maydays": ("Maydays and button presses that are not cleared", len(service.keeper.maydays.open())),
        "waiting_transmissions": ("Waiting for the recognizer", service.recognition.waiting),
        "waiting_calls": ("Recorded calls waiting to be heard", service.calls.waiting),
    }
    for name, (meaning, value) in readings.items():
        yield GaugeMetricFamily(f"watchdesk_{name}", meaning, value)
    labelled: dict[tuple[str, str, str], dict[str, float]] = {
        ("problems", "kind", "Faults and warnings at present"): {
            kind: sum(problem.kind is kind for problem in health.problems) for kind in Trouble
        },
        ("route_up", "route", "1 while alerts get through"): {
            name: name not in service.alerts.outbox.failing for name in service.alerts.routing.channels
        },
        ("source_up", "source", "1 while it runs"): {view.name: view.state == "running" for view in health.sources},
        ("source_silent_seconds", "source", "Since its last transmission or call"): {
            intake.source.name: service.clock.now() - last
            for intake in (service.uploads, *(each.intake for each in service.supervisors))
            if (last := intake.last_traffic) is not None
        },
        ("channel_delay_seconds", "channel", "The wait for the spotter"): {c.name: c.delay_s for c in channels},
        ("channel_level_db", "channel", "Relative to full scale"): {
            view.name: view.level_db for view in channels if view.level_db is not None
        },
    }
    for (name, label, meaning), values in labelled.items():
        family = GaugeMetricFamily(f"watchdesk_{name}", meaning, labels=[label])
        for key, value in values.items():
            family.add_metric([key], value)
        yield family
    outcomes = CounterMetricFamily("watchdesk_call_outcomes", "How recorded calls ended", labels=["source", "outcome"])
    for source, counts in calls_view(service).sources.items():
        for outcome in OUTCOMES:
            outcomes.add_metric([source, outcome], getattr(counts, outcome))
    yield outcomes
    yield CounterMetricFamily("watchdesk_lost_writes", "Rows never logged", service.context.writer.given_up)


def _status(problems: list[Problem]) -> Status:
    return "fault" if any(problem.is_fault for problem in problems) else "warning" if problems else "ok"


def _source_view(service: Service, supervisor: Supervisor) -> SourceView:
    intake = supervisor.intake
    return SourceView(
        name=supervisor.name,
        url=str(Address(intake.source)),
        state=supervisor.state,
        continuous=intake.continuous,
        last_audio_at=service.keeper.maydays.viewer.time(intake.last_audio),
        steady=intake.is_steady,
        last_traffic_at=service.keeper.maydays.viewer.time(intake.last_traffic),
        usual_gap_s=intake.usual_gap_s,
        dropped=intake.drops,
    )


def _channel_view(service: Service, state: ChannelState, problems: list[Problem]) -> ChannelView:
    feeds, maydays = list(state.feeds.values()), service.keeper.maydays
    own = [p for p in problems if state.name in p.channels or (not p.channels and p.subject == state.source)]
    return ChannelView(
        name=state.name,
        label=state.label,
        source=state.source,
        incident=maydays.incident_of(state.name).name,
        status=_status(own),
        problems=[ProblemView.model_validate(problem) for problem in own],
        level_db=max((round(feed.level_db, 1) for feed in feeds), default=None),
        keyed=any(feed.is_open for feed in feeds),
        delay_s=max((round(feed.delay_s, 3) for feed in feeds), default=0.0),
        transmissions=state.transmissions,
        last_heard_at=maydays.viewer.time(state.last_heard),
        open_maydays=[view.id for view in maydays.open() if state.name in view.channels],
    )
