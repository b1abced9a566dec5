"""Plays Maydays to a site: first with nothing broken, then through the faults, and then until it is quiet again."""

import random
import signal
import socket
import threading
import time
from collections import defaultdict, deque
from contextlib import ExitStack, contextmanager

from audio_fixtures import ANSWERED, MISSED
from listener.evaluation.labels import load
from tests.alerts.support import Hooks
from tests.faults.traffic import in_real_time, in_thread
from tests.service.support import PATIENCE_S, wait_until
from tests.site.support import KEY, NAMES, Mosquitto
from tests.site_faults.listeners import Listener
from tests.site_faults.record import BREAK, CHANNELS, CUT_FEED, FREEZE, KILL, KILL_BROKER, STALL, Call, Record
from tests.sources.support import G711_PACKET, cut, raw

_PACKET_S = G711_PACKET / 8000
_POLL_S = 0.4


class Radio:
    """A gateway that sends one channel's RTP to each of its listeners, whether or not they run."""

    def __init__(self, channel, listeners, record):
        self.channel, self.listeners, self._record = channel, listeners, record
        self._playing, self._call = deque(), None
        self._scenes = {}
        for scene in (MISSED, ANSWERED):
            turns = load(scene.with_suffix(".json")).transmissions
            self._scenes[scene] = (
                turns[0],
                cut(raw(scene, "mulaw"), G711_PACKET)[: round(turns[-1].end / _PACKET_S) + 25],
            )

    def send(self, over):
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            for packet, is_late in in_real_time(self._playing, over):
                if is_late:
                    self._call.faltered = True
                for listener in (it for it in self.listeners if it.is_fed):
                    sender.sendto(packet, ("127.0.0.1", listener.ports[self.channel]))

    def play(self, scene):
        """Returns once it is over at each listener that answers."""
        (turn, packets), now = self._scenes[scene], time.time()
        self._call = Call(self.channel, now, now + turn.end, scene == ANSWERED)
        self._record.calls.append(self._call)
        self._playing.extend(packets)
        wait_until(lambda: time.sleep(_POLL_S) or not (self._playing or self._is_busy()))

    def play_on(self, chance, enough):
        while not enough.wait(chance.uniform(0.5, 4)):
            self.play(chance.choice((MISSED, MISSED, ANSWERED)))

    def _is_busy(self):
        """A call whose opening was lost is declared from its words. The next, played sooner, would be its repeat."""
        if any(listener.has_words_to_come() for listener in self.listeners):
            return True
        replies = filter(None, (listener.ask("GET", "channels") for listener in self.listeners))
        views = (view for reply in replies for view in reply["channels"] if view["name"] == self.channel)
        return any(view["open_maydays"] or view["keyed"] or view["delay_s"] > 0.1 for view in views)


def operate(listeners, chance, over):
    """Goes from console to console, and ends each Mayday on it that has been answered or has escalated."""
    while not over.wait(_POLL_S):
        listener = chance.choice(listeners)
        others = (listener.ask("GET", "site") or {}).get("maydays", [])
        paths = [(f"maydays/{it['id']}", it) for it in listener.open_maydays()]
        paths += [(f"site/{it['listener']}/maydays/{it['key']}", it["mayday"]) for it in others if it["reachable"]]
        for path, mayday in paths:
            if mayday["state"] != "waiting":
                listener.ask("POST", f"{path}/clear")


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
        assert not listener.has_exited, f"{listener.name} had exited by itself."
        listener.kill()
        yield
        listener.launch()
        listener.wait_until_up()
    elif fault.kind == FREEZE:
        listener.signal(signal.SIGSTOP)
        yield
        listener.signal(signal.SIGCONT)
    elif fault.kind == CUT_FEED:
        listener.is_fed = False
        yield
        listener.is_fed = True


def _is_at_rest(listeners):
    """Each hears the others, and has no Mayday open or alert waiting."""
    for listener in listeners:
        site, deliveries = listener.ask("GET", "site"), listener.ask("GET", "deliveries", params={"limit": 0})
        if not site or site["maydays"] or any(it["status"] == "silent" for it in site["listeners"]):
            return False
        if not deliveries or deliveries["routes"][0]["waiting"]:
            return False
    return True


def _rest(listeners, record, when):
    deadline = time.monotonic() + PATIENCE_S / 2
    while not _is_at_rest(listeners):
        if time.monotonic() > deadline:
            return record.mishaps.append(f"The listeners did not agree {when}.")
        time.sleep(_POLL_S)
    return None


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
            listeners[name] = listener = Listener(name, folder / name, site, route)
            stack.callback(listener.kill)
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
            record.maydays[listener.name] = listener.ask("GET", "maydays?limit=1000", PATIENCE_S)["maydays"]
            record.logs[listener.name] = listener.log()
    return record
