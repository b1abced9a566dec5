"""Faults of the service's files, its log and its disk."""

import random
import signal
import time
from collections import Counter

from listener.store.archive import Archive
from listener.store.call_outcomes import load_counts
from listener.store.database import DATABASE
from tests.faults.driver.script import comes_true
from tests.service.damage import WAYS, restore

_NOTICED_WITHIN_S = 45
_TOTAL = ("emptied", "noise", "deleted")
"""Ways that leave nothing to salvage, so that the run knows exactly what the log has lost."""


class Storage:
    """Each method is a kind of fault. It returns the fields of the events that must tell of it."""

    def __init__(self, subject, record, disk, seed, read_whole_log):
        self._subject, self._record, self._disk, self._read_whole_log = subject, record, disk, read_whole_log
        self._chance = random.Random(f"{seed} storage")

    def damaged_files(self, lasts_s):
        subject = self._subject
        subject.ask("POST", "/api/v1/setup/tokens", json={"name": f"Desk {time.time()}", "role": "viewer"})
        files = {
            "configuration": subject.config,
            "roster": subject.roster,
            "procedure": subject.folder / "quick.toml",
            "token list": subject.data / "tokens.json",
        }
        whole = {path: path.read_bytes() for path in files.values()}
        # What is cut at the end of a line is still valid, and so is a roster with a few rows blotted out.
        ways = [way for way in WAYS if way not in ("cut short", "zeros")]
        for path in whole:
            WAYS[self._chance.choice(ways)](path, self._chance)
        time.sleep(lasts_s)
        subject.end(signal.SIGKILL)
        subject.start()
        for path, content in whole.items():
            restore(path, content)
        comes_true(lambda: not self._has("file_damaged"), _NOTICED_WITHIN_S)
        return [{"problem": "file_damaged", "subject": role} for role in files]

    def log_destroyed(self, lasts_s):
        subject, record = self._subject, self._record
        subject.end(signal.SIGKILL)
        self._read_whole_log()
        record.destroyed_up_to.append(Archive(subject.data).last_event_id())
        record.destroyed_counts += sum(load_counts(Archive(subject.data)).values(), Counter())
        way = self._chance.choice(_TOTAL)
        for path in filter(lambda path: path.exists(), self._parts()):
            WAYS[way](path, self._chance)
        subject.start()
        return self._accept_the_loss()

    def log_deleted_in_use(self, lasts_s):
        for path in self._parts():
            path.unlink(missing_ok=True)
        return self._accept_the_loss()

    def full_disk(self, lasts_s, meanwhile=lambda: None):
        with self._disk.full() as top_up:
            comes_true(lambda: top_up() or self._has("disk"), _NOTICED_WITHIN_S)
            time.sleep(lasts_s)
            top_up()
            meanwhile()
        comes_true(lambda: not self._has("disk"), _NOTICED_WITHIN_S)
        return [{"problem": "disk"}]

    def full_disk_and_a_kill(self, lasts_s):
        def restart():
            self._subject.end(signal.SIGKILL)
            self._subject.start()
            time.sleep(lasts_s)

        return self.full_disk(lasts_s, restart)

    def _parts(self):
        return [self._subject.data / f"{DATABASE}{part}" for part in ("", "-wal", "-shm")]

    def _accept_the_loss(self):
        comes_true(lambda: self._has("log_lost"), _NOTICED_WITHIN_S)
        self._subject.ask("POST", "/api/v1/health/accept", json={"kind": "log_lost", "subject": "the log"})
        return [{"problem": "log_lost"}]

    def _has(self, kind):
        return any(problem["kind"] == kind for problem in (self._subject.get("health") or {}).get("problems", ()))
