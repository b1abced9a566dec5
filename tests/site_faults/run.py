"""Plays Maydays to a site: first with nothing broken, then through the faults, and then until it is quiet again."""

import json
import random
import signal
import threading
import time
from collections import defaultdict
from contextlib import ExitStack, contextmanager

from prometheus_client.parser import text_string_to_metric_families

from audio_fixtures import ANSWERED, MISSED
from tests.alerts.support import Hooks
from tests.faults.driver.gateway import Gateway, is_hearing, packets_of, turns_of
from tests.faults.driver.listener import Listener
from tests.faults.driver.script import comes_true, in_thread
from tests.service.support import PATIENCE_S, wait_until
from tests.site.support import KEY, NAMES, Mosquitto
from tests.site_faults.record import ANSWER_S, BREAK, CHANNELS, CUT_FEED, FREEZE, KILL, KILL_BROKER, STALL, Call, Record

_ASK_S = 2  # a listener may be frozen
_POLL_S = 0.4


def _listener(name, folder, site, route, mishaps):
    channels = {channel: "" for channel, names in CHANNELS.items() if name in names}
    table = "[site]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in site.items())
    return Listener(
        name, folder, mishaps, channels=channels, routes=[route], answer_s=ANSWER_S, settings=table, timeout_s=_ASK_S
    )


def _has_words_to_come(listener):
    reply = listener.ask("GET", "/metrics")
    families = text_string_to_metric_families(reply.text if reply else "")
    return any(it.samples[0].value for it in families if it.name == "watchdesk_waiting_transmissions")


class Radio(Gateway):
    def __init__(self, channel, listeners, record):
        super().__init__(channel, listeners)
        self._record = record

    def play(self, scene):
        """Returns once it is over at each listener that answers."""
        turn, packets, now = turns_of(scene)[0], packets_of(scene), time.time()
        call = Call(self.channel, now, now + turn.end, scene == ANSWERED)
        self._record.calls.append(call)
        self.queue(call, packets)
        wait_until(lambda: time.sleep(_POLL_S) or not (self.playing or self._is_busy()))

    def play_on(self, chance, enough):
        while not enough.wait(chance.uniform(0.5, 4)):
            self.play(chance.choice((MISSED, MISSED, ANSWERED)))

    def _is_busy(self):
        """A call whose opening was lost is declared from its words. The next, played sooner, would be its repeat."""
        if any(map(_has_words_to_come, self.listeners)):
            return True
        return any(view["open_maydays"] or is_hearing(view) for view in self.views())


def operate(listeners, chance, over):
    """Goes from console to console, and ends each Mayday on it that has been answered or has escalated."""
    while not over.wait(_POLL_S):
        listener = chance.choice(listeners)
        others = (listener.get("site") or {}).get("maydays", [])
        paths = [(f"maydays/{it['id']}", it) for it in listener.open_maydays()]
        paths += [(f"site/{it['listener']}/maydays/{it['key']}", it["mayday"]) for it in others if it["reachable"]]
        for path, mayday in paths:
            listener.clear_if_decided(path, mayday)


@contextmanager
def _broken(fault, broker, listeners):
    listener = listeners.get(fault.target)
    if fault.kind in (STALL, BREAK):
        with broker.links[fault.target].being("stalled" if fault.kind == STALL else "broken"):
            yield
    elif fault.kind == KILL_BROKER:
        broker.kill()
        yield
        broker.start()
    elif fault.kind == KILL:
        listener.end(signal.SIGKILL)
        yield
        listener.start()
    elif fault.kind == FREEZE:
        with listener.frozen():
            yield
    elif fault.kind == CUT_FEED:
        with listener.cut_off(*CHANNELS):
            yield


def _is_at_rest(listeners):
    """Each hears the others, and has no Mayday open or alert waiting."""
    for listener in listeners:
        site, deliveries = listener.get("site"), listener.get("deliveries", params={"limit": 0})
        if not site or site["maydays"] or any(it["status"] == "silent" for it in site["listeners"]):
            return False
        if not deliveries or deliveries["routes"][0]["waiting"]:
            return False
    return True


def _rest(listeners, record, when):
    if not comes_true(lambda: _is_at_rest(listeners), PATIENCE_S / 2):
        record.mishaps.append(f"The listeners did not agree {when}.")


def run(faults, seed, folder, calm_rounds=4, keys_differ=False, tell=lambda fault: None):
    record, over, enough = Record(), threading.Event(), threading.Event()

    def start(work, *arguments):
        return in_thread(record.mishaps, work, *arguments)

    def inflict(fault, earlier):
        for thread in earlier:
            thread.join()
        fault.start = time.time()
        record.faults.append(fault)
        tell(fault)
        with _broken(fault, broker, listeners):
            over.wait(fault.lasts_s)
        fault.end = time.time()

    with ExitStack() as stack:
        hooks, broker = stack.enter_context(Hooks().up()), stack.enter_context(Mosquitto(folder))
        hooks.answer = lambda _, it: record.alerts.append(it | {"arrived": time.time()}) or 200
        route, listeners = hooks.route("pager", events=["mayday.*"]), {}
        for name in NAMES:
            site = broker.settings(name, key=KEY + name * keys_differ)
            listeners[name] = listener = _listener(name, folder / name, site, route, record.mishaps)
            stack.callback(listener.close)
            listener.launch()
        stack.callback(over.set)
        stack.callback(enough.set)
        every = list(listeners.values())
        radios = [Radio(channel, [listeners[name] for name in names], record) for channel, names in CHANNELS.items()]
        for listener in every:
            listener.wait_until_up()
        for radio in radios:
            start(radio.send, over)
        start(operate, every, random.Random(seed), over)
        _rest(every, record, "at the start")

        for number in range(calm_rounds):
            for thread in [start(radio.play, (ANSWERED, MISSED)[number % 2]) for radio in radios]:
                thread.join()
        _rest(every, record, "with nothing broken")
        record.calm_until = time.time()

        playing = [start(radio.play_on, random.Random(f"{seed} {radio.channel}"), enough) for radio in radios]
        under_way = defaultdict(list)
        for fault in faults:
            time.sleep(fault.after_s)
            if fault.once_open_at:
                wait_until(listeners[fault.once_open_at].open_maydays)
            under_way[fault.target].append(start(inflict, fault, under_way[fault.target][-1:]))
        enough.set()
        for thread in (*(threads[-1] for threads in under_way.values()), *playing):
            thread.join()
        _rest(every, record, "once all was mended")
        for listener in every:
            record.maydays[listener.name] = listener.get("maydays?limit=1000", timeout=PATIENCE_S)["maydays"]
            record.logs[listener.name] = listener.log()
    return record
