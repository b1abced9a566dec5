"""This listener as one of a site. One worker tells the others its state and acts on theirs.

The broker's thread only checks messages and keeps the latest of each listener. Neither the desk nor an alert ever
waits for it. The worker needs the desk, so a listener whose desk has hung falls silent, as a dead one does.
"""

import threading
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from prometheus_client.metrics_core import CounterMetricFamily, GaugeMetricFamily, Metric

from listener.alerts.dispatch import Dispatch
from listener.alerts.sharing import Partner, destination_of
from listener.config.site_settings import SiteSettings
from listener.incident.events import Event
from listener.incident.shown import Shown
from listener.language.identity import Member
from listener.runtime.context import Context
from listener.runtime.health import Health, Lingering, Problem, Trouble
from listener.runtime.worker import Shift, Worker
from listener.site.broker import Broker
from listener.site.envelope import FRESH_S, MAX_BYTES, Drop, Envelopes, Heard
from listener.site.messages import MAX_MAYDAYS, MAX_PROBLEMS, ListenerProblem, Report, RequestKind, Told, key_of
from listener.site.news import News
from listener.site.requests import Answering, Asking, Keeper
from listener.site.troubles import Troubles
from listener.site.views import SiteMayday, SiteView, listener_view, site_maydays
from listener.store.rows import Entry
from models import WatchdeskError

BEAT_S = 0.5
OUTAGE_S = 86400.0
"""A partner that is back within this time still learns which Maydays were ended meanwhile."""
_CATCH_UP_S = 30.0
_REST_S = 0.02
_REST_AFTER_DROP_S = 0.001  # so that a flood backs up in the broker, and leaves the processor to the radio
_HEADER_BYTES = 32 * 1024
_OF_THE_SITE = (Trouble.LISTENER_LOST, Trouble.UNWATCHED, Trouble.SITE_BROKER)


