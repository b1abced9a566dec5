"""Everyone around the service: radios, a recorder that uploads, an operator, and a client of the stream."""

import json
import socket
import threading
import time
from collections import deque
from contextlib import contextmanager, suppress
from itertools import count

import httpx

from audio_fixtures import ANSWERED, MISSED
from listener.evaluation.labels import load
from models import RATE
from tests.faults.record import Call
from tests.service.support import TOKEN, audio_of, client_for
from tests.sources.recorders import trunk_recorder_form, wav
from tests.sources.support import G711_PACKET, SILENCE, cut, raw, rtp

SCENES = MISSED, ANSWERED
_PACKET_S = G711_PACKET / 8000
_SKIPPED = 40  # packets of the silence that each scene opens with
_FALTERED_S = 0.4
_POLL_S = 0.3


def _turns(scene):
    return load(scene.with_suffix(".json")).transmissions


def _spoken_s(scene):
    """To a little after its last word."""
    return _turns(scene)[-1].end + 0.5


def in_real_time(playing, over):
    """Each RTP packet as it falls due, silent while `playing` is empty, and whether speech was held up."""
    began = time.monotonic()
    for number in count():
        late_s = time.monotonic() - began - number * _PACKET_S
        if over.wait(max(0.0, -late_s)):
            return
        is_late = bool(playing) and late_s > _FALTERED_S
        yield rtp(number, playing.popleft() if playing else SILENCE), is_late


class Radio:
    """A gateway that sends RTP without a break, whether or not anything listens."""

    def __init__(self, channel, port, subject, record):
        self.channel, self._port, self._subject, self._record = channel, port, subject, record
        self._scenes = {scene: raw(scene, "mulaw")[: round(_spoken_s(scene) * 50) * G711_PACKET] for scene in SCENES}
        self._playing, self._call, self._is_cut = deque(), None, False

    @contextmanager
    def cut_off(self):
        self._is_cut = True
        try:
            yield
        finally:
            self._is_cut = False

    def send(self, over):
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            for packet, is_late in in_real_time(self._playing, over):
                if is_late:
                    self._call.faltered = True
                if not self._is_cut:
                    sender.sendto(packet, ("127.0.0.1", self._port))

    def play(self, chance, enough, over):
        """One Mayday after another, each once the last is cleared."""
        while not enough.is_set():
            self._call = call = Call("rtp", self.channel, time.time())
            scene = chance.choice(SCENES)
            after_the_call = (_turns(scene)[-1].end - _turns(scene)[0].end) / _PACKET_S
            self._playing.extend(cut(self._scenes[scene], G711_PACKET)[_SKIPPED:])
            self._record.calls.append(call)
            while (len(self._playing) > after_the_call or not self._is_idle()) and not over.wait(_POLL_S):
                pass
            call.end = time.time()
            while not (
                enough.wait(chance.uniform(0.3, 1.5)) or (not self._playing and self._is_idle(and_cleared=True))
            ):
                pass

    def _is_idle(self, and_cleared=False):
        reply = self._subject.ask("GET", "v1/channels")
        views = [view for view in reply.json()["channels"] if view["name"] == self.channel] if reply else []
        return any(not (v["keyed"] or v["delay_s"] > 0.1 or (and_cleared and v["open_maydays"])) for v in views)


class Uploader:
    """Sends each call until it is answered 200, and never after. Each has a talkgroup of its own."""

    def __init__(self, subject, record):
        self._subject, self._record, self._talkgroups = subject, record, count(1)
        self._scenes = {scene: wav(audio_of(scene)[: round(_spoken_s(scene) * RATE)]) for scene in SCENES}

    def upload(self, scene, over):
        talkgroup, now = next(self._talkgroups), time.time()
        call = Call("upload", f"county-{talkgroup}", now, faltered=True)
        self._record.calls.append(call)
        speakers = json.dumps([{"pos": turn.start - 0.5, "src": 9001 + n} for n, turn in enumerate(_turns(scene))])
        fields = {"talkgroup": talkgroup, "sources": speakers}
        form = trunk_recorder_form(TOKEN, self._scenes[scene], now - _spoken_s(scene), **fields)
        while not self._subject.ask("POST", "call-upload", **form):
            if over.wait(_POLL_S):
                return
        call.end, call.faltered = time.time(), False

    def play(self, chance, enough, over):
        while not enough.wait(chance.uniform(4, 16)):
            self.upload(chance.choice(SCENES), over)


def operate(subject, over):
    """Clears each Mayday, but only once it has been acknowledged or has escalated."""
    while not over.wait(1.0):
        reply = subject.ask("GET", "v1/maydays", params={"open": True})
        for mayday in reply.json()["maydays"] if reply else []:
            if mayday["state"] != "waiting":
                subject.ask("POST", f"v1/maydays/{mayday['id']}/clear")


def follow(port, streamed, over):
    """As a browser does: it resumes from the last event that it got whole."""
    with client_for(f"http://127.0.0.1:{port}", TOKEN) as client:
        while not over.wait(_POLL_S):
            headers = {"Last-Event-ID": str(streamed[-1]["id"])} if streamed else {}
            with (
                suppress(httpx.TransportError),
                client.stream("GET", "/api/v1/events/stream", headers=headers) as reply,
            ):
                data = None
                for line in reply.iter_lines():
                    if line.startswith("data:"):
                        data = line.removeprefix("data:")
                    elif data and not line:
                        streamed.append(json.loads(data))
                        data = None


def in_thread(mishaps, work, *arguments):
    """A part of the script that breaks must fail the run, not thin it out."""

    def run():
        try:
            work(*arguments)
        except Exception as error:
            mishaps.append(f"The script's {work.__name__} failed: {error!r}")

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    return thread
