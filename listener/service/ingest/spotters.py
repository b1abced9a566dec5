"""The few threads that cut and spot all live channels, in turns. They do nothing else, and none of it is shed."""

import threading
import time
from collections import Counter
from collections.abc import Callable

from listener.config.configuration import SourceSettings
from listener.hearing.channel import Heard
from listener.runtime.context import Context
from listener.runtime.health import Problem
from listener.runtime.processor import cores
from listener.runtime.worker import MAX_HUNG, Shift, Worker
from listener.service.ingest.live_feed import Feed
from listener.service.ingest.pool import MOST_BY_DEFAULT, Pool

_SHORTEST_SLEEP_S, _LONGEST_SLEEP_S = 0.04, 0.5
# Shares of the latency budget.
_SHORT_AFTER = 0.2  # that a channel waits for its turn
_BEHIND_AFTER = 0.5  # that its audio waits
_STUCK_S = 1.0


class Spotters:
    def __init__(self, context: Context, pool: Pool) -> None:
        self._context, self._pool, self._load = context, pool, pool.load
        self._changed = threading.Condition()
        self._feeds: list[Feed] = []
        self._in_hand: dict[Shift, Feed] = {}
        self._hung: dict[Shift, Feed] = {}
        hang_s = context.configuration.health.hang_s
        # One more than the cores, since a spotter may have to wait for the desk.
        self.workers = [
            Worker(f"spotting {n + 1}", self._work, hang_s, self._changed, computes=True, on_hang=self._take_back)
            for n in range(min(cores(), MOST_BY_DEFAULT) + 1)
        ]

    def new_feed(
        self, name: str, source: SourceSettings, continuous: bool, deliver: Callable[[list[Heard]], None]
    ) -> Feed:
        """It is heard until it is stopped."""
        feed = Feed(self._context, self._pool, name, source, continuous, deliver)
        feed.wake = self._wake
        with self._changed:
            self._feeds.append(feed)
        return feed

    def check(self) -> list[Problem]:
        """Also tells the pool how much of the processor they need."""
        setup, since = self._context.setup, time.monotonic() - _STUCK_S
        with self._changed:
            stuck = {*self._hung.values(), *(feed for it, feed in self._in_hand.items() if it.last_beat < since)}
            working = [feed for feed in self._feeds if feed not in stuck]
        delay_s = max((feed.delay_s for feed in working), default=0.0)
        speaking = sum(feed.is_open for feed in working) if setup.spots else 0
        self._load.note_spotters(speaking, are_behind=delay_s > _BEHIND_AFTER * setup.tuning.budget_s)
        return [problem for worker in self.workers for problem in worker.check()]

    def finish(self, deadline: float) -> None:
        """Ends every transmission that is under way."""
        with self._changed:
            for feed in self._feeds:
                feed.stop()
        while self._feeds and time.monotonic() < deadline:
            time.sleep(0.02)
        self._load.note_spotters(0, are_behind=False)

    def _wake(self) -> None:
        with self._changed:
            self._changed.notify()

    def _work(self, shift: Shift) -> None:
        while shift.goes_on():
            shift.channels = ()
            if feed := self._take(shift):
                try:
                    feed.hear()
                except BaseException:
                    if shift in self._in_hand:
                        feed.start_afresh()
                    raise
                finally:
                    self._put_down(shift, feed)

    def _take(self, shift: Shift) -> Feed | None:
        """One on which a Mayday may be under way, or else the one that has been due the longest."""
        with self._changed:
            now, held = time.monotonic(), set(self._in_hand.values())
            held.update(feed for feed, times in Counter(self._hung.values()).items() if times >= MAX_HUNG)
            dues = {feed: feed.due for feed in self._feeds if feed not in held}
            if not (ready := [feed for feed, due in dues.items() if due <= now]):
                wait_s = min(dues.values(), default=now + _LONGEST_SLEEP_S) - now
                self._changed.wait(min(max(wait_s, _SHORTEST_SLEEP_S), _LONGEST_SLEEP_S))
                return None
            feed = self._in_hand[shift] = min(ready, key=lambda it: (not it.may_be_calling, dues[it]))
            if len(ready) > 1:
                self._changed.notify()
        if now - dues[feed] > _SHORT_AFTER * self._context.setup.tuning.budget_s:
            self._load.note_shortage()
        shift.channels = (feed.name,)
        return feed

    def _put_down(self, shift: Shift, feed: Feed) -> None:
        with self._changed:
            self._hung.pop(shift, None)
            if self._in_hand.pop(shift, None) and feed.is_over:
                self._feeds.remove(feed)

    def _take_back(self, shift: Shift) -> None:
        with self._changed:
            if feed := self._in_hand.pop(shift, None):
                feed.start_afresh()
                self._hung[shift] = feed
