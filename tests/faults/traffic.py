"""Everyone around the service: radios, a recorder that uploads, an operator, and a client of the stream."""

import json
import time
from contextlib import suppress
from itertools import count

import httpx

from audio_fixtures import ANSWERED, MISSED
from models import RATE
from tests.faults.driver.gateway import PACKET_S, Gateway, is_hearing, packets_of, spoken_s, turns_of
from tests.faults.record import Call
from tests.service.support import TOKEN, audio_of, client_for
from tests.sources.recorders import trunk_recorder_form, wav

SCENES = MISSED, ANSWERED
_SKIPPED = 40  # packets of the silence that each scene opens with
_POLL_S = 0.3


class Radio(Gateway):
    def __init__(self, channel, subject, record):
        super().__init__(channel, [subject])
        self._record = record

    def play(self, chance, enough, over):
        """One Mayday after another, each once the last is cleared."""
        while not enough.is_set():
            scene = chance.choice(SCENES)
            turns, packets = turns_of(scene), packets_of(scene)[_SKIPPED:]
            after_the_call = (turns[-1].end - turns[0].end) / PACKET_S
            call = Call("rtp", self.channel, time.time())
            self.queue(call, packets)
            self._record.calls.append(call)
            while (len(self.playing) > after_the_call or not self._is_idle()) and not over.wait(_POLL_S):
                pass
            call.end = time.time()
            while not (enough.wait(chance.uniform(0.3, 1.5)) or (not self.playing and self._is_idle(and_cleared=True))):
                pass

    def _is_idle(self, and_cleared=False):
        return any(not (is_hearing(view) or (and_cleared and view["open_maydays"])) for view in self.views())


class Uploader:
    """Sends each call until it is answered 200, and never after. Each has a talkgroup of its own."""

    def __init__(self, subject, record):
        self._subject, self._record, self._talkgroups = subject, record, count(1)
        self._scenes = {scene: wav(audio_of(scene)[: round(spoken_s(scene) * RATE)]) for scene in SCENES}

    def upload(self, scene, over):
        talkgroup, now = next(self._talkgroups), time.time()
        call = Call("upload", f"county-{talkgroup}", now, faltered=True)
        self._record.calls.append(call)
        speakers = json.dumps([{"pos": turn.start - 0.5, "src": 9001 + n} for n, turn in enumerate(turns_of(scene))])
        fields = {"talkgroup": talkgroup, "sources": speakers}
        form = trunk_recorder_form(TOKEN, self._scenes[scene], now - spoken_s(scene), **fields)
        while not self._subject.ask("POST", "/api/call-upload", **form):
            if over.wait(_POLL_S):
                return
        call.end, call.faltered = time.time(), False

    def play(self, chance, enough, over):
        while not enough.wait(chance.uniform(4, 16)):
            self.upload(chance.choice(SCENES), over)


def operate(subject, over):
    while not over.wait(1.0):
        for mayday in subject.open_maydays():
            subject.clear_if_decided(f"maydays/{mayday['id']}", mayday)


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
