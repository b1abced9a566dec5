"""What recorders do wrong. Each mishap returns the fields of the event that must come of it."""

import json
import time
from itertools import count

from audio_fixtures import MISSED
from tests.faults.record import Call
from tests.service.support import TOKEN, audio_of, silence
from tests.sources.recorders import trunk_recorder_form, wav
from tests.sources.support import ffmpeg

_POLL_S = 0.3
_LENGTH_S = 6


class Recorder:
    def __init__(self, subject, record, tapes, over):
        self._subject, self._record, self._tapes, self._over = subject, record, tapes, over
        self._numbers = count(10_001)
        self._mayday, self._quiet = wav(audio_of(MISSED)[: _LENGTH_S * 16_000]), wav(silence(1))
        bare = "-i", "-", "-write_xing", 0, "-id3v2_version", 0, "-f", "mp3", "-"
        self._tape = [ffmpeg(*bare, given=audio) for audio in (self._quiet, self._mayday)]

    def commit(self, kind):
        mishap = {
            "call sent twice": lambda number: self._send(number, self._mayday, self._mayday),
            "short copy first": lambda number: self._send(number, self._quiet, self._mayday),
            "damaged call": self._damaged,
            "stale start time": self._stale_start,
            "slow clock": self._slow_clock,
            "tape grows": self._grow,
        }
        return mishap[kind](next(self._numbers))

    def _post(self, form, route="call-upload", status=200):
        while not self._subject.ask("POST", f"/api/{route}", expected=status, **form) and not self._over.wait(_POLL_S):
            pass

    def _played(self, by, channel):
        self._record.calls.append(Call(by, channel, time.time(), time.time()))
        return {"type": "mayday.declared", "channel": channel}

    def _send(self, number, *copies):
        expected, started = self._played("upload", f"county-{number}"), time.time() - _LENGTH_S
        for audio in copies:
            self._post(trunk_recorder_form(TOKEN, audio, started, talkgroup=number))
        return expected

    def _damaged(self, number):
        self._post(trunk_recorder_form(TOKEN, self._mayday[:30], time.time(), talkgroup=number), status=417)
        self._send(number, self._mayday)
        return {"type": "notice.call_given_up", "talkgroup": number}

    def _stale_start(self, number):
        expected, now = self._played("upload", f"county-{number}"), time.time()
        meta = {"talkgroup": number, "short_name": "county", "start_time": now - 9000, "stop_time": now}
        files = {"key": (None, TOKEN), "meta": ("call.json", json.dumps(meta)), "audio": (None, self._mayday)}
        self._post({"files": files}, "trunk-recorder-call-upload")
        return expected

    def _slow_clock(self, number):
        """It is set right as soon as the fault shows. A restart forgets the calls before it, so they keep coming."""
        while not self._over.wait(1.0):
            self._post(
                trunk_recorder_form(TOKEN, self._quiet, time.time() - 2500, systemLabel="slow", talkgroup=number)
            )
            if (health := self._subject.ask("GET", "/api/v1/health")) and "upload's clock" in health.text:
                break
        self._post(trunk_recorder_form(TOKEN, self._quiet, time.time(), systemLabel="slow", talkgroup=number))
        return {"type": "health.fault", "subject": "upload's clock"}

    def _grow(self, number):
        (tape := self._tapes / f"tape{number}_20310517_14.mp3").write_bytes(self._tape[0])
        time.sleep(2)
        expected = self._played("tape", f"tape{number}-0")
        with tape.open("ab") as file:
            file.write(self._tape[1])
        return expected