class Membership:
    def __init__(
        self,
        context: Context,
        settings: SiteSettings,
        keeper: Keeper,
        alerts: Dispatch,
        health: Health,
        channels: Callable[[], list[str]],
    ) -> None:
        self._context, self._settings, self._keeper, self._alerts = context, settings, keeper, alerts
        self._health, self._channels, self._now = health, channels, context.clock.now
        self._others = [name for name in settings.listeners if name != settings.name]
        self._envelopes = Envelopes(settings.name, self._others, settings.key, context.clock)
        self._broker = Broker(settings, self._received)
        self._stirred = threading.Event()
        self._has_news = False
        self._heard: dict[str, Heard] = {}
        self._maydays: list[SiteMayday] = []
        self._twins: dict[int, int] = {}
        """These three are replaced whole, never changed."""
        self._dropped = dict.fromkeys(Drop, 0)
        self._asking, self._answering, self._news = Asking(self._send_now), Answering(keeper), News()
        self._troubles, self._too_much = Troubles(settings, self._now()), Lingering()
        self._apart_at = self._now()
        self._sharing = alerts.outbox.sharing
        self.worker = Worker("the site", self._work, context.configuration.health.hang_s)
        context.metrics.read_from(self._metrics)
        if settings.partner:
            self._sharing.partner, self._sharing.on_receipt, keeper.keep_ended_s = Partner(), self._send_now, OUTAGE_S

    def connect(self) -> None:
        self._troubles = Troubles(self._settings, self._now())
        self._broker.connect()

    def leave(self) -> None:
        """Once the worker has stopped. What was held back for the partner goes out now."""
        self._sharing.partner = self._sharing.partner and replace(self._sharing.partner, goes_first=())
        self._broker.close()

    def labels(self, event: Event) -> dict[str, object]:
        twin = self._twins.get(event.mayday or 0)
        return {"listener": self._settings.name, **({"partner_mayday": twin} if twin else {})}

    def on_event(self, event: Event, entry: Entry) -> None:
        if event.mayday is not None or event.type.startswith(("alert.failed", "incident.")):
            self._send_now()

    def check(self) -> list[Problem]:
        heard, returned_at = self._heard, self._envelopes.returned_at
        problems = self._troubles.check(heard, self._alive(heard), returned_at, self._broker.cause, self._now())
        return [*problems, *self._too_much.problems(), *self.worker.check()]

    def view(self, concerns: Callable[..., bool] = lambda *channels: True) -> SiteView:
        """`concerns` picks the listeners, problems and Maydays by their channels."""
        heard, listeners = self._heard, []
        alive = self._alive(heard)
        for name in self._others:
            it = listener_view(name, heard.get(name), name in alive, self._context.clock)
            if concerns(*it.channels):
                problems = [problem for problem in it.problems if concerns(*problem.channels)]
                channels = list(filter(concerns, it.channels))
                listeners.append(it.model_copy(update={"problems": problems, "channels": channels}))
        return SiteView(
            name=self._settings.name,
            partner=self._settings.partner,
            connected=self._now() - self._envelopes.returned_at < FRESH_S,
            listeners=listeners,
            maydays=[it for it in self._maydays if concerns(*it.mayday.channels)],
            dropped=self._dropped,
        )

    def act(self, on: SiteMayday, kind: RequestKind, by: str, role: str, shown: Shown, member: Member | None) -> None:
        """Waits for the owner, so do not call it from the event loop. Raises as `Asking.ask` does."""
        if on.listener not in self._alive(self._heard):
            raise WatchdeskError(f"Not done: {on.listener} cannot be reached from here. Use its console, or radio.")
        by = f"{by} at {self._settings.name}"
        call = on.last_call if shown.last_call is None else shown.last_call
        self._asking.ask(
            to=on.listener, key=on.key, call=call, state=shown.state, kind=kind, by=by, role=role, member=member
        )

    def _alive(self, heard: Mapping[str, Heard]) -> set[str]:
        return {name for name, it in heard.items() if self._now() - it.alive_at < FRESH_S}

    def _send_now(self) -> None:
        self._has_news = True
        self._stirred.set()

    def _received(self, name: str, payload: bytes) -> None:
        opened = self._envelopes.open(name, payload)
        if isinstance(opened, Drop):
            self._dropped[opened] += 1
            time.sleep(_REST_AFTER_DROP_S)
        elif opened:
            self._heard = self._heard | {name: opened}
            self._stirred.set()

    def _work(self, shift: Shift) -> None:
        sent_at, weighed = float("-inf"), dict[str, Heard]()
        alive: set[str] = set()
        while shift.goes_on(after_s=_REST_S):
            self._stirred.wait(max(0.0, sent_at + BEAT_S - time.monotonic()))
            self._stirred.clear()
            heard = self._heard
            alive, were_alive = self._alive(heard), alive
            if alive - were_alive:  # one that has just returned is waiting to be told
                self._has_news = True
            for name in alive:
                if weighed.get(name) is not heard[name]:
                    weighed[name] = heard[name]
                    self._weigh(name, heard[name])
            self._show(heard, alive)
            for name in alive:  # after `_show`, so that whoever asked finds the outcome there
                self._asking.take(name, heard[name].report.replies)
            if self._has_news or time.monotonic() - sent_at >= BEAT_S:
                self._has_news, sent_at = False, time.monotonic()
                self._broker.publish(self._envelopes.seal(self._report()))

    def _is_partner(self, name: str, heard: Heard) -> bool:
        return name == self._settings.partner and heard.report.partner == self._settings.name

    def _weigh(self, name: str, heard: Heard) -> None:
        for request in heard.report.requests:
            if request.to == self._settings.name and self._answering.answer(request):
                self._send_now()
        if not self._is_partner(name, heard):
            return
        if fires := heard.report.fires:  # first, since they say which channels are one incident
            self._keeper.change(lambda desk, now: self._keeper.incidents.take(desk, fires, name, heard.offset_s, now))
        theirs = {told.number: told.story for told in heard.report.maydays if told.story}
        with self._keeper.looking() as desk:
            if stories := [*theirs.values()]:
                self._keeper.change(lambda desk, now: desk.take_stories(stories, name, heard.offset_s, now))
            twins = {own.id: number for number, story in theirs.items() if (own := desk.twin_of(story))}
        if heard.report.hears_partner:
            self._keeper.note_told_by_partner(heard.alive_at)
        if twins != self._twins:
            self._twins = twins
            self._send_now()
        receipts = [replace(it, at=it.at + heard.offset_s) for it in heard.report.receipts]
        goes_first = heard.report.destinations if name < self._settings.name else ()
        self._sharing.partner = Partner(receipts, twins, goes_first, heard.alive_at + FRESH_S)

    def _show(self, heard: Mapping[str, Heard], alive: set[str]) -> None:
        now, clock, partner = self._now(), self._context.clock, self._settings.partner
        if partner:
            self._apart_at = self._apart_at if partner in alive else now
            self._keeper.keep_ended_s = OUTAGE_S if now - self._apart_at < _CATCH_UP_S else 0.0
        # A partner's Maydays are on our own desk.
        self._maydays = site_maydays({n: it for n, it in heard.items() if not self._is_partner(n, it)}, alive, now)
        listeners = [listener_view(name, it, name in alive, clock) for name, it in heard.items()]
        if events := self._news.of_maydays(self._maydays, now) + self._news.of_health(listeners, now):
            self._context.journal.publish(events)

    def _report(self) -> bytes:
        hears_partner = self._settings.partner in self._alive(self._heard)
        maydays, outbox = self._own_maydays(hears_partner), self._alerts.outbox
        own = (problem for problem in self._health.problems() if problem.kind not in _OF_THE_SITE)
        problems = sorted(own, key=lambda problem: not problem.is_fault)
        routes = self._alerts.routing.settings.routes if self._settings.partner else ()
        report = Report(
            partner=self._settings.partner,
            hears_partner=hears_partner,
            channels=self._channels(),
            problems=[ListenerProblem.model_validate(problem) for problem in problems[:MAX_PROBLEMS]],
            fires=self._keeper.incidents.shared() if self._settings.partner else [],
            destinations=[destination_of(route) for route in routes if route.name not in outbox.failing],
            receipts=self._sharing.receipts({told.number for told in maydays if told.view}),
            requests=self._asking.waiting(),
            replies=self._answering.replies(),
        )
        fitting = maydays[:MAX_MAYDAYS]
        while True:
            body = report.model_copy(update={"maydays": fitting}).model_dump_json().encode()
            if len(body) <= MAX_BYTES - _HEADER_BYTES or not fitting:
                break
            fitting = fitting[: len(fitting) * 3 // 4]
        if left_out := sum(told.view is not None for told in maydays[len(fitting) :]):
            message = f"{left_out} open Maydays do not fit in a message to the site. End those that are over."
            self._too_much.note(Problem(Trouble.SITE_SETUP, "the messages to the site", message))
        return body

    def _own_maydays(self, hears_partner: bool) -> list[Told]:
        """The loudest and newest first. Only a partner has a use for those that have ended."""
        with self._keeper.looking() as desk:
            stories = desk.stories() if self._settings.partner else {}
            wanted = (it for it in desk.maydays() if it.is_open or (hears_partner and it.id in stories))
            told = []
            for it in sorted(wanted, key=lambda it: (not it.is_open, not it.is_live, it.phase.value, -it.id)):
                record = self._keeper.maydays.at_hand(it.id) if it.is_open else None
                told.append(
                    Told(
                        key=key_of(it),
                        number=it.id,
                        twin=self._twins.get(it.id),
                        raised_at=it.raised_at,
                        due_at=it.due_at,
                        story=stories.get(it.id),
                        view=record.mayday if record else None,
                        worksheet=record.worksheet if record else None,
                    )
                )
            return told

    def _metrics(self) -> Iterator[Metric]:
        view = self.view()
        yield GaugeMetricFamily("watchdesk_site_connected", "1 while the site's broker works", view.connected)
        up = GaugeMetricFamily("watchdesk_site_listener_up", "1 while it is heard", labels=["listener"])
        for listener in view.listeners:
            up.add_metric([listener.name], listener.status != "silent")
        dropped = CounterMetricFamily("watchdesk_site_dropped", "Messages not believed", labels=["reason"])
        for reason, number in view.dropped.items():
            dropped.add_metric([reason], number)
        yield from (up, dropped)
